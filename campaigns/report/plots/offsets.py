"""Protection ratio against frequency offset."""

import itertools
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from campaigns.report.plots.curves import described, grouped
from campaigns.report.plots.style import COLOURS, Plot, figure, legend_below, slug, wrapped
from campaigns.report.wording import case_labels
from campaigns.results.answers import Answer


def plot_offsets(answers: Sequence[Answer], folder: Path) -> list[Plot]:
    """One figure for each group that has at least two given offsets."""
    plots: list[Plot] = []
    for group in grouped([a for a in answers if a.case.offset_choice == "given"]):
        if len({answer.case.offset_khz for answer in group}) > 1:
            case = group[0].case
            name = slug(f"{case.victim} {case.interferer}")
            plots.append(described(group, folder / f"offsets-{len(plots) + 1:02d}-{name}.png"))
            _draw(group, plots[-1])
    return plots


def _draw(answers: Sequence[Answer], plot: Plot) -> None:
    lines: dict[str, list[Answer]] = {}
    labels = case_labels([a.case for a in answers], always=("snr_db",), never=("given_offset_khz",))
    for label, answer in zip(labels, answers, strict=True):
        lines.setdefault(label, []).append(answer)
    with figure(plot.path) as drawn:
        axes, handles = drawn.subplots(), []
        for line, colour in zip(lines.values(), itertools.cycle(COLOURS)):
            offsets, sirs, lows, highs, bound = np.array(
                sorted(
                    (a.case.offset_khz, *a.threshold[1:], a.threshold.status == "none-needed")
                    for a in line
                )
            ).T
            found = np.where(bound, np.nan, sirs)
            handles += axes.plot(offsets, found, "o-", color=colour, markersize=3, linewidth=1.2)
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
