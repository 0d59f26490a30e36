"""What P.1546 reads off a profile, or assumes without one."""

import math

import numpy as np

from propagation.cuts import CLUTTER, DISTANCE, HEIGHT, ZONE, Cuts
from propagation.jit import kernel
from propagation.path import Path
from propagation.profile import INLAND, SEA

# The columns of what is known of each path. The angles are NaN without a profile.
LENGTH, H1, SEA_SHARE, RISE, TX_ANGLE, RX_ANGLE, TX_CLUTTER, RX_CLUTTER, RX_AT_SEA = range(9)


def assume(path: Path, distance_km: np.ndarray) -> np.ndarray:
    """Over land, h1 goes from the mast's height at 3 km to the effective height at 15 km."""
    known, at_sea = np.zeros((len(distance_km), 9)), path.ground == "sea"
    effective_m = path.tx_height_m if path.effective_height_m is None else path.effective_height_m
    near_m = effective_m if at_sea else path.tx_height_m
    known[:, LENGTH], known[:, H1] = (
        distance_km,
        np.interp(distance_km, (3, 15), (near_m, effective_m)),
    )
    known[:, [SEA_SHARE, RX_AT_SEA]], known[:, [TX_ANGLE, RX_ANGLE]] = at_sea, np.nan
    return known


def measure(path: Path, cuts: Cuts) -> np.ndarray:
    known = _measure(*cuts, float(path.tx_height_m), float(path.rx_height_m))
    if path.profile and path.profile.clutter_m:  # a cut's own end has none
        along = path.profile.distance_km, path.profile.clutter_m
        known[:, RX_CLUTTER] = np.interp(known[:, LENGTH], *along)
    return known


@kernel
def _mean_height_m(points: np.ndarray) -> float:
    """From 3 to 15 km, or over the last four fifths of a shorter path."""
    length = points[-1, DISTANCE]
    start, end = (3.0, 15.0) if length >= 15 else (0.2 * length, length)
    area = span = whole = 0.0
    for i in range(1, len(points)):
        d0, d1 = points[i - 1, DISTANCE], points[i, DISTANCE]
        if d0 >= end:
            break
        h0, h1 = points[i - 1, HEIGHT], points[i, HEIGHT]
        if d0 >= start and d1 <= end:
            area, span = area + (d1 - d0) * (h0 + h1) / 2, span + d1 - d0
        low, high = max(d0, start), min(d1, end)
        if low < high:
            whole += (high - low) * (h0 + (h1 - h0) * ((low + high) / 2 - d0) / (d1 - d0))
    # The ITU's own cases count whole steps only, which needs the steps to be short.
    return area / span if span > (end - start) / 2 else whole / (end - start)


@kernel
def _measure(
    all_points: np.ndarray, starts: np.ndarray, tx_height_m: float, rx_height_m: float
) -> np.ndarray:
    known = np.zeros((len(starts) - 1, 9))
    for n in range(len(known)):
        points = all_points[starts[n] : starts[n + 1]]
        length, last = points[-1, DISTANCE], len(points) - 1
        tx_m, rx_m = points[0, HEIGHT] + tx_height_m, points[-1, HEIGHT] + rx_height_m
        from_tx = from_rx = -np.inf
        sea_km = 0.0
        for i in range(len(points)):
            near, height = points[i, DISTANCE], points[i, HEIGHT]
            if i == 1 or (i > 0 and near <= 15):
                from_tx = max(from_tx, (height - tx_m) / near)
            if i < last and length - near <= 16:
                from_rx = max(from_rx, (height - rx_m) / (length - near))
            if points[i, ZONE] != INLAND:  # coastal land counts as sea, as in the ITU's cases
                sea_km += (points[min(i + 1, last), DISTANCE] - points[max(i - 1, 0), DISTANCE]) / 2
        known[n, LENGTH], known[n, H1] = length, tx_m - _mean_height_m(points)
        known[n, SEA_SHARE], known[n, RISE] = (
            min(sea_km / length, 1),
            points[0, HEIGHT] - points[-1, HEIGHT],
        )
        known[n, TX_ANGLE] = math.degrees(math.atan(from_tx / 1e3))
        known[n, RX_ANGLE] = math.degrees(math.atan(from_rx / 1e3)) if from_rx > -np.inf else 0.0
        known[n, TX_CLUTTER], known[n, RX_AT_SEA] = points[0, CLUTTER], points[-1, ZONE] == SEA
    return known
