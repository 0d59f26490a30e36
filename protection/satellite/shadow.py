"""Where terrain hides a geostationary satellite."""

import math
from dataclasses import dataclass

import numpy as np

from propagation.jit import kernel
from protection import limits
from protection.coverage.elevation import ElevationModel, height_at_m
from protection.coverage.grid import WGS84
from protection.satellite.geometry import MEAN_RADIUS_KM, look_angles, satellite_offset_km

_CLEAR, _SHADOWED, _UNKNOWN = 0, 1, 2
_STEPS_PER_CELL = 2


@dataclass(frozen=True, kw_only=True, eq=False)
class Shadow:
    """The cells from which terrain hides a satellite, as masks [row, column] of the raster.

    A cell is `unknown` if its own height is, or if its ray is clear as far as heights are known
    but leaves them while still lower than the model's highest point.
    """

    shadowed: np.ndarray
    unknown: np.ndarray


def terrain_shadow(
    elevation: ElevationModel, *, sat_lon_deg: float, antenna_height_m: float = 2.0
) -> Shadow:
    """Follow a straight ray from above each cell's centre, over the curved earth."""
    limits.ANTENNA_HEIGHT_M.check("antenna_height_m", antenna_height_m)
    grid, heights_m = elevation.grid, elevation.heights_m
    centre_lat_deg, centre_lon_deg = grid.centre_deg()
    look_angles(lat_deg=centre_lat_deg, lon_deg=centre_lon_deg, sat_lon_deg=sat_lon_deg)
    lat_deg, lon_deg = grid.centres_deg()
    east, north, up = satellite_offset_km(lat_deg, lon_deg, np.nan_to_num(heights_m), sat_lon_deg)
    # A short stride on the ellipsoid gives the ray's direction in the grid, in any projection.
    stride_m = min(grid.cell_m()) / _STEPS_PER_CELL
    azimuth_deg = np.degrees(np.arctan2(east, north))
    lon_on, lat_on, _ = WGS84.fwd(lon_deg, lat_deg, azimuth_deg, np.full_like(east, stride_m))
    strides = np.subtract(grid.row_column(lat_on, lon_on), np.indices(grid.shape) + 0.5)
    slopes = np.tan(np.arctan2(up, np.hypot(east, north)))
    top_m = float(np.nanmax(heights_m))
    states = _march(heights_m, strides, slopes, stride_m, float(antenna_height_m), top_m)
    return Shadow(shadowed=states == _SHADOWED, unknown=states == _UNKNOWN)


@kernel
def _march(
    heights_m: np.ndarray,
    strides: np.ndarray,
    slopes: np.ndarray,
    stride_m: float,
    antenna_height_m: float,
    top_m: float,
) -> np.ndarray:
    states = np.full(heights_m.shape, _CLEAR, np.uint8)
    for row, column in np.ndindex(heights_m.shape):
        start_m, slope = heights_m[row, column] + antenna_height_m, slopes[row, column]
        if math.isnan(start_m) or slope < 0:
            states[row, column] = _UNKNOWN if math.isnan(start_m) else _SHADOWED
            continue
        curving = (1 + 2 * slope**2) / (2e3 * MEAN_RADIUS_KM)
        for step in range(1, 2**31):
            ray_m = start_m + step * stride_m * (slope + step * stride_m * curving)
            if not ray_m < top_m:
                break
            ground_m = height_at_m(
                heights_m,
                row + 0.5 + step * strides[0, row, column],
                column + 0.5 + step * strides[1, row, column],
            )
            if math.isnan(ground_m):
                states[row, column] = _UNKNOWN
            elif ground_m > ray_m:
                states[row, column] = _SHADOWED
                break
    return states
