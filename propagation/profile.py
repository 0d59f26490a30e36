"""The ground between two antennas."""

import functools
from dataclasses import dataclass, field

import numpy as np

from propagation.cautions import Caution

SEA, COAST, INLAND = 1, 3, 4  # the radio-climatic zones of ITU-R P.1812
MAX_POINTS = 20_000


@dataclass(frozen=True, kw_only=True)
class Profile:
    """The ground's heights above sea level, from the transmitter at distance 0.

    The spacing may be uneven.

    >>> Profile(distance_km=(0, 1.5, 5), height_m=(0, 49, 0)).length_km
    5.0
    """

    name: str = "profile"
    distance_km: tuple[float, ...] = field(repr=False)
    height_m: tuple[float, ...] = field(repr=False)
    clutter_m: tuple[float, ...] = field(default=(), repr=False)  # trees and buildings on top
    zone: tuple[int, ...] = field(default=(), repr=False)  # 1 sea, 3 coastal land, 4 inland
    # The climate, where the profile's source gives it. A path's own values come first.
    delta_n: float | None = None
    n0: float | None = None
    lat_deg: float | None = None
    end_clutter: str | None = None  # the class of the last point's surroundings
    warnings: tuple[Caution, ...] = field(default=(), repr=False)  # about how its file was read

    def __post_init__(self) -> None:
        count = len(self.distance_km)
        object.__setattr__(self, "warnings", tuple(map(Caution.of, self.warnings)))
        if not 2 <= count <= MAX_POINTS:
            raise ValueError(f"a profile needs 2 to {MAX_POINTS} points, got {count}")
        limits = {"distance_km": (0, 1e4), "height_m": (-500, 9000), "clutter_m": (0, 1000)}
        for name, (low, high) in limits.items():
            values = tuple(map(float, getattr(self, name)))
            object.__setattr__(self, name, values)
            if wrong := [value for value in values if not low <= value <= high]:
                raise ValueError(f"{name} must be from {low:g} to {high:g}, got {wrong[0]:g}")
        if not set(self.zone) <= {SEA, COAST, INLAND}:
            raise ValueError("zone must be 1 (sea), 3 (coastal land) or 4 (inland)")
        object.__setattr__(self, "zone", tuple(map(int, self.zone)))
        if {len(self.height_m), len(self.clutter_m) or count, len(self.zone) or count} != {count}:
            raise ValueError("height_m, clutter_m and zone need one value for each distance_km")
        if self.distance_km[0] != 0:
            raise ValueError(f"distance_km must start at 0, got {self.distance_km[0]:g}")
        if (backwards := np.flatnonzero(np.diff(self.distance_km) <= 0)).size:
            after, value = self.distance_km[backwards[0] : backwards[0] + 2]
            raise ValueError(f"distance_km must increase, but {value:g} follows {after:g}")

    @property
    def length_km(self) -> float:
        return self.distance_km[-1]

    @functools.cached_property
    def points(self) -> np.ndarray:
        """The profile as an array [point, (distance_km, height_m, clutter_m, zone)].

        A zone that is not given is 0.
        """
        absent = (0,) * len(self.distance_km)
        columns = (self.distance_km, self.height_m, self.clutter_m or absent, self.zone or absent)
        return np.column_stack(columns)

    def __hash__(self) -> int:
        # A sample is enough to key a cache, and does not slow with the length.
        return hash((self.length_km, self.height_m[:: len(self.height_m) // 16 + 1]))

    def __str__(self) -> str:
        return self.name
