"""Added events from made-up pairs of batches, of which few hold most of the dropouts."""

import numpy as np
import pytest

from campaigns.statistics.added import Allowance, paired_rate
from campaigns.statistics.counts import TAIL, Estimate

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
