"""Elevation models. A height that is not known is NaN, never sea level."""

import functools
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from propagation.cautions import Caution
from propagation.jit import borrowing, kernel
from protection.coverage.grid import Grid


@dataclass(frozen=True, kw_only=True, eq=False)
class ElevationModel:
    name: str
    grid: Grid
    heights_m: np.ndarray  # float32 [row, column] above sea level, at the cells' centres
    warnings: tuple[Caution, ...] = ()  # about how its files were read

    @functools.cached_property
    def lowest_m(self) -> float:
        return float(np.nanmin(self.heights_m))

    @functools.cached_property
    def highest_m(self) -> float:
        return float(np.nanmax(self.heights_m))

    def heights_at_m(self, lat_deg: ArrayLike, lon_deg: ArrayLike) -> np.ndarray:
        """Return bilinear heights, with NaN off the raster or where a no-data cell would count."""
        rows, columns = self.grid.row_column(lat_deg, lon_deg)
        return _sample(self.heights_m, rows.ravel(), columns.ravel()).reshape(rows.shape)


@borrowing
def height_at_m(heights_m: np.ndarray, row: float, column: float) -> float:
    """Return one bilinear height, at a place given as by `Grid.row_column`. Kernels can call it."""
    rows, columns = heights_m.shape
    if not (0 <= row <= rows and 0 <= column <= columns):
        return np.nan
    # The small shift keeps a centre's rounding error from drawing in a no-data neighbour.
    y, x = min(max(row - 0.5, 0.0), rows - 1.0), min(max(column - 0.5, 0.0), columns - 1.0)
    i, j = int(y + 1e-6), int(x + 1e-6)
    down, right = y - i, x - j
    below, beside = i + (down > 1e-6), j + (right > 1e-6)
    upper = (1 - right) * heights_m[i, j] + right * heights_m[i, beside]
    lower = (1 - right) * heights_m[below, j] + right * heights_m[below, beside]
    return (1 - down) * upper + down * lower


@kernel
def _sample(heights_m: np.ndarray, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
    sampled = np.empty(len(rows))
    for n in range(len(rows)):
        sampled[n] = height_at_m(heights_m, rows[n], columns[n])
    return sampled


def sample_elevation() -> ElevationModel:
    """The 32 x 30 km of Tennessee that come with matplotlib."""
    from matplotlib import cbook

    with np.load(str(cbook.get_sample_data("jacksboro_fault_dem.npz", asfileobj=False))) as file:
        heights_m = file["elevation"].astype(np.float32)
        grid = Grid(
            crs="EPSG:4326",
            corner=(float(file["xmin"]), float(file["ymin"])),  # "ymin" is the northern edge
            step=(float(file["dx"]), -float(file["dy"])),
            shape=heights_m.shape,
        )
    return ElevationModel(name="matplotlib's Jacksboro sample", grid=grid, heights_m=heights_m)
