"""Many profiles in one array: a receiver moved along a profile, or over a map."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from propagation.jit import borrowing, kernel
from propagation.path import FLAT_EARTH_DELTA_N, Path
from propagation.profile import INLAND, SEA

DISTANCE, HEIGHT, CLUTTER, ZONE = range(4)
BATCH_POINTS = 500_000
EARTH_RADIUS_KM = 6371.0
STRONG_CURVATURE_PER_KM = 1 / (3 * EARTH_RADIUS_KM)  # exceeded for beta0 % of the time
_DEFAULT_DELTA_N = 45.0
# The points lie closer towards the ends, where the ground cuts deepest into a low antenna's Fresnel
# zone.
_SMOOTH_SHARES = (1 - np.cos(np.linspace(0, np.pi, 129))) / 2


class Cuts(NamedTuple):
    """Many profiles in one array.

    Profile n is points[starts[n] : starts[n + 1]], and has at least three points.
    """

    points: np.ndarray  # [point, (distance_km, height_m, clutter_m, zone)]
    starts: np.ndarray
    # [profile, end], for profiles that were shortened: the mean ground over `mean_span_km` from
    # each end, which their few points would not give. NaN for one that is whole.
    mean_heights_m: np.ndarray | None = None

    @property
    def length_km(self) -> np.ndarray:
        return self.points[self.starts[1:] - 1, DISTANCE]


@borrowing
def mean_span_km(length_km: float) -> tuple[float, float]:
    """Return the stretch, from the antenna, over which an effective height is taken.

    It is that of P.1546, annex 5, 3.
    """
    return (3.0, 15.0) if length_km >= 15 else (0.2 * length_km, length_km)


def curvature_per_km(path: Path) -> float:
    """One over the median effective earth radius."""
    delta_n = path.climate("delta_n", _DEFAULT_DELTA_N)
    return (1 - delta_n / FLAT_EARTH_DELTA_N) / EARTH_RADIUS_KM


def default_zone(path: Path) -> int:
    return SEA if path.ground == "sea" else INLAND


def batches(path: Path, distance_km: np.ndarray) -> Iterator[Cuts]:
    """Yield the profile, or a smooth earth, cut at each distance.

    The cuts come a few at a time, to bound the memory.
    """
    size = BATCH_POINTS // len(path.profile.distance_km if path.profile else _SMOOTH_SHARES)
    for start in range(0, len(distance_km), size):
        yield cuts_to(path, distance_km[start : start + size])


def cuts_to(path: Path, distance_km: np.ndarray) -> Cuts:
    if path.profile is None:
        return _smooth(path, distance_km)
    points = path.profile.points.copy()
    points[points[:, ZONE] == 0, ZONE] = default_zone(path)
    # A point a rounding error short of the receiver would stand beside it with all its clutter.
    kept = np.searchsorted(points[:, DISTANCE], distance_km * (1 - 1e-9))
    starts = np.r_[0, np.cumsum(np.maximum(kept + 1, 3))]
    return Cuts(_shortened(points, distance_km, kept, starts), starts)


@kernel
def _shortened(
    points: np.ndarray, distance_km: np.ndarray, kept: np.ndarray, starts: np.ndarray
) -> np.ndarray:
    cut = np.zeros((starts[-1], 4))
    for n, count in enumerate(kept):
        first, last = starts[n], starts[n + 1] - 1
        for i in range(count):
            for column in range(4):
                cut[first + i, column] = points[i, column]
        before, after = points[count - 1], points[count]
        share = (distance_km[n] - before[DISTANCE]) / (after[DISTANCE] - before[DISTANCE])
        cut[last, DISTANCE] = distance_km[n]
        cut[last, HEIGHT] = before[HEIGHT] + share * (after[HEIGHT] - before[HEIGHT])
        cut[last, ZONE] = after[ZONE] if share > 0.5 else before[ZONE]
        if count == 1:  # the methods need an inner point
            cut[first + 1, DISTANCE] = distance_km[n] / 2
            cut[first + 1, HEIGHT] = (before[HEIGHT] + cut[last, HEIGHT]) / 2
            cut[first + 1, ZONE] = before[ZONE]
    return cut


def _smooth(path: Path, distance_km: np.ndarray) -> Cuts:
    """Return cuts of a smooth earth at sea level.

    They have points on the very horizons, so that the loss has no sampling ripple.
    """
    lengths = distance_km[:, None]
    curvatures = np.array([max(curvature_per_km(path), 1e-12), STRONG_CURVATURE_PER_KM])
    from_tx, from_rx = (
        np.sqrt(0.002 * height_m / curvatures) / lengths
        for height_m in (path.tx_height_m, path.rx_height_m)
    )
    horizons = np.clip(np.hstack([from_tx, 1 - from_rx]), 1e-6, 1 - 1e-6)
    shares = np.sort(np.hstack([np.tile(_SMOOTH_SHARES, (len(lengths), 1)), horizons]))
    points = np.zeros((shares.size, 4))
    points[:, DISTANCE], points[:, ZONE] = (lengths * shares).ravel(), default_zone(path)
    return Cuts(points, shares.shape[1] * np.arange(len(lengths) + 1))
