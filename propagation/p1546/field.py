"""From the curves to a path's loss: mixed paths and the corrections (annex 5, 8 to 17)."""

import math

import numpy as np

from propagation.jit import kernel
from propagation.p1546 import curves
from propagation.p1546.curves import clear_km, edge_db
from propagation.p1546.terrain import (
    H1,
    LENGTH,
    RISE,
    RX_ANGLE,
    RX_AT_SEA,
    RX_CLUTTER,
    SEA_SHARE,
    TX_ANGLE,
    TX_CLUTTER,
)  # fmt: skip
from propagation.path import CLUTTER_HEIGHTS_M, Path, require_raised_antennas

_OPEN, _BUILT, _BY_THE_SEA = range(3)
_FREE_KM = 0.04  # up to here the path is free space


def loss_db(path: Path, known: np.ndarray) -> np.ndarray:
    """`known` has a row for each path, with the columns of `terrain`."""
    require_raised_antennas(path, "p1546")
    if path.time_pct > 50:
        raise ValueError(f"time_pct must be from 1 to 50 for p1546, got {path.time_pct:g}")
    # A profile's own class, or its lack of any clutter, is that of its last point only.
    ends = np.isclose(known[:, LENGTH], path.profile.length_km if path.profile else math.nan)
    own = path.profile and path.profile.end_clutter
    surroundings = np.where(known[:, RX_AT_SEA] > 0, _BY_THE_SEA, _OPEN)
    for name, where in (own, ends), (path.clutter, np.ones(len(known), bool)):
        if name:
            surroundings[where] = {"rural": _OPEN, "sea": _BY_THE_SEA}.get(name, _BUILT)
    if path.clutter_height_m is not None:
        known[:, RX_CLUTTER] = path.clutter_height_m
    elif path.clutter and not (path.profile and (path.profile.clutter_m or own == path.clutter)):
        known[:, RX_CLUTTER] = CLUTTER_HEIGHTS_M[path.clutter]
    logs, fields = curves.tables()
    sea = fields[curves.WARM_SEA if path.sea == "warm" else curves.COLD_SEA]
    settings = map(float, (path.freq_mhz, path.time_pct, path.tx_height_m, path.rx_height_m))
    weights = curves.weights_in_time(path.time_pct)
    return _losses_db(logs, fields[curves.LAND], sea, weights, known, surroundings, *settings)


@kernel
def _clutter_nu(f_mhz: float, under_m: float) -> float:
    """Of roofs that stand so far above an antenna, 27 m from it."""
    angle_deg = math.degrees(math.atan(under_m / 27))
    return math.copysign(0.0108 * math.sqrt(f_mhz * under_m * angle_deg), under_m)


@kernel
def _receiver_db(
    surroundings: int, f_mhz: float, km: float, h1_m: float, h2_m: float, clutter_m: float
) -> float:
    """From the curves' reference height to the receiver's (equations 27 to 29)."""
    per_decade_db = 3.2 + 6.2 * math.log10(f_mhz)
    if surroundings == _BUILT:
        seen_m = max((1000 * km * clutter_m - 15 * h1_m) / (1000 * km - 15), 1.0)
        if h2_m < seen_m:
            gain_db = 6.03 - edge_db(_clutter_nu(f_mhz, seen_m - h2_m))
        else:
            gain_db = per_decade_db * math.log10(h2_m / seen_m)
        return gain_db + per_decade_db * min(math.log10(seen_m / 10), 0.0)
    gain_db = per_decade_db * math.log10(h2_m / 10)
    ten_km = clear_km(f_mhz, h1_m, 10.0)
    if surroundings == _BY_THE_SEA and h2_m < 10 and km < ten_km:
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
    known: np.ndarray, surroundings: np.ndarray,
    f_mhz: float, time_pct: float, tx_m: float, rx_m: float,
) -> np.ndarray:  # fmt: skip
    losses_db = np.empty(len(known))
    for n, row in enumerate(known):
        length, share, h1_m = row[LENGTH], row[SEA_SHARE], min(row[H1], 3000.0)
        km, drop_km = max(length, 1.0), (tx_m - rx_m + row[RISE]) / 1e3
        slant_km = math.hypot(length, drop_km)
        most = curves.most_dbuv_m(length, share, time_pct) + 20 * math.log10(length / slant_km)
        field = 0.0
        if share < 1:
            field = curves.field_dbuv_m(logs, land, weights, False, km, h1_m, f_mhz, time_pct, most)
        if share > 0:
            on_sea = curves.field_dbuv_m(
                logs, sea, weights, True, km, max(h1_m, 3.0), f_mhz, time_pct, most
            )
            field += (on_sea - field) * (1 - (1 - share) ** (2 / 3)) ** max(
                1 + (on_sea - field) / 40, 1.0
            )
        if not math.isnan(row[RX_ANGLE]):
            clearance_deg, root = min(max(row[RX_ANGLE], 0.55), 40.0), math.sqrt(f_mhz)
            field += edge_db(0.036 * root) - edge_db(0.065 * clearance_deg * root)
            field = max(
                field, _scattered_dbuv_m(f_mhz, km, time_pct, row[TX_ANGLE] + row[RX_ANGLE])
            )
        field += _receiver_db(
            surroundings[n], f_mhz, max(length, _FREE_KM), h1_m, rx_m, row[RX_CLUTTER]
        )
        if row[TX_CLUTTER] > 0:
            field -= edge_db(_clutter_nu(f_mhz, row[TX_CLUTTER] - tx_m))
        field += 20 * math.log10(km / math.hypot(km, drop_km))
        if length < 1:
            near_km = min(math.hypot(_FREE_KM, drop_km), slant_km)
            free = 106.9 - 20 * math.log10(near_km)
            field = free + (field - free) * math.log(slant_km / near_km) / math.log(
                math.hypot(1, drop_km) / near_km
            )
        losses_db[n] = 139.3 - min(field, most) + 20 * math.log10(f_mhz)
    return losses_db
