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
from campaigns.definition.scenarios import Scenario
from campaigns.report.plots.live import mark_curve, mark_legend
from campaigns.report.plots.style import (
    COLOURS,
    Plot,
    by_colours,
    draw_estimates,
    error_rate_axis,
    figure,
    legend_below,
    line_style,
    plain_log_ticks,
    slug,
    wrapped,
)
from campaigns.report.wording import case_labels, scenario_labels, setup_title
from campaigns.results.answers import Answer
from campaigns.results.path_choices import path_label
from campaigns.statistics.case import Case
from campaigns.statistics.counts import per_hour
from campaigns.statistics.curves import Mixture

_LINES: dict[str, Any] = {"worst": "-", "mean": "--", "hopping": "-."}
_MAX_PANELS = 2
_NEAR_DB = 25  # Points further than this from the answer do not widen a plot.
_SPLIT_BY = (
    "channel",
    "waveform",
    "mask",
    "receiver",
    "criterion",
    "duty_cycle",
    "nets",
    "reception",
)
_ADDED = "Error events that the interferer adds, in a time slot"
_QUANTITIES = {
    "inner": "Bit error probability before the outer code",
    "output": "Bit error probability",
    "access-units": "Share of access units lost",
    "seconds": "Share of errored seconds",
    "events": "Error events in a time slot",
    "lock": "Losses of lock per time slot",
    "acquisition": "Share of cold starts that fail",
}


class _Trace(NamedTuple):
    answer: Answer
    label: str
    style: dict[str, Any]
    sirs_db: np.ndarray
    estimates: np.ndarray  # [point, (value, low, high)]


def grouped(answers: Sequence[Answer]) -> list[list[Answer]]:
    """Split the answers into groups that can share a figure.

    A group has one victim and interferer, and no more kinds of case than there are colours.
    """
    groups: dict[tuple, list[Answer]] = {}
    for answer in answers:
        case = answer.case
        groups.setdefault((case.victim, case.interferer, case.injection), []).append(answer)
    return [part for group in groups.values() for part in _split(group, _SPLIT_BY)]


def _split(group: list[Answer], labels: Sequence[str]) -> list[list[Answer]]:
    kinds = case_labels([answer.case for answer in group], never=("measure", "given_offset_khz"))
    if len(set(kinds)) <= len(COLOURS) or not labels:
        return [group]
    parts: dict[object, list[Answer]] = {}
    for answer in group:
        parts.setdefault(getattr(answer.case, labels[0]), []).append(answer)
    return [part for each in parts.values() for part in _split(each, labels[1:])]


def described(group: Sequence[Answer], path: Path) -> Plot:
    cases = [answer.case for answer in group]
    receiver = cases[0].receiver if len({case.receiver for case in cases}) == 1 else ""
    return Plot(path, setup_title(cases), cases[0].victim, cases[0].interferer, receiver)


def plot_curves(
    answers: Sequence[Answer], scenarios: Sequence[Scenario], folder: Path
) -> list[Plot]:
    """Return the plots against SIR, and those against distance in the first two scenarios."""
    plots: list[Plot] = []
    for group in grouped(answers):
        case = group[0].case
        for some in by_colours(_distinct(_traces(group))):
            lines = _LINES if len({t.answer.case.measure for t in some}) > 1 else {}
            traces = [
                t._replace(style=line_style(n, len(some), lines.get(t.answer.case.measure, "-")))
                for n, t in enumerate(some)
            ]
            stem = f"{len(plots) // 2 + 1:02d}-{slug(f'{case.victim} {case.interferer}')}"
            sir, far = (described(group, folder / f"{stem}-{x}.png") for x in ("sir", "distance"))
            draw_far = functools.partial(_against_distance, traces, scenarios[:_MAX_PANELS], far)
            plots.append(sir._replace(draw=functools.partial(_against_sir, traces, sir), live=True))
            plots.append(far._replace(draw=draw_far, live=True))
    return plots


def plot_overlays(pairs: Sequence[tuple[Answer, Answer]], folder: Path) -> None:
    """Plot pairs of results against SIR, with A in solid lines and B in dashed ones."""
    others = {id(first): second for first, second in pairs}
    number = 0
    for group in grouped([first for first, _ in pairs]):
        labels = case_labels([answer.case for answer in group], always=("snr_db", "measure"))
        for start in range(0, len(group), len(COLOURS) // 2):
            sides = [
                (f"{side}: {label}", line, trace)
                for first, label in zip(
                    group[start:][: len(COLOURS) // 2], labels[start:], strict=False
                )
                for side, answer, line in (("A", first, "-"), ("B", others[id(first)], "--"))
                for trace in _traces([answer])
            ]
            traces = [
                trace._replace(label=label, style=line_style(n, len(sides), line))
                for n, (label, line, trace) in enumerate(sides)
            ]
            if traces:
                number += 1
                _against_sir(
                    traces,
                    described(
                        group, folder / f"compare-{number:02d}-{slug(group[0].case.victim)}.png"
                    ),
                )


def _traces(answers: Sequence[Answer]) -> list[_Trace]:
    labels = case_labels([answer.case for answer in answers], always=("snr_db", "measure"))
    traces = []
    for answer, label in zip(answers, labels, strict=True):
        if sirs_db := drawn_sirs_db(answer.mixture, answer):
            estimates = answer.mixture.along(sirs_db).T
            shown = _worth_showing(estimates) | bool(answer.case.fixed_sir_db)
            traces.append(_Trace(answer, label, {}, np.array(sirs_db)[shown], estimates[shown]))
    return traces


def drawn_sirs_db(rates: Mixture, answer: Answer) -> list[float]:
    """Return the simulated SIRs of a curve, without a lone first look far below the answer.

    A line from that look to the next point would show a slope that nothing measured.
    """
    case, threshold = answer.case, answer.threshold
    sirs_db = rates.leading_sirs_db(case.lowest_sir_db)
    if len(sirs_db) < 2 or case.fixed_sir_db or not math.isfinite(threshold.high_db):
        return sirs_db
    is_lone = min(sirs_db[1], threshold.high_db) - sirs_db[0] > _NEAR_DB
    return sirs_db[1:] if is_lone else sirs_db


def _worth_showing(estimates: np.ndarray) -> np.ndarray:
    """Return which points of a curve are worth showing.

    A first look that better points beyond it outdo is left out, and so is most of a level stretch.
    """
    values, _, highs = estimates.T
    sure_beyond = np.maximum.accumulate(np.where(highs < 1, values, 0)[::-1])[::-1]
    shown = (highs < 1) | (values >= sure_beyond)
    places = np.flatnonzero(shown)
    alike = np.isclose(values[places][1:], values[places][:-1], rtol=0.1, atol=0)
    level = alike[1:] & alike[:-1] & (values[places[1:-1]] > 0)
    shown[places[1:-1][level & (np.cumsum(level) % 4 > 0)]] = False
    return shown


def _distinct(traces: Sequence[_Trace]) -> list[_Trace]:
    """Merge curves that coincide into one, whose label also has what differs in theirs."""
    found: dict[tuple, list[_Trace]] = {}
    for trace in traces:
        case = trace.answer.case
        levels = case.snr_db, case.noise_dbm, case.freq_mhz, case.rule.bep
        key = *levels, trace.sirs_db.tobytes(), trace.estimates[:, 0].astype("f4").tobytes()
        found.setdefault(key, []).append(trace)
    merged = []
    for first, *others in found.values():
        own = first.label.split(", ")
        more = [", ".join(p for p in t.label.split(", ") if p not in own) for t in others]
        also = f"; also {' and '.join(more)}" if len(more) < 3 else f"; {len(more)} more alike"
        merged.append(first._replace(label=first.label + (also if more else "")))
    return merged


def _draw(
    axes: Axes, traces: Sequence[_Trace], place: Callable[[Case, float], float], unit: str
) -> None:
    spans = []
    for number, (answer, label, style, sirs_db, estimates) in enumerate(traces):
        case = answer.case
        x = np.array([place(case, sir_db) for sir_db in sirs_db])
        tips = [
            (at, value or high, f"{label}, at {at:.3g} {unit}: {_rate(case, value, low, high)}")
            for at, (value, low, high) in zip(x, estimates.tolist(), strict=True)
        ]
        mark_curve(axes, number, draw_estimates(axes, x, estimates, style), tips)
        centre_db = answer.threshold.sir_db if answer.threshold.status == "found" else math.nan
        # The search looks at many error-free SIRs above the curve. One of them is enough to show.
        last_db = sirs_db[estimates[:, 0] > case.rule.bep / 100].max(initial=-math.inf)
        near = ~(np.abs(sirs_db - centre_db) > _NEAR_DB) & (np.cumsum(sirs_db > last_db) < 2)
        near |= bool(case.fixed_sir_db) or last_db == -math.inf
        spans += x[near & np.isfinite(x)].tolist()
    for bep, name in {
        t.answer.case.rule.bep: _criterion_label(t.answer.case) for t in traces
    }.items():
        axes.axhline(bep, color="#555555", linewidth=0.8, linestyle=":")
        axes.annotate(
            f"criterion {name}", (0.01, bep), xycoords=("axes fraction", "data"),
            xytext=(0, 2), textcoords="offset points", color="#555555", fontsize=8,
        )  # fmt: skip
    error_rate_axis(axes, min(trace.answer.case.rule.bep for trace in traces) / 100)
    if spans:
        scale = axes.xaxis.get_transform()
        ends = scale.transform([min(spans), max(spans)])
        margins = max(np.ptp(ends), 1) * np.array([-0.04, 0.04])
        axes.set_xlim(*scale.inverted().transform(ends + margins))


def _criterion_label(case: Case) -> str:
    """Name the criterion, with the C/N if it allows a share of the baseline.

    What such a share allows differs from case to case.
    """
    return f"{case.criterion} at C/N {case.snr_db:g} dB" if case.allows_share else case.criterion


def _rate(case: Case, value: float, low: float, high: float) -> str:
    scale, unit = (
        (per_hour(1, case.slot_seconds), " an hour") if case.rule.stage == "events" else (1, "")
    )
    if not value:
        return f"below {scale * high:.2g}{unit}" if high < 1 else "no error yet"
    ends = f" ({scale * low:.2g} to {scale * high:.2g})" if high < 1 else ""
    return f"{scale * value:.2g}{unit}{ends}"


def _finish(axes: Sequence[Axes], traces: Sequence[_Trace], title: str) -> None:
    rules = {trace.answer.case.rule for trace in traces}
    names = {_ADDED if rule.added_share else _QUANTITIES[rule.stage] for rule in rules}
    axes[0].set_ylabel(names.pop() if len(names) == 1 else "Error rate at each criterion's stage")
    handles = [Line2D([], [], **trace.style) for trace in traces]
    drawn = axes[0].figure
    mark_legend(legend_below(drawn, handles, [trace.label for trace in traces]), len(traces))
    drawn.suptitle(wrapped(title), fontsize=10)


def _against_sir(traces: Sequence[_Trace], plot: Plot) -> None:
    with figure(plot.path, size=(8, 4.6 + 0.07 * len(traces))) as drawn:
        axes = drawn.subplots()
        _draw(axes, traces, lambda _, sir_db: sir_db, "dB")
        axes.set_xlabel("SIR (dB): wanted power over the total power of one transmitter")
        _finish([axes], traces, plot.title)


def _distance_km(scenario: Scenario, case: Case, sir_db: float) -> float:
    return protection.distance(sir_db=sir_db, **scenario.budget(case)).uncapped_km or math.nan


def _against_distance(traces: Sequence[_Trace], scenarios: Sequence[Scenario], plot: Plot) -> None:
    columns = min(len(scenarios), 2)
    rows = -(-len(scenarios) // columns)
    with figure(plot.path, size=(8, 1.2 + 3.4 * rows + 0.07 * len(traces))) as drawn:
        panels = [drawn.add_subplot(rows, columns, n + 1) for n in range(len(scenarios))]
        for axes, scenario, label in zip(
            panels, scenarios, scenario_labels(scenarios), strict=True
        ):
            axes.set_xscale("log")
            _draw(axes, traces, functools.partial(_distance_km, scenario), "km")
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
            axes.set(xlabel="Distance (km)", title=f"{label} ({path_label(scenario)})")
        _finish(panels, traces, plot.title)
