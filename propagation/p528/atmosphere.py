"""Rays through the reference atmosphere of ITU-R P.835, with the gases of ITU-R P.676."""

import functools
import math
from typing import NamedTuple

import numpy as np

from propagation.p528.constants import EARTH_RADIUS_KM, TABLES

TOP_KM = 85.0
# Each stratum's base: geopotential height in km, temperature in K, its gradient, pressure in hPa.
_STRATA = np.array(
    [
        (0, 288.15, -6.5, 1013.25),
        (11, 216.65, 0, 226.3226),
        (20, 216.65, 1, 54.74980),
        (32, 228.65, 2.8, 8.680422),
        (47, 270.65, 0, 1.109106),
        (51, 270.65, -2.8, 0.6694167),
        (71, 214.65, -2, 0.03956649),
    ]
)
_HEIGHTS_KM = TOP_KM * np.linspace(0, 1, 600) ** 2


class Ray(NamedTuple):
    length_km: float
    absorption_db: float
    ground_km: float


def _weather(height_km: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The temperature in K, and the pressures of dry air and of water vapour in hPa."""
    geopotential_km = 6356.766 * height_km / (6356.766 + height_km)
    stratum = np.searchsorted(_STRATA[1:, 0], geopotential_km)
    base_km, base_k, gradient, base_hpa = _STRATA[stratum].T
    kelvin = base_k + gradient * (geopotential_km - base_km)
    column = np.divide(
        np.log(kelvin / base_k),
        gradient,
        out=(geopotential_km - base_km) / base_k,
        where=gradient != 0,
    )
    dry_hpa = base_hpa * np.exp(-34.1632 * column)
    return (
        kelvin,
        dry_hpa,
        np.maximum(7.5 * np.exp(-height_km / 2) * kelvin / 216.7, 2e-6 * dry_hpa),
    )


def _index(height_km: np.ndarray) -> np.ndarray:
    kelvin, dry_hpa, wet_hpa = _weather(height_km)
    return 1 + 1e-6 * (77.6 * dry_hpa + (72 + 3.75e5 / kelvin) * wet_hpa) / kelvin


_INVARIANTS_KM = _index(_HEIGHTS_KM) * (EARTH_RADIUS_KM + _HEIGHTS_KM)  # n r of a level ray


@functools.lru_cache(maxsize=64)
def absorption_db_per_km(freq_mhz: float) -> np.ndarray:
    """The line-by-line sum at each tabulated height, from sea level up."""
    f = freq_mhz / 1e3
    kelvin, p, e = _weather(_HEIGHTS_KM)
    theta = 300 / kelvin

    def shape(centre: np.ndarray, width: np.ndarray, overlap: np.ndarray | float) -> np.ndarray:
        wings = (centre - f, centre + f)
        return f / centre * sum((width - overlap * x) / (x**2 + width**2) for x in wings)

    centre, a1, a2, a3, a4, a5, a6 = TABLES["oxygen"].T[..., None]
    width = np.hypot(1e-4 * a3 * (p * theta ** (0.8 - a4) + 1.1 * e * theta), 1.5e-3)
    broadening = 1e-4 * (p + e) * theta**0.8
    oxygen = 1e-7 * a1 * p * theta**3 * np.exp(a2 * (1 - theta))
    oxygen *= shape(centre, width, (a5 + a6 * theta) * broadening)

    centre, b1, b2, b3, b4, b5, b6 = TABLES["water"].T[..., None]
    width = 1e-4 * b3 * (p * theta**b4 + b5 * e * theta**b6)
    width = 0.535 * width + np.sqrt(0.217 * width**2 + 2.1316e-12 * centre**2 / theta)
    water = 0.1 * b1 * e * theta**3.5 * np.exp(b2 * (1 - theta)) * shape(centre, width, 0.0)

    debye = 6.14e-5 * 5.6 * broadening / ((5.6 * broadening) ** 2 + f**2)
    nitrogen = 1.4e-12 * p * theta**1.5 / (1 + 1.9e-5 * f**1.5)
    continuum = f * p * theta**2 * (debye + nitrogen)
    return 0.182 * f * (oxygen.sum(axis=0) + water.sum(axis=0) + continuum)


def rising_ray(freq_mhz: float, low_km: float, high_km: float, elevation_rad: float = 0.0) -> Ray:
    """Trace a rising ray in straight pieces through P.676's layers.

    Each layer is 1 % thicker than the one below.
    """
    if high_km - low_km < 1e-9:
        return Ray(0.0, 0.0, 0.0)
    low, high = (100 * math.log1p(1e4 * km * math.expm1(0.01)) for km in (low_km, high_km))
    growth = np.expm1(np.arange(math.ceil(high) - math.floor(low) + 1) / 100)
    edges_km = low_km + (high_km - low_km) * growth / growth[-1]
    middles_km, radii_km = (edges_km[1:] + edges_km[:-1]) / 2, EARTH_RADIUS_KM + edges_km
    index = _index(middles_km)
    # By Snell's law, how near each piece's line comes to the earth's centre.
    nearest_km = np.minimum(index[0] / index * radii_km[0] * math.cos(elevation_rad), radii_km[:-1])
    entry_km, exit_km = (
        np.sqrt((r - nearest_km) * (r + nearest_km)) for r in (radii_km[:-1], radii_km[1:])
    )
    lengths_km = exit_km - entry_km
    angles_rad = np.arctan2(exit_km, nearest_km) - np.arctan2(entry_km, nearest_km)
    rates = np.interp(middles_km, _HEIGHTS_KM, absorption_db_per_km(freq_mhz))
    return Ray(lengths_km.sum(), lengths_km @ rates, EARTH_RADIUS_KM * angles_rad.sum())


def ray_between(freq_mhz: float, low_km: float, high_km: float, elevation_rad: float) -> Ray:
    """Trace a ray between two heights.

    A ray that starts downwards is taken as two that rise from its lowest point.
    """
    if elevation_rad >= 0:
        return rising_ray(freq_mhz, low_km, high_km, elevation_rad)
    invariant_km = np.interp(low_km, _HEIGHTS_KM, _INVARIANTS_KM) * math.cos(elevation_rad)
    lowest_km = float(np.interp(invariant_km, _INVARIANTS_KM, _HEIGHTS_KM))
    return Ray(*np.sum([rising_ray(freq_mhz, lowest_km, km) for km in (low_km, high_km)], axis=0))
