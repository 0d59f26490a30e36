"""A case's required SIR from its stored batches, with what a reader must know about it."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from campaigns.definition.curve_spec import MODEL_REVISION
from campaigns.definition.schema import LOWEST_SIR_DB
from campaigns.statistics.case import Case
from campaigns.statistics.counts import VERDICT_TAIL
from campaigns.statistics.curves import Curve, Mixture, Threshold, threshold
from campaigns.statistics.ledger import NO_INTERFERENCE_DB, Ledger
from campaigns.statistics.measures import State, faded, judged_states, states

UNFINISHED = "the run has not finished this case"
_UNKNOWN = Threshold("unresolved", math.nan, math.nan, math.nan)
_RUN_IT = "put it in the campaign and run it"
_PLATEAU_DB = 10.0
_WIDE_DB = 4.0
_CLIFF_RATIO = 10.0  # the least rise in BEP over the last dB for a curve to count as a cliff


@dataclass(frozen=True)
class Answer:
    case: Case
    mixture: Mixture  # what the criterion is applied to
    rates: dict[str, Mixture]  # time averages: by stage, and "blocks" for the failed ones
    threshold: Threshold
    warnings: tuple[str, ...]


def stored_mixture(
    case: Case, ledger: Ledger, of: Sequence[State], stage: str, **settings: Any
) -> Mixture:
    """Of the batches that the case itself asked for, so that its company changes nothing.

    The stage "blocks" counts each failed block of the output as one error.
    """
    curves, blocks = {}, stage == "blocks"
    for role in {state.role for state in (*of, *faded(case, [State("noise", 1.0)]))}:
        key = case.curves.get(role, "")
        asked: Iterable[tuple[float, int | None]] = ((db, None) for db in ledger.sirs_db(key))
        if case.batches is not None:
            asked = case.batches.get(role, ())
        counts = {db: ledger.counts(key, db, "output" if blocks else stage, n) for db, n in asked}
        if blocks:
            counts = {db: [b.of_failed_blocks() for b in each] for db, each in counts.items()}
        curves[role] = Curve.of(
            counts,
            1 if blocks else case.burst_bits[stage],
            falling=case.revision == 1,
            least_batches=case.least_batches.get(role, 1),
            **settings,
        )
    return Mixture(of, curves)


def answer(case: Case, ledger: Ledger) -> Answer:
    in_time, judged = states(case), judged_states(case)
    rates = {
        stage: stored_mixture(case, ledger, in_time, stage)
        for stage in (*case.burst_bits, "blocks")
    }
    mixture = stored_mixture(case, ledger, judged, case.rule.stage, tail=VERDICT_TAIL)
    noise = replace(mixture, states=faded(case, [State("noise", 1.0)]))
    found = threshold(mixture, noise, case.rule.bep, case.lowest_sir_db)
    warnings = _warnings(case, mixture, noise, found)
    if not case.finished:
        found, warnings = _UNKNOWN, [UNFINISHED]
    elif found.status == "never-met":
        pass
    elif not mixture.curves.keys() <= case.curves.keys():
        found, warnings = _UNKNOWN, [f"this needs curves that were not simulated: {_RUN_IT}"]
    elif case.net_counts and any(s.role.startswith("parked") and s.shift_db for s in _placed(case)):
        found = Threshold("unresolved", math.nan, found.low_db, math.inf)
        warnings = [f"more nets than were simulated may do more harm apart than stacked: {_RUN_IT}"]
    elif _rests_on_chance(case, found):
        found = Threshold("unresolved", math.nan, found.low_db, found.high_db)
        warnings = [
            *(text for text in warnings if "none-needed" not in text and "lowest SIR" not in text),
            "no SIR clearly fails the criterion: only the interval's upper end is known",
        ]
    shown = stored_mixture(case, ledger, judged, case.rule.stage)
    return Answer(case, shown, rates, found, (*model_warnings(case), *warnings, *case.notes))


def model_warnings(case: Case) -> list[str]:
    if case.revision == MODEL_REVISION:
        return []
    if case.revision > MODEL_REVISION:
        return [f"simulated by a newer model (revision {case.revision}): upgrade coexsim"]
    return [
        f"simulated by an older model (revision {case.revision}, now {MODEL_REVISION}), whose "
        "distances can be too short: run the campaign again"
    ]


def _placed(case: Case) -> list[State]:
    """The states, leaving out those too rare to reach the criterion even if all bits were lost."""
    return [state for state in judged_states(case) if state.weight > 0.01 * case.rule.bep]


def _rests_on_chance(case: Case, found: Threshold) -> bool:
    """Whether a plateau at the criterion crosses it, and where, may be far too optimistic."""
    doubtful = found.status == "found" or (found.status == "none-needed" and case.revision > 1)
    return doubtful and found.low_db == -math.inf and found.high_db > found.sir_db + _PLATEAU_DB


def _warnings(case: Case, mixture: Mixture, noise: Mixture, found: Threshold) -> list[str]:
    warnings = []
    value, low, high = noise.at(NO_INTERFERENCE_DB)
    if value and low <= case.rule.bep < high:
        warnings.append("noise alone is too near the criterion to tell if it is met")
    if found.status == "unresolved":
        if found.high_db < math.inf:
            warnings.append("so many nets need lower SIRs than were simulated: run them")
        else:
            warnings.append("the criterion is not met at any SIR simulated")
    elif found.status == "none-needed":
        if found.sir_db > LOWEST_SIR_DB:
            warnings.append(f"none-needed holds down to {found.sir_db:g} dB: nearer was not tested")
        if found.high_db > found.sir_db:
            warnings.append("the lowest SIR is too near the criterion to be sure that it is met")
    elif found.status == "found":
        if found.high_db - found.low_db > _WIDE_DB:
            warnings.append("the curve is flat or thinly sampled here: cite the interval")
        rise = mixture.at(found.sir_db - 1).value / case.rule.bep
        if case.rule.extrapolated and rise < _CLIFF_RATIO:
            warnings.append(
                "the curve has no cliff, so the extrapolated criterion understates the SIR "
                "needed: see the failed-block rate"
            )
    if case.hit_probability == 0 and case.offset_choice == "scanned":
        warnings.append(
            "no hop lands in the channel, so it is parked on the worst of those outside"
        )
    if case.fixed_sir_db and found.status in ("found", "none-needed"):
        warnings.append("only the SIRs that the study lists were tried")
    if case.measure == "mean" and case.hit_probability is not None and case.nets > 1:
        together = bool(case.net_counts) and (
            case.rule.extrapolated or case.nets in case.net_counts
        )
        if not together:
            fix = "leave out offset_khz" if case.offset_choice == "given" else _RUN_IT
            warnings.append(f"this mean never has two nets in the channel at once: {fix}")
    elif case.measure == "worst" and case.nets > 1 and case.offset_choice == "given":
        warnings.append("offset_khz stacks the nets on one frequency; apart they may do more harm")
    elif (
        case.measure == "worst"
        and case.net_counts
        and case.nets < min((n for n in case.net_counts if n >= case.nets), default=0)
    ):
        warnings.append(f"this is the answer for more nets, which is on the safe side: {_RUN_IT}")
    return warnings
