"""P.528's ray optics, diffraction and troposcatter. Lengths are in km and losses positive."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from propagation.p528.atmosphere import Ray
from propagation.p528.constants import (
    EARTH_RADIUS_KM,
    EFFECTIVE_RADIUS_KM,
    EPS_R,
    SIGMA_S_M,
    SURFACE_N,
)


class Terminal(NamedTuple):
    height_km: float
    horizon: Ray

    @property
    def effective_height_km(self) -> float:
        """The height with the same horizon on the effective earth."""
        angle_rad = self.horizon.ground_km / EFFECTIVE_RADIUS_KM
        return EFFECTIVE_RADIUS_KM * (1 / math.cos(angle_rad) - 1)


class Optics(NamedTuple):
    distance_km: np.ndarray
    direct_km: np.ndarray
    difference_km: np.ndarray  # the reflected ray's extra length
    elevation_rad: np.ndarray  # of the direct ray, at the low terminal
    spreading: np.ndarray  # of the reflected field, by divergence and by its longer way


def optics(terminals: Sequence[Terminal], grazing_rad: np.ndarray) -> Optics:
    """The two rays, on an earth whose radius goes from effective to true as they steepen."""
    cosine, sine = np.cos(grazing_rad), np.sin(grazing_rad)
    radius = EARTH_RADIUS_KM / (1 + (EARTH_RADIUS_KM / EFFECTIVE_RADIUS_KM - 1) * cosine)
    refracted = (radius - EARTH_RADIUS_KM) / (EFFECTIVE_RADIUS_KM - EARTH_RADIUS_KM)
    heights = np.array(
        [t.height_km + (t.effective_height_km - t.height_km) * refracted for t in terminals]
    )
    # Each leg of the reflected ray, by the law of cosines in a form that does not cancel.
    excess = heights * (2 * radius + heights)
    legs = excess / (np.sqrt((radius * sine) ** 2 + excess) + radius * sine)
    runs, rises = legs * cosine, legs * sine
    angles = np.arcsin(runs / (radius + heights))
    reflected = legs.sum(axis=0)
    direct = np.hypot(runs.sum(axis=0), rises[1] - rises[0])
    focus = 2 * legs.prod(axis=0) / (reflected * radius)
    divergence = (1 + focus * (1 + sine**2) / sine + focus**2) ** -0.5
    return Optics(
        distance_km=radius * angles.sum(axis=0),
        direct_km=direct,
        difference_km=4 * rises.prod(axis=0) / (direct + reflected),
        elevation_rad=np.arctan2(rises[1] - rises[0], runs.sum(axis=0)) - angles[0],
        spreading=np.where(sine >= 0.1 * cosine, 1, divergence) * direct / reflected,
    )


def reflection(freq_mhz: float, vertical: bool, grazing_rad: np.ndarray) -> np.ndarray:
    """Return the ground's reflection coefficient, in the form of NTIA's reference software.

    Its phase is a lag.
    """
    eta, sine = complex(EPS_R, 18_000 * SIGMA_S_M / freq_mhz), np.sin(grazing_rad)
    root = np.sqrt(eta - np.cos(grazing_rad) ** 2)
    if not vertical:
        return (sine - root) / (sine + root)
    # The phase there has the permittivity where Fresnel's formula has the conduction term.
    lag = np.angle(EPS_R * (1 + 1j) * sine - root) - np.angle(eta * sine + root)
    return np.abs((eta * sine - root) / (eta * sine + root)) * np.exp(1j * lag)


def diffraction_db(
    terminals: Sequence[Terminal], freq_mhz: float, vertical: bool, distance_km: np.ndarray
) -> np.ndarray:
    """Vogler's one-mode formula."""
    lossy = 18_000 * SIGMA_S_M / freq_mhz
    k = 0.01778 / freq_mhz ** (1 / 3) / math.sqrt(math.hypot(EPS_R - 1, lossy))
    k *= math.hypot(EPS_R, lossy) if vertical else 1
    scale = (1.607 - k) * freq_mhz ** (1 / 3)

    def gain_db(x: float) -> float:
        low_db, high_db = 40 * math.log10(x) - 117, 0.05751 * x - 10 * math.log10(x)
        if x > 200:
            share = 0.0134 * x * math.exp(-0.005 * x) if x <= 2000 else 0
            return high_db + share * (low_db - high_db)
        if x >= -450 / math.log10(k) ** 3:
            return max(low_db, -117)
        return 20 * math.log10(k) - 15 + 2.5e-5 * x**2 / k

    x = scale * distance_km
    gains_db = sum(gain_db(scale * terminal.horizon.ground_km) for terminal in terminals)
    return 0.05751 * x - 10 * np.log10(x) - gains_db - 20


def common_volume(gap_km: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Where horizon rays cross, if the horizons are `gap_km` apart: the height and their angle."""
    half_km, bending = gap_km / 2, 1 / EARTH_RADIUS_KM - 1 / EFFECTIVE_RADIUS_KM

    def curvature(height_km: np.ndarray) -> np.ndarray:
        return 1 / EARTH_RADIUS_KM - bending * np.exp(-height_km * bending / (1e-6 * SURFACE_N))

    # The relative curvature of ray and earth at the horizon, half way up, and at the top.
    start = 1 / EFFECTIVE_RADIUS_KM
    middle, top = curvature(start * half_km**2 / 8), curvature(start * half_km**2 / 2)
    middle, top = (
        curvature((7 * start + 6 * middle - top) * half_km**2 / 96),
        curvature((start + 2 * middle) * half_km**2 / 6),
    )
    return (start + 2 * middle) * half_km**2 / 6, (start + 4 * middle + top) * half_km / 3


def troposcatter_db(
    terminals: Sequence[Terminal], freq_mhz: float, gap_km: np.ndarray
) -> np.ndarray:
    height_km, angle_rad = common_volume(gap_km)
    epsilon1 = 5.67e-6 * SURFACE_N**2 - 0.00232 * SURFACE_N + 0.031
    epsilon2 = 0.0002 * SURFACE_N**2 - 0.06 * SURFACE_N + 6.6
    steepening = 1 + epsilon1 * np.exp(-((height_km / 4) ** 6))
    decay = 0.1424 * steepening
    efficiency_db = 83.1 - epsilon2 / (1 + 0.07716 * height_km**2)
    efficiency_db += 20 * np.log10(np.exp(decay * height_km) / steepening**2)

    heights_km = np.array([[terminal.effective_height_km] for terminal in terminals])
    legs_km = np.sqrt(heights_km * (2 * EFFECTIVE_RADIUS_KM + heights_km)) + gap_km / 2
    length_km, wavenumber = legs_km.sum(axis=0), freq_mhz / 0.0477
    shares = 2 * legs_km / length_km  # 1 + s and 1 - s, for the asymmetry s
    balance = shares.prod(axis=0)  # 1 - s^2
    eta, rho = decay * angle_rad * length_km / 2, 2 * wavenumber * angle_rad * heights_km
    x2 = (shares**2 * eta) ** 2
    q = x2 + rho**2
    b = 14 - 8 * balance + 8 * (shares[::-1] * x2 * rho**2 / q**2).sum(axis=0)
    b += 2 * balance * (1 + 2 * x2 / q).prod(axis=0)
    c = 12 * (1 + math.sqrt(2) / rho).prod(axis=0) ** 2 / (1 + math.sqrt(8) / rho.sum(axis=0))
    volume = (balance**2 * eta + b) * eta * (q / rho**2).prod(axis=0) + c
    return efficiency_db + 10 * np.log10(volume * wavenumber * angle_rad**3 / length_km)
