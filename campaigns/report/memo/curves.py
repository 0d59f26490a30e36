"""The curves behind a memo's ratios: the dropouts that a radio adds, and the bit errors."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from campaigns.report.memo.blocks import Picture
from campaigns.report.names import plain_name
from campaigns.report.plots.curves import drawn_sirs_db
from campaigns.report.plots.style import (
    draw_estimates,
    error_rate_axis,
    figure,
    legend_below,
    line_style,
    plain_log_ticks,
    slug,
)
from campaigns.results.answers import Answer
from campaigns.statistics.counts import per_hour

_BELOW_DB, _ABOVE_DB = 18, 8  # the thresholds, that a plot shows
_RATES_PER_HOUR = 0.03, 4e4


def plot_ratios(answers: Sequence[Answer], folder: Path) -> list[Picture]:
    """Draw a picture for each receiver under each interferer, with a curve for each C/N."""
    groups: dict[str, list[Answer]] = {}
    for each in sorted(answers, key=lambda each: each.case.snr_db):
        if each.case.rule.added_share and np.isfinite(each.threshold.high_db):
            groups.setdefault(_caption(each), []).append(each)
    pictures = []
    for number, (caption, group) in enumerate(sorted(groups.items()), start=1):
        path = folder / f"{number:02d}-{slug(caption)[:60]}.png"
        _plot(path, group)
        pictures.append(Picture(path, caption))
    return pictures


def _caption(answer: Answer) -> str:
    case = answer.case
    nets = f"{case.nets} nets of " if case.nets > 1 else ""
    offset = case.offset_khz if case.offset_choice == "given" else None
    at = f" at {offset:g} kHz" if offset is not None and abs(offset) < 2e4 else ""
    return (
        f"{plain_name('victim', case.victim)} on {case.freq_mhz:g} MHz in {case.channel}, receiver "
        f"{case.receiver}, under {nets}{plain_name('interferer', case.interferer)}{at}, "
        f"criterion {case.criterion}"
    )


def _plot(path: Path, group: Sequence[Answer]) -> None:
    ends_db = [each.threshold.high_db for each in group]
    span_db = min(ends_db) - _BELOW_DB, max(ends_db) + _ABOVE_DB
    styles = [line_style(n, len(group)) for n in range(len(group))]
    with figure(path, size=(8, 3.3), with_svg=False) as drawn:
        dropouts, errors = drawn.subplots(1, 2, sharex=True)
        for answer, style in zip(group, styles, strict=True):
            _draw_dropouts(dropouts, answer, style["color"])
            bits = answer.rates["output"]
            sirs_db = np.array(drawn_sirs_db(bits, answer))
            if sirs_db.size:
                draw_estimates(errors, sirs_db, bits.along(sirs_db.tolist()).T, style)
        dropouts.set(yscale="log", ylim=_RATES_PER_HOUR, xlim=span_db, xlabel="SIR (dB)")
        dropouts.set_title("Dropouts added an hour, with the planned ratio")
        plain_log_ticks(dropouts.yaxis)
        error_rate_axis(errors, 1e-8)
        errors.set(title="Bit error probability, as counted", xlabel="SIR (dB)")
        labels = [f"C/N {each.case.snr_db:g} dB" for each in group]
        legend_below(drawn, [Line2D([], [], **style) for style in styles], labels)


def _draw_dropouts(axes: Axes, answer: Answer, colour: str) -> None:
    case, scale = answer.case, per_hour(1, answer.case.slot_seconds)
    sirs_db = answer.mixture.sirs_db(case.lowest_sir_db)
    rates = np.maximum(scale * answer.mixture.along(sirs_db)[0], _RATES_PER_HOUR[0] / 10)
    axes.plot(sirs_db, rates, color=colour, linewidth=1)
    allowed = scale * case.rule.bep
    low_db = max(answer.threshold.low_db, case.lowest_sir_db)
    axes.plot(
        [low_db, answer.threshold.high_db], [allowed] * 2, color=colour, linewidth=2, alpha=0.5
    )
    axes.plot(answer.threshold.high_db, allowed, "o", color=colour, markersize=5)
