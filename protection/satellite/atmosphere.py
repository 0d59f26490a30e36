"""Gas, cloud, rain and scintillation on a slant path."""

import math
import warnings
from dataclasses import dataclass

import numpy as np

from propagation.cautions import Caution
from propagation.path import EFFECTIVE_EARTH_RADIUS_M
from propagation.settings import require_within
from protection.satellite.link import Station

TIME_RANGES_PCT = {"itu-r": (0.001, 5.0), "simple": (0.001, 1.0), "none": (0.0, 100.0)}
_LOWEST_ELEVATION_DEG = 5

# ITU-R P.838-1, table 1: GHz, k horizontal, k vertical, alpha horizontal, alpha vertical.
_RAIN = np.array(
    [
        (1, 0.0000387, 0.0000352, 0.912, 0.880),
        (2, 0.000154, 0.000138, 0.963, 0.923),
        (4, 0.000650, 0.000591, 1.121, 1.075),
        (6, 0.00175, 0.00155, 1.308, 1.265),
        (7, 0.00301, 0.00265, 1.332, 1.312),
        (8, 0.00454, 0.00395, 1.327, 1.310),
        (10, 0.0101, 0.00887, 1.276, 1.264),
        (12, 0.0188, 0.0168, 1.217, 1.200),
        (15, 0.0367, 0.0335, 1.154, 1.128),
        (20, 0.0751, 0.0691, 1.099, 1.065),
        (25, 0.124, 0.113, 1.061, 1.030),
        (30, 0.187, 0.167, 1.021, 1.000),
        (35, 0.263, 0.233, 0.979, 0.963),
        (40, 0.350, 0.310, 0.939, 0.929),
        (45, 0.442, 0.393, 0.903, 0.897),
    ]
).T
# ITU-R P.676-12's line sum at sea level, 15 C and 7.5 g/m3: GHz, dB/km of dry air, of vapour.
_GAS = np.array(
    [
        (1, 0.00531, 5.05e-05), (1.5, 0.0062, 0.000114), (2, 0.0066, 0.000203),
        (4, 0.00712, 0.000824), (6, 0.00739, 0.00191), (8, 0.00769, 0.00354),
        (10, 0.00806, 0.00593), (12, 0.00853, 0.00946), (14, 0.0091, 0.0151),
        (16, 0.0098, 0.0252), (17, 0.0102, 0.0336), (18, 0.0106, 0.0464), (19, 0.0111, 0.0664),
        (20, 0.0117, 0.0971), (21, 0.0122, 0.139), (22, 0.0129, 0.175), (23, 0.0136, 0.182),
        (24, 0.0144, 0.159), (25, 0.0152, 0.131), (26, 0.0161, 0.108), (28, 0.0183, 0.0825),
        (30, 0.021, 0.0718), (32, 0.0244, 0.0682), (35, 0.0312, 0.069), (38, 0.0414, 0.0738),
        (40, 0.0511, 0.0783), (42, 0.0647, 0.0836), (44, 0.0846, 0.0895), (45, 0.0981, 0.0926),
    ]
).T  # fmt: skip


@dataclass(frozen=True, kw_only=True)
class Atmosphere:
    gas_db: float = 0.0
    cloud_db: float = 0.0
    rain_db: float = 0.0
    scintillation_db: float = 0.0
    warnings: tuple[Caution, ...] = ()

    @property
    def fade_db(self) -> float:
        """The loss that comes and goes with the weather, combined as in ITU-R P.618."""
        return math.hypot(self.rain_db + self.cloud_db, self.scintillation_db)


def slant_losses(
    method: str, station: Station, elevation_deg: float, time_pct: float
) -> Atmosphere:
    """The losses exceeded for `time_pct` of an average year."""
    if method not in TIME_RANGES_PCT:
        raise ValueError(f"atmosphere must be one of {', '.join(TIME_RANGES_PCT)}, got {method!r}")
    require_within(f"time_pct with atmosphere {method!r}", time_pct, *TIME_RANGES_PCT[method])
    if method == "none":
        return Atmosphere(
            warnings=(
                Caution(
                    "atmosphere 'none' leaves out gas, rain and sky noise",
                    code="no-atmosphere",
                    understates=True,
                ),
            )
        )
    if elevation_deg < _LOWEST_ELEVATION_DEG:
        raise ValueError(
            f"atmosphere {method!r} holds from {_LOWEST_ELEVATION_DEG} degrees of elevation, not "
            f"{elevation_deg:.2f}; use atmosphere 'none' and give other_loss_db"
        )
    return (_itu_r if method == "itu-r" else _simple)(station, elevation_deg, time_pct)


def _itu_r(station: Station, elevation_deg: float, time_pct: float) -> Atmosphere:
    # itur changes numpy's error state on import, and warns of branches that it then discards.
    with np.errstate(all="ignore"), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            import itur
        except ImportError:
            raise ValueError(
                "atmosphere 'itu-r' needs the satellite extra: pip install 'coexsim[satellite]'; "
                "or use atmosphere 'simple' with a rain_rate_mm_h"
            ) from None
        lat_deg, lon_deg = station.lat_deg, (station.lon_deg + 180) % 360 - 180
        altitude_km = station.altitude_m / 1e3
        under_rain = altitude_km < itur.models.itu839.rain_height(lat_deg, lon_deg).value
        parts = itur.atmospheric_attenuation_slant_path(
            *(lat_deg, lon_deg, station.freq_ghz, elevation_deg, time_pct, station.dish_m),
            hs=altitude_km,
            R001=station.design_rain_mm_h,
            eta=station.efficiency,
            tau=station.tilt_deg,
            include_rain=under_rain and station.design_rain_mm_h != 0,
            return_contributions=True,
        )
    gas, cloud, rain, scintillation, total = (float(part.value) for part in parts)
    if not math.isfinite(total):
        raise ValueError("ITU-R's maps have no value at this lat_deg, lon_deg and altitude_m")
    return Atmosphere(gas_db=gas, cloud_db=cloud, rain_db=rain, scintillation_db=scintillation)


def _simple(station: Station, elevation_deg: float, time_pct: float) -> Atmosphere:
    if station.design_rain_mm_h is None:
        raise ValueError("atmosphere 'simple' needs rain_rate_mm_h or rain_zone")
    require_within("rain_rate_mm_h with atmosphere 'simple'", station.design_rain_mm_h, 0, 100)
    require_within("freq_ghz with atmosphere 'simple'", station.freq_ghz, 1, 45)
    return Atmosphere(
        gas_db=gas_db(station.freq_ghz, elevation_deg),
        rain_db=_rain_db(station, station.design_rain_mm_h, elevation_deg, time_pct),
        warnings=(
            Caution(
                "atmosphere 'simple' leaves out cloud and scintillation; 'itu-r' has them",
                code="simple-atmosphere",
                understates=True,
            ),
        ),
    )


def gas_db_per_km(freq_ghz: float) -> tuple[float, float]:
    """Return the attenuation in dB/km of dry air, and that of water vapour."""
    dry, vapour = (np.interp(np.log(freq_ghz), np.log(_GAS[0]), np.log(row)) for row in _GAS[1:])
    return math.exp(dry), math.exp(vapour)


def gas_db(freq_ghz: float, elevation_deg: float) -> float:
    """Return the loss in dB to dry air and water vapour along a slant path.

    Each gas is a uniform shell above a station at sea level.
    """
    sine, radius_km = math.sin(math.radians(elevation_deg)), EFFECTIVE_EARTH_RADIUS_M / 1e3
    shells_km = (6.0, float(np.interp(freq_ghz, [10, 20], [2.2, 2.5])))
    return sum(
        per_km * 2 * shell_km / (math.sqrt(sine**2 + 2 * shell_km / radius_km) + sine)
        for per_km, shell_km in zip(gas_db_per_km(freq_ghz), shells_km, strict=True)
    )


def rain_db_per_km(
    freq_ghz: float, rate_mm_h: float, elevation_deg: float, tilt_deg: float
) -> float:
    rows = (*np.log(_RAIN[1:3]), *_RAIN[3:])
    found = np.array([np.interp(np.log(freq_ghz), np.log(_RAIN[0]), row) for row in rows])
    lean = math.cos(math.radians(elevation_deg)) ** 2 * math.cos(math.radians(2 * tilt_deg))
    k_parts = np.exp(found[:2]) * [1 + lean, 1 - lean] / 2
    return float(k_parts.sum() * rate_mm_h ** np.average(found[2:], weights=k_parts))


def _rain_db(station: Station, rate_mm_h: float, elevation_deg: float, time_pct: float) -> float:
    """Return the rain loss by the ITU-R P.618 method of the 1990s, as the FFI report gives it."""
    latitude, elevation = abs(station.lat_deg), math.radians(elevation_deg)
    top_km = 3 + 0.028 * latitude if latitude < 36 else 4 - 0.075 * (latitude - 36)
    slant_km = max(top_km - station.altitude_m / 1e3, 0) / math.sin(elevation)
    shower_km = 35 * math.exp(-0.015 * rate_mm_h)
    wet_km = slant_km / (1 + slant_km * math.cos(elevation) / shower_km)
    per_km = rain_db_per_km(station.freq_ghz, rate_mm_h, elevation_deg, station.tilt_deg)
    return per_km * wet_km * 0.12 * time_pct ** -(0.546 + 0.043 * math.log10(time_pct))
