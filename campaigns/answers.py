"""A case's required SIR from all stored batches, with what a reader must know about it."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from campaigns.case import Case
from campaigns.counts import Counts, Estimate, bit_error_probability, block_error_rate
from campaigns.curves import Curve, Mixture, Point, Threshold, threshold
from campaigns.ledger import NO_INTERFERENCE_DB, Ledger
from campaigns.measures import states

_WIDE_DB = 4.0
_CLIFF_RATIO = 10.0  # the least rise in BEP over the last dB for a curve to count as a cliff


@dataclass(frozen=True)
class Answer:
    case: Case
    mixture: Mixture
    threshold: Threshold
    failed_blocks: Estimate | None  # their share, at the required SIR
    warnings: tuple[str, ...]


def answer(case: Case, ledger: Ledger) -> Answer:
    def bep(counts: Sequence[Counts]) -> Estimate:
        return bit_error_probability(counts, burst_bits=case.burst_bits)

    mixture = _mixture(case, ledger, case.rule.stage, bep)
    if not case.finished:
        unfinished = Threshold("unresolved", math.nan, math.nan, math.nan)
        return Answer(case, mixture, unfinished, None, ("the run has not finished this case",))
    found = threshold(mixture, case.rule.bep, case.lowest_sir_db)
    if found.status != "never-met" and len(case.curves) == 1 < len(mixture.curves):
        # The search gave up on noise alone, and batches of another case have since overruled it.
        found = Threshold("unresolved", math.nan, -math.inf, math.inf)
    failed = None
    if math.isfinite(found.sir_db):
        failed = _mixture(case, ledger, "output", block_error_rate).at(found.sir_db)
    return Answer(case, mixture, found, failed, tuple(_warnings(case, mixture, found)))


def _mixture(
    case: Case, ledger: Ledger, stage: str, rate: Callable[[Sequence[Counts]], Estimate]
) -> Mixture:
    def curve(key: str) -> Curve:
        counts = {sir_db: ledger.counts(key, sir_db, stage) for sir_db in ledger.sirs_db(key)}
        return Curve([Point(sir_db, rate(each), len(each)) for sir_db, each in counts.items()])

    found = states(case)
    roles = {"noise", *(state.role for state in found)}
    curves = {role: curve(case.curves.get(role, "")) for role in roles}
    return Mixture(found, curves, case.rule.extrapolated)


def _warnings(case: Case, mixture: Mixture, found: Threshold) -> list[str]:
    warnings = []
    noise = mixture.curves["noise"].at(NO_INTERFERENCE_DB)
    if noise.value and noise.low <= case.rule.bep < noise.high:
        warnings.append("noise alone is too near the criterion to tell if it is met")
    if found.status == "unresolved":
        warnings.append("the criterion is not met at any SIR simulated")
    elif found.status == "none-needed":
        if case.fixed_sir_db:
            warnings.append("none-needed holds only down to the lowest sir_db given")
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
    return warnings
