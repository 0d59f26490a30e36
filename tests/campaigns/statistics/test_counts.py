import numpy as np
import pytest
from scipy import stats

from campaigns.statistics.counts import Counts, bit_error_probability


def test_single_errors_give_the_exact_poisson_interval():
    errors = np.r_[np.ones(7, int), np.zeros(99_993, int)]
    _, low, high = bit_error_probability([Counts.of_blocks(errors, 10)], burst_bits=1)
    assert (1e6 * low, 1e6 * high) == pytest.approx(
        (stats.chi2.ppf(0.025, 14) / 2, stats.chi2.ppf(0.975, 16) / 2)
    )


def test_no_errors_give_an_upper_bound_that_allows_for_bursts():
    estimate = bit_error_probability([Counts.of_blocks(np.zeros(1000, int), 1000)], burst_bits=20)
    assert estimate == pytest.approx((0, 0, 3.689 * 20 / 1e6), rel=1e-3)


@pytest.mark.parametrize(
    ("rate", "batches", "scatter"), [(0.002, 4, 0), (0.05, 1, 0), (0.9, 12, 0), (0.05, 12, 0.6)]
)
def test_intervals_cover_bursty_errors(rng, rate, batches, scatter):
    """Failed blocks have geometric bursts of mean 12, and batches may differ in their rate."""
    covered = 0
    for _ in range(500):
        rates = rate * rng.gamma(scatter**-2, scatter**2, (batches, 1)) if scatter else rate
        errors = (rng.random((batches, 200)) < rates) * rng.geometric(1 / 12, (batches, 200))
        _, low, high = bit_error_probability(
            [Counts.of_blocks(row, 2000) for row in errors], burst_bits=16
        )
        covered += low <= rate * 12 / 2000 <= high
    assert covered >= 0.93 * 500
