"""Simulating an emitter against every channel, and searching for what it must leave out."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from campaigns.band_plan.guard_band import RASTER_MHZ, find_remedy, frequencies_mhz, likely_trials
from campaigns.band_plan.question import Question, channels_of
from campaigns.definition.campaign_file import Campaign, read_campaign_file
from campaigns.options.band_plan import BandPlanOptions, StudyOptions
from campaigns.options.common import Computing
from campaigns.options.shapes import File
from campaigns.refusals import look_up, named, require_known
from campaigns.results.band_plan import BandPlan, Remedy, RfChannel, runs_mhz
from campaigns.results.rows import Row
from campaigns.running import simulating
from campaigns.storage.output_folder import require_free
from campaigns.storage.strict_json import plain
from propagation.cautions import Caution
from propagation.registry import default_for

# These are the C/Ns of the study, which lie a few decibels inside coverage.
_USUAL_SNRS_DB = {"dab": 12.5, "dabplus": 12.5, "dvbt2-v21": 22.3, "dvbt2-v22": 24.9}
_MOST_FREQUENCIES = 6


class _Job(NamedTuple):
    question: Question
    every: list[RfChannel]
    protected: list[RfChannel]
    parked_mhz: list[float]
    all_mhz: np.ndarray
    studies: list[Row]  # of the emitter as it is


def _job(options: BandPlanOptions) -> _Job:
    question = _question(options)
    emitter, parked_mhz = question.emitter, np.ravel(options.freq_mhz).tolist()
    every = _every_channel(question, options.victim, options.snr_db)
    protected = _protected(every, options.protect, options.max_distance_km)
    if len(parked_mhz) > _MOST_FREQUENCIES or not (parked_mhz or emitter.hops or protected):
        raise ValueError(
            f"give {question.name} from 1 to {_MOST_FREQUENCIES} frequencies: {named('freq_mhz')}"
        )
    studies = question.as_it_is(every, parked_mhz) if parked_mhz or emitter.hops else []
    all_mhz = frequencies_mhz(emitter, parked_mhz)
    question.campaign(studies or question.limited(protected), all_mhz.tolist())  # to refuse early
    return _Job(question, every, protected, parked_mhz, all_mhz, studies)


def likely_campaigns(options: BandPlanOptions) -> tuple[list[Campaign], list[Campaign]]:
    """Return campaigns like those that the guard band will need, and the table's campaigns."""
    question, _, protected, _, all_mhz, studies = _job(options)
    trials = likely_trials(question, protected, all_mhz) if protected else []
    return trials, [question.campaign(studies)] if studies else []


def plan_band(
    options: BandPlanOptions,
    computing: Computing,
    folder: File,
    on_remedy: Callable[[dict[str, Any]], None] | None = None,
) -> BandPlan:
    """Simulate an emitter against every channel, and find its guard band if one is asked for.

    The guard band is found first. The results are kept in the folder, for the next question.
    """
    question, every, protected, parked_mhz, all_mhz, studies = _job(options)
    emitter, remedy = question.emitter, None
    optional = {"hop-list.csv": protected, "hops.png": emitter.hops, "hops.svg": emitter.hops}
    require_free(folder, "channels", also=[name for name, due in optional.items() if due])
    with simulating(
        Path(folder), computing.workers, computing.scheduler, computing.progress, owner="channels"
    ) as simulate:
        if options.max_distance_km is not None:
            remedy = find_remedy(question, protected, all_mhz, options.max_distance_km, simulate)
            studies += question.limited(protected)
            if on_remedy:
                on_remedy(remedy_figures(remedy, all_mhz))
        results = simulate(question.campaign(studies, remedy.allowed_mhz if remedy else ()))
    names = {(each.victim, each.centre_mhz): each.name for each in every}
    rows: list[Row] = [
        {"rf_channel": names[row["victim"], row["centre_mhz"]], "emitter_mhz": _parked_mhz(row)}
        | row
        for row in results.distances()
    ]
    return BandPlan(
        name=question.name,
        emitter=emitter,
        victims=question.definitions.victims,
        seed=question.seed,
        channels=every,
        parked_mhz=parked_mhz,
        all_mhz=all_mhz,
        remedy=remedy,
        rows=rows,
    )


def remedy_figures(remedy: Remedy | None, all_mhz: np.ndarray) -> dict[str, Any]:
    """Return a remedy's figures, with what was left out as runs of neighbouring frequencies."""
    if not remedy:
        return {}
    return {
        "guard_khz": remedy.guard_khz,
        "left_out_mhz": runs_mhz(all_mhz, remedy.left_out_mhz),
        "left_out_pct": float(100 * np.isin(all_mhz, remedy.left_out_mhz).mean()),
        "distance_high_km": remedy.distance_km,
    }


def plan_warnings(plan: BandPlan) -> list[Caution]:
    found = list(dict.fromkeys(warning for row in plan.rows for warning in row["warnings"]))
    if plan.remedy and plan.emitter.hops and not plan.emitter.hop_list_mhz:
        text = (
            f"where the channels of {plan.name} lie is not known, so the list has one every "
            f"{1e3 * RASTER_MHZ:g} kHz; fewer that crowd the guard band do more harm: check "
            "with the real list"
        )
        found.append(Caution(text, code="assumed-raster", understates=True))
    return found


def _question(options: BandPlanOptions) -> Question:
    file, definitions, _ = read_campaign_file(options.campaign or {})
    look_up("interferer", options.interferer, definitions.emitters)
    lowest_m = float(np.min(options.tx_height_m))
    usual = {"model": default_for("p1812", lowest_m), "tx_height_m": options.tx_height_m}
    if options.reception is None:
        usual["rx_height_m"] = 3
    scenario = {"name": options.name} | usual | options.scenario_keys()
    scenario.pop("freq_mhz", None)  # Here it is the emitter's, and each path has its channel's.
    return Question(
        file=file,
        definitions=definitions,
        name=options.interferer,
        study=plain(options.given(StudyOptions), non_finite=float),
        scenario=scenario,
        effort=options.effort,
        seed=options.seed,
    )


def _every_channel(
    question: Question, victims: Sequence[str], snrs_db: float | Sequence[float]
) -> list[RfChannel]:
    victims = [victims] if isinstance(victims, str) else victims
    if len(set(victims)) < len(victims) or not victims:
        raise ValueError("name each victim once")
    found = [look_up("victim", name, question.definitions.victims) for name in victims]
    levels_db = np.ravel(snrs_db).tolist() or [_usual_snr_db(question, name) for name in victims]
    if len(levels_db) != len(victims) or None in levels_db:
        raise ValueError(f"give one {named('snr_db')} for each victim: {', '.join(victims)}")
    return [c for each in zip(victims, found, levels_db, strict=True) for c in channels_of(*each)]


def _usual_snr_db(question: Question, victim: str) -> float | None:
    if name := question.study.get("reception"):
        return look_up("reception", name, question.definitions.receptions).needed_snr_db(victim)
    return _USUAL_SNRS_DB.get(victim)


def _protected(
    every: Sequence[RfChannel], protect: Sequence[str | int], max_distance_km: float | None
) -> list[RfChannel]:
    if max_distance_km is None:
        if protect:
            raise ValueError(f"{named('protect')} needs {named('max_distance_km')}")
        return []
    names = [
        str(name).strip().upper() for name in ([protect] if isinstance(protect, str) else protect)
    ]
    for name in names:
        require_known("channel of these victims", name, dict.fromkeys(each.name for each in every))
    return [each for each in every if each.name in names or not names]


def _parked_mhz(row: Row) -> float | None:
    given = row["offset_choice"] == "given"
    return round(row["centre_mhz"] + row["offset_khz"] / 1e3, 6) if given else None
