"""Error probability against SIR and against distance."""

import functools
import math
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator

import protection
from campaigns.answers import Answer
from campaigns.case import Case
from campaigns.plots.style import COLOURS, figure, plain_log_ticks, slug
from campaigns.scenarios import Scenario
from campaigns.wording import case_labels, scenario_labels, setup_title

_LINES: dict[str, Any] = {"worst": "-", "mean": "--", "hopping": "-."}
_MAX_PANELS = 6
_MAX_TRACES = 14
_QUANTITIES = {
    "inner": "Bit error probability before the outer code",
    "output": "Bit error probability",
    "access-units": "Share of access units lost",
    "seconds": "Share of errored seconds",
    "events": "Error events per time slot",
}


class Plot(NamedTuple):
    path: Path  # of the PNG; the SVG lies beside it
    title: str
    case: Case  # the first of those shown


class _Trace(NamedTuple):
    answer: Answer
    label: str
    colour: str
    sirs_db: np.ndarray
    estimates: np.ndarray  # [point, (value, low, high)]


def grouped(answers: Sequence[Answer]) -> dict[str, list[Answer]]:
    """By a title that names what the answers share."""
    groups: dict[str, list[Answer]] = {}
    for answer in answers:
        groups.setdefault(setup_title(answer.case), []).append(answer)
    return groups


def plot_curves(
    answers: Sequence[Answer], scenarios: Sequence[Scenario], folder: Path
) -> list[Plot]:
    """Two figures for each victim, interferer and receiver, and more if they would be crowded."""
    plots: list[Plot] = []
    for title, group in grouped(answers).items():
        traces, case = _traces(group), group[0].case
        for first in range(0, len(traces), _MAX_TRACES):
            stem = f"{len(plots) // 2 + 1:02d}-{slug(f'{case.victim} {case.interferer}')}"
            plots += [
                Plot(folder / f"{stem}-{axis}.png", title, case) for axis in ("sir", "distance")
            ]
            _against_sir(traces[first : first + _MAX_TRACES], plots[-2])
            _against_distance(
                traces[first : first + _MAX_TRACES], scenarios[:_MAX_PANELS], plots[-1]
            )
    return plots


def _traces(answers: Sequence[Answer]) -> list[_Trace]:
    labels = case_labels([answer.case for answer in answers], always=("snr_db", "measure"))
    families = case_labels([answer.case for answer in answers], never=("measure",))
    colours = {name: COLOURS[n % len(COLOURS)] for n, name in enumerate(dict.fromkeys(families))}
    traces = []
    for answer, label, family in zip(answers, labels, families, strict=True):
        sirs_db = answer.mixture.leading_sirs_db(answer.case.lowest_sir_db)
        if sirs_db:
            estimates = np.array([answer.mixture.at(sir_db) for sir_db in sirs_db])
            traces.append(_Trace(answer, label, colours[family], np.array(sirs_db), estimates))
    return traces


def _draw(axes: Axes, traces: Sequence[_Trace], place: Callable[[Case, float], float]) -> None:
    spans = []
    for answer, _, colour, sirs_db, estimates in traces:
        case, (value, low, high) = answer.case, estimates.T
        x = np.array([place(case, sir_db) for sir_db in sirs_db])
        seen = value > 0
        bars = np.maximum([value - low, high - value], 0)[:, seen]
        axes.errorbar(
            x[seen], value[seen], bars, color=colour, linestyle=_LINES[case.measure],
            linewidth=1.2, elinewidth=0.6, marker="o", markersize=3,
        )  # fmt: skip
        axes.plot(x[~seen], high[~seen], "v", color=colour, markerfacecolor="none", markersize=5)
        centre_db = answer.threshold.sir_db if answer.threshold.status == "found" else math.nan
        near = ~(np.abs(sirs_db - centre_db) > 25) | bool(case.fixed_sir_db)
        spans += x[near].tolist()
    for name, bep in {t.answer.case.criterion: t.answer.case.rule.bep for t in traces}.items():
        axes.axhline(bep, color="#555555", linewidth=0.8, linestyle=":")
        axes.annotate(
            f"criterion {name}", (0.01, bep), xycoords=("axes fraction", "data"),
            xytext=(0, 2), textcoords="offset points", color="#555555", fontsize=8,
        )  # fmt: skip
    axes.set_yscale("log")
    axes.set_ylim(min(trace.answer.case.rule.bep for trace in traces) / 100, 1)
    plain_log_ticks(axes.yaxis, exponents=True)
    if min(spans) < max(spans):
        scale = axes.xaxis.get_transform()
        ends = scale.transform([min(spans), max(spans)])
        axes.set_xlim(*scale.inverted().transform(ends + np.diff(ends) * [-0.04, 0.04]))


def _finish(axes: Sequence[Axes], traces: Sequence[_Trace], title: str) -> None:
    stages = {trace.answer.case.rule.stage for trace in traces}
    axes[0].set_ylabel(
        _QUANTITIES[stages.pop()] if len(stages) == 1 else "Error rate at each criterion's stage"
    )
    handles = [
        Line2D([], [], color=t.colour, linestyle=_LINES[t.answer.case.measure]) for t in traces
    ]
    handles.append(
        Line2D([], [], color="#555555", marker="v", markerfacecolor="none", linestyle="")
    )
    labels = [*(trace.label for trace in traces), "no errors: upper bound"]
    drawn = axes[0].figure
    drawn.legend(
        handles, labels, loc="outside lower center", ncols=3 if max(map(len, labels)) < 36 else 2
    )
    drawn.suptitle(title, fontsize=10, wrap=True)


def _against_sir(traces: Sequence[_Trace], plot: Plot) -> None:
    with figure(plot.path, size=(8, 4.6 + 0.07 * len(traces))) as drawn:
        axes = drawn.subplots()
        _draw(axes, traces, lambda _, sir_db: sir_db)
        axes.set_xlabel("SIR (dB): wanted power over the total power of one transmitter")
        _finish([axes], traces, plot.title)


def _distance_km(scenario: Scenario, case: Case, sir_db: float) -> float:
    return protection.distance(sir_db=sir_db, **scenario.budget(case)).uncapped_km


def _against_distance(traces: Sequence[_Trace], scenarios: Sequence[Scenario], plot: Plot) -> None:
    columns = min(len(scenarios), 2)
    rows = -(-len(scenarios) // columns)
    with figure(plot.path, size=(8, 1.2 + 3.4 * rows + 0.07 * len(traces))) as drawn:
        panels = [drawn.add_subplot(rows, columns, n + 1) for n in range(len(scenarios))]
        for axes, scenario, label in zip(
            panels, scenarios, scenario_labels(scenarios), strict=True
        ):
            axes.set_xscale("log")
            _draw(axes, traces, functools.partial(_distance_km, scenario))
            horizon_km = protection.distance(
                sir_db=0, **scenario.budget(traces[0].answer.case)
            ).horizon_km
            left, right = axes.get_xlim()
            if horizon_km < right:
                axes.axvspan(max(horizon_km, left), right, color="#00000010", linewidth=0)
                axes.text(0.99, 0.99, "shaded: beyond the horizon", transform=axes.transAxes,
                          ha="right", va="top", color="#555555", fontsize=8)  # fmt: skip
            if right / left < 300:
                axes.xaxis.set_major_locator(
                    LogLocator(subs=(1, 2, 5) if right / left > 5 else range(1, 10))
                )
            plain_log_ticks(axes.xaxis)
            axes.set(xlabel="Distance (km)", title=f"{label} ({scenario.model})")
        _finish(panels, traces, plot.title)
