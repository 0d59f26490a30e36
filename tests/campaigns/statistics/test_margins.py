"""Rates from made-up margins, whose true tails are known."""

import numpy as np
import pytest
from scipy import stats

from campaigns.statistics.added import Allowance
from campaigns.statistics.counts import TAIL, Estimate
from campaigns.statistics.margins import Slots, as_stages, margin_rate

LIMIT, SPREAD, WORDS = 0.7, 0.002, 40
NO_DOUBT = Estimate(1.0, 1.0, 1.0)


def stored(rng, least, *, weights=1.0, calm=None, words=None):
    failed = least < rng.normal(LIMIT, SPREAD, len(least))
    sizes = 0 if words is None else WORDS
    slots = Slots(
        *np.broadcast_arrays(weights, failed, least, least if calm is None else calm, sizes)
    )
    broken = [[0.72, rng.normal(LIMIT, SPREAD), 0, 0, 0] for _ in range(3)]
    stages = as_stages("slots", np.column_stack(slots)) | as_stages("broken", np.array(broken))
    return stages | ({} if words is None else as_stages("words", words))


def steady_point(rng, means, noise):
    frames = rng.normal(means, noise, (40, *means.shape))
    return margin_rate([stored(rng, words.min(axis=1), words=words) for words in frames], TAIL)


def check(found, true, most_mean):
    values, lows, highs = np.transpose(found)
    assert 0.7 * true < values.mean() < most_mean * true
    assert np.sum(highs < true) <= 4
    assert np.sum(lows > true) <= 4


@pytest.mark.parametrize(("places", "noise"), [(0, 0.001), (0.008, 0.003), (0.003, 0.004)])
def test_on_a_cliff_the_rate_is_right_on_average_and_its_interval_covers(rng, places, noise):
    offsets, deviation = rng.normal(0, places, (3, WORDS)), np.hypot(noise, SPREAD)
    means = LIMIT + offsets - offsets.min() + 4.2 * deviation
    true = stats.norm.sf(means, LIMIT, deviation).sum() / 3
    check([steady_point(rng, means, noise) for _ in range(60)], true, most_mean=3)


@pytest.mark.validation
def test_thickened_hits_give_the_rate_on_average_and_its_interval_covers(rng):
    def point():
        batches = []
        for number in range(200):
            hits = rng.poisson(5 if number % 4 == 3 else 12, 3)
            ratio = stats.poisson.pmf(hits, 12) / stats.poisson.pmf(hits, 5)
            least = rng.normal(0.8 - 0.006 * hits, 0.004)
            batches.append(stored(rng, least, weights=4 / (1 + 3 * ratio)))
        return margin_rate(batches, TAIL)

    hits = np.arange(60)
    chances = stats.norm.cdf(LIMIT, 0.8 - 0.006 * hits, np.hypot(0.004, SPREAD))
    check([point() for _ in range(60)], stats.poisson.pmf(hits, 5) @ chances, most_mean=1.7)


def test_a_tail_that_no_slot_reached_is_not_understated(rng):
    def point():
        slots = 0.8 - rng.exponential(0.012, (160, 3))
        return margin_rate([stored(rng, least) for least in slots], TAIL)

    values, _, highs = np.transpose([point() for _ in range(60)]) / np.exp(-0.1 / 0.012)
    assert 0.5 < np.median(values) < 2
    assert np.sum(highs < 1) <= 4


def test_the_added_share_is_that_of_the_shifted_tail(rng):
    calm = 0.73 - rng.exponential(0.012, (400, 3))
    batches = [stored(rng, each - 0.0012, calm=each) for each in calm]
    baseline = np.exp(-0.03 / 0.012)
    found = margin_rate(batches, TAIL, Allowance(0.1, baseline, NO_DOUBT))
    assert found.low < np.expm1(0.1) * baseline < found.high < 2 * found.low
