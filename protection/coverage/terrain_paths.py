"""The loss from a site to many places, each over its own profile of an elevation model."""

import itertools
import math
from collections.abc import Callable

import numpy as np

from propagation import Path
from propagation.cuts import BATCH_POINTS, DISTANCE, HEIGHT, ZONE, Cuts, default_zone
from propagation.jit import kernel
from propagation.profile import SEA
from protection.coverage.elevation import ElevationModel, height_at_m
from protection.coverage.grid import WGS84
from protection.coverage.sites import Site

NEAREST_KM = 1e-3
_FINEST_STEP_KM = 0.03  # finer rasters would cost time and make every ditch an obstacle


def point_counts(start: np.ndarray, ends: np.ndarray, length_km: np.ndarray) -> np.ndarray:
    """Return the number of points in each profile: about one for each raster cell it crosses."""
    steps = np.fmin(np.hypot(*(ends - start).T), length_km / _FINEST_STEP_KM)
    return np.maximum(np.ceil(steps), 2).astype(np.int64) + 1


def terrain_losses_db(
    loss_db: Callable[[Path, Cuts], np.ndarray],
    path: Path,
    site: Site,
    places_deg: tuple[np.ndarray, np.ndarray],
    elevation: ElevationModel,
    sea_level_m: float | None,
) -> np.ndarray:
    """Return the loss in dB from a site to each place, over that place's own profile.

    It is NaN where the geodesic meets a no-data cell or leaves the raster.
    """
    lat_deg, lon_deg = places_deg
    origin = np.full(len(lat_deg), site.lon_deg), np.full(len(lat_deg), site.lat_deg)
    azimuth_deg, _, length_m = WGS84.inv(*origin, lon_deg, lat_deg)
    # A parabola through the ends and the midpoint follows the geodesic in any projection.
    middle_lon, middle_lat, _ = WGS84.fwd(*origin, azimuth_deg, length_m / 2)
    start = np.array(elevation.grid.row_column(site.lat_deg, site.lon_deg))
    middles = np.column_stack(elevation.grid.row_column(middle_lat, middle_lon))
    ends = np.column_stack(elevation.grid.row_column(lat_deg, lon_deg))
    length_km = np.maximum(length_m / 1e3, NEAREST_KM)
    counts = point_counts(start, ends, length_km)

    losses_db = np.full(len(lat_deg), np.nan)
    wanted = np.flatnonzero(np.isfinite(elevation.heights_at_m(lat_deg, lon_deg)))
    batch_of = np.cumsum(counts[wanted]) // BATCH_POINTS
    sea_m = -math.inf if sea_level_m is None else float(sea_level_m)
    for first, last in itertools.pairwise([0, *np.flatnonzero(np.diff(batch_of)) + 1, len(wanted)]):
        batch = wanted[first:last]
        points, whole = _profiles(
            elevation.heights_m, start, middles[batch], ends[batch],
            length_km[batch], counts[batch], sea_m, default_zone(path),
        )  # fmt: skip
        if whole.any():
            cuts = Cuts(points, np.r_[0, np.cumsum(counts[batch[whole]])])
            losses_db[batch[whole]] = loss_db(path, cuts)
    return losses_db


@kernel
def _profiles(
    heights_m: np.ndarray,
    start: np.ndarray,
    middles: np.ndarray,
    ends: np.ndarray,
    length_km: np.ndarray,
    counts: np.ndarray,
    sea_level_m: float,
    land_zone: int,
) -> tuple[np.ndarray, np.ndarray]:
    """The points of the profiles that are whole, and which ones those are."""
    points, whole, filled = np.zeros((counts.sum(), 4)), np.ones(len(counts), np.bool_), 0
    for n, count in enumerate(counts):
        for i in range(count):
            t = i / (count - 1)
            a, b, c = (1 - t) * (1 - 2 * t), 4 * t * (1 - t), t * (2 * t - 1)
            row = a * start[0] + b * middles[n, 0] + c * ends[n, 0]
            column = a * start[1] + b * middles[n, 1] + c * ends[n, 1]
            height_m = height_at_m(heights_m, row, column)
            if math.isnan(height_m):
                whole[n] = False
                break
            points[filled + i, DISTANCE] = t * length_km[n]
            points[filled + i, HEIGHT] = max(height_m, sea_level_m)
            points[filled + i, ZONE] = SEA if height_m <= sea_level_m else land_zone
        filled += count * whole[n]
    return points[:filled], whole
