"""ITU-R P.1812-8 for 50 % of locations, outdoors. Frequencies are in GHz and angles in mrad."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from propagation.cuts import STRONG_CURVATURE_PER_KM, Cuts, curvature_per_km
from propagation.diffraction import knife_edge_db
from propagation.path import Path, require_raised_antennas
from propagation.terrain.geometry import Geometry, measure

_DEFAULT_N0 = 325.0
_DEFAULT_LAT_DEG = 45.0
_LIGHT_M_GHZ = 0.2998  # rounded as in the Recommendation
_SEA, _LAND = (80.0, 5.0), (22.0, 0.003)  # permittivity, and conductivity in S/m


class Diffraction(NamedTuple):
    geometry: Geometry
    free_space_db: np.ndarray
    median_db: np.ndarray
    loss_db: np.ndarray  # at the path's time percentage
    beta0_pct: np.ndarray  # how often refraction is anomalous
    strong_share: np.ndarray  # how far the time percentage lies from 50 towards beta0


def delta_bullington_loss_db(path: Path, cuts: Cuts) -> np.ndarray:
    found = diffraction(path, cuts, "delta-bullington")
    return found.free_space_db + found.loss_db


def p1812_loss_db(path: Path, cuts: Cuts) -> np.ndarray:
    geometry, free_db, median_db, diffraction_db, beta0_pct, share = diffraction(
        path, cuts, "p1812"
    )
    focusing_db = 2.6 * (1 - np.exp(-0.1 * geometry.horizons_km.sum(axis=0)))
    sight_db = free_db + focusing_db * math.log10(path.time_pct / 50)
    over_land_db = (1 - geometry.sea_fraction) * diffraction_db
    subpath_db = np.where(
        path.time_pct < beta0_pct,
        sight_db + over_land_db,
        free_db
        + median_db
        + share * (focusing_db * np.log10(beta0_pct / 50) + over_land_db - median_db),
    )
    diffracted_db = sight_db + diffraction_db
    ducted_db = 2.5 * np.logaddexp(ducting_db(path, geometry, beta0_pct) / 2.5, sight_db / 2.5)
    short = (1 - np.tanh(0.075 * (geometry.length_km - 20))) / 2
    loss_db = np.minimum(diffracted_db, ducted_db + short * (diffracted_db - ducted_db))
    in_sight = (1 - np.tanh(8 * (_angular_distance_mrad(path, geometry) - 0.3))) / 2
    loss_db += in_sight * (subpath_db - loss_db)
    scale = -0.2 * math.log(10)
    loss_db = np.logaddexp(scale * troposcatter_db(path, geometry), scale * loss_db) / scale
    return np.maximum(sight_db, loss_db)


def diffraction(path: Path, cuts: Cuts, model: str) -> Diffraction:
    """The delta-Bullington method, between median and strong refraction."""
    require_raised_antennas(path, model)
    if path.time_pct > 50:
        raise ValueError(f"time_pct must be from 1 to 50 for {model}, got {path.time_pct:g}")
    f_ghz, curvature = path.freq_mhz / 1e3, curvature_per_km(path)
    if curvature <= 0:
        raise ValueError(f"delta_n must be below 157 for {model}, which needs a curved earth")
    geometry = measure(cuts, path.tx_height_m, path.rx_height_m, _LIGHT_M_GHZ / f_ghz, curvature)
    sphere_db = np.stack(
        [_sphere_db(path, geometry, 1 / each) for each in (curvature, STRONG_CURVATURE_PER_KM)]
    )
    median_db, strong_db = _bullington_db(geometry.nu, geometry.length_km) + np.maximum(
        0, sphere_db - _bullington_db(geometry.smooth_nu, geometry.length_km)
    )
    beta0_pct = _beta0_pct(geometry, abs(path.climate("lat_deg", _DEFAULT_LAT_DEG)))
    share = np.where(path.time_pct > beta0_pct, deviate(path.time_pct) / deviate(beta0_pct), 1)
    slant_km = np.hypot(geometry.length_km, np.subtract(*geometry.antennas_m) / 1e3)
    return Diffraction(
        geometry=geometry,
        free_space_db=92.4 + 20 * np.log10(f_ghz * slant_km),
        median_db=median_db,
        loss_db=median_db + (path.time_pct < 50) * share * (strong_db - median_db),
        beta0_pct=beta0_pct,
        strong_share=share,
    )


def deviate(pct: ArrayLike) -> np.ndarray:
    """The Recommendation's approximation of the normal deviate exceeded by up to 50 %."""
    t = np.sqrt(-2 * np.log(np.divide(pct, 100)))
    upper = 2.515516698 + t * (0.802853 + t * 0.010328)
    return t - upper / (1 + t * (1.432788 + t * (0.189269 + t * 0.001308)))


def _bullington_db(nu: np.ndarray, length_km: np.ndarray) -> np.ndarray:
    edge_db = knife_edge_db(nu)
    return edge_db + (1 - np.exp(-edge_db / 6)) * (10 + 0.02 * length_km)


def _sphere_db(path: Path, geometry: Geometry, radius_km: float) -> np.ndarray:
    """Return the diffraction loss over a smooth sphere of this radius.

    Inside the horizon, the loss at grazing is scaled by the clearance that is lacking.
    """
    length, heights = geometry.length_km, geometry.antennas_m - geometry.smooth_m
    (h1, h2), grazing_radius_km = heights, 500 * (length / np.sqrt(heights).sum(axis=0)) ** 2
    mu = 250 * length**2 / (radius_km * (h1 + h2))
    scale = np.sqrt(3 * mu / (mu + 1))
    sine = np.clip(1.5 * (h1 - h2) / (h1 + h2) * scale / (mu + 1), -1, 1)
    s1 = length * (0.5 + np.sin(np.arcsin(sine) / 3) / scale)
    s2 = length - s1
    clearance_m = (
        (h1 - 500 * s1**2 / radius_km) * s2 + (h2 - 500 * s2**2 / radius_km) * s1
    ) / length
    needed_m = 17.456 * np.sqrt(s1 * s2 / length * 1e3 * _LIGHT_M_GHZ / path.freq_mhz)
    on_sea, on_land = (
        _first_mode_db(path, length, heights, np.minimum(radius_km, grazing_radius_km), *ground)
        for ground in (_SEA, _LAND)
    )
    mode_db = on_land + geometry.sea_fraction * (on_sea - on_land)
    inside_db = np.maximum(0, 1 - clearance_m / needed_m) * np.maximum(0, mode_db)
    return np.where(grazing_radius_km >= radius_km, mode_db, inside_db)


def _first_mode_db(
    path: Path,
    length_km: np.ndarray,
    heights_m: np.ndarray,
    radius_km: np.ndarray,
    eps_r: float,
    sigma_s_m: float,
) -> np.ndarray:
    f_ghz = path.freq_mhz / 1e3
    lossy = 18 * sigma_s_m / f_ghz
    k = 0.036 / np.cbrt(radius_km * f_ghz) / math.sqrt(math.hypot(eps_r - 1, lossy))
    if path.pol == "V":
        k *= math.hypot(eps_r, lossy)
    beta = (1 + 1.6 * k**2 + 0.67 * k**4) / (1 + 4.5 * k**2 + 1.53 * k**4)
    x = 21.88 * beta * np.cbrt(f_ghz / radius_km**2) * length_km
    distance_db = np.where(
        x >= 1.6, 11 + 10 * np.log10(x) - 17.6 * x, -20 * np.log10(x) - 5.6488 * x**1.425
    )
    b = 0.9575 * beta**2 * np.cbrt(f_ghz**2 / radius_km) * heights_m
    high = np.maximum(b, 2) - 1.1
    gains_db = np.where(
        b > 2, 17.6 * np.sqrt(high) - 5 * np.log10(high) - 8, 20 * np.log10(b + 0.1 * b**3)
    )
    return -distance_db - np.maximum(gains_db, 2 + 20 * np.log10(k)).sum(axis=0)


def _inlandness(geometry: Geometry) -> np.ndarray:
    return 1 - np.exp(-0.000412 * geometry.inland_km**2.41)


def _beta0_pct(geometry: Geometry, lat_deg: float) -> np.ndarray:
    tau = _inlandness(geometry)
    mu = 10 ** (-geometry.land_km / (16 - 6.6 * tau)) + 10 ** (-5 * (0.496 + 0.354 * tau))
    mu = np.minimum(1, mu**0.2)
    if lat_deg > 70:
        return 4.17 * mu**1.3
    return 10 ** (1.67 - 0.015 * lat_deg) * mu ** (0.065 + 0.0176 * lat_deg)


def _angular_distance_mrad(path: Path, geometry: Geometry) -> np.ndarray:
    return 1e3 * geometry.length_km * curvature_per_km(path) + geometry.horizons_mrad.sum(axis=0)


def troposcatter_db(path: Path, geometry: Geometry) -> np.ndarray:
    f_ghz = path.freq_mhz / 1e3
    return (
        190.1
        + 25 * math.log10(f_ghz)
        - 2.5 * math.log10(f_ghz / 2) ** 2
        + 20 * np.log10(geometry.length_km)
        + 0.573 * _angular_distance_mrad(path, geometry)
        - 0.15 * path.climate("n0", _DEFAULT_N0)
        - 10.125 * math.log10(50 / path.time_pct) ** 0.7
    )


def ducting_db(path: Path, geometry: Geometry, beta0_pct: np.ndarray) -> np.ndarray:
    f_ghz, curvature = path.freq_mhz / 1e3, curvature_per_km(path)
    length, horizons_km, coasts_km = geometry.length_km, geometry.horizons_km, geometry.coasts_km
    shielding = np.maximum(geometry.horizons_mrad - 0.1 * horizons_km, 0)
    by_the_sea = (geometry.sea_fraction >= 0.75) & (coasts_km <= np.minimum(5, horizons_km))
    ends_db = (
        20 * np.log10(1 + 0.361 * shielding * np.sqrt(f_ghz * horizons_km))
        + 0.264 * shielding * f_ghz ** (1 / 3)
        - 3 * by_the_sea * np.exp(-0.25 * coasts_km**2)
        * (1 + np.tanh(0.07 * (50 - geometry.antennas_m)))
    )  # fmt: skip
    coupling_db = 102.45 + 20 * np.log10(f_ghz * horizons_km.sum(axis=0)) + ends_db.sum(axis=0)
    if f_ghz < 0.5:
        coupling_db += 45.375 - 137 * f_ghz + 92.5 * f_ghz**2
    angle_mrad = _angular_distance_mrad(path, geometry) - shielding.sum(axis=0)

    alpha = np.maximum(-3.4, -0.6 - 3.5e-9 * length**3.1 * _inlandness(geometry))
    roots = np.sqrt(geometry.antennas_m - geometry.duct_floor_m).sum(axis=0)
    between_km = np.minimum(length - horizons_km.sum(axis=0), 40)
    log_beta = (
        np.log10(beta0_pct)
        + np.minimum(0, alpha * np.log10(500 * curvature * (length / roots) ** 2))
        - 4.6e-5 * np.maximum(geometry.roughness_m - 10, 0) * (43 + 6 * between_km) / math.log(10)
    )
    decay = (9.51 - 4.8 * log_beta + 0.198 * log_beta**2) * 1e-6 * length**1.13
    gamma = 1.076 * (2.0058 - log_beta) ** -1.012 * np.exp(-decay)
    log_ratio = math.log10(path.time_pct) - log_beta
    time_db = -12 + (1.2 + 0.0037 * length) * log_ratio + 12 * 10 ** (gamma * log_ratio)
    return coupling_db + 5e-5 / curvature * f_ghz ** (1 / 3) * angle_mrad + time_db
