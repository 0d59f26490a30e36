"""What is shown of one file."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from propagation.cautions import Caution
from protection.coverage.grid import Grid
from protection.coverage.patterns import Pattern


class Series(NamedTuple):
    x: np.ndarray
    y: np.ndarray
    x_label: str
    y_label: str
    joined: bool = True


class Spot(NamedTuple):
    name: str
    lat_deg: float
    lon_deg: float
    weight: float = 1.0  # by which its marker grows
    pattern: Pattern | None = None


class Image(NamedTuple):
    grid: Grid
    values: np.ndarray


@dataclass(frozen=True, kw_only=True, eq=False)
class Overview:
    totals: dict[str, Any]  # with their units in their keys
    warnings: Sequence[Caution] = ()
    rows: list[dict[str, Any]] = field(default_factory=list)  # of a list, as they were understood
    spots: Sequence[Spot] = ()
    route_deg: np.ndarray | None = None  # [(lat, lon), point]
    shapes: Sequence[Any] = ()  # shapely's polygons, in longitude and latitude
    shades: np.ndarray | None = None  # one for each of the shapes
    image: Image | None = None
    shows_people: bool = False  # in each km2, by its shades or its image, in place of heights
    series: Sequence[Series] = ()

    @property
    def is_mapped(self) -> bool:
        return bool(self.spots or len(self.shapes) or self.image) or self.route_deg is not None


def extent_of(lat_deg: Any, lon_deg: Any) -> dict[str, list[float]]:
    return {
        "latitudes_deg": [float(np.nanmin(lat_deg)), float(np.nanmax(lat_deg))],
        "longitudes_deg": [float(np.nanmin(lon_deg)), float(np.nanmax(lon_deg))],
    }
