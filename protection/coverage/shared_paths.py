"""Short profiles for many places, from work that is shared along radials.

A radial is sampled once, and tells each place near it where its own profile matters: at both
horizons, on the highest point of each stretch, and at coasts. The place's own ground is read there
and next to its antennas. A point between each two of those keeps the mean height.
"""

import math
from collections.abc import Callable

import numpy as np

from propagation import Path
from propagation.cuts import (
    CLUTTER,
    DISTANCE,
    HEIGHT,
    ZONE,
    Cuts,
    curvature_per_km,
    default_zone,
    mean_span_km,
)
from propagation.jit import borrowing, kernel
from propagation.profile import SEA
from protection.coverage.elevation import ElevationModel, height_at_m
from protection.coverage.grid import WGS84
from protection.coverage.sites import Site
from protection.coverage.terrain_paths import point_counts, terrain_losses_db

_BATCH_PLACES = 8192
_NEAR_POINTS = 5  # before the receiver, all of which are kept
_STRETCHES = 5  # at least; fewer than twice as many
_MOST_COASTS = 6
_MOST_PICKS = 56
_WHOLE_POINTS = 24  # a profile of no more is not shortened
_VIEW_KM = 16.0


def shared_losses_db(
    loss_db: Callable[[Path, Cuts], np.ndarray],
    path: Path,
    site: Site,
    places_deg: tuple[np.ndarray, np.ndarray],
    places: np.ndarray,
    polar: tuple[np.ndarray, np.ndarray],
    elevation: ElevationModel,
    sea_level_m: float | None,
) -> np.ndarray:
    """Return the loss to each place as `terrain_losses_db` does, but sharing work along radials.

    `places` are rows and columns of the raster, and `polar` their distances in km and azimuths.
    """
    length_km, azimuth_deg = polar
    start = np.array(elevation.grid.row_column(site.lat_deg, site.lon_deg))
    counts, reach_km = point_counts(start, places, length_km), float(length_km.max())
    step_km = float(
        np.min(length_km / (counts - 1), where=counts > _WHOLE_POINTS, initial=reach_km)
    )
    angle_deg = math.degrees(step_km / reach_km)  # so that no place is over half a step aside
    numbers, radial_of = np.unique(np.rint(azimuth_deg / angle_deg), return_inverse=True)
    origin = np.full(len(numbers), site.lon_deg), np.full(len(numbers), site.lat_deg)
    middles, ends = (
        np.column_stack(
            elevation.grid.row_column(
                *WGS84.fwd(*origin, numbers * angle_deg, 0 * numbers + m)[1::-1]
            )
        )
        for m in (500 * reach_km, 1000 * reach_km)
    )
    order, losses_db = np.lexsort((length_km, radial_of)), np.full(len(places), np.nan)
    sea_m = -math.inf if sea_level_m is None else float(sea_level_m)
    for batch in np.array_split(order, -(-len(order) // _BATCH_PLACES)):
        points, sizes, means_m = _profiles(
            elevation.heights_m, start, middles, ends, reach_km, step_km,
            radial_of[batch], places[batch], length_km[batch], counts[batch],
            curvature_per_km(path), float(path.tx_height_m), float(path.rx_height_m),
            sea_m, default_zone(path),
        )  # fmt: skip
        if (whole := sizes > 0).any():
            cuts = Cuts(points, np.r_[0, np.cumsum(sizes[whole])], means_m[whole])
            losses_db[batch[whole]] = loss_db(path, cuts)
    # Beside a void or the raster's edge, a place's own path may pass where its radial does not.
    # The model may also have asked for the whole profile.
    if (left := np.flatnonzero(np.isnan(losses_db))).size:
        own = places_deg[0][left], places_deg[1][left]
        losses_db[left] = terrain_losses_db(loss_db, path, site, own, elevation, sea_level_m)
    return losses_db


@borrowing
def _sample(
    heights_m: np.ndarray, start: np.ndarray, middle: np.ndarray, end: np.ndarray, share: float,
    sea_level_m: float, ground: np.ndarray, sums: np.ndarray, tops: np.ndarray,
) -> int:  # fmt: skip
    """Fill in a radial's heights, its running sums, and the highest of every 2, 4, 8... points.

    Return how many of its points are known.
    """
    count = len(ground)
    for i in range(len(ground)):
        t = i * share
        a, b, c = (1 - t) * (1 - 2 * t), 4 * t * (1 - t), t * (2 * t - 1)
        row, column = (
            a * start[0] + b * middle[0] + c * end[0],
            a * start[1] + b * middle[1] + c * end[1],
        )
        height_m = height_at_m(heights_m, row, column)
        if math.isnan(height_m):
            count = i
            break
        ground[i], tops[0, i] = max(height_m, sea_level_m), i
        sums[0, i + 1] = sums[0, i] + ground[i]
        sums[1, i + 1] = sums[1, i] + (height_m <= sea_level_m)
    for level in range(1, len(tops)):
        for i in range(count >> level):
            left, right = tops[level - 1, 2 * i], tops[level - 1, 2 * i + 1]
            tops[level, i] = left if ground[left] >= ground[right] else right
    return count


@borrowing
def _mean_m(ground: np.ndarray, sums: np.ndarray, known: int, first: float, last: float) -> float:
    """Return the mean height of a radial between two places, which are counted in steps.

    Each point stands for the step around it.
    """
    i, j = min(int(first + 0.5), known - 1), min(int(last + 0.5), known - 1)
    area = sums[j] + (last + 0.5 - j) * ground[j] - sums[i] - (first + 0.5 - i) * ground[i]
    return area / (last - first)


@borrowing
def _pick(picks: np.ndarray, size: int, point: int, limit: int) -> int:
    """Add a point to a rising list, unless it is there or lies outside."""
    at = size
    while at > 0 and picks[at - 1] > point:
        at -= 1
    if not 0 < point < limit or picks[at - 1] == point or size == _MOST_PICKS:
        return size
    for i in range(size, at, -1):
        picks[i] = picks[i - 1]
    picks[at] = point
    return size + 1


@kernel
def _profiles(
    heights_m: np.ndarray, start: np.ndarray, middles: np.ndarray, ends: np.ndarray,
    reach_km: float, step_km: float,
    radial_of: np.ndarray, places: np.ndarray, length_km: np.ndarray, counts: np.ndarray,
    curvature: float, tx_height_m: float, rx_height_m: float, sea_level_m: float, land_zone: int,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:  # fmt: skip
    """The profiles' points, how many each has (none if it is left out), and mean heights.

    The places are sorted by radial, and along each by distance.
    """
    most = int(reach_km / step_km) + 2
    ground, lowered, sums = np.empty(most), np.empty(most), np.zeros((2, most + 1))
    tops = np.empty((int(math.log2(most)) + 1, most), np.int64)
    hull, coasts = np.empty(most, np.int64), np.empty(most, np.int64)
    picks = np.zeros(_MOST_PICKS + _NEAR_POINTS + 2, np.int64)
    points, sizes = np.empty((2 * len(picks) * len(places), 4)), np.zeros(len(places), np.int64)
    means_m = np.full((len(places), 2), np.nan)
    filled = known = taken = corners = crossings = horizon = 0
    steepest = -np.inf
    for n in range(len(places)):
        radial, length, last = radial_of[n], length_km[n], counts[n] - 1
        if n == 0 or radial != radial_of[n - 1]:
            farthest = n
            while farthest + 1 < len(places) and radial_of[farthest + 1] == radial:
                farthest += 1
            known = _sample(
                heights_m, start, middles[radial], ends[radial], step_km / reach_km, sea_level_m,
                ground[: int(length_km[farthest] / step_km) + 1], sums, tops,
            )  # fmt: skip
            taken = corners = crossings = horizon = 0
            steepest = -np.inf
        end_m = height_at_m(heights_m, places[n, 0], places[n, 1])
        scale, limit = (
            last * step_km / length,
            last - _NEAR_POINTS,
        )  # own points for each shared one
        needed = int(limit / scale) + 1 if last >= _WHOLE_POINTS else 0
        if math.isnan(end_m) or needed > known:
            continue
        # The upper hull of the ground as the curved earth lowers it holds any receiver's horizon.
        while taken < needed:
            km = taken * step_km
            lowered[taken] = ground[taken] - 500 * curvature * km * km
            while corners > 1 and (lowered[taken] - lowered[hull[corners - 1]]) * (
                hull[corners - 1] - hull[corners - 2]
            ) >= (lowered[hull[corners - 1]] - lowered[hull[corners - 2]]) * (
                taken - hull[corners - 1]
            ):
                corners -= 1
            hull[corners], corners = taken, corners + 1
            if taken:
                slope = (lowered[taken] - ground[0] - tx_height_m) / km
                steepest, horizon = (slope, taken) if slope > steepest else (steepest, horizon)
                if (ground[taken] <= sea_level_m) != (ground[taken - 1] <= sea_level_m):
                    coasts[crossings], crossings = taken, crossings + 1
            taken += 1
        if needed and crossings > _MOST_COASTS:  # the sea's share needs the whole profile
            continue
        size = 1
        if needed:
            # The same whole steps count as on the place's own profile.
            near_km, far_km = mean_span_km(length)
            near, far = math.ceil(near_km / length * last), int(far_km / length * last)
            means_m[n, 0] = _mean_m(ground, sums[0], known, near / scale, far / scale)
            means_m[n, 1] = _mean_m(
                ground, sums[0], known, (last - far) / scale, (last - near) / scale
            )
            for point in (1, 2):
                size = _pick(picks, size, point, limit)
            level, at = max(int(math.log2(needed / _STRETCHES)), 0), 0
            while level > 0:
                if at + (1 << level) <= needed:
                    size = _pick(picks, size, round(tops[level, at >> level] * scale), limit)
                    at += 1 << level
                else:
                    level -= 1
            rx_m = max(end_m, sea_level_m) + rx_height_m - 500 * curvature * length * length
            low, high, steps = 0, corners - 1, length / step_km
            while low < high:
                half = (low + high) // 2
                a, b = hull[half], hull[half + 1]
                nearer = (lowered[b] - rx_m) * (steps - a) > (lowered[a] - rx_m) * (steps - b)
                low, high = (half + 1, high) if nearer else (low, half)
            for shared in (horizon, hull[low]):
                size = _pick(picks, size, int(shared * scale), limit)
                size = _pick(picks, size, int(shared * scale) + 1, limit)
            # P.1546 looks only so far from each end, and then the last point in view often decides.
            in_view = int(_VIEW_KM / length * last)
            if horizon * scale > in_view:
                size = _pick(picks, size, in_view, limit)
            if hull[low] * scale < last - in_view:
                size = _pick(picks, size, last - in_view, limit)
            for coast in coasts[:crossings]:
                size = _pick(picks, size, round(coast * scale) - 1, limit)
                size = _pick(picks, size, round(coast * scale), limit)
        for point in range(limit if needed else 1, last + 1):
            picks[size], size = point, size + 1

        # The geodesic bows as its radial does, by the square of its length.
        bow = 4 * (length / reach_km) ** 2
        bow_row = bow * (middles[radial, 0] - (start[0] + ends[radial, 0]) / 2)
        bow_column = bow * (middles[radial, 1] - (start[1] + ends[radial, 1]) / 2)
        at = filled
        for i in range(size):
            t = picks[i] / last
            row = start[0] + t * (places[n, 0] - start[0] + (1 - t) * bow_row)
            column = start[1] + t * (places[n, 1] - start[1] + (1 - t) * bow_column)
            height_m = height_at_m(heights_m, row, column)
            if math.isnan(height_m):
                at = filled
                break
            zone, height_m = (
                SEA if height_m <= sea_level_m else land_zone,
                max(height_m, sea_level_m),
            )
            if i and picks[i] - picks[i - 1] > 2:
                first, end = round(picks[i - 1] / scale), min(round(picks[i] / scale), needed - 1)
                if end > first:
                    area = sums[0, end] - sums[0, first] + (ground[end] - ground[first]) / 2
                    chord_m = (points[at - 1, HEIGHT] + height_m) / 2
                    points[at, DISTANCE] = (points[at - 1, DISTANCE] + t * length) / 2
                    points[at, HEIGHT] = min(2 * area / (end - first) - chord_m, chord_m)
                    wet = 2 * (sums[1, end] - sums[1, first]) > end - first
                    points[at, CLUTTER], points[at, ZONE] = 0.0, SEA if wet else land_zone
                    at += 1
            points[at, DISTANCE], points[at, HEIGHT] = t * length, height_m
            points[at, CLUTTER], points[at, ZONE] = 0.0, zone
            at += 1
        sizes[n], filled = at - filled, at
    return points[:filled], sizes, means_m
