"""How P.528's signal varies with time: hourly medians, and multipath within the hour."""

import math
from statistics import NormalDist

import numpy as np

from propagation.p528.constants import TABLES

# The continental temperate curves, as (c1, c2, c3, n1, n2, n3, f at infinity, f at its maximum).
_FADE_90 = (2.93e-4, 3.78e-8, 1.02e-7, 2.00, 2.88, 3.15, 3.2, 8.2)
_RISE_10 = (5.25e-4, 1.57e-6, 4.70e-7, 1.97, 2.31, 2.90, 5.4, 10.0)
_MEDIAN = (1.59e-5, 1.56e-11, 2.77e-8, 2.32, 4.08, 3.25, 0.0, 3.9)
# Below 10 % of the time: the rise relative to that at 10 %, and its ceiling above free space.
_RARE_PCT = (1, 2, 5, 10)
_RARE_RISE = (1.9507, 1.7166, 1.3265, 1.0)
_RARE_CEILING_DB = (5.0, 4.5, 3.7, 0.0)


def _curve_db(constants: tuple[float, ...], distance_km: np.ndarray) -> np.ndarray:
    c1, c2, c3, n1, n2, n3, far_db, peak_db = constants
    level_db = far_db + (peak_db - far_db) * np.exp(-c2 * distance_km**n2)
    return level_db + (c1 * distance_km**n1 - level_db) * np.exp(-c3 * distance_km**n3)


def long_term_db(
    freq_mhz: float,
    time_pct: float,
    horizon_km: float,
    distance_km: np.ndarray,
    terrain_db: np.ndarray,
    weight: np.ndarray | float,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the signal's rise at 50 % and at `time_pct`, and what was taken off both.

    That amount keeps the level at 10 % within 3 dB of free space. `weight` falls from 1 as the ray
    steepens.
    """
    knee_km = horizon_km + 65 * (100 / freq_mhz) ** (1 / 3)
    effective_km = np.where(
        distance_km <= knee_km, 130 * distance_km / knee_km, 130 + distance_km - knee_km
    )
    swing = math.sin(5.22 * math.log10(freq_mhz / 200))
    g10, g90 = (1.05, 1.05) if freq_mhz > 1600 else (1.28 + 0.21 * swing, 1.23 + 0.18 * swing)
    median_db = weight * _curve_db(_MEDIAN, effective_km)
    rise_db = weight * g10 * _curve_db(_RISE_10, effective_km)
    held_db = np.maximum(median_db + rise_db - terrain_db - 3, 0)
    median_db -= held_db
    if time_pct < 10:
        level_db = median_db + np.interp(time_pct, _RARE_PCT, _RARE_RISE) * rise_db
        ceiling_db = terrain_db + np.interp(time_pct, _RARE_PCT, _RARE_CEILING_DB)
        return median_db, np.minimum(level_db, ceiling_db), held_db
    spread_db = rise_db if time_pct < 50 else weight * g90 * _curve_db(_FADE_90, effective_km)
    deviates = NormalDist().inv_cdf(time_pct / 100) / NormalDist().inv_cdf(0.1)
    return median_db, median_db + deviates * spread_db, held_db


def k_for_fade_db(fade_99_db: np.ndarray) -> np.ndarray:
    """The ratio of random to steady power that fades this deep for 1 % of the time."""
    return np.interp(fade_99_db, TABLES["fading_db"][:, -1], TABLES["k_db"])


def total_rise_db(
    time_pct: float, median_db: np.ndarray, level_db: np.ndarray, k_db: np.ndarray
) -> np.ndarray:
    """The long-term rise, combined with Nakagami-Rice fading."""
    column_db = [np.interp(time_pct, TABLES["time_pct"], row) for row in TABLES["fading_db"]]
    spread_db = np.hypot(level_db - median_db, np.interp(k_db, TABLES["k_db"], column_db))
    return median_db + math.copysign(1, 50 - time_pct) * spread_db
