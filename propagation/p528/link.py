"""P.528's regions, joined. What does not depend on the distance is tabulated once for a path."""

import functools
import math

import numpy as np

from propagation.p528 import mechanisms, variability
from propagation.p528.atmosphere import TOP_KM, ray_between, rising_ray
from propagation.p528.constants import EFFECTIVE_RADIUS_KM
from propagation.path import LIGHT_M_PER_S, Path
from propagation.settings import require_within

_GRAZING_RAD = np.geomspace(math.pi / 2, 1e-8, 8001)  # in order of distance
_TRACED_EVERY = 40
_VOLUME_HEIGHTS_KM = TOP_KM * np.linspace(0, 1, 200) ** 4
_FULL_SCATTER_RAD, _FULL_SCATTER_K_DB = math.radians(1.5), 20.0


def link_of(path: Path) -> "AirPath":
    # These are the limits of the arithmetic; the model warns well inside them.
    require_within("freq_mhz for p528", path.freq_mhz, 30, 1e5)
    require_within("tx_height_m for p528", path.tx_height_m, 0.5, 80_000)
    require_within("rx_height_m for p528", path.rx_height_m, 0.5, 80_000)
    return _link(path.freq_mhz, *sorted((path.tx_height_m, path.rx_height_m)), path.pol == "V")


@functools.lru_cache(maxsize=256)
def _link(freq_mhz: float, low_m: float, high_m: float, vertical: bool) -> "AirPath":
    return AirPath(freq_mhz, low_m, high_m, vertical)


@functools.lru_cache(maxsize=64)
def _rays_to_volumes(freq_mhz: float) -> np.ndarray:
    return np.array([rising_ray(freq_mhz, 0, km) for km in _VOLUME_HEIGHTS_KM]).T


class AirPath:
    def __init__(self, freq_mhz: float, low_m: float, high_m: float, vertical: bool) -> None:
        self.freq_mhz, self.vertical = freq_mhz, vertical
        self.wavelength_km = 1e-9 * LIGHT_M_PER_S / freq_mhz
        self.heights_km = low_m / 1e3, high_m / 1e3
        self.terminals = [
            mechanisms.Terminal(km, rising_ray(self.freq_mhz, 0, km)) for km in self.heights_km
        ]
        self.horizon_km = sum(terminal.horizon.ground_km for terminal in self.terminals)
        self.table = mechanisms.optics(self.terminals, _GRAZING_RAD)
        self._traced_km = self.table.distance_km[::_TRACED_EVERY]
        self._traced = np.full((len(self._traced_km), 2), np.nan)

        # Diffraction is taken as the straight line through two points beyond the horizon.
        beyond_km = np.array([0.5, 1.5]) * (EFFECTIVE_RADIUS_KM**2 / self.freq_mhz) ** (1 / 3)
        losses_db = mechanisms.diffraction_db(
            self.terminals, self.freq_mhz, self.vertical, self.horizon_km + beyond_km
        )
        self.slope_db_per_km, self.horizon_db = np.polyfit(beyond_km, losses_db, 1)
        self.blend_km = self._where_diffraction_begins_km()
        self.blend_db = self._two_rays(np.array([self.blend_km]))[0].item()
        self.horizon_k_db = self._in_sight(np.array([self.horizon_km - 1]), 50)[1].item()
        self._join_troposcatter()

    def loss_db(self, distance_km: np.ndarray, time_pct: float) -> np.ndarray:
        losses_db, seen = np.empty(len(distance_km)), distance_km < self.horizon_km - 1e-3
        if seen.any():
            losses_db[seen] = self._in_sight(distance_km[seen], time_pct)[0]
        if not seen.all():
            losses_db[~seen] = self._beyond(distance_km[~seen], time_pct)
        return losses_db

    def landmarks_km(self) -> np.ndarray:
        """Both sides of each place where the method changes, since the loss may step there."""
        steep_km = np.interp(-math.atan(0.1), -_GRAZING_RAD, self.table.distance_km)
        joins_km = [self._distance_at_km(0.5), self.blend_km, self.horizon_km - 1e-3, steep_km]
        joins_km.append(self.horizon_km + self.scatter_gap_km)
        return np.outer(joins_km, [1 - 1e-5, 1 + 1e-5]).ravel()

    def _distance_at_km(self, wavelengths: float) -> float:
        """Where the reflected ray is this much longer than the direct one."""
        difference_km = wavelengths * self.wavelength_km
        return float(np.interp(-difference_km, -self.table.difference_km, self.table.distance_km))

    def _where_diffraction_begins_km(self) -> float:
        low_km, sixth_km = self.terminals[0].horizon.ground_km, self._distance_at_km(1 / 6)
        lossless_km = self.horizon_km - self.horizon_db / self.slope_db_per_km
        return max(sixth_km, lossless_km if low_km < lossless_km < self.horizon_km else low_km)

    def _two_rays(
        self, distance_km: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, mechanisms.Optics]:
        """The loss beyond free space, and the reflection's strength. Lobes are left out."""
        grazing_rad = np.interp(distance_km, self.table.distance_km, _GRAZING_RAD)
        rays = mechanisms.optics(self.terminals, grazing_rad)
        ground = rays.spreading * mechanisms.reflection(self.freq_mhz, self.vertical, grazing_rad)
        lag = rays.difference_km / self.wavelength_km
        field = np.minimum(np.abs(1 + ground * np.exp(2j * np.pi * lag)), 1)
        return np.where(lag > 0.5, 0, -20 * np.log10(field)), np.abs(ground), rays

    def _along_rays(self, distance_km: np.ndarray) -> list[np.ndarray]:
        """Return the direct rays' lengths, and the loss in the gases along them.

        Tracing is slow, so a ray is traced only when a distance needs it.
        """
        after = np.unique(np.searchsorted(self._traced_km, distance_km, "right"))
        around = np.unique(np.clip([after - 1, after], 0, len(self._traced_km) - 1))
        for n in around[np.isnan(self._traced[around]).any(axis=1)]:
            elevation_rad = self.table.elevation_rad[n * _TRACED_EVERY]
            self._traced[n] = ray_between(self.freq_mhz, *self.heights_km, elevation_rad)[:2]
        known = self._traced[around].T
        return [np.interp(distance_km, self._traced_km[around], row) for row in known]

    def _in_sight(self, distance_km: np.ndarray, time_pct: float) -> tuple[np.ndarray, np.ndarray]:
        """The loss, and the ratio of random to steady power in dB."""
        terrain_db, reflected, rays = self._two_rays(distance_km)
        blended_db = np.interp(
            distance_km, [self.blend_km, self.horizon_km], [self.blend_db, self.horizon_db]
        )
        terrain_db = np.where(distance_km > self.blend_km, blended_db, terrain_db)
        length_km, gas_db = self._along_rays(distance_km)
        steepness = 20 * np.log10(32 * np.maximum(rays.elevation_rad, 1e-300))
        weight = np.where(rays.elevation_rad < 1, 0.5 - np.arctan(steepness) / np.pi, 0)
        weight[rays.elevation_rad <= 0] = 1
        median_db, level_db, held_db = variability.long_term_db(
            self.freq_mhz, time_pct, self.horizon_km, distance_km, terrain_db, weight
        )
        lag = np.clip(rays.difference_km / self.wavelength_km, 1 / 6, 1 / 2)
        reflected *= 0.55 - 0.45 * np.cos(3 * np.pi * (lag - 1 / 6))
        reflected *= 0.55 + 0.45 * np.cos(np.pi * np.minimum(held_db / 9, 1))
        fade_db = 10 * np.log10(self.freq_mhz * np.maximum(length_km, 1e-6) ** 3) - 84.26
        layers = 10 ** (variability.k_for_fade_db(fade_db) / 10)
        k_db = 10 * np.log10(reflected**2 + 0.01**2 + layers)
        rise_db = variability.total_rise_db(time_pct, median_db, level_db, k_db)
        return self._free_space_db(rays.direct_km) + gas_db + terrain_db - rise_db, k_db

    def _join_troposcatter(self) -> None:
        """Step out until scatter is a valid model and grows more slowly than diffraction."""
        gaps_km = np.arange(3.0, 103.0)
        scatter_db = mechanisms.troposcatter_db(self.terminals, self.freq_mhz, gaps_km)
        valid = np.flatnonzero(scatter_db >= 20)[1:]
        flatter = valid[scatter_db[valid] - scatter_db[valid - 1] <= self.slope_db_per_km]
        self.joined, self.scatter_only = bool(flatter.size), True
        self.scatter_gap_km = gaps_km[flatter[0] if self.joined else -1]
        if self.joined:
            # If scatter already has the lower loss, diffraction is redrawn to meet it.
            slope = (scatter_db[flatter[0] - 1] - self.horizon_db) / (self.scatter_gap_km - 1)
            self.scatter_only = slope < self.slope_db_per_km
            self.slope_db_per_km = min(slope, self.slope_db_per_km)

    def _beyond(self, distance_km: np.ndarray, time_pct: float) -> np.ndarray:
        gap_km = np.maximum(distance_km - self.horizon_km, 1e-9)
        terrain_db = self.horizon_db + self.slope_db_per_km * gap_km
        scatter_db = mechanisms.troposcatter_db(self.terminals, self.freq_mhz, gap_km)
        if not self.scatter_only:
            scatter_db = np.minimum(scatter_db, terrain_db)
        terrain_db = np.where(gap_km < self.scatter_gap_km, terrain_db, scatter_db)
        volume_km, angle_rad = mechanisms.common_volume(gap_km)
        length_km, gas_db = (
            2 * np.interp(np.sqrt(volume_km), np.sqrt(_VOLUME_HEIGHTS_KM), row)
            + sum(terminal.horizon[n] for terminal in self.terminals)
            for n, row in enumerate(_rays_to_volumes(self.freq_mhz)[:2])
        )
        median_db, level_db, _ = variability.long_term_db(
            self.freq_mhz, time_pct, self.horizon_km, distance_km, terrain_db, 1.0
        )
        k_db = np.interp(angle_rad, [0, _FULL_SCATTER_RAD], [self.horizon_k_db, _FULL_SCATTER_K_DB])
        rise_db = variability.total_rise_db(time_pct, median_db, level_db, k_db)
        return self._free_space_db(length_km) + gas_db + terrain_db - rise_db

    def _free_space_db(self, length_km: np.ndarray) -> np.ndarray:
        return 32.45 + 20 * np.log10(self.freq_mhz * length_km)
