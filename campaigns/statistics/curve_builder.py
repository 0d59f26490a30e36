"""Building a curve from the ledger.

A search and a stored answer see the same curve, as both come here.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from campaigns.statistics.added import Allowance
from campaigns.statistics.case import NOISE_ALONE, Case, Estimation
from campaigns.statistics.counts import TAIL, Estimate
from campaigns.statistics.curves import Curve, Point
from campaigns.statistics.inference import inference_of
from campaigns.statistics.ledger import Ledger
from campaigns.statistics.measures import blocks_per_burst, placement_of
from campaigns.statistics.rates import doubted


class Evidence(NamedTuple):
    """The batches that one of a case's curves rests on."""

    role: str
    curve: str  # the key of its plain batches
    batches: Sequence[tuple[float, int | None]]  # the first so many at each SIR, or all there are
    least_batches: int
    estimation: Estimation


def stored_evidence(case: Case, ledger: Ledger, role: str) -> Evidence:
    """Return the batches that the case itself asked for, so that other cases change nothing."""
    key = case.curves.get(role, "")
    asked: Sequence[tuple[float, int | None]] = [(db, None) for db in ledger.sirs_db(key)]
    if case.batches is not None:
        asked = case.batches.get(role, ())
    estimation = case.estimations.get(role, Estimation())
    return Evidence(role, key, asked, case.least_batches.get(role, 1), estimation)


def build_curve(
    case: Case, ledger: Ledger, evidence: Evidence, stage: str, tail: float = TAIL
) -> Curve:
    """Build the curve of one stage's error rate from the evidence.

    The stage "blocks" counts each failed block of the output as one error.
    """
    role, key, asked, least_batches, estimation = evidence
    blocks = stage == "blocks"
    counts = {db: ledger.counts(key, db, "output" if blocks else stage, n) for db, n in asked}
    if blocks:
        counts = {db: [b.of_failed_blocks() for b in each] for db, each in counts.items()}
    together = blocks_per_burst(case, role, stage)
    counted = Curve.of(
        counts,
        together * (1 if blocks else case.burst_bits[stage]),
        events={db: ledger.events(key, db, n) for db, n in asked} if together > 1 else None,
        falling=case.revision == 1,
        least_batches=least_batches,
        tail=tail,
    )
    if stage != case.rule.stage:  # an estimator works only on what the criterion judges
        return counted
    return inference_of(estimation).curve(counted, ledger, estimation, tail)


def judged_curve(case: Case, ledger: Ledger, evidence: Evidence, tail: float = TAIL) -> Curve:
    """Build the curve that the criterion is applied to."""
    if not case.rule.added_share or case.measure == NOISE_ALONE:
        return build_curve(case, ledger, evidence, case.rule.stage, tail)
    if placement_of(evidence.role) == "noise":
        return Curve([Point(math.inf, Estimate(0.0, 0.0, 0.0), 1)])
    if not (added := inference_of(evidence.estimation).added):  # it has not been sampled yet
        return Curve([])
    counted = build_curve(case, ledger, evidence._replace(estimation=Estimation()), "events", tail)
    allowed = Allowance.of(case, evidence.role)
    points = added(counted, ledger, evidence.estimation, tail, allowed).points
    doubt = allowed.while_silent(case)
    return Curve([point._replace(estimate=doubted(point.estimate, doubt)) for point in points])
