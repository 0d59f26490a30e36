"""A path's loss from the curves, with mixed paths and the corrections (annex 5, 8 to 17)."""

import math

import numpy as np

from propagation.jit import kernel
from propagation.p1546 import LOWEST_AT_SEA_M, curves
from propagation.p1546.curves import clear_km, edge_db
from propagation.p1546.terrain import (
    ANTENNA,
    BASE_SLOPE,
    BUILT,
    BY_THE_SEA,
    CLUTTER_HEIGHT,
    GROUND,
    H1,
    LENGTH,
    MOBILE_SLOPE,
    SEA_SHARE,
    SURROUNDINGS,
    Known,
)
from propagation.path import Path, require_raised_antennas

_FREE_KM = 0.04  # up to here the path is free space
_SAME_HEIGHT_M = 1e-6  # so that rounding does not choose the base


def loss_db(path: Path, known: Known) -> np.ndarray:
    require_raised_antennas(path, "p1546")
    if path.time_pct > 50:
        raise ValueError(f"time_pct must be from 1 to 50 for p1546, got {path.time_pct:g}")
    paths, ends = known
    logs, fields = curves.tables()
    sea = fields[curves.WARM_SEA if path.sea == "warm" else curves.COLD_SEA]
    settings = float(path.freq_mhz), float(path.time_pct), path.base == "tx"
    weights = curves.weights_in_time(path.time_pct)
    return _losses_db(logs, fields[curves.LAND], sea, weights, paths, ends, *settings)


@kernel
def _receiver_is_base(tx: np.ndarray, rx: np.ndarray) -> bool:
    """Return whether the receiver is the base station (annex 5, 1.1).

    The base is the end that clears its clutter, or else the higher one.
    """
    tx_clear, rx_clear = tx[ANTENNA] > tx[CLUTTER_HEIGHT], rx[ANTENNA] > rx[CLUTTER_HEIGHT]
    if tx_clear != rx_clear:
        return rx_clear
    height = H1 if tx_clear else ANTENNA
    return rx[height] > tx[height] + _SAME_HEIGHT_M


@kernel
def _clutter_nu(f_mhz: float, under_m: float) -> float:
    """Return nu for roofs that stand so far above an antenna, 27 m from it."""
    angle_deg = math.degrees(math.atan(under_m / 27))
    return math.copysign(0.0108 * math.sqrt(f_mhz * under_m * angle_deg), under_m)


@kernel
def _mobile_db(mobile: np.ndarray, f_mhz: float, km: float, h1_m: float) -> float:
    """Return the gain from the curves' reference height to the mobile's (equations 27 to 29)."""
    surroundings, h2_m, clutter_m = mobile[SURROUNDINGS], mobile[ANTENNA], mobile[CLUTTER_HEIGHT]
    per_decade_db = 3.2 + 6.2 * math.log10(f_mhz)
    if surroundings == BUILT:
        seen_m = max((1000 * km * clutter_m - 15 * h1_m) / (1000 * km - 15), 1.0)
        if h2_m < seen_m:
            gain_db = 6.03 - edge_db(_clutter_nu(f_mhz, seen_m - h2_m))
        else:
            gain_db = per_decade_db * math.log10(h2_m / seen_m)
        return gain_db + per_decade_db * min(math.log10(seen_m / 10), 0.0)
    if surroundings == BY_THE_SEA:
        h2_m = max(h2_m, LOWEST_AT_SEA_M)
    gain_db = per_decade_db * math.log10(h2_m / 10)
    ten_km = clear_km(f_mhz, h1_m, 10.0)
    if surroundings == BY_THE_SEA and h2_m < 10 and km < ten_km:
        own_km = clear_km(f_mhz, h1_m, h2_m)
        return gain_db * math.log(km / own_km) / math.log(ten_km / own_km) if km > own_km else 0.0
    return gain_db


@kernel
def _scattered_dbuv_m(f_mhz: float, km: float, time_pct: float, angles_deg: float) -> float:
    angle_deg = max(math.degrees(km / (6370 * 4 / 3)) + angles_deg, 0.0)
    frequency_db = 5 * math.log10(f_mhz) - 2.5 * (math.log10(f_mhz) - 3.3) ** 2
    time_db = 10.1 * math.log10(50 / time_pct) ** 0.7
    return 24.4 - 20 * math.log10(km) - 10 * angle_deg - frequency_db + 0.15 * 325 + time_db


@kernel
def _losses_db(
    logs: np.ndarray, land: np.ndarray, sea: np.ndarray, weights: np.ndarray,
    paths: np.ndarray, ends: np.ndarray, f_mhz: float, time_pct: float, tx_is_base: bool,
) -> np.ndarray:  # fmt: skip
    losses_db = np.empty(len(paths))
    for n in range(len(paths)):
        side = 1 if not tx_is_base and _receiver_is_base(ends[n, 0], ends[n, 1]) else 0
        base, mobile = ends[n, side], ends[n, 1 - side]
        length, share, h1_m = paths[n, LENGTH], paths[n, SEA_SHARE], min(base[H1], 3000.0)
        km = max(length, 1.0)
        drop_km = (base[GROUND] + base[ANTENNA] - mobile[GROUND] - mobile[ANTENNA]) / 1e3
        slant_km = math.hypot(length, drop_km)
        most = curves.most_dbuv_m(length, share, time_pct) + 20 * math.log10(length / slant_km)
        field = 0.0
        if share < 1:
            field = curves.field_dbuv_m(logs, land, weights, False, km, h1_m, f_mhz, time_pct, most)
        if share > 0:
            over_m = max(h1_m, LOWEST_AT_SEA_M)
            on_sea = curves.field_dbuv_m(
                logs, sea, weights, True, km, over_m, f_mhz, time_pct, most
            )
            field += (on_sea - field) * (1 - (1 - share) ** (2 / 3)) ** max(
                1 + (on_sea - field) / 40, 1.0
            )
        if not math.isnan(mobile[MOBILE_SLOPE]):
            base_deg = math.degrees(math.atan(base[BASE_SLOPE] / 1e3))
            mobile_deg = math.degrees(math.atan(mobile[MOBILE_SLOPE] / 1e3))
            clearance_deg, root = min(max(mobile_deg, 0.55), 40.0), math.sqrt(f_mhz)
            field += edge_db(0.036 * root) - edge_db(0.065 * clearance_deg * root)
            field = max(field, _scattered_dbuv_m(f_mhz, km, time_pct, base_deg + mobile_deg))
        field += _mobile_db(mobile, f_mhz, max(length, _FREE_KM), h1_m)
        if base[CLUTTER_HEIGHT] > 0:
            field -= edge_db(_clutter_nu(f_mhz, base[CLUTTER_HEIGHT] - base[ANTENNA]))
        field += 20 * math.log10(km / math.hypot(km, drop_km))
        if length < 1:
            near_km = min(math.hypot(_FREE_KM, drop_km), slant_km)
            free = 106.9 - 20 * math.log10(near_km)
            field = free + (field - free) * math.log(slant_km / near_km) / math.log(
                math.hypot(1, drop_km) / near_km
            )
        losses_db[n] = 139.3 - min(field, most) + 20 * math.log10(f_mhz)
    return losses_db
