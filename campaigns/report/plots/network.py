"""A network's delivery ratio against the side of its square."""

import itertools
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from campaigns.report.plots.style import COLOURS, figure, wrapped

_COLUMNS = ("side_km", "delivery", "delivery_low", "delivery_high", "connectivity")


def plot_delivery(
    path: Path, points: Sequence[Mapping[str, Any]], *, max_loss_pct: float, title: str
) -> None:
    """Plot the whole delivery curves, and beside them the few per cent where the target lies."""
    noises_db = sorted({point["noise_db"] for point in points})
    with figure(path, size=(8.5, 4.2)) as drawn:
        whole, top = drawn.subplots(1, 2, sharex=True)
        for axes in (whole, top):
            styles = zip(itertools.cycle(COLOURS), itertools.cycle("os^vD"))
            for noise_db, (colour, marker) in zip(noises_db, styles, strict=False):
                sides_km, *ratios = np.transpose(
                    sorted(
                        [p[key] for key in _COLUMNS] for p in points if p["noise_db"] == noise_db
                    )
                )
                value, low, high, connected = 100 * np.array(ratios)
                label = f"Noise factor {noise_db:g} dB"
                axes.plot(sides_km, value, color=colour, marker=marker, ms=3.5, label=label)
                axes.fill_between(sides_km, low, high, color=colour, alpha=0.2, linewidth=0)
                axes.plot(sides_km, connected, ":", color=colour, linewidth=1)
            axes.plot([], [], ":", color="grey", label="If every node forwarded")
            axes.axhline(100 - max_loss_pct, color="k", lw=0.8, label=f"{max_loss_pct:g} % loss")
            axes.set_xlabel("Side of the square (km)")
        whole.set(ylim=(0, 102), ylabel="Packets delivered (%), with 95 % intervals")
        top.set_ylim(max(100 - 3 * max_loss_pct, 0), 100 + max_loss_pct / 15)
        drawn.suptitle(wrapped(title), size=10)
        drawn.legend(*whole.get_legend_handles_labels(), loc="outside lower center", ncols=3)
