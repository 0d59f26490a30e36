"""How far each choice moves one distance."""

from collections.abc import Sequence
from pathlib import Path

from matplotlib.ticker import LogLocator

from campaigns.report.names import plain_name
from campaigns.report.plots.style import COLOURS, Plot, figure, plain_log_ticks, slug
from campaigns.report.wording import setup_title
from campaigns.results.rounding import kilometres
from campaigns.results.sensitivity import Sensitivity


def plot_sensitivities(found: Sequence[Sensitivity], folder: Path) -> list[Plot]:
    plots = []
    for number, each in enumerate(found, start=1):
        case = each.answer.case
        title = (
            f"{setup_title([case])}\nC/N {case.snr_db:g} dB, "
            f"{plain_name('measure', case.measure)}, "
        )
        title += f"{each.scenario.name}: {kilometres(each.distance_km)} km"
        path = folder / f"sensitivity-{number:02d}-{slug(case.victim)}.png"
        plots.append(Plot(path, title, case.victim, case.interferer))
        _draw(each, plots[-1])
    return plots


def _draw(each: Sensitivity, plot: Plot) -> None:
    known_km = [km for factor in each.factors for km in factor.distances_km.values() if km] + [
        each.distance_km
    ]
    left_km, right_km = min(known_km) / 8, max(known_km) * 10
    with figure(plot.path, size=(8, 1.5 + 0.42 * len(each.factors))) as drawn:
        axes = drawn.subplots()
        for row, factor in enumerate(each.factors):
            ordered = sorted(factor.distances_km.items(), key=lambda item: item[1])
            places = [km or min(known_km) / 1.3 for _, km in ordered]
            axes.plot(
                places, [row] * len(places), "-o", color=COLOURS[0], linewidth=3, markersize=6
            )
            for (label, km), place, side in (
                (ordered[0], places[0], -1),
                (ordered[-1], places[-1], 1),
            ):
                axes.annotate(
                    f"{plain_name(factor.name.lower(), label)}: "
                    f"{kilometres(km) if km else 'none needed'}",
                    (place, row),
                    (7 * side, 0),
                    textcoords="offset points",
                    ha="left" if side > 0 else "right",
                    va="center",
                    fontsize=8,
                )
        axes.axvline(each.distance_km, color="#555555", linewidth=0.8, linestyle=":")
        axes.set(
            xscale="log",
            xlim=(left_km, right_km),
            ylim=(len(each.factors) - 0.5, -0.6),
            xlabel="Distance (km)",
        )
        axes.set_yticks(range(len(each.factors)), [factor.name for factor in each.factors])
        axes.grid(axis="y", visible=False)
        axes.xaxis.set_major_locator(
            LogLocator(subs=(1, 2, 5) if right_km / left_km < 2000 else (1,))
        )
        plain_log_ticks(axes.xaxis)
        drawn.suptitle(plot.title, fontsize=10)
