"""Splitting on trials whose tail is known: a Gaussian that fails above the level."""

import math

import numpy as np
import pytest
from scipy import stats

from campaigns.statistics.counts import Estimate
from campaigns.statistics.curves import Curve, Point
from campaigns.statistics.ladders import stored_rungs, with_ladder
from campaigns.statistics.splitting import climb


class Gaussian:
    """With `whim`, a trial passes at that share of the levels, as a decoder may."""

    def __init__(self, seed, deviation_db, whim):
        self.rng, self.deviation_db, self.whim = np.random.default_rng(seed), deviation_db, whim

    def fresh(self):
        return self.rng.normal()

    def changed(self, trial, step):
        return math.sqrt(1 - step**2) * trial + step * self.rng.normal()

    def events(self, trial, level_db):
        spared = hash((trial, level_db)) % 1000 < 1000 * self.whim
        return 2 * (trial * self.deviation_db > level_db and not spared)


def curve(seed, deviation_db=2.0, whim=0.0, runs=4, plain=()):
    stored = [
        stored_rungs(climb(Gaussian([seed, n], deviation_db, whim), 0, [100], 1e-5), 0, 1)
        for n in range(runs)
    ]
    return with_ladder(Curve(plain), 0, stored)


@pytest.mark.parametrize(("deviation_db", "whim"), [(2, 0), (0.05, 0), (8, 0), (2, 0.25)])
def test_the_rate_is_right_on_average_and_its_interval_covers(deviation_db, whim):
    true = 2 * (1 - whim) * stats.norm.sf(3.6)
    found = [curve(seed, deviation_db, whim).at(3.6 * deviation_db) for seed in range(60)]
    values, lows, highs = np.transpose(found)
    assert values.mean() > 0.7 * true
    assert (np.median if deviation_db < 0.1 else np.mean)(values) < 1.7 * true
    assert np.sum(highs < true) <= 4
    # On a cliff a run now and then overshoots, which asks for more protection.
    assert np.sum(lows > true) <= (8 if deviation_db < 0.1 else 4)
    assert np.median(highs / lows) < (300 if whim else 100)


def test_no_run_dies_out_on_a_cliff():
    ends = [climb(Gaussian(seed, 0.05, 0), 0, [100], 1e-5)[-1].events for seed in range(300)]
    assert max(ends) < 2e-5


def test_one_run_only_says_where_the_rate_is_negligible():
    found = curve(1, runs=1)
    assert (found.at(4).high, found.at(20).value) == (1, 0)
    assert 1e-6 < found.at(20).high < 1e-4


def test_a_counted_failure_overrules_the_runs():
    counted = Point(12.0, Estimate(0.05, 0.01, 0.2), 8)
    assert curve(1, plain=[counted]).points == [counted]
