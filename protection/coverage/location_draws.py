"""The fixed quasi-random points over which a place's locations are averaged."""

import functools
import math
from typing import NamedTuple

import numpy as np

from propagation.jit import borrowing

POINTS, DIMENSIONS = 2048, 200
SIGMAS, _STEPS_PER_SIGMA = 5, 64  # of the normal distribution's table
NEPERS_PER_DB = math.log(10) / 10
_PICKING = 3  # the dimension of the sequence that chooses an interferer
_WIDE_MEAN, _WIDE_SIGMAS = 1.2, 1.6


class Draws(NamedTuple):
    """The draws at the fixed points, as arrays [dimension, point].

    The building has dimension 1, and the interferers have the even ones.
    """

    db: np.ndarray
    gains: np.ndarray
    uncommon: np.ndarray  # [n, point]: one over the common part of the n + 1 strongest broadcasts
    normal: np.ndarray  # the distribution function
    wide_db: np.ndarray
    wide_gains: np.ndarray
    # The odds are the wide density over the true one, at the usual draw and at the wide one.
    odds: np.ndarray
    wide_odds: np.ndarray
    picks: np.ndarray  # [point]: evenly from 0 to 1, to choose the interferer that is drawn wide


@functools.lru_cache(maxsize=4)
def draws(sigma_db: float, building_sigma_db: float) -> Draws:
    from scipy.special import ndtr, ndtri
    from scipy.stats import qmc

    def odds(sigmas: np.ndarray) -> np.ndarray:
        return np.exp((sigmas**2 - ((sigmas - _WIDE_MEAN) / _WIDE_SIGMAS) ** 2) / 2) / _WIDE_SIGMAS

    sigmas_db = np.where(np.arange(DIMENSIONS) == 1, building_sigma_db, sigma_db)[:, np.newaxis]
    points = qmc.Sobol(DIMENSIONS + 1, seed=0).random(POINTS)
    usual = ndtri(np.delete(points, _PICKING, axis=1)).T.copy()
    wide = _WIDE_MEAN + _WIDE_SIGMAS * usual
    db, wide_db = sigmas_db * usual, sigmas_db * wide
    sums_db = np.cumsum(db[3::2], axis=0)
    common_db = sums_db / np.arange(1, len(sums_db) + 1)[:, np.newaxis]
    inner_steps = np.arange(1 - SIGMAS * _STEPS_PER_SIGMA, SIGMAS * _STEPS_PER_SIGMA)
    return Draws(
        db=db,
        gains=np.exp(NEPERS_PER_DB * db),
        uncommon=np.exp(-NEPERS_PER_DB * common_db),
        normal=np.r_[0, ndtr(inner_steps / _STEPS_PER_SIGMA), 1, 1],
        wide_db=wide_db,
        wide_gains=np.exp(NEPERS_PER_DB * wide_db),
        odds=odds(usual),
        wide_odds=odds(wide),
        picks=points[:, _PICKING].copy(),
    )


@borrowing
def within_table(sigmas: float) -> float:
    return min(sigmas, float(SIGMAS)) if sigmas > -SIGMAS else -float(SIGMAS)


@borrowing
def below(normal: np.ndarray, sigmas: float) -> float:
    """The normal distribution function, which is 0 and 1 beyond the table."""
    place = (within_table(sigmas) + SIGMAS) * _STEPS_PER_SIGMA
    i = np.uint32(np.int32(place))
    return normal[i] + (place - i) * (normal[i + np.uint32(1)] - normal[i])
