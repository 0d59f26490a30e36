"""A transmitter at a fixed place, which gives each node its own noise."""

from dataclasses import dataclass

import numpy as np

from protection.network.channel import TABLE_KM


@dataclass(frozen=True, kw_only=True, eq=False)
class Neighbour:
    east_km: float  # of the square's centre
    north_km: float
    noise_db: np.ndarray  # the noise factor that it adds, at each of `channel.TABLE_KM`

    def rise_db(self, positions_m: np.ndarray, side_km: float, noise_db: float) -> np.ndarray:
        """Return by how much it raises a noise factor, at positions [..., xy] in the square."""
        apart_km = positions_m / 1e3 - side_km / 2 - (self.east_km, self.north_km)
        distance_km = np.maximum(np.linalg.norm(apart_km, axis=-1), TABLE_KM[0])
        added_db = np.interp(np.log(distance_km), np.log(TABLE_KM), self.noise_db)
        return 10 * np.log10(1 + 10 ** ((added_db - noise_db) / 10))

    def most_rise_db(self, side_km: float, noise_db: float) -> float:
        outside_km = np.maximum(np.abs([self.east_km, self.north_km]) - side_km / 2, 0)
        added_db = self.noise_db[0.99 * np.hypot(*outside_km) <= TABLE_KM].max(initial=-999)
        return float(10 * np.log10(1 + 10 ** ((added_db - noise_db) / 10)))
