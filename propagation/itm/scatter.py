"""Troposcatter far beyond the horizons, as a straight line that takes over from diffraction."""

import math

from propagation.itm.diffraction import MHZ_PER_WAVENUMBER, bend, scale_m, smooth_sight_m
from propagation.itm.geometry import Geometry
from propagation.itm.ground import Pair
from propagation.jit import kernel

_NEAR_M, _FAR_M = 200e3, 400e3  # beyond the horizons, where the line is fixed
_GREAT_GAIN_DB = 15.0
# These multiply 1/r^4 and 1/r^2 in the frequency gain, for scattering efficiencies of 1 to 5.
_QUARTIC, _SQUARE = (25.0, 80.0, 177.0, 395.0, 705.0), (24.0, 45.0, 68.0, 80.0, 105.0)


@kernel
def line(geometry: Geometry, f_mhz: float, diffracted: Pair) -> Pair:
    """Return the distance at which troposcatter takes over, and its rise in dB for each metre.

    The distance is infinite where both antennas are too few wavelengths high for the formulas.
    """
    horizons_m = sum(geometry.horizons_m)
    near_m, far_m = horizons_m + _NEAR_M, horizons_m + _FAR_M
    far_gain_db = near_gain_db = _frequency_gain_db(geometry, f_mhz, far_m)
    if not far_gain_db > _GREAT_GAIN_DB:
        near_gain_db = _frequency_gain_db(geometry, f_mhz, near_m)
        if math.isnan(near_gain_db + far_gain_db):
            return math.inf, diffracted[1]
        if near_gain_db > _GREAT_GAIN_DB:
            near_gain_db = far_gain_db
    near_db = _scattered_db(geometry, f_mhz, near_m) + near_gain_db
    slope = (_scattered_db(geometry, f_mhz, far_m) + far_gain_db - near_db) / (_FAR_M - _NEAR_M)
    crossing_m = (near_db - slope * near_m - diffracted[0]) / (diffracted[1] - slope)
    soonest_m = horizons_m + 1.088 * scale_m(geometry, f_mhz) * math.log(f_mhz)
    return max(crossing_m, soonest_m, smooth_sight_m(geometry)), slope


@kernel
def _scattered_db(geometry: Geometry, f_mhz: float, distance_m: float) -> float:
    """Return the attenuation by troposcatter, without the frequency gain."""
    angle = bend(geometry, distance_m)
    product_m = angle * distance_m
    if product_m <= 10e3:
        spread_db = 133.4 + 0.332e-3 * product_m - 10 * math.log10(product_m)
    elif product_m <= 70e3:
        spread_db = 104.6 + 0.212e-3 * product_m - 2.5 * math.log10(product_m)
    else:
        spread_db = 71.8 + 0.157e-3 * product_m + 5 * math.log10(product_m)
    air_db = 0.1 * (geometry.refractivity - 301) * math.exp(-product_m / 40e3)
    return spread_db + 10 * math.log10(f_mhz * angle**4) - air_db


@kernel
def _frequency_gain_db(geometry: Geometry, f_mhz: float, distance_m: float) -> float:
    """H0, the loss by the ground's reflections near low antennas. NaN where it is not defined."""
    angle = sum(geometry.elevations) + distance_m / geometry.radius_m
    per_m = 2 * angle * f_mhz / MHZ_PER_WAVENUMBER
    # The first is that of the antenna with the farther horizon.
    first, second = per_m * geometry.effective_m[0], per_m * geometry.effective_m[1]
    offset_m = geometry.horizons_m[0] - geometry.horizons_m[1]
    if offset_m < 0:
        first, second, offset_m = second, first, -offset_m
    if max(first, second) < 0.2:
        return math.nan
    symmetry = (distance_m - offset_m) / (distance_m + offset_m)
    volume_m = (distance_m**2 - offset_m**2) * angle / (4 * distance_m)  # where the rays cross
    air = 0.031 - 2.32e-3 * geometry.refractivity + 5.67e-6 * geometry.refractivity**2
    efficiency = volume_m / 1755.6 * (1 + air * math.exp(-(min(volume_m / 8e3, 1.7) ** 6)))

    mean_db = (_one_end_db(first, efficiency) + _one_end_db(second, efficiency)) / 2
    ratio = min(max(second / first / symmetry, 0.1), 10.0)
    skew = math.log10(max(symmetry, 0.1)) * math.log10(ratio)
    skew_db = 6 * (0.6 - math.log10(max(efficiency, 1.0))) * skew
    gain_db = max(mean_db + min(skew_db, mean_db), 0.0)
    if efficiency >= 1:
        return gain_db
    root, both = math.sqrt(2), first + second
    at_zero = ((1 + root / first) * (1 + root / second)) ** 2 * both / (both + 2 * root)
    return efficiency * gain_db + (1 - efficiency) * 10 * math.log10(at_zero)


@kernel
def _one_end_db(height: float, efficiency: float) -> float:
    """Return the frequency gain at one end. `height` is the antenna's height, as a phase."""
    place = min(max(efficiency, 1.0), 5.0) - 1
    n = min(int(place), 3)
    low_db = 10 * math.log10(1 + _QUARTIC[n] / height**4 + _SQUARE[n] / height**2)
    high_db = 10 * math.log10(1 + _QUARTIC[n + 1] / height**4 + _SQUARE[n + 1] / height**2)
    return low_db + (place - n) * (high_db - low_db)
