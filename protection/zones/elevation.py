"""Elevation models. A height that is not known is NaN, never sea level."""

import math
import os
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from propagation.jit import kernel
from protection.zones.grid import Grid

SAMPLE = "sample"
MAX_CELLS = 100_000_000
# Anything else marks a void that the file does not declare, such as -9999 or -32768.
_PLAUSIBLE_M = (-9000, 9000)
_METRES_PER_UNIT = {"ft": 0.3048, "foot": 0.3048, "feet": 0.3048, "us survey foot": 1200 / 3937}


@dataclass(frozen=True, kw_only=True, eq=False)
class ElevationModel:
    name: str
    grid: Grid
    heights_m: np.ndarray  # float32 [row, column] above sea level, at the cells' centres

    def heights_at_m(self, lat_deg: ArrayLike, lon_deg: ArrayLike) -> np.ndarray:
        """Bilinear heights: NaN outside the raster and where a no-data cell would count."""
        rows, columns = self.grid.row_column(lat_deg, lon_deg)
        return _sample(self.heights_m, rows.ravel(), columns.ravel()).reshape(rows.shape)


@kernel
def height_at_m(heights_m: np.ndarray, row: float, column: float) -> float:
    """One bilinear height at a place given as by `Grid.row_column`. For use in other kernels."""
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


def read_elevation(
    source: str | os.PathLike, *, around: tuple[ArrayLike, ArrayLike, float] | None = None
) -> ElevationModel:
    """Read a GeoTIFF in any CRS, or "sample": matplotlib's 32 x 30 km of Tennessee.

    `around` is (lat_deg, lon_deg, radius_km): only that part of a GeoTIFF is read.
    """
    if os.fspath(source) == SAMPLE:
        return _matplotlib_sample()
    path = Path(source)
    if not path.is_file():
        raise ValueError(f"there is no elevation model {str(path)!r}; give a GeoTIFF or {SAMPLE!r}")
    try:
        import rasterio
    except ImportError:
        raise ValueError(
            "GeoTIFF needs the terrain extra: pip install 'coexsim[terrain]'"
        ) from None
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
            # Naming the driver keeps out formats that can refer to other files or to hosts.
            with rasterio.open(path.resolve(), driver="GTiff") as raster:
                grid = _grid_of(raster, path.name)
                rows, columns = _part_to_read(grid, around, path.name)
                window = ((rows.start, rows.stop), (columns.start, columns.stop))
                band = raster.read(1, window=window, masked=True, out_dtype="float32")
                unit_m = _METRES_PER_UNIT.get((raster.units[0] or "").lower(), 1.0)
                heights_m = band.filled(np.nan)
                heights_m *= raster.scales[0] * unit_m
                heights_m += raster.offsets[0] * unit_m
    except rasterio.errors.RasterioError:
        raise ValueError(f"{path.name} is not a readable GeoTIFF") from None
    heights_m[(heights_m < _PLAUSIBLE_M[0]) | (heights_m > _PLAUSIBLE_M[1])] = np.nan
    if np.isnan(heights_m).all():
        raise ValueError(f"{path.name} has only no-data cells in this area")
    return ElevationModel(name=path.name, grid=grid.window(rows, columns), heights_m=heights_m)


def _grid_of(raster: Any, name: str) -> Grid:
    to_map = raster.transform
    if not raster.crs or to_map.is_identity:
        raise ValueError(f"{name} has no georeferencing; export it with its CRS")
    if not (raster.crs.is_geographic or raster.crs.is_projected):
        raise ValueError(f"{name} has a local CRS; export it in a geographic or projected one")
    if to_map.b or to_map.d:
        raise ValueError(f"{name} is rotated; warp it to a north-up grid")
    if raster.count != 1:
        raise ValueError(f"{name} has {raster.count} bands; an elevation model has one, of heights")
    return Grid(
        crs=raster.crs.to_wkt(),
        corner=(to_map.c, to_map.f),
        step=(to_map.a, to_map.e),
        shape=raster.shape,
    )


def _part_to_read(
    grid: Grid, around: tuple[ArrayLike, ArrayLike, float] | None, name: str
) -> tuple[range, range]:
    wanted = grid.ranges_around(*around) if around else map(range, grid.shape)
    rows, columns = (
        range(max(part.start - 2, 0), min(part.stop + 2, count))
        for part, count in zip(wanted, grid.shape, strict=True)
    )
    if not (rows and columns):
        raise ValueError(f"{name} does not cover the area; check the latitudes and longitudes")
    if math.prod(map(len, (rows, columns))) > MAX_CELLS:
        raise ValueError(f"{name} has over {MAX_CELLS} cells in the area; give a smaller radius_km")
    return rows, columns


def _matplotlib_sample() -> ElevationModel:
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
