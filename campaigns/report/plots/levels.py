"""Distance against C/N: how the answer shrinks inside the coverage."""

import functools
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from campaigns.definition.scenarios import Scenario
from campaigns.report.plots.curves import described, grouped
from campaigns.report.plots.live import mark_curve, mark_legend
from campaigns.report.plots.style import (
    Plot,
    by_colours,
    figure,
    legend_below,
    line_style,
    slug,
    wrapped,
)
from campaigns.report.wording import case_labels, distance_text
from campaigns.results.answers import Answer
from campaigns.results.path_choices import path_label
from campaigns.results.rows import Row, distance_row


def plot_levels(answers: Sequence[Answer], scenario: Scenario, folder: Path) -> list[Plot]:
    """Return the plots of distance against C/N, for the cases with a distance at several C/Ns."""
    pairs: dict[tuple, list[Answer]] = {}
    for answer in (each for group in grouped(answers) for each in group):
        case = answer.case
        pairs.setdefault((case.victim, case.interferer, case.injection), []).append(answer)
    plots: list[Plot] = []
    for (victim, interferer, _), group in pairs.items():
        labels = case_labels([a.case for a in group], always=("receiver",), never=("snr_db",))
        lines: dict[str, list[Row]] = {}
        for label, answer in zip(labels, group, strict=True):
            if (row := distance_row(answer, scenario))["distance_km"] is not None:
                lines.setdefault(label, []).append(row)
        for part in by_colours(_distinct(lines)):
            name = f"levels-{len(plots) + 1:02d}-{slug(f'{victim} {interferer}')}.png"
            plot = described(group, folder / name)
            plots.append(
                plot._replace(draw=functools.partial(_draw, part, scenario, plot), live=True)
            )
    return plots


def _distinct(lines: dict[str, list[Row]]) -> list[tuple[str, list[Row]]]:
    found: dict[tuple, list[str]] = {}
    for label, rows in lines.items():
        rows.sort(key=lambda row: row["snr_db"])
        if len(rows) > 1:
            key = tuple((row["snr_db"], f"{row['distance_km']:.3g}") for row in rows)
            found.setdefault(key, []).append(label)
    return [
        (first + (f"; {len(others)} more alike" if others else ""), lines[first])
        for first, *others in found.values()
    ]


def _draw(lines: Sequence[tuple[str, list[Row]]], scenario: Scenario, plot: Plot) -> None:
    keys = ("snr_db", "distance_km", "distance_low_km", "distance_high_km")
    with figure(plot.path, size=(8, 4.2 + 0.1 * len(lines))) as drawn:
        axes, handles = drawn.subplots(), []
        for number, (label, rows) in enumerate(lines):
            snrs_db, km, low, high = np.array([[r[key] for key in keys] for r in rows], float).T
            style, ends = line_style(number, len(lines)), np.c_[low, high, np.nan * km].ravel()
            artists = axes.plot(snrs_db, km, **style)
            artists += axes.plot(np.repeat(snrs_db, 3), ends, color=style["color"], linewidth=0.6)
            tips = [
                (
                    r["snr_db"],
                    r["distance_km"],
                    f"{label}, at {r['snr_db']:g} dB: {distance_text(r)} km",
                )
                for r in rows
            ]
            mark_curve(axes, number, artists, tips)
            handles.append(artists[0])
        axes.set_ylim(bottom=0)
        axes.set_xlabel("C/N (dB): further inside the coverage to the right")
        axes.set(ylabel="Distance (km)", title=f"{scenario.name} ({path_label(scenario)})")
        mark_legend(legend_below(drawn, handles, [label for label, _ in lines], None), len(lines))
        drawn.suptitle(wrapped(plot.title), fontsize=10)
