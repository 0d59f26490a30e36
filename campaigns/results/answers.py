"""A case's required SIR from all stored batches, with what a reader must know about it."""

import math
from dataclasses import dataclass, replace
from typing import Any

from campaigns.definition.schema import LOWEST_SIR_DB
from campaigns.statistics.case import Case
from campaigns.statistics.counts import VERDICT_TAIL
from campaigns.statistics.curves import Curve, Mixture, Threshold, threshold
from campaigns.statistics.ledger import NO_INTERFERENCE_DB, Ledger
from campaigns.statistics.measures import states

_UNKNOWN = Threshold("unresolved", math.nan, math.nan, math.nan)
_CROWDED = 0.3  # nets expected in the channel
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


def answer(case: Case, ledger: Ledger) -> Answer:
    found_states = states(case)
    roles = {"noise", *(state.role for state in found_states)}

    def mixture(stage: str, *, blocks: bool = False, **settings: Any) -> Mixture:
        curves = {}
        for role in roles:
            key = case.curves.get(role, "")
            counts = {sir_db: ledger.counts(key, sir_db, stage) for sir_db in ledger.sirs_db(key)}
            if blocks:
                counts = {
                    db: [batch.of_failed_blocks() for batch in each] for db, each in counts.items()
                }
            burst_bits = 1 if blocks else case.burst_bits[stage]
            curves[role] = Curve.of(
                counts, burst_bits, least_batches=case.least_batches.get(role, 1), **settings
            )
        return Mixture(found_states, curves, False)

    rates = {stage: mixture(stage) for stage in case.burst_bits} | {
        "blocks": mixture("output", blocks=True)
    }
    judged = replace(
        mixture(case.rule.stage, tail=VERDICT_TAIL), worst_state=case.rule.extrapolated
    )
    found = threshold(judged, case.rule.bep, case.lowest_sir_db)
    warnings = _warnings(case, judged, found)
    if (
        found.status == "found"
        and found.low_db == -math.inf
        and found.high_db > found.sir_db + _PLATEAU_DB
    ):
        # Where a plateau crosses the criterion is chance, and may be far too optimistic.
        found = Threshold("unresolved", math.nan, found.low_db, found.high_db)
        warnings.append(
            "no SIR clearly fails the criterion: only the interval's upper end is known"
        )
    if not case.finished:
        found, warnings = _UNKNOWN, ["the run has not finished this case"]
    elif found.status != "never-met" and not roles <= case.curves.keys():
        found, warnings = (
            _UNKNOWN,
            ["this needs curves that were not simulated: put it in the campaign and run it"],
        )
    shown = replace(rates[case.rule.stage], worst_state=case.rule.extrapolated)
    return Answer(case, shown, rates, found, (*warnings, *case.notes))


def _warnings(case: Case, mixture: Mixture, found: Threshold) -> list[str]:
    warnings = []
    noise = mixture.curves["noise"].at(NO_INTERFERENCE_DB)
    if noise.value and noise.low <= case.rule.bep < noise.high:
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
            "no hop lands in the channel, so the interferer is parked on the nearest ones"
        )
    if case.measure == "mean" and case.hit_probability == 0:
        warnings.append(
            "mean counts only the floor of hops outside the channel; hopping counts their shoulders"
        )
    if (
        case.measure == "mean"
        and case.nets * (case.hit_probability or 0) > _CROWDED
        and case.nets > 1
    ):
        warnings.append(
            "mean never has two nets in the channel at once, which is common here: use hopping"
        )
    return warnings
