"""Trees and ridges in front of a station."""

import math

from propagation.diffraction import knife_edge_db
from propagation.path import LIGHT_M_PER_S

VEGETATION_FITTED_GHZ = (10.0, 20.0)


def vegetation_db(
    *, freq_ghz: float, canopy_m: float, elevation_deg: float, in_leaf: bool
) -> float:
    """Return the loss along the slant path through a level canopy.

    It follows the fitted ITU-R model (FITU-R).

    >>> round(vegetation_db(freq_ghz=10, canopy_m=8, elevation_deg=30, in_leaf=True), 1)
    28.3
    """
    if not canopy_m:
        return 0.0
    depth_m, freq_mhz = canopy_m / math.sin(math.radians(elevation_deg)), 1e3 * freq_ghz
    if in_leaf:
        return 0.39 * freq_mhz**0.39 * depth_m**0.25
    return 0.37 * freq_mhz**0.18 * depth_m**0.59


def ridge_db(*, freq_ghz: float, distance_m: float, height_m: float, elevation_deg: float) -> float:
    """Return the loss over one knife edge that is `height_m` above the dish.

    The satellite is taken as infinitely far behind it.
    """
    above_ray = math.atan2(height_m, distance_m) - math.radians(elevation_deg)
    wavelengths = math.hypot(distance_m, height_m) * freq_ghz * 1e9 / LIGHT_M_PER_S
    # v = 2 sqrt(detour / wavelength), signed; the detour is r (1 - cos(angle)).
    return float(knife_edge_db(2 * math.sqrt(2 * wavelengths) * math.sin(above_ray / 2)))
