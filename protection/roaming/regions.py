"""An area on the ground, and points drawn evenly over it."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
import shapely

from propagation.settings import require_within
from protection.coverage.grid import WGS84, unwrapped_deg

_THINNEST = 1e-3  # of its bounding box
_WIDEST_DEG = 90
_MOST_WINDING = 300
_KM_PER_DEG = 111.7  # at most


def area_km2(shape: shapely.Geometry) -> float:
    """Return the area of polygons that are given in longitude and latitude."""
    parts = map(shapely.geometry.polygon.orient, shapely.get_parts(shape))
    return sum(WGS84.geometry_area_perimeter(part)[0] for part in parts) / 1e6


def require_plain(shape: shapely.Geometry, name: str, most: float = _MOST_WINDING) -> None:
    """Refuse a shape whose border is over `most` times as long as the shape is wide.

    Thousands of long spikes would take minutes to check, and no true border has them.
    """
    if shape.length > most * math.dist(shape.bounds[:2], shape.bounds[2:]):
        raise ValueError(
            f"the border of {name} is over {most:g} times as long as the area is wide; check the "
            "order of its corners, or simplify it"
        )


@dataclass(frozen=True)
class Region:
    """An area on the ground.

    Its shape is in longitude and the sine of the latitude, where equal areas are equal on a sphere.
    """

    shape: shapely.Geometry

    @classmethod
    def of(cls, polygons: list[list[np.ndarray]]) -> Self:
        """Make a region from some polygons.

        Each is an outline and then its holes, as [corner, (lat_deg, lon_deg)].
        """
        shapes = []
        for number, rings in enumerate(polygons, start=1):
            if not rings or any(len(np.unique(ring, axis=0)) < 3 for ring in rings):
                raise ValueError(f"polygon {number} needs at least three different corners")
            around_deg = polygons[0][0][0, 1]
            outline, *holes = (np.c_[unwrapped_deg(r[:, 1], around_deg), r[:, 0]] for r in rings)
            if not (np.abs(outline[:, 1]) < 89).all() or not np.ptp(outline[:, 0]) <= _WIDEST_DEG:
                raise ValueError(
                    f"polygon {number} must be in degrees, under 89 of latitude and at most "
                    f"{_WIDEST_DEG} wide"
                )
            require_plain(shape := shapely.Polygon(outline, holes), f"polygon {number}")
            if not shape.is_valid:
                reason = shapely.is_valid_reason(shape).replace("[", " at longitude and latitude [")
                raise ValueError(f"polygon {number} crosses itself or has no area: {reason}")
            shapes.append(shape)
        require_plain(shapely.MultiPolygon(shapes), "the area", 10 * _MOST_WINDING)
        whole = shapely.transform(
            shapely.union_all(shapes).segmentize(0.02),
            lambda xy: np.c_[xy[:, 0], np.sin(np.radians(xy[:, 1]))],
        )
        if whole.area < _THINNEST * whole.envelope.area:
            raise ValueError("the area fills under a thousandth of its bounding box; split it")
        return cls(whole)

    @classmethod
    def disc(cls, lat_deg: float, lon_deg: float, radius_km: float) -> Self:
        require_within("lat_deg", lat_deg, -89, 89)
        require_within("lon_deg", lon_deg, -180, 360)
        require_within("the area's radius_km", radius_km, 0.001, 2000)
        each = np.ones(720)
        ring = WGS84.fwd(lon_deg * each, lat_deg * each, np.arange(720) / 2, 1e3 * radius_km * each)
        return cls.of([[np.column_stack(ring[1::-1])]])

    @property
    def area_km2(self) -> float:
        return area_km2(self.polygons())

    def holds(self, lat_deg: np.ndarray, lon_deg: np.ndarray) -> np.ndarray:
        own_deg = unwrapped_deg(lon_deg, self.shape.centroid.x)
        return shapely.contains_xy(self.shape, own_deg, np.sin(np.radians(lat_deg)))

    def border_deg(self, step_km: float = math.inf) -> tuple[np.ndarray, np.ndarray]:
        """Return latitudes and longitudes along all its outlines, at most `step_km` apart."""
        outlines = self.polygons()
        if math.isfinite(step_km):
            outlines = outlines.segmentize(step_km / _KM_PER_DEG)
        lon_deg, lat_deg = shapely.get_coordinates(outlines).T
        return lat_deg, lon_deg

    def polygons(self) -> shapely.Geometry:
        """Return the region's shape in longitude and latitude."""
        return shapely.transform(
            self.shape, lambda xy: np.c_[xy[:, 0], np.degrees(np.arcsin(xy[:, 1]))]
        )

    def draw(self, count: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        """Draw points evenly over the region, and return their latitudes and longitudes."""
        shape = shapely.from_wkb(self.shape.wkb)  # a prepared one may not be shared by threads
        shapely.prepare(shape)
        low, high = np.reshape(shape.bounds, (2, 2))
        found = np.empty((0, 2))
        while len(found) < count:
            tried = rng.uniform(low, high, (2 * count + 1000, 2))
            found = np.r_[found, tried[shapely.contains_xy(shape, *tried.T)]]
        return np.degrees(np.arcsin(found[:count, 1])), unwrapped_deg(found[:count, 0], 0)
