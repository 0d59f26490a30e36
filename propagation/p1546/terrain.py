"""What P.1546 reads off a profile, or assumes without one. Either end may become the base."""

import math

import numpy as np

from propagation.cuts import CLUTTER, DISTANCE, HEIGHT, ZONE, Cuts, mean_span_km
from propagation.jit import borrowing, kernel
from propagation.path import CLUTTER_HEIGHTS_M, Path
from propagation.profile import INLAND, SEA

# What is known of each path: [path, column].
LENGTH, SEA_SHARE = range(2)
# What is known of its ends is [path, (transmitter, receiver), column]. H1 is the end's height as
# the base. The slopes, in m/km, are those of its clearance angle in each role, and NaN without a
# profile.
ANTENNA, GROUND, H1, BASE_SLOPE, MOBILE_SLOPE, CLUTTER_HEIGHT, SURROUNDINGS = range(7)
OPEN, BUILT, BY_THE_SEA = range(3)

Known = tuple[np.ndarray, np.ndarray]  # of the paths, and of their ends


def assume(path: Path, distance_km: np.ndarray) -> Known:
    """Return what is assumed of the paths and their ends where there is no profile.

    Over land, h1 goes from the mast's height at 3 km to the effective height at 15 km.
    """
    paths, ends = np.zeros((len(distance_km), 2)), np.zeros((len(distance_km), 2, 7))
    at_sea = path.ground == "sea"
    effective_m = path.tx_height_m if path.effective_height_m is None else path.effective_height_m
    near_m = effective_m if at_sea else path.tx_height_m
    paths[:, LENGTH], paths[:, SEA_SHARE] = distance_km, at_sea
    ends[:, :, ANTENNA] = ends[:, :, H1] = path.tx_height_m, path.rx_height_m
    ends[:, 0, H1] = np.interp(distance_km, (3, 15), (near_m, effective_m))
    ends[:, :, [BASE_SLOPE, MOBILE_SLOPE]] = np.nan
    ends[:, :, SURROUNDINGS] = BY_THE_SEA if at_sea else OPEN
    _surround_receivers(path, distance_km, ends[:, 1])
    return paths, ends


def measure(path: Path, cuts: Cuts) -> Known:
    means_m = cuts.mean_heights_m
    if means_m is None:
        means_m = np.full((len(cuts.starts) - 1, 2), np.nan)
    heights_m = float(path.tx_height_m), float(path.rx_height_m)
    paths, ends = _measure(cuts.points, cuts.starts, means_m, *heights_m)
    _surround_receivers(path, paths[:, LENGTH], ends[:, 1])
    return paths, ends


def _surround_receivers(path: Path, distance_km: np.ndarray, receivers: np.ndarray) -> None:
    """Fill in the class and height of the receivers' clutter, from the profile and the settings."""
    profile = path.profile
    if profile and profile.clutter_m:  # a cut's own end has none
        along = profile.distance_km, profile.clutter_m
        receivers[:, CLUTTER_HEIGHT] = np.interp(distance_km, *along)
    # A profile's own class, or its lack of any clutter, is that of its last point only.
    last = np.isclose(distance_km, profile.length_km if profile else math.nan)
    own = profile and profile.end_clutter
    for name, where in (own, last), (path.clutter, np.ones_like(last)):
        if name:
            receivers[where, SURROUNDINGS] = {"rural": OPEN, "sea": BY_THE_SEA}.get(name, BUILT)
    # The 10 m of open land and of the sea are the curves' reference, and hide no antenna.
    built = receivers[:, SURROUNDINGS] == BUILT
    if path.clutter_height_m is not None:
        receivers[built, CLUTTER_HEIGHT] = path.clutter_height_m
    elif path.clutter and not (profile and (profile.clutter_m or own == path.clutter)):
        receivers[built, CLUTTER_HEIGHT] = CLUTTER_HEIGHTS_M[path.clutter]


@borrowing
def _mean_height_m(points: np.ndarray, own: int, step: int) -> float:
    """Return the mean height of the ground over `mean_span_km`, as seen from the point `own`."""
    origin, (start, end) = points[own, DISTANCE], mean_span_km(points[-1, DISTANCE])
    area = span = whole = 0.0
    for i in range(own + step, own + step * len(points), step):
        d0, d1 = abs(points[i - step, DISTANCE] - origin), abs(points[i, DISTANCE] - origin)
        if d0 >= end:
            break
        h0, h1 = points[i - step, HEIGHT], points[i, HEIGHT]
        if d0 >= start and d1 <= end:
            area, span = area + (d1 - d0) * (h0 + h1) / 2, span + d1 - d0
        low, high = max(d0, start), min(d1, end)
        if low < high:
            whole += (high - low) * (h0 + (h1 - h0) * ((low + high) / 2 - d0) / (d1 - d0))
    # The ITU's own cases count whole steps only, which needs the steps to be short.
    return area / span if span > (end - start) / 2 else whole / (end - start)


@borrowing
def _clearing_slopes(points: np.ndarray, own: int, step: int, top_m: float) -> tuple[float, float]:
    """Return the slopes that clear the ground from one end, as a base and as a mobile.

    A base looks 15 km along the path, and a mobile 16 km (annex 5, 4.3 and 11).
    """
    as_base = as_mobile = -np.inf
    for i in range(own + step, own + step * len(points), step):
        away_km = abs(points[i, DISTANCE] - points[own, DISTANCE])
        slope = (points[i, HEIGHT] - top_m) / away_km
        if away_km <= 15 or i == own + step:
            as_base = max(as_base, slope)
        if away_km > 16:
            break
        as_mobile = max(as_mobile, slope)
    return as_base, as_mobile if as_mobile > -np.inf else 0.0


@kernel
def _measure(
    all_points: np.ndarray, starts: np.ndarray, means_m: np.ndarray,
    tx_height_m: float, rx_height_m: float,
) -> Known:  # fmt: skip
    paths, ends = np.zeros((len(starts) - 1, 2)), np.zeros((len(starts) - 1, 2, 7))
    for n in range(len(paths)):
        points = all_points[starts[n] : starts[n + 1]]
        length, last = points[-1, DISTANCE], len(points) - 1
        sea_km = 0.0
        for i in range(len(points)):
            if points[i, ZONE] != INLAND:  # coastal land counts as sea, as in the ITU's cases
                sea_km += (points[min(i + 1, last), DISTANCE] - points[max(i - 1, 0), DISTANCE]) / 2
        paths[n, LENGTH], paths[n, SEA_SHARE] = length, min(sea_km / length, 1)
        for side in range(2):
            own, step, antenna_m = (last, -1, rx_height_m) if side else (0, 1, tx_height_m)
            end, top_m = ends[n, side], points[own, HEIGHT] + antenna_m
            end[ANTENNA], end[GROUND] = antenna_m, points[own, HEIGHT]
            mean_m = means_m[n, side]
            end[H1] = top_m - (_mean_height_m(points, own, step) if math.isnan(mean_m) else mean_m)
            end[BASE_SLOPE], end[MOBILE_SLOPE] = _clearing_slopes(points, own, step, top_m)
            end[SURROUNDINGS] = BY_THE_SEA if points[own, ZONE] == SEA else OPEN
        if points[0, CLUTTER] > 0:
            ends[n, 0, CLUTTER_HEIGHT], ends[n, 0, SURROUNDINGS] = points[0, CLUTTER], BUILT
    return paths, ends
