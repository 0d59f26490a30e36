"""The ways to find how often a criterion's errors occur, and which of them a case gets."""

from campaigns.engine.estimators.counting import Counting
from campaigns.engine.estimators.estimator import Estimator
from campaigns.engine.estimators.paired_counts import PairedCounting
from campaigns.engine.estimators.soft_bits import SoftBits
from campaigns.engine.estimators.splitting import Splitting
from campaigns.statistics.case import COUNTING, PAIRED_COUNTS, SOFT_BITS, SPLITTING, Case

# Each has its entry in `campaigns.statistics.inference.INFERENCES` under the same name.
ESTIMATORS: dict[str, Estimator] = {
    COUNTING: Counting(),
    SPLITTING: Splitting(),
    SOFT_BITS: SoftBits(),
    PAIRED_COUNTS: PairedCounting(),
}


def estimator_for(case: Case) -> Estimator:
    """Return the last estimator listed that suits the case. Counting suits all."""
    return next(each for each in reversed(ESTIMATORS.values()) if each.suits(case))
