"""How the signal varies in time, in the continental temperate climate."""

import math

from propagation.itm.diffraction import MHZ_PER_WAVENUMBER
from propagation.itm.geometry import Geometry, smooth_horizon_m
from propagation.jit import kernel

# Curves over the effective distance: a floor and a hump in dB, then in km the distance over which
# the curve sets in, the hump's place, and its width.
_MEDIAN = (-0.62, 9.19, 228.9, 205.2, 143.6)
_FADING = (2.68, 7.16, 93.7, 186.8, 133.5)
_ENHANCEMENT = (4.75, 8.12, 93.2, 135.9, 113.4)
# Beyond this deviate, which is 10 % of the time, ducts widen the spread by this factor.
_DUCT_DEVIATE, _DUCT_FACTOR = 1.282, 1.224


@kernel
def _curve_db(curve: tuple[float, float, float, float, float], km: float) -> float:
    floor_db, hump_db, onset_km, place_km, width_km = curve
    level_db = floor_db + hump_db / (1 + ((km - place_km) / width_km) ** 2)
    return level_db * km**2 / (km**2 + onset_km**2)


@kernel
def gain_db(geometry: Geometry, f_mhz: float, deviate: float) -> float:
    """Return the signal's gain over the reference level.

    `deviate` is positive for less than half of the time.
    """
    wavenumber, (tx_m, rx_m) = f_mhz / MHZ_PER_WAVENUMBER, geometry.effective_m
    knee_m = smooth_horizon_m(tx_m, 9000e3) + smooth_horizon_m(rx_m, 9000e3)
    knee_m += (575.7e12 / wavenumber) ** (1 / 3)
    length_m = geometry.length_m
    km = 130 * length_m / knee_m if length_m < knee_m else 130 + (length_m - knee_m) / 1e3
    band = math.log(0.133 * wavenumber)
    if deviate < 0:
        spread_db = _curve_db(_FADING, km) * (0.92 + 0.25 / (1 + (1.77 * band) ** 2))
    else:
        spread_db = _curve_db(_ENHANCEMENT, km) * (0.93 + 0.31 / (1 + (2 * band) ** 2))
    ducted = (_DUCT_FACTOR - 1) * max(deviate - _DUCT_DEVIATE, 0.0)
    return _curve_db(_MEDIAN, km) + spread_db * (deviate + ducted)
