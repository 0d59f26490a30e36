"""Added events from made-up pairs of batches, of which few hold most of the dropouts."""

import numpy as np
import pytest

from campaigns.statistics.added import Allowance, paired_rate
from campaigns.statistics.counts import TAIL, Estimate
from campaigns.statistics.curves import Curve, Mixture, Point
from campaigns.statistics.measures import State
from campaigns.statistics.rates import doubted

BASELINE = 0.01


@pytest.mark.parametrize("misjudged", [0.6, 1, 1.6])
def test_the_verdict_on_a_tenth_more_does_not_rest_on_the_baseline(rng, misjudged):
    allowed = Allowance(0.1, misjudged * BASELINE, Estimate(1.0, 0.5, 2.0))

    def point(share):
        calm = rng.gamma(0.4, BASELINE / 0.4, 64)
        rates = calm * (1 + rng.normal(share, 0.15, 64))
        return np.divide(paired_rate(rates, calm, allowed, 0, TAIL), 0.1 * allowed.baseline)

    _, lows, highs = np.transpose([point(0.1) for _ in range(300)])
    assert np.mean(highs < 1) <= 0.04
    assert np.mean(lows > 1) <= 0.04
    assert np.mean([point(0.0)[2] < 1 for _ in range(100)]) > 0.5
    assert np.mean([point(0.3)[1] > 1 for _ in range(100)]) > 0.9


def test_strata_without_a_lower_limit_do_not_make_one_together():
    """A search takes a lower limit above the criterion as proof, and never looks below it."""
    guess = doubted(Estimate(0.1, 0.0, 0.5), Estimate(1.0, 0.8, 1.2))
    curves = {f"parked@{n}": Curve([Point(0.0, guess, 8)]) for n in range(4)}
    mixture = Mixture([State(role, 0.25) for role in curves], curves, apart=True)
    assert mixture.at(0)[:2] == pytest.approx((0.1, 0))
