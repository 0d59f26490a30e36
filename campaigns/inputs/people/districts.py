"""People in polygons, who are spread evenly over each."""

import math
from typing import NamedTuple

import numpy as np
import shapely

from propagation.cautions import Caution
from protection.coverage.grid import Grid, unwrapped_deg

_POINTS_ACROSS_A_CELL = 3, 24
_LEAST_POINTS_ACROSS, _MOST_POINTS = 6, 1_000_000  # of one district
_COARSE_KM2 = 25.0  # In a district larger than this, people seldom live evenly.


class Districts(NamedTuple):
    name: str
    shapes: np.ndarray  # in longitude and latitude
    people: np.ndarray
    warnings: tuple[Caution, ...]

    def on(self, grid: Grid) -> tuple[np.ndarray, list[Caution]]:
        """The people in each cell of a map, and warnings."""
        per_cell, largest = np.zeros(grid.shape), 0.0
        frame = shapely.box(0, 0, *grid.shape)
        near = np.flatnonzero(self._are_near(grid) & (self.people > 0))
        in_cells = shapely.transform(
            self.shapes[near], lambda xy: np.column_stack(grid.row_column(xy[:, 1], xy[:, 0]))
        )
        for shape, people in zip(shapely.make_valid(in_cells), self.people[near], strict=True):
            inside = shape if frame.contains(shape) else shape.intersection(frame)
            if inside.area:
                rows, columns = np.minimum(_points_in(inside).T, np.subtract(grid.shape, 1)).T
                np.add.at(per_cell, (rows, columns), people * inside.area / shape.area / len(rows))
                largest = max(largest, shape.area)
        if not largest:
            raise ValueError(f"none of the people in {self.name} live on the map")
        warnings = []
        if (largest_km2 := largest * math.prod(grid.cell_m()) / 1e6) > _COARSE_KM2:
            text = (
                f"{self.name}: people are spread evenly over districts of up to {largest_km2:.0f} "
                "km2, so a town beside a radio counts for too little; give finer ones, or places"
            )
            warnings.append(Caution(text, code="districts-coarse", understates=True))
        if (outside := self.people.sum() - per_cell.sum()) >= 0.5:
            text = f"{outside:.0f} people live outside the map, and are not counted"
            warnings.append(Caution(text, code="people-outside", understates=True))
        return per_cell, warnings

    def voids(self, grid: Grid) -> np.ndarray:
        """Return a map with no voids, since ground between districts is known to have nobody."""
        return np.zeros(grid.shape, bool)

    def _are_near(self, grid: Grid) -> np.ndarray:
        """Return whether each district lies near the map.

        The rest may lie outside its projection.
        """
        _, centre_deg = grid.centre_deg()
        lat_deg, lon_deg = grid.lattice_deg(25, margin=0.1)
        reach_deg = np.abs(unwrapped_deg(lon_deg, centre_deg) - centre_deg).max()
        west, south, east, north = shapely.bounds(self.shapes).T
        aside_deg = np.abs(unwrapped_deg((west + east) / 2, centre_deg) - centre_deg)
        is_beside = aside_deg <= reach_deg + (east - west) / 2
        return is_beside & (north >= lat_deg.min()) & (south <= lat_deg.max())


def _points_in(shape: shapely.Geometry) -> np.ndarray:
    """Return the cells of points that lie evenly over a shape, as [(row, column), point]."""
    low, high = np.reshape(shape.bounds, (2, 2))
    if (np.floor(low) == np.floor(high)).all():
        return low.astype(int)[:, np.newaxis]
    wanted = np.clip(_LEAST_POINTS_ACROSS / math.sqrt(shape.area), *_POINTS_ACROSS_A_CELL)
    # A whole number of them in each cell keeps the cells of one district alike.
    across = max(math.floor(min(wanted, math.sqrt(_MOST_POINTS / np.prod(high - low + 1)))), 1)
    axes = (
        (np.arange(math.floor(a * across), math.ceil(b * across)) + 0.5) / across
        for a, b in zip(low, high, strict=True)
    )
    points = np.reshape(np.meshgrid(*axes), (2, -1))
    shapely.prepare(shape)
    points = points[:, shapely.contains_xy(shape, *points)]
    if not points.size:
        points = shapely.get_coordinates(shape.representative_point()).T
    return points.astype(int)
