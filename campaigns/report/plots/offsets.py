"""Protection ratio against frequency offset."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from campaigns.report.plots.curves import described, grouped
from campaigns.report.plots.style import (
    Plot,
    by_colours,
    figure,
    legend_below,
    line_style,
    slug,
    wrapped,
)
from campaigns.report.wording import case_labels
from campaigns.results.answers import Answer


def plot_offsets(answers: Sequence[Answer], folder: Path) -> list[Plot]:
    """Plot the ratio against the offset, for each group that has at least two given offsets."""
    plots: list[Plot] = []
    for group in grouped([a for a in answers if a.case.offset_choice == "given"]):
        lines: dict[str, list[Answer]] = {}
        cases = [answer.case for answer in group]
        labels = case_labels(cases, always=("snr_db",), never=("given_offset_khz",))
        for label, answer in zip(labels, group, strict=True):
            lines.setdefault(label, []).append(answer)
        name = slug(f"{cases[0].victim} {cases[0].interferer}")
        for part in by_colours(list(lines.items())) * (len({c.offset_khz for c in cases}) > 1):
            plots.append(described(group, folder / f"offsets-{len(plots) + 1:02d}-{name}.png"))
            _draw(dict(part), plots[-1])
    return plots


def _draw(lines: dict[str, list[Answer]], plot: Plot) -> None:
    with figure(plot.path) as drawn:
        axes, handles = drawn.subplots(), []
        for n, line in enumerate(lines.values()):
            colour = (style := line_style(n, len(lines)))["color"]
            offsets, sirs, lows, highs, bound = np.array(
                sorted(
                    (a.case.offset_khz, *a.threshold[1:], a.threshold.status == "none-needed")
                    for a in line
                )
            ).T
            found = np.where(bound, np.nan, sirs)
            handles += axes.plot(offsets, found, **style)
            bounded = np.isfinite(lows) & np.isfinite(highs)
            axes.vlines(
                offsets[bounded], lows[bounded], highs[bounded], color=colour, linewidth=0.8
            )
            axes.plot(
                offsets[bound > 0], sirs[bound > 0], "v", color=colour, markerfacecolor="none"
            )
        legend_below(drawn, handles, list(lines), "met at the lowest SIR searched")
        axes.set(xlabel="Offset from the victim's centre (kHz)", ylabel="Protection ratio (dB)")
        drawn.suptitle(wrapped(plot.title), fontsize=10)
