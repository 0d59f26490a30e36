"""Diffraction at one obstacle, after ITU-R P.526.

Heights are above the line between the antennas.
"""

import numpy as np
from numpy.typing import ArrayLike

CLEAR_NU = -0.78  # below this an edge adds no loss


def fresnel_radius_m(
    wavelength_m: float, d1_km: ArrayLike, d2_km: ArrayLike, zone: int = 1
) -> np.ndarray:
    """The radius of a Fresnel zone, `d1_km` from one antenna and `d2_km` from the other.

    >>> round(float(fresnel_radius_m(6.0, 3, 3)))
    95
    """
    return np.sqrt(1e3 * zone * wavelength_m * np.multiply(d1_km, d2_km) / np.add(d1_km, d2_km))


def knife_edge_db(nu: ArrayLike) -> np.ndarray:
    """Return a knife edge's loss J(nu).

    nu is sqrt(2) times the height of the edge in first Fresnel radii.

    >>> knife_edge_db([-1, 0, 1]).round(1).tolist()
    [0.0, 6.0, 13.9]
    """
    nu = np.asarray(nu, float)
    return np.where(nu <= CLEAR_NU, 0.0, 6.9 + 20 / np.log(10) * np.arcsinh(nu - 0.1))


def rounding_db(
    wavelength_m: float, d1_km: ArrayLike, d2_km: ArrayLike, height_m: ArrayLike, radius_m: float
) -> np.ndarray:
    """T(m, n): what a cylindrical top adds to the loss of a knife edge."""
    size = np.cbrt(np.pi * radius_m / wavelength_m)
    m = 1e-3 * radius_m * (1 / np.asarray(d1_km) + 1 / np.asarray(d2_km)) / size
    # The fit is a polynomial that turns down beyond its top, near m = 19.
    m = np.minimum(m, 19.0)
    mn = m * np.asarray(height_m) * size**2 / radius_m
    shared_db = 7.2 * np.sqrt(m) - 2 * m + 3.6 * m**1.5 - 0.8 * m**2
    deep_db = 17 * mn - 6 - 20 * np.log10(np.maximum(mn, 4))
    return np.maximum(shared_db + np.where(mn > 4, deep_db, 12.5 * mn), 0)
