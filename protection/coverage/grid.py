"""A raster's cells, and where they lie on the WGS 84 ellipsoid."""

import functools
import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pyproj
from numpy.typing import ArrayLike

WGS84 = pyproj.Geod(ellps="WGS84")


@dataclass(frozen=True, kw_only=True)
class Grid:
    """The cells of a raster, in some coordinate reference system.

    Cell (i, j) covers rows i to i + 1 and columns j to j + 1, so its centre is at halves.
    """

    crs: str
    corner: tuple[float, float]  # x and y of row 0, column 0, in the units of the CRS
    step: tuple[float, float]  # of x for each column, and of y for each row
    shape: tuple[int, int]  # rows, columns

    @functools.cached_property
    def _to_degrees(self) -> pyproj.Transformer:
        return _transformer(self.crs)

    def lat_lon_deg(self, row: ArrayLike, column: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
        x, y = np.broadcast_arrays(
            self.corner[0] + self.step[0] * np.asarray(column, float),
            self.corner[1] + self.step[1] * np.asarray(row, float),
        )
        lon_deg, lat_deg = self._to_degrees.transform(x, y)
        return np.asarray(lat_deg), np.asarray(lon_deg)

    def row_column(self, lat_deg: ArrayLike, lon_deg: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
        lat, lon = np.broadcast_arrays(np.asarray(lat_deg, float), np.asarray(lon_deg, float))
        x, y = map(np.asarray, self._to_degrees.transform(lon, lat, direction="INVERSE"))
        if self._to_degrees.source_crs and self._to_degrees.source_crs.is_geographic:
            x = unwrapped_deg(x, self.corner[0] + self.step[0] * self.shape[1] / 2)
        return (y - self.corner[1]) / self.step[1], (x - self.corner[0]) / self.step[0]

    def holds(self, lat_deg: np.ndarray | float, lon_deg: np.ndarray | float) -> np.ndarray:
        """Whether each position lies in one of the cells."""
        rows, columns = self.row_column(lat_deg, lon_deg)
        return (rows >= 0) & (rows < self.shape[0]) & (columns >= 0) & (columns < self.shape[1])

    def centre_deg(self) -> tuple[float, float]:
        lat_deg, lon_deg = self.lat_lon_deg(self.shape[0] / 2, self.shape[1] / 2)
        return float(lat_deg), float(lon_deg)

    def centres_deg(self) -> tuple[np.ndarray, np.ndarray]:
        """Latitude and longitude [row, column] of the cells' centres."""
        rows, columns = self.shape
        return self.lat_lon_deg(np.arange(rows)[:, None] + 0.5, np.arange(columns) + 0.5)

    def corners_deg(self) -> tuple[np.ndarray, np.ndarray]:
        """Latitude and longitude of the cells' corners, with one more row and column than cells."""
        rows, columns = self.shape
        return self.lat_lon_deg(np.arange(rows + 1)[:, None], np.arange(columns + 1))

    def lattice_deg(self, points: int, margin: float = 0.0) -> tuple[np.ndarray, np.ndarray]:
        """Return the latitudes and longitudes of `points` by `points` spots from edge to edge.

        `margin` is the share of the grid's size by which they reach beyond each edge.
        """
        steps = np.linspace(-margin, 1 + margin, points)
        return self.lat_lon_deg(self.shape[0] * steps[:, None], self.shape[1] * steps)

    def cell_m(self) -> tuple[float, float]:
        """The central cell's size on the ground: from row to row, and from column to column."""
        row, column = self.shape[0] / 2, self.shape[1] / 2
        lat, lon = self.lat_lon_deg([row, row + 1, row], [column, column, column + 1])
        return WGS84.line_length(lon[:2], lat[:2]), WGS84.line_length(lon[::2], lat[::2])

    @functools.cached_property
    def cell_areas_km2(self) -> np.ndarray:
        """True areas [row, column], whatever the grid's own projection distorts."""
        lat_0, lon_0 = self.centre_deg()
        equal_area = pyproj.Proj(proj="laea", lat_0=lat_0, lon_0=lon_0, ellps="WGS84")
        x, y = equal_area(*self.corners_deg()[::-1])
        z = x + 1j * y
        diagonals = (z[1:, 1:] - z[:-1, :-1]).conj() * (z[1:, :-1] - z[:-1, 1:])
        return np.abs(diagonals.imag) / 2e6

    def read(self, values: np.ndarray, lat_deg: np.ndarray, lon_deg: np.ndarray) -> np.ndarray:
        """Return what `values` [row, column] holds at some positions, or zero outside the grid."""
        places = np.nan_to_num(self.row_column(lat_deg, lon_deg), posinf=-1, neginf=-1)
        rows, columns = (
            np.floor(each).clip(-1, count).astype(int) + 1
            for each, count in zip(places, self.shape, strict=True)
        )
        return np.pad(values, 1)[rows, columns]

    def area_km2(self, mask: np.ndarray) -> float:
        return float(self.cell_areas_km2[mask].sum())

    def window(self, rows: range, columns: range) -> Self:
        """Return a grid of the same cells over other ranges, which may reach outside this one."""
        x = self.corner[0] + self.step[0] * columns.start
        y = self.corner[1] + self.step[1] * rows.start
        return replace(self, corner=(x, y), shape=(len(rows), len(columns)))

    def ranges_around(
        self, lat_deg: ArrayLike, lon_deg: ArrayLike, radius_km: ArrayLike
    ) -> tuple[range, range]:
        """The rows and columns that hold a circle around each point."""
        lat, lon, radius, azimuth = np.broadcast_arrays(
            *(np.reshape(part, (-1, 1)) for part in (lat_deg, lon_deg, radius_km)),
            np.arange(0.0, 360.0, 2.0),
        )
        if (np.abs(lat) + radius / 111 >= 90).any():
            raise ValueError("the area reaches a pole; give a smaller radius_km")
        lon, lat, _ = WGS84.fwd(lon.ravel(), lat.ravel(), azimuth.ravel(), 1e3 * radius.ravel())
        places = self.row_column(lat, lon)
        if not np.isfinite(places).all():
            raise ValueError("the area lies outside the raster's projection; check the coordinates")
        rows, columns = (range(math.floor(p.min()), math.ceil(p.max())) for p in places)
        return rows, columns

    def resampled(self, cells: float) -> Self:
        """Return a grid of the same extent, with about this many cells."""
        scale = math.sqrt(cells / math.prod(self.shape))
        rows, columns = (max(2, round(count * scale)) for count in self.shape)
        step = (self.step[0] * self.shape[1] / columns, self.step[1] * self.shape[0] / rows)
        return replace(self, step=step, shape=(rows, columns))


@functools.lru_cache(maxsize=64)
def _transformer(crs: str) -> pyproj.Transformer:
    return pyproj.Transformer.from_crs(crs, "EPSG:4326", always_xy=True)


def unwrapped_deg(lon_deg: ArrayLike, around_deg: float) -> np.ndarray:
    """Shift longitudes by whole turns, to lie within half a turn of `around_deg`.

    >>> unwrapped_deg([179, -179], 180).tolist()
    [179.0, 181.0]
    """
    longitudes = np.asarray(lon_deg, float)
    return longitudes - 360 * np.round((longitudes - around_deg) / 360)
