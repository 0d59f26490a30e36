"""The half of each estimator that turns its stored batches into a curve.

It stands apart from `campaigns.engine.estimators`, since stored results are read without the
engine. It must go on giving the same curve for as long as files that name it are to open.
"""

from collections.abc import Callable
from typing import NamedTuple

from campaigns.statistics.added import Allowance
from campaigns.statistics.case import (
    COUNTING,
    PAIRED_COUNTS,
    SOFT_BITS,
    SPLITTING,
    Case,
    Estimation,
)
from campaigns.statistics.curves import Curve
from campaigns.statistics.forecasts import added_by_forecasts, with_forecasts
from campaigns.statistics.ladders import with_ladder
from campaigns.statistics.ledger import Ledger
from campaigns.statistics.measures import placement_of


class Inference(NamedTuple):
    # This builds the curve of the criterion's stage from the counted curve and the estimator's own
    # batches. The last argument is the chance that the truth lies beyond each end of an interval.
    curve: Callable[[Curve, Ledger, Estimation, float], Curve]
    # Whether the curve is that of the plain batches. Only then do more of them narrow it, and
    # only then can two results be compared by their counts.
    is_counted: bool
    # Whether the interval holds the losses of lock that are too rare for plain batches.
    sees_rare_lock_losses: bool
    # Where batches are paired, this builds the curve of the events that the interferer adds.
    added: Callable[[Curve, Ledger, Estimation, float, Allowance], Curve] | None = None


def _as_counted(counted: Curve, ledger: Ledger, estimation: Estimation, tail: float) -> Curve:
    return counted


def _split(counted: Curve, ledger: Ledger, estimation: Estimation, tail: float) -> Curve:
    """Return the counted curve, extended by runs of splitting that all start from one SIR.

    The runs' intervals were fitted for one tail, which they keep.
    """
    ((start_db, runs),) = estimation.batches
    return with_ladder(counted, start_db, ledger.runs(estimation.curve, start_db, runs))


INFERENCES = {
    COUNTING: Inference(_as_counted, is_counted=True, sees_rare_lock_losses=False),
    SPLITTING: Inference(_split, is_counted=False, sees_rare_lock_losses=True),
    SOFT_BITS: Inference(
        with_forecasts, is_counted=False, sees_rare_lock_losses=True, added=added_by_forecasts
    ),
    PAIRED_COUNTS: Inference(
        with_forecasts, is_counted=False, sees_rare_lock_losses=False, added=added_by_forecasts
    ),
}


def inference_of(estimation: Estimation) -> Inference:
    if estimation.estimator not in INFERENCES:
        raise ValueError(
            f"these results come from the estimator {estimation.estimator!r}, and this coexsim "
            f"has only {', '.join(INFERENCES)}: upgrade coexsim"
        )
    return INFERENCES[estimation.estimator]


def is_counted(case: Case) -> bool:
    """Return whether all of the case's curves are those of plain batches."""
    return all(inference_of(each).is_counted for each in case.estimations.values())


def method_of(case: Case) -> str:
    """Return the name of the estimator that the case's threshold rests on.

    The curves on noise alone decide this only where the case has no others, as when noise alone
    fails the criterion.
    """
    if case.rule.added_share:  # even where noise alone left no service, and so nothing to pair
        return case.method
    roles = [role for role in case.curves if placement_of(role) != "noise"] or case.curves
    return next((case.estimations[r].estimator for r in roles if r in case.estimations), COUNTING)


def sees_rare_lock_losses(case: Case) -> bool:
    return any(inference_of(each).sees_rare_lock_losses for each in case.estimations.values())
