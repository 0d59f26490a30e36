"""A model's distance for every loss, as a short table that a page can look values up in."""

import math

import numpy as np

from propagation.cautions import Caution
from propagation.crossing import least_losses
from propagation.model import Model
from propagation.path import Path

_NEAREST_KM, _FARTHEST_KM = 1e-3, 1e6
_TOLERANCE = 0.002  # of a distance
_JUMP_DB = 1e-4


def crossing_table(model: Model, path: Path) -> tuple[np.ndarray, np.ndarray]:
    """Return rising losses in dB, and the outermost distance for each.

    The logarithm of the distance is linear between them.
    """
    distances, losses, following = least_losses(model, path)
    # Behind a dip, the distance creeps on until the loss reaches the dip's, and then jumps there.
    dips = np.flatnonzero(following[:-1] < distances[1:])
    rises = model.evaluate(path, following[dips]) - losses[dips]
    shares = np.minimum((losses[dips + 1] - losses[dips]) / np.maximum(rises, 1e-12), 1)
    crept = distances[dips] + shares * (following[dips] - distances[dips])
    distances = np.insert(distances, dips + 1, crept)
    losses = np.insert(losses, dips + 1, np.maximum(losses[dips + 1] - _JUMP_DB, losses[dips]))
    wanted = (distances >= min(_NEAREST_KM, distances[-1] / 10)) & (distances <= _FARTHEST_KM)
    distances, losses = distances[wanted], losses[wanted]
    kept = _corners(losses, np.log(distances))
    return losses[kept], distances[kept]


def _corners(x: np.ndarray, y: np.ndarray) -> list[int]:
    """Return the indices that Douglas and Peucker's thinning keeps, by the error in y."""
    kept, spans = {0, len(x) - 1}, [(0, len(x) - 1)]
    while spans:
        first, last = spans.pop()
        share = (x[first:last] - x[first]) / max(x[last] - x[first], 1e-12)
        errors = np.abs(y[first:last] - y[first] - share * (y[last] - y[first]))
        if errors.max(initial=0) > _TOLERANCE:
            kept.add(worst := first + int(errors.argmax()))
            spans += [(first, worst), (worst, last)]
    return sorted(kept)


def warning_table(model: Model, path: Path) -> list[tuple[float, list[Caution]]]:
    """The distances in km from which the warnings change, and those warnings."""
    reach_km = min(model.reach_km(path), _FARTHEST_KM)
    table = [(0.0, model.warnings(path, km := min(_NEAREST_KM, reach_km / 10)))]
    while km < reach_km:
        farther_km = min(4 * km, reach_km)
        if model.warnings(path, farther_km) != table[-1][1]:
            while farther_km / km > 1.001:
                middle_km = math.sqrt(km * farther_km)
                same = model.warnings(path, middle_km) == table[-1][1]
                km, farther_km = (middle_km, farther_km) if same else (km, middle_km)
            table.append((km, model.warnings(path, farther_km)))
        km = farther_km
        if len(table) > 12:  # a warning that names the distance
            break
    return table
