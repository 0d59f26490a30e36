"""Antenna patterns, as attenuations from the gain that a site states."""

from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np


@dataclass(frozen=True, kw_only=True)
class Pattern:
    """An antenna's attenuation by azimuth and by elevation.

    Azimuths run clockwise from true north, and elevations are positive upwards.
    """

    name: str
    azimuths_deg: tuple[float, ...] = field(default=(0.0,), repr=False)
    horizontal_db: tuple[float, ...] = field(default=(0.0,), repr=False)
    elevations_deg: tuple[float, ...] = field(default=(0.0,), repr=False)  # rising
    vertical_db: tuple[float, ...] = field(default=(0.0,), repr=False)

    def attenuation_db(self, azimuth_deg: np.ndarray, elevation_deg: np.ndarray) -> np.ndarray:
        """Return the sum of the horizontal and the vertical attenuation in each direction.

        >>> east = Pattern(name="e", azimuths_deg=(90, 270), horizontal_db=(0, 20))
        >>> east.attenuation_db(np.array([90, 0, -90]), np.zeros(3)).tolist()
        [0.0, 10.0, 20.0]
        """
        around_db = np.interp(azimuth_deg, self.azimuths_deg, self.horizontal_db, period=360)
        return around_db + np.interp(elevation_deg, self.elevations_deg, self.vertical_db)

    def turned(self, degrees: float) -> Self:
        return replace(
            self, azimuths_deg=tuple((each + degrees) % 360 for each in self.azimuths_deg)
        )
