"""Error probability against C/N, without an interferer."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from campaigns.report.names import plain_name
from campaigns.report.plots.style import (
    Plot,
    by_colours,
    draw_estimates,
    error_rate_axis,
    figure,
    legend_below,
    line_style,
    slug,
)
from campaigns.results.rows import Row


def plot_noise(rows: Sequence[Row], folder: Path) -> list[Plot]:
    """Plot the bit error probability against C/N, in one figure for each victim."""
    victims: dict[str, dict[str, list[Row]]] = {}
    for row in rows:
        label = f"{plain_name('receiver', row['receiver'])} receiver" + (
            f", {row['channel']}" if row["channel"] != "awgn" else ""
        )
        label += f" at {row['doppler_hz']:g} Hz" if row["doppler_hz"] is not None else ""
        label += f" at {row['echo_guard_pct']:g} %" if row["echo_guard_pct"] else ""
        victims.setdefault(row["victim"], {}).setdefault(label, []).append(row)
    parts = [
        (v, dict(part)) for v, lines in victims.items() for part in by_colours(list(lines.items()))
    ]
    plots = []
    for number, (victim, lines) in enumerate(parts, start=1):
        plots.append(
            Plot(
                folder / f"noise-{number:02d}-{slug(victim)}.png",
                f"{plain_name('victim', victim)} on noise alone",
                victim,
            )
        )
        with figure(plots[-1].path) as drawn:
            axes, handles = drawn.subplots(), []
            for n, line in enumerate(lines.values()):
                points = np.array(
                    sorted([r[k] for k in ("snr_db", "bep", "bep_low", "bep_high")] for r in line)
                )
                style = line_style(n, len(lines))
                handles += draw_estimates(axes, points[:, 0], points[:, 1:], style)[:1]
            error_rate_axis(axes, 1e-7)
            axes.set(xlabel="C/N (dB)", ylabel="Bit error probability", title=plots[-1].title)
            legend_below(drawn, handles, list(lines))
    return plots
