"""Curves from made-up forecasts, whose true rates are known."""

import numpy as np
import pytest

from campaigns.statistics.case import SOFT_BITS, Estimation
from campaigns.statistics.counts import VERDICT_TAIL, Counts, Estimate
from campaigns.statistics.curves import Curve, Point
from campaigns.statistics.forecasts import aimed, checked, expected, lock_curve, with_forecasts
from campaigns.statistics.ledger import Batch, Ledger

SLOTS, NOTHING_COUNTED = 500, Curve([])


def true_rate(sir_db):
    return 1e-5 * 10 ** (-sir_db / 5)


def made_up(rng, points, *, bias=1.0, scatter=0.5):
    """The forecasts are `bias` times the truth, and scatter from batch to batch."""
    ledger = Ledger()
    for sir_db, count in points:
        for number in range(count):
            mean = SLOTS * true_rate(sir_db) * rng.gamma(scatter**-2, scatter**2)
            counts = {"foreseen": expected(bias * mean, SLOTS), "decoded": expected(0, SLOTS)}
            counts["unseen"] = expected(0, SLOTS)
            counts["checked"] = checked(bias * mean, rng.poisson(mean))
            ledger.add("own", sir_db, number, Batch(counts, 1.0, 0.0))
    return ledger, Estimation(estimator=SOFT_BITS, curve="own", batches=points, least_batches=4)


@pytest.mark.parametrize("scatter", [0.2, 0.6, 1.5])
def test_the_interval_between_two_points_holds_the_truth(scatter, rng):
    points, found = ((-13.0, 30), (-1.5, 40), (1.5, 40)), []
    for _ in range(200):
        own = made_up(rng, points, bias=rng.lognormal(0, 0.25), scatter=scatter)
        found.append(with_forecasts(NOTHING_COUNTED, *own, VERDICT_TAIL).at(0.0))
    values, lows, highs = np.transpose(found) / true_rate(0)
    assert np.mean(highs < 1) <= 0.025
    assert np.mean(lows > 1) <= 0.025
    assert np.median(values) == pytest.approx(1, rel=0.1)
    assert np.median(highs / lows) < 2 + 2 * scatter


def test_a_forecast_that_the_decoder_belies_is_scaled_to_its_failures(rng):
    trials = (made_up(rng, ((-12.0, 40), (0.0, 20)), bias=0.05) for _ in range(200))
    found = [with_forecasts(NOTHING_COUNTED, *own, VERDICT_TAIL).at(0.0) for own in trials]
    _, lows, highs = np.transpose(found) / true_rate(0)
    assert np.mean((lows < 1) & (highs > 1)) >= 0.95


def test_a_counted_point_above_the_forecast_replaces_it(rng):
    own, judge = made_up(rng, ((0.0, 20), (8.0, 20))), Point(4.0, Estimate(0.02, 0.01, 0.04), 5)
    assert with_forecasts(Curve([judge]), *own, VERDICT_TAIL).at(4.0).value == 0.02


def test_too_few_batches_give_no_upper_limit(rng):
    assert with_forecasts(NOTHING_COUNTED, *made_up(rng, ((0.0, 3),)), VERDICT_TAIL).at(0).high == 1


def test_losses_of_lock_under_a_parked_interferer_keep_the_upper_limit_up(rng):
    ledger, estimation = made_up(rng, ((30.0, 10), (32.0, 10), (36.0, 10)))
    for sir_db, _ in estimation.batches:
        for batch in ledger.point("own", sir_db).values():
            batch.counts["lock"] = Counts(60, int(sir_db == 30), 0, 0, 0)
    curve = with_forecasts(NOTHING_COUNTED, ledger, estimation, 0.025)
    assert curve.at(32).value == pytest.approx(1 / 60 / 100, rel=1e-3)
    assert curve.at(32).high == pytest.approx(3.689 / 600, rel=1e-3)
    assert curve.at(36).high == pytest.approx(3.689 / 600 / 100, rel=1e-3)


def test_unseen_losses_of_lock_are_bounded_by_the_trials_and_by_lower_sirs():
    ledger, lost = Ledger(), {-30.0: 400, -20.0: 0, 0.0: 0, 10.0: 5}
    for sir_db, count in lost.items():
        ledger.add("lock", sir_db, 0, Batch({"aimed": aimed(1000, count, 0.01)}, 0.0, 0.0))
    own = Estimation(lock_curve="lock", lock_batches=tuple((db, 1) for db in lost))
    curve = lock_curve(ledger, own, 0.025)
    assert curve.at(-30).value == pytest.approx(0.004)
    assert curve.at(-20).high == pytest.approx(0.01 * 3.689e-3, rel=1e-3)
    assert curve.at(0).high == pytest.approx(curve.at(-20).high / 100)
    assert curve.at(10).low > curve.at(0).high
