"""Joining tiles, and the two ends of a raster that goes round the earth, on one grid."""

import functools
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pyproj

from campaigns.inputs.elevation import sense
from campaigns.inputs.elevation.tile import MAX_CELLS, Tile
from campaigns.refusals import located, named
from propagation.cautions import Caution
from protection.coverage.elevation import ElevationModel
from protection.coverage.grid import Grid, unwrapped_deg

# A height outside these marks a void that the file does not declare, such as -9999 or -32768.
_PLAUSIBLE_M = (-9000, 9000)
_ALIGNED_CELLS = 0.01
_FEET_NOT_METRES = (9000, 30_000)
_VOID_GAP_M = 400  # from all other ground
_HIGH_MARKS = (9999, 32767, 65535, 99999)  # for no data, in the file's own numbers
_SAME_GROUND_M, _MOST_DIFFERING = 3, 0.05
_MARGIN_CELLS = 2
_FAR_CELLS = 10**9
_CELLS_AT_ONCE, _COPIED_AT_ONCE = 1_000_000, 25_000_000


class Around(NamedTuple):
    lat_deg: Sequence[float]
    lon_deg: Sequence[float]
    radius_km: float | None  # None asks for all that there is


class _Placed(NamedTuple):
    tile: Tile
    rows: range  # that it covers, on the common grid
    columns: range
    aligned: bool  # whether its cells are the grid's own


def join(
    tiles: Sequence[Tile], around: Around | None, warnings: list[Caution]
) -> tuple[Grid, np.ndarray, dict[str, bool]]:
    """Join tiles on the cells of the finest one in the area.

    Return the grid, its heights in metres, and whether each tile that was used kept its own cells.
    """
    if around and around.radius_km:
        near = [tile for tile in tiles if _is_near(tile, around)]
        tiles = near or tiles[:1]
    tiles = sorted(tiles, key=lambda tile: (_cell_size(tile.grid), tile.name))
    lattice = _lattice(tiles[0].grid, around)
    placed = [each for tile in tiles for each in _place(tile, lattice)]
    rows = range(min(p.rows.start for p in placed), max(p.rows.stop for p in placed))
    columns = range(min(p.columns.start for p in placed), max(p.columns.stop for p in placed))
    if around and around.radius_km:
        wanted = lattice.ranges_around(around.lat_deg, around.lon_deg, around.radius_km)
        rows, columns = (
            _common(_widened(w), whole) for w, whole in zip(wanted, (rows, columns), strict=True)
        )
    if _is_geographic(lattice.crs) and len(columns) > (turn := round(360 / abs(lattice.step[0]))):
        first = max(columns.start, (lattice.shape[1] - turn) // 2)
        columns = _common(range(first, first + turn), columns)
    if not (rows and columns):
        raise ValueError("it does not cover the area; check the latitudes and longitudes")
    if len(rows) * len(columns) > MAX_CELLS:
        raise _too_large()
    heights_m = np.full((len(rows), len(columns)), np.nan, np.float32)
    used: list[_Placed] = []
    for each in placed:
        down, across = _common(each.rows, rows), _common(each.columns, columns)
        if not (down and across):
            continue
        rivals = [other.tile.name for other in used if _are_rivals(other, each)]
        with located(each.tile.name):
            for part, band in (_copied if each.aligned else _resampled)(
                each, lattice, down, across
            ):
                target = heights_m[_slice(part, rows), _slice(across, columns)]
                gaps_m = abs(target - band) if rivals else np.zeros(0)
                if (gaps_m > _SAME_GROUND_M).sum() > _MOST_DIFFERING * band.size:
                    raise ValueError(
                        f"it covers the same ground as {rivals[0]}, with heights that differ by up "
                        f"to {np.nanmax(gaps_m):.0f} m; name only one of them, and no picture"
                    )
                if part.start == down.start:  # Its first band tells what kind of values it has.
                    warnings += sense.value_warnings(each.tile, band, on_own_cells=each.aligned)
                    warnings += sense.overlap_warnings(each.tile.name, target, band) if used else []
                np.copyto(target, band, where=np.isnan(target))
        used.append(each)
    if np.isnan(heights_m).all():
        raise ValueError("it has only no-data cells in this area, or does not cover it")
    return lattice.window(rows, columns), heights_m, {p.tile.name: p.aligned for p in used}


def _too_large() -> ValueError:
    return ValueError(
        f"it has over {MAX_CELLS} cells in the area; give a smaller {named('radius_km')}"
    )


def _are_rivals(a: _Placed, b: _Placed) -> bool:
    """Return whether two tiles overlap, and must agree on the heights there.

    A coarser tile only fills the gaps of a finer one, unless their cells are of a like size or one
    of them may be a picture.
    """
    overlap = _common(a.rows, b.rows) and _common(a.columns, b.columns)
    are_alike = _cell_size(b.tile.grid) < 1.5 * _cell_size(a.tile.grid)
    return bool(overlap) and (are_alike or a.tile.may_be_picture != b.tile.may_be_picture)


@functools.cache
def _system(crs: str) -> pyproj.CRS:
    return pyproj.CRS(crs).to_2d()


def _is_geographic(crs: str) -> bool:
    return _system(crs).is_geographic


def _cell_size(grid: Grid) -> float:
    """Return the rough size of a cell in metres.

    It is rounded, so that equal tiles stay in the order of their names.
    """
    unit_m = (
        111e3 if _is_geographic(grid.crs) else _system(grid.crs).axis_info[0].unit_conversion_factor
    )
    return round(unit_m * math.sqrt(abs(grid.step[0] * grid.step[1])), 3)


def _is_near(tile: Tile, around: Around) -> bool:
    assert around.radius_km
    try:
        lattice = _lattice(tile.grid, around)
        wanted = lattice.ranges_around(around.lat_deg, around.lon_deg, around.radius_km)
    except ValueError:  # outside its projection
        return False
    rows, columns = map(_widened, wanted)
    return any(_common(p.rows, rows) and _common(p.columns, columns) for p in _place(tile, lattice))


def _lattice(grid: Grid, around: Around | None) -> Grid:
    """The grid's cells, moved along so that the seam lies opposite the area."""
    if not (around and _is_geographic(grid.crs)):
        return grid
    lon_deg = unwrapped_deg(around.lon_deg, around.lon_deg[0])
    column = grid.row_column(around.lat_deg[0], (lon_deg.min() + lon_deg.max()) / 2)[1]
    first = round(float(column) - grid.shape[1] / 2)
    return grid.window(range(grid.shape[0]), range(first, first + grid.shape[1]))


def _place(tile: Tile, lattice: Grid) -> Iterator[_Placed]:
    """Yield a tile's place on the lattice, or its two places if the lattice's seam cuts it."""
    grid = tile.grid
    if grid.crs != lattice.crs and not _system(grid.crs).equals(
        _system(lattice.crs), ignore_axis_order=True
    ):
        places = lattice.row_column(*grid.lattice_deg(21))
        whole_earth = _is_geographic(grid.crs) and abs(grid.step[0]) * grid.shape[1] > 90
        if whole_earth or not np.isfinite(places).all():  # its outline tells nothing
            places = (np.array([-_FAR_CELLS, _FAR_CELLS]),) * 2
        rows, columns = (range(math.floor(p.min()), math.ceil(p.max())) for p in places)
        yield _Placed(tile, rows, columns, False)
        return
    shifts = [0.0]
    if _is_geographic(grid.crs):
        middle, centre = (
            each.corner[0] + each.step[0] * each.shape[1] / 2 for each in (grid, lattice)
        )
        nearest = float(unwrapped_deg(middle, centre)) - middle
        reach = 180 + abs(grid.step[0]) * grid.shape[1] / 2
        shifts = [s for s in nearest + np.array([0, -360, 360]) if abs(middle + s - centre) < reach]
    for shift in shifts:
        moved = replace(grid, corner=(grid.corner[0] + shift, grid.corner[1]))
        ends = np.array(
            [
                [
                    (moved.corner[k] + n * grid.step[k] - lattice.corner[k]) / lattice.step[k]
                    for n in (0, grid.shape[1 - k])
                ]
                for k in (1, 0)
            ]
        )
        whole = np.rint(ends)
        aligned = (
            abs(ends - whole).max() < _ALIGNED_CELLS and tuple(np.diff(whole).ravel()) == grid.shape
        )
        rows, columns = (
            range(math.floor(min(e)), math.ceil(max(e))) for e in (whole if aligned else ends)
        )
        yield _Placed(tile._replace(grid=moved), rows, columns, bool(aligned))


def _read_m(tile: Tile, rows: range, columns: range) -> np.ndarray:
    if len(rows) * len(columns) > MAX_CELLS:
        raise _too_large()
    heights_m = tile.read_m(rows, columns)
    low, high = _FEET_NOT_METRES
    if np.unique(heights_m[(low < heights_m) & (heights_m < high)]).size > 3:
        raise ValueError(
            f"it has heights over {low} m; if they are feet, give {named('dem_unit')} ft"
        )
    heights_m[(heights_m < _PLAUSIBLE_M[0]) | (heights_m > _PLAUSIBLE_M[1])] = np.nan
    lowest_m = np.fmin.reduce(heights_m, axis=None)
    next_m = heights_m.min(where=heights_m > lowest_m, initial=np.inf)
    if lowest_m < -500 and lowest_m + _VOID_GAP_M < next_m < np.inf:  # such as -999
        heights_m[heights_m == lowest_m] = np.nan
    # In feet or decimetres, a mark for no data would pass for a mountain that shields a path.
    highest_m, (scale, offset_m) = np.fmax.reduce(heights_m, axis=None), tile.to_m
    if np.isclose(highest_m, scale * np.array(_HIGH_MARKS) + offset_m, rtol=1e-6).any():
        below_m = heights_m.max(where=heights_m < highest_m, initial=-np.inf)
        if below_m + _VOID_GAP_M < highest_m:
            heights_m[heights_m == highest_m] = np.nan
    return heights_m


def _copied(
    each: _Placed, _: Grid, rows: range, columns: range
) -> Iterator[tuple[range, np.ndarray]]:
    step = max(_COPIED_AT_ONCE // len(columns), 1)
    for part in (rows[first : first + step] for first in range(0, len(rows), step)):
        own = (
            range(s.start, s.stop) for s in (_slice(part, each.rows), _slice(columns, each.columns))
        )
        yield part, _read_m(each.tile, *own)


def _resampled(
    each: _Placed, lattice: Grid, rows: range, columns: range
) -> Iterator[tuple[range, np.ndarray]]:
    grid, outline = each.tile.grid, lattice.window(rows, columns).lattice_deg(21)
    own = [
        _common(_widened(range(math.floor(p.min()), math.ceil(p.max()))), range(count))
        for p, count in zip(
            np.clip(grid.row_column(*outline), -_FAR_CELLS, _FAR_CELLS), grid.shape, strict=True
        )
    ]
    if not all(own):
        return
    source = ElevationModel(name="", grid=grid.window(*own), heights_m=_read_m(each.tile, *own))
    step = max(_CELLS_AT_ONCE // len(columns), 1)
    for part in (rows[first : first + step] for first in range(0, len(rows), step)):
        yield part, source.heights_at_m(*lattice.window(part, columns).centres_deg())


def _widened(span: range) -> range:
    return range(span.start - _MARGIN_CELLS, span.stop + _MARGIN_CELLS)


def _common(a: range, b: range) -> range:
    return range(max(a.start, b.start), min(a.stop, b.stop))


def _slice(part: range, whole: range) -> slice:
    return slice(part.start - whole.start, part.stop - whole.start)
