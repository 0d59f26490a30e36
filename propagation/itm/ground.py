"""How Longley-Rice reads a profile. Lengths are in m, and a pair is (transmitter, receiver).

The model is defined on evenly spaced points, and those are read as NTIA's software reads them.
Any other profile is the line through its points, sampled without end. A finite step would shave
hilltops, and give the loss a ripple as the receiver moves.
"""

import math
from typing import NamedTuple

import numpy as np

from propagation.cuts import DISTANCE, HEIGHT
from propagation.jit import kernel

Pair = tuple[float, float]

_EVEN_STEPS = 0.01  # how far a point may lie from its place, as rounded distances do
_FIT_SAMPLES = 1000
_LARGEST_TENTH = 25  # of the samples that give the interdecile range


class Ground(NamedTuple):
    along_m: np.ndarray
    heights_m: np.ndarray
    length_m: float
    step_m: float  # 0 if the points are not evenly spaced


@kernel
def of_cut(points: np.ndarray) -> Ground:
    along_m, heights_m = 1000 * points[:, DISTANCE], points[:, HEIGHT].copy()
    steps = len(points) - 1
    step_m = along_m[-1] / steps
    for i in range(steps):
        if abs(along_m[i] - i * step_m) > _EVEN_STEPS * step_m:
            return Ground(along_m, heights_m, along_m[-1], 0.0)
    return Ground(step_m * np.arange(steps + 1), heights_m, steps * step_m, step_m)


@kernel
def mean_height_m(ground: Ground) -> float:
    """Return the ground's mean height, leaving out a tenth of the path at each end."""
    if not ground.step_m:
        return _samples_m(ground, 0.1 * ground.length_m, 0.9 * ground.length_m, _FIT_SAMPLES).mean()
    tenth = (len(ground.heights_m) - 1) // 10
    return ground.heights_m[tenth : len(ground.heights_m) - tenth].mean()


@kernel
def horizons(ground: Ground, antennas_m: Pair, radius_m: float) -> tuple[Pair, Pair]:
    """Return the distances and the elevations of both horizons.

    With nothing between them, each antenna is the other's horizon.
    """
    along_m, heights_m, length_m, step_m = ground
    tops_m = heights_m[0] + antennas_m[0], heights_m[-1] + antennas_m[1]
    from_tx_m, from_rx_m = along_m.copy(), length_m - along_m[::-1]
    if step_m:
        # The distances are summed, not multiplied. Nine tenths of a horizon can fall on a point,
        # and then the last bit decides whether that point is fitted: this way it decides as in
        # NTIA's software.
        for i in range(1, len(along_m) - 1):
            from_tx_m[i], from_rx_m[-1 - i] = from_tx_m[i - 1] + step_m, from_rx_m[-i] - step_m
    tx = _horizon(from_tx_m, heights_m, tops_m, radius_m, not step_m)
    rx = _horizon(from_rx_m, heights_m[::-1].copy(), (tops_m[1], tops_m[0]), radius_m, not step_m)
    return (tx[0], rx[0]), (tx[1], rx[1])


@kernel
def _horizon(
    away_m: np.ndarray, heights_m: np.ndarray, tops_m: Pair, radius_m: float, between_points: bool
) -> Pair:
    """Return the distance and the elevation of the first antenna's horizon."""
    dip_per_m, horizon_m = 0.5 / radius_m, away_m[-1]
    highest = (tops_m[1] - tops_m[0]) / horizon_m - dip_per_m * horizon_m
    for i in range(1, len(away_m)):
        at_m, height_m = away_m[i], heights_m[i]
        if between_points:  # the ray may graze a straight stretch, since the earth bends it
            slope = (height_m - heights_m[i - 1]) / (at_m - away_m[i - 1])
            above_m = tops_m[0] - (height_m - slope * at_m)
            grazed_m = min(max(math.sqrt(max(above_m, 0.0) / dip_per_m), away_m[i - 1]), at_m)
            at_m, height_m = grazed_m, height_m + slope * (grazed_m - at_m)
        elevation = (height_m - tops_m[0]) / at_m - dip_per_m * at_m
        if elevation > highest:
            horizon_m, highest = at_m, elevation
    return horizon_m, highest


@kernel
def fitted_ends_m(ground: Ground, start_m: float, end_m: float) -> Pair:
    """The heights under both antennas of the line that is fitted to a stretch of the ground."""
    if not ground.step_m:
        mean_m, slope = _line(_samples_m(ground, start_m, end_m, _FIT_SAMPLES))
        middle_m, slope = (start_m + end_m) / 2, slope * (_FIT_SAMPLES - 1) / (end_m - start_m)
    else:  # the stretch grows to whole steps
        steps = len(ground.heights_m) - 1
        first = int(start_m / ground.step_m)
        last = steps - int(max(steps - end_m / ground.step_m, 0.0))
        mean_m, slope = _line(ground.heights_m[first : last + 1])
        middle_m, slope = ground.step_m * (first + last) / 2, slope / ground.step_m
    return mean_m - slope * middle_m, mean_m + slope * (ground.length_m - middle_m)


@kernel
def interdecile_m(ground: Ground, start_m: float, end_m: float) -> float:
    """Return the interdecile range of a stretch's heights about its own slope.

    It is taken from 35 to 245 samples.
    """
    tenth = _LARGEST_TENTH
    if ground.step_m:
        steps = end_m / ground.step_m - start_m / ground.step_m
        if steps < 2:
            return 0.0
        tenth = min(max(int(0.1 * (steps + 8)), 4), _LARGEST_TENTH)
    samples_m = _samples_m(ground, start_m, end_m, 10 * tenth - 5)
    samples_m -= _line(samples_m)[1] * np.arange(len(samples_m))
    samples_m.sort()
    return samples_m[-tenth] - samples_m[tenth - 1]


@kernel
def _samples_m(ground: Ground, start_m: float, end_m: float, count: int) -> np.ndarray:
    along_m, heights_m, samples_m, i = ground.along_m, ground.heights_m, np.empty(count), 1
    for n in range(count):
        at_m = start_m + (end_m - start_m) * n / (count - 1)
        while i < len(along_m) - 1 and along_m[i] < at_m:
            i += 1
        slope = (heights_m[i] - heights_m[i - 1]) / (along_m[i] - along_m[i - 1])
        samples_m[n] = heights_m[i] + slope * (at_m - along_m[i])
    return samples_m


@kernel
def _line(heights_m: np.ndarray) -> Pair:
    """The mean, and the rise for each step, by least squares with half weights at the ends."""
    steps, total, moment = len(heights_m) - 1, 0.0, 0.0
    for i in range(steps + 1):
        weighted_m = heights_m[i] if 0 < i < steps else heights_m[i] / 2
        total, moment = total + weighted_m, moment + weighted_m * (i - steps / 2)
    return total / steps, 12 * moment / (steps * (steps**2 + 2))
