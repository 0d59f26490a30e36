"""Transmitters without a fixed position, as a question describes them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from protection.coverage.elevation import ElevationModel


class Roamers(NamedTuple):
    """Some transmitters without a fixed position, which are all alike."""

    heights_m: Sequence[float] | np.ndarray  # that they may have
    power_w: float
    above_sea: bool
    radios: int = 1
    degrees: tuple[np.ndarray, np.ndarray] | None = None  # of each height, along a track

    @property
    def top_m(self) -> float:
        return float(np.max(self.heights_m))

    def span_m(self, elevation: ElevationModel | None) -> tuple[float, float]:
        """The lowest and the highest that they may be above the ground."""
        lowest_m = highest_m = np.asarray(self.heights_m, float)
        if self.above_sea and elevation:
            grounds_m = elevation.heights_at_m(*self.degrees) if self.degrees else np.nan
            lowest_m = lowest_m - np.nan_to_num(grounds_m, nan=elevation.highest_m)
            highest_m = highest_m - np.nan_to_num(grounds_m, nan=elevation.lowest_m)
        return max(float(lowest_m.min()), 1), max(float(highest_m.max()), 1)
