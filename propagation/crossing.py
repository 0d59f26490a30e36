"""The last distance at which a model gives too little loss."""

import functools
import math

import numpy as np

from propagation.model import Model
from propagation.path import Path

_POINTS_PER_DECADE = 200
# A sampled dip can be deeper between the samples, though by far less than this.
_DIP_MARGIN_DB = 6.0
_BEND_DB = 0.005
_MAX_BENDS = 2000  # the outermost ones, in each round


def _least_beyond(losses_db: np.ndarray) -> np.ndarray:
    return np.minimum.accumulate(losses_db[::-1])[::-1]


def _may_matter(losses_db: np.ndarray) -> np.ndarray:
    """For each inner sample, whether a dip beside it could be lower than all that follows."""
    return losses_db[1:-1] < _least_beyond(losses_db)[2:] + _DIP_MARGIN_DB


def _around_bends(model: Model, path: Path, grid: np.ndarray, losses_db: np.ndarray) -> np.ndarray:
    """Return more distances to scan where the loss bends: a step or a corner can hide a dip."""
    share = (grid[1:-1] - grid[:-2]) / (grid[2:] - grid[:-2])
    off_db = np.abs(losses_db[1:-1] - losses_db[:-2] - share * (losses_db[2:] - losses_db[:-2]))
    bends = np.flatnonzero((off_db > _BEND_DB) & _may_matter(losses_db))[-_MAX_BENDS:]
    steps = np.union1d(bends, bends + 1)
    return np.linspace(grid[steps], grid[steps + 1], 5)[1:-1].ravel()


def _bottoms(model: Model, path: Path, grid: np.ndarray, losses_db: np.ndarray) -> np.ndarray:
    """The lowest point of each dip."""
    lowest = (losses_db[1:-1] < losses_db[:-2]) & (losses_db[1:-1] <= losses_db[2:])
    dips = np.flatnonzero(lowest & _may_matter(losses_db))
    low, high, each = grid[dips], grid[dips + 2], np.arange(len(dips))
    for _ in range(6):
        trials = np.linspace(low, high, 9, axis=1)
        best = 1 + model.evaluate(path, trials[:, 1:-1]).argmin(axis=1)
        low, high = trials[each, best - 1], trials[each, best + 1]
    return (low + high) / 2


@functools.lru_cache(maxsize=1024)
def least_losses(model: Model, path: Path) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return each distance with less loss than all farther ones, as three arrays.

    They hold that distance, its loss, and the next distance that was scanned.
    """
    farthest = model.reach_km(path)
    nearest = min(model.search_km[0], farthest / 10)
    grid = np.geomspace(nearest, farthest, int(_POINTS_PER_DECADE * math.log10(farthest / nearest)))
    landmarks = model.landmarks_km(path)
    grid = np.union1d(grid, landmarks[(landmarks > nearest) & (landmarks < farthest)])
    losses = model.evaluate(path, grid)
    for refine in (_around_bends, _around_bends, _around_bends, _bottoms):
        added = refine(model, path, grid, losses)
        grid, order = np.unique(np.r_[grid, added], return_index=True)
        losses = np.r_[losses, model.evaluate(path, added)][order]
    records = np.flatnonzero(losses < np.r_[_least_beyond(losses)[1:], math.inf])
    return grid[records], losses[records], np.r_[grid, math.inf][records + 1]


@functools.lru_cache(maxsize=16_384)
def outermost_crossing_km(model: Model, path: Path, required_db: float) -> float:
    """Return the distance beyond which the loss is always at least `required_db`.

    It is 0 if the loss is enough everywhere, and inf if the model or its profile ends too soon.
    """
    distances, losses, following = least_losses(model, path)
    short = int(np.searchsorted(losses, required_db))
    if not short:
        return 0.0
    inner, outer = distances[short - 1], following[short - 1]
    while math.isfinite(outer) and outer - inner > 1e-9 * outer:
        grid = np.linspace(inner, outer, 65)
        last = np.flatnonzero(np.r_[True, model.evaluate(path, grid[1:-1]) < required_db])[-1]
        inner, outer = grid[last : last + 2]
    return float(outer)
