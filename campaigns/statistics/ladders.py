"""From runs of splitting to a curve of the event rate, with its intervals.

A run is stored as one batch at the SIR that it started from. Each rung is a stage, named by its
decibels above that.
"""

import math
from collections.abc import Iterable, Mapping, Sequence

import numpy as np
from scipy import special

from campaigns.statistics.counts import TAIL, Counts, Estimate
from campaigns.statistics.curves import Curve, Point
from campaigns.statistics.splitting import Rung

LEAST_RUNS = 4  # fewer only show where the rate has become negligible
_SLOTS = 2**44  # in which a rung's events are given
# A level's trials descend from one another, so they scatter more than independent ones would. This
# factor is fitted so that intervals cover on the Gaussian trials of the tests.
_KINSHIP = 1.4
_POINTS = 48
_BEYOND_DB = 1.0

Run = Mapping[str, Counts]


def stored_rungs(rungs: Iterable[Rung], start_db: float, slots: int) -> dict[str, Counts]:
    return {
        f"{rung.level_db - start_db:+.8f}": Counts(
            _SLOTS, max(1, round(rung.events / slots * _SLOTS)), rung.tried, rung.failed, 0
        )
        for rung in rungs
    }


def _table(run: Run) -> np.ndarray:
    """Return a run's rungs, as [(dB above the start, log of the rate, its variance), rung]."""
    rungs = sorted((float(name), counts) for name, counts in run.items())
    variances = [1 / counts.block_errors - 1 / counts.blocks for _, counts in rungs]
    rates = [counts.bit_errors / counts.bits for _, counts in rungs]
    return np.array([[db for db, _ in rungs], np.log(rates), _KINSHIP * np.cumsum(variances)])


def end_db(runs: Sequence[Run]) -> float:
    """Return how far the highest rung of any run lies above the start, in dB."""
    return max(float(name) for run in runs for name in run)


def with_ladder(plain: Curve, start_db: float, runs: Sequence[Run]) -> Curve:
    """Return the plain curve, continued upwards by the points of the runs.

    If a plain point contradicts the runs, the plain curve is returned alone.
    """
    tables = [_table(run) for run in runs]
    first_db, last_db = max(0, *(table[0, 0] for table in tables)), max(0, end_db(runs))
    places_db = [0.0]
    if math.isfinite(start_db):
        places_db = [*np.linspace(first_db, last_db, _POINTS), last_db + _BEYOND_DB]
    estimates = {round(start_db + db, 3): _estimate(tables, db) for db in places_db}
    rare = Curve([Point(db, estimate, len(runs)) for db, estimate in estimates.items()])
    begin_db = rare.sirs_db[0]
    if any(p.sir_db >= begin_db and p.estimate.low > rare.at(p.sir_db).high for p in plain.points):
        return plain
    return Curve([*(point for point in plain.points if point.sir_db < begin_db), *rare.points])


def _estimate(tables: Sequence[np.ndarray], above_db: float) -> Estimate:
    """Return the mean of the runs' rates, which is about log-normal, with its interval.

    A run that has ended below this level gives an upper bound.
    """
    rates, variances = (
        np.array([np.interp(above_db, table[0], table[row]) for table in tables]) for row in (1, 2)
    )
    rates, going = np.exp(rates), np.array([above_db <= table[0, -1] + 1e-9 for table in tables])
    count, value, most = len(tables), float(np.mean(rates * going)), float(rates.mean())
    if not going.any():
        return Estimate(0.0, 0.0, min(1.0, most * (1 + 4 / count)))
    if count < LEAST_RUNS:
        return Estimate(value, 0.0, 1.0)
    scatter = max(np.expm1(variances.mean()), rates.var(ddof=1) / most**2) / count
    variance = math.log1p(scatter)
    reach = -special.ndtri(TAIL) * math.sqrt(variance)
    return Estimate(
        value, value * math.exp(-reach), min(1.0, most * math.exp(reach + variance / 2))
    )
