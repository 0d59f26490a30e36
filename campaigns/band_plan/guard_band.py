"""The least guard band around some channels that brings every distance down to a figure."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from campaigns.band_plan.question import Question
from campaigns.definition.campaign_file import Campaign
from campaigns.refusals import named
from campaigns.report.results import Results
from campaigns.results.band_plan import Remedy, RfChannel
from campaigns.results.rows import Row
from interferers.catalogue import Emitter
from propagation.figures import figure_text

RASTER_MHZ = 0.025  # where the channels of a band are taken to lie
_MOST_CHANNELS = 40_000
_GUARDS_KHZ = (
    0,
    25,
    50,
    75,
    *(step * 10**n for n in (1, 2, 3) for step in (10, 15, 20, 30, 50, 70)),
)
_WIDEST_KHZ = 20_000  # for a receiver that minds even distant hops


def frequencies_mhz(emitter: Emitter, given_mhz: Sequence[float]) -> np.ndarray:
    """Return all the frequencies that an emitter may use.

    They are its hop list, or else a raster over its band and any frequency that is given.
    """
    found = np.unique(emitter.hop_list_mhz)
    if not found.size:
        low, high = min(*emitter.band_mhz, *given_mhz), max(*emitter.band_mhz, *given_mhz)
        if (high - low) / RASTER_MHZ > _MOST_CHANNELS:
            raise ValueError(f"a band may be {_MOST_CHANNELS * RASTER_MHZ:g} MHz wide; give a list")
        found = np.round(np.arange(low, high + RASTER_MHZ / 2, RASTER_MHZ), 6)
    for start, end in emitter.exclude_mhz:
        found = found[(found < start) | (found > end)]
    return found


def find_remedy(
    question: Question,
    protected: Sequence[RfChannel],
    all_mhz: np.ndarray,
    max_distance_km: float,
    simulate: Callable[[Campaign], Results],
) -> Remedy:
    """Find the least guard band that brings every distance within `max_distance_km`.

    Every answer is one that was simulated, with the very list that it gives.
    """
    gaps_khz, ladder = _ladder(question, protected, all_mhz)
    studies = question.limited(protected)

    def tried(guard_khz: float | None) -> tuple[Remedy, Row]:
        kept = gaps_khz >= (-math.inf if guard_khz is None else guard_khz)
        allowed_mhz = all_mhz[kept].tolist()
        worst = max(simulate(question.campaign(studies, allowed_mhz)).distances(), key=_bound_km)
        return Remedy(
            guard_khz, protected, allowed_mhz, all_mhz[~kept].tolist(), _bound_km(worst)
        ), worst

    best, worst = tried(ladder[-1])
    if best.distance_km > max_distance_km:
        raise ValueError(_impossible(question.name, best, worst, max_distance_km))
    failed, met = -1, len(ladder) - 1
    while met - failed > 1:
        remedy, _ = tried(ladder[middle := (failed + met) // 2])
        if remedy.distance_km <= max_distance_km:
            best, met = remedy, middle
        else:
            failed = middle
    return best


def likely_trials(
    question: Question, protected: Sequence[RfChannel], all_mhz: np.ndarray
) -> list[Campaign]:
    """Return as many campaigns as `find_remedy` runs, spread over the guard bands it may try."""
    gaps_khz, ladder = _ladder(question, protected, all_mhz)
    places = np.linspace(0, len(ladder) - 1, 1 + math.ceil(math.log2(len(ladder)))).round()
    guards_khz = (-math.inf if ladder[int(n)] is None else ladder[int(n)] for n in places)
    studies = question.limited(protected)
    return [question.campaign(studies, all_mhz[gaps_khz >= khz].tolist()) for khz in guards_khz]


def _ladder(
    question: Question, protected: Sequence[RfChannel], all_mhz: np.ndarray
) -> tuple[np.ndarray, list[float | None]]:
    """Each frequency's gap to the nearest channel, and the guard bands that leave out more."""
    centres_mhz, widths_mhz = np.array([(c.centre_mhz, c.width_mhz) for c in protected]).T
    gaps_mhz = (abs(all_mhz[:, np.newaxis] - centres_mhz) - widths_mhz / 2).min(axis=1)
    gaps_khz = np.round(1e3 * gaps_mhz - question.emitter.bandwidth_khz / 2, 3)
    ladder: list[float | None] = [None]
    for guard_khz in _guards_khz(question.campaign(question.limited(protected), all_mhz.tolist())):
        before = -math.inf if ladder[-1] is None else ladder[-1]
        if 0 < (gaps_khz >= guard_khz).sum() < (gaps_khz >= before).sum():
            ladder.append(guard_khz)
    return gaps_khz, ladder


def _guards_khz(campaign: Campaign) -> list[float]:
    """Return the guard bands to try, up to the first beyond which only the mask's floor arrives."""
    far_khz = max(
        _WIDEST_KHZ
        if plan.interferer.far_hops_matter
        else (plan.interferer.far_hz - plan.setup.victim.mode.channel_hz / 2) / 1e3
        for plan in campaign.plans
    )
    return [*(khz for khz in _GUARDS_KHZ if khz < far_khz), 25 * math.ceil(far_khz / 25)]


def _bound_km(row: Row) -> float:
    return math.inf if row["distance_high_km"] is None else row["distance_high_km"]


def _impossible(name: str, best: Remedy, worst: Row, max_distance_km: float) -> str:
    start = f"no choice of frequencies brings {name} within {max_distance_km:g} km"
    case = f"{worst['victim']} at {worst['centre_mhz']:g} MHz"
    if worst["outcome"] == "never-met":
        return f"{start}: {case} fails on noise alone; raise {named('snr_db')}"
    needs = (
        f"up to {figure_text(best.distance_km)} km" if math.isfinite(best.distance_km) else "more"
    )
    widest = f" with a guard band of {best.guard_khz:g} kHz" if best.guard_khz is not None else ""
    return (
        f"{start}: even{widest or ' so'}, {case} needs {needs}; lower the power or the mask's floor"
    )
