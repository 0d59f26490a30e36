"""Overviews of the files that lie on a map."""

import contextlib
import math
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import shapely

from campaigns.inputs.elevation import Around, read_elevation
from campaigns.inputs.elevation.tile import MAX_CELLS
from campaigns.inputs.geography.regions import read_region
from campaigns.inputs.overview.overview import Image, Overview, Series, Spot, extent_of
from campaigns.inputs.people.districts import Districts
from campaigns.inputs.people.rasters import Raster
from campaigns.inputs.people.reader import Settlements, read_population
from campaigns.inputs.sites.reader import read_sites
from campaigns.inputs.tables.reader import ByHand
from campaigns.inputs.tracks.reader import read_track
from campaigns.inputs.tracks.sense import speeds_km_h
from campaigns.refusals import named
from propagation.cautions import Caution
from protection.coverage.grid import Grid
from protection.roaming.regions import area_km2

Found = TypeVar("Found")
_PIXELS = 600  # along the longer side of a raster's picture
_KINDS = ("pol", "model", "freq_mhz", "delay_us", "effective_height_m")
_OF_RADIOS = ("emitter", "duty_cycle", "nets")


def _even_if_lacking(
    read: Callable[..., Found], given: dict[str, float | None]
) -> tuple[Found, list[str], list[Caution]]:
    """Read a list even if it lacks heights or powers, since it is still worth a look.

    Return what was read, the figures that it lacks, and a warning about them.
    """
    try:
        return read(**given), [], []
    except ValueError as error:
        unset = [key for key, value in given.items() if value is None]
        for lacking in [*([key] for key in unset), unset]:
            with contextlib.suppress(ValueError):
                found = read(**given | dict.fromkeys(lacking, 1.0))
                text = f"it lacks a figure that a map needs: {error}"
                return found, lacking, [Caution(text, code="figures-lacking", understates=True)]
        raise


def _span(values: Any) -> list[float]:
    return [float(np.nanmin(values)), float(np.nanmax(values))]


def of_sites(
    path: Path,
    *,
    columns: ByHand | None = None,
    crs: str | None = None,
    tx_height_m: float | None = None,
    power_w: float | None = None,
) -> Overview:
    (sites, said), lacking, warnings = _even_if_lacking(
        lambda **own: read_sites(path, columns=columns, crs=crs, kinds=_KINDS + _OF_RADIOS, **own),
        {"height_m": tx_height_m, "power_w": power_w},
    )
    rows: list[dict[str, Any]] = [
        {
            "name": site.name,
            "lat_deg": site.lat_deg,
            "lon_deg": site.lon_deg,
            "height_m": None if "height_m" in lacking else site.height_m,
            "eirp_dbw": None if "power_w" in lacking else site.eirp_dbm - 30,
            "freq_mhz": site.freq_mhz,
            "pattern": site.pattern and site.pattern.name,
        }
        for site in sites
    ]
    totals: dict[str, Any] = {"sites": len(sites)}
    totals |= extent_of([s.lat_deg for s in sites], [s.lon_deg for s in sites])
    for key, total in ("height_m", "heights_m"), ("eirp_dbw", "eirp_dbw"):
        if rows[0][key] is not None:
            totals[total] = _span([row[key] for row in rows])
    totals["frequencies"] = len({site.freq_mhz for site in sites} - {None})
    totals["directional_sites"] = sum(site.pattern is not None for site in sites)
    spots = [Spot(s.name, s.lat_deg, s.lon_deg, pattern=s.pattern) for s in sites]
    warnings += [each for each in said if not (lacking and each.code == "default-beside-unused")]
    return Overview(totals=totals, warnings=warnings, rows=rows, spots=spots)


def of_track(
    path: Path,
    *,
    columns: ByHand | None = None,
    crs: str | None = None,
    tx_height_m: float | None = None,
) -> Overview:
    (track, said), lacking, warnings = _even_if_lacking(
        lambda **own: read_track(path, columns=columns, crs=crs, **own), {"height_m": tx_height_m}
    )
    points, minutes = np.array([track.times_s, track.lat_deg, track.lon_deg]), track.times_s / 60
    speeds = speeds_km_h(points, rounding_s=0)
    totals = {
        "points": len(minutes),
        "length_km": float(track.legs_km.sum()),
        "duration_minutes": float(minutes[-1]),
        "top_speed_km_h": float(speeds.max()),
    } | extent_of(*points[1:])
    series = Series(minutes[1:], speeds, "Time (minutes)", "Speed (km/h)")
    if not lacking:
        over = "sea" if track.above_sea else "ground"
        totals[f"heights_above_{over}_m"] = _span(track.heights_m)
        series = Series(minutes, track.heights_m, "Time (minutes)", f"Height above the {over} (m)")
    ends = [Spot(name, *points[1:, n].tolist()) for name, n in (("Start", 0), ("End", -1))]
    return Overview(
        totals=totals,
        warnings=[*warnings, *said],
        spots=ends,
        route_deg=points[1:],
        series=[series],
    )


def of_area(path: Path, *, crs: str | None = None) -> Overview:
    region, warnings = read_region(path, crs)
    shapes = shapely.get_parts(region.polygons())
    totals = {"polygons": len(shapes), "area_km2": region.area_km2}
    return Overview(
        totals=totals | extent_of(*region.border_deg()), warnings=warnings, shapes=shapes
    )


def of_people(
    path: Path,
    *,
    columns: ByHand | None = None,
    crs: str | None = None,
    population_unit: str | None = None,
    around: Around | None = None,
) -> Overview:
    found = read_population(path, unit=population_unit, columns=columns, crs=crs)
    if isinstance(found, Raster):
        return _of_raster(found, around)
    if around:
        raise ValueError(f"{named('around')} is for a raster")
    return _of_places(found) if isinstance(found, Settlements) else _of_districts(found)


def _of_places(found: Settlements) -> Overview:
    order = np.argsort(-found.people, kind="stable")
    figures = (each[order].tolist() for each in (found.lat_deg, found.lon_deg, found.people))
    spots = list(map(Spot, [found.names[n] for n in order], *figures))
    rows = [
        {"name": name, "lat_deg": lat_deg, "lon_deg": lon_deg, "people": people}
        for name, lat_deg, lon_deg, people, _ in spots
    ]
    totals: dict[str, Any] = {"people": float(found.people.sum()), "places": len(spots)}
    totals |= extent_of(found.lat_deg, found.lon_deg)
    return Overview(totals=totals, warnings=found.warnings, rows=rows, spots=spots)


def _of_districts(found: Districts) -> Overview:
    shapes = found.shapes
    areas_km2 = np.array(list(map(area_km2, shapes)))
    west, south, east, north = shapely.total_bounds(found.shapes)
    totals: dict[str, Any] = {"people": float(found.people.sum()), "districts": len(shapes)}
    totals |= {"area_km2": float(areas_km2.sum())} | extent_of([south, north], [west, east])
    return Overview(
        totals=totals,
        warnings=found.warnings,
        shapes=list(shapes),
        shades=found.people / areas_km2,
        shows_people=True,
    )


def _of_raster(found: Raster, around: Around | None) -> Overview:
    grid = found.tile.grid
    rows, columns = map(range, grid.shape)
    if around and around.radius_km:
        wanted = grid.ranges_around(around.lat_deg, around.lon_deg, around.radius_km)
        rows, columns = (
            range(max(own.start, 0), min(own.stop, count))
            for own, count in zip(wanted, grid.shape, strict=True)
        )
    if not 0 < len(rows) * len(columns) <= MAX_CELLS:
        raise ValueError(
            f"{found.name} has {len(rows) * len(columns)} cells there, and up to {MAX_CELLS} can "
            f"be shown; give {named('around')} with a part of it"
        )
    block, warnings = (
        -(-max(len(rows), len(columns)) // _PIXELS),
        {w.code: w for w in found.warnings},
    )
    sums, most, voids = [], 0.0, 0
    step = block * max(4_000_000 // (block * len(columns)), 1)
    for first in range(0, len(rows), step):
        counts, said = found.counts(rows[first : first + step], columns)
        warnings |= {each.code: each for each in said}
        voids, counts = voids + int(np.isnan(counts).sum()), np.nan_to_num(counts)
        most = max(most, counts.max())
        for axis, size in enumerate(counts.shape):
            counts = np.add.reduceat(counts, np.arange(0, size, block), axis)
        sums.append(counts)
    window, people = grid.window(rows, columns), np.concatenate(sums)
    coarse = _coarser(window, block, people.shape)
    totals = {"people": float(people.sum()), "most_people_in_a_cell": float(most)}
    return Overview(
        totals=totals | _grid_totals(window, voids),
        warnings=list(warnings.values()),
        image=Image(coarse, np.where(people > 0, people / coarse.cell_areas_km2, np.nan)),
        shows_people=True,
    )


def of_terrain(
    path: Path, *, crs: str | None = None, dem_unit: str | None = None, around: Around | None = None
) -> Overview:
    found = read_elevation(path, around=around, unit=dem_unit, crs=crs)
    block = -(-max(found.grid.shape) // _PIXELS)
    shown_m = found.heights_m[::block, ::block]
    totals = _grid_totals(found.grid, int(np.isnan(found.heights_m).sum()))
    return Overview(
        totals={"heights_m": _span(found.heights_m)} | totals,
        warnings=found.warnings,
        image=Image(_coarser(found.grid, block, shown_m.shape), shown_m),
    )


def _coarser(grid: Grid, block: int, shape: tuple[int, ...]) -> Grid:
    step = block * grid.step[0], block * grid.step[1]
    return replace(grid, step=step, shape=(shape[0], shape[1]))


def _grid_totals(grid: Grid, voids: int) -> dict[str, Any]:
    cells = math.prod(grid.shape)
    degrees = np.array(grid.lattice_deg(21))
    degrees[~np.isfinite(degrees)] = np.nan
    totals = {"cells": cells, "cell_m": sorted(grid.cell_m()), "no_data_pct": 100 * voids / cells}
    return totals | extent_of(*degrees)
