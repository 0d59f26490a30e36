"""People from a file, as a raster, as places, or as districts."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely

from campaigns.inputs.files.choice import Choice
from campaigns.inputs.people import counts
from campaigns.inputs.people.column_doubts import column_warnings
from campaigns.inputs.people.districts import Districts
from campaigns.inputs.people.rasters import UNITS, Raster, read_raster
from campaigns.inputs.places import coordinates, features, grids, objects, read_places, sense
from campaigns.inputs.places.features import POINT, POLYGON, Features
from campaigns.inputs.tables import headers
from campaigns.inputs.tables.reader import ByHand, ReadTable, Row, Sheet, parse_table
from campaigns.refusals import located, named, require_known, supplied_by
from propagation.cautions import Caution
from protection.coverage.grid import unwrapped_deg
from protection.roaming.regions import require_plain

_OVERLAP = 0.5  # of a district, that may lie within another


class Settlements(NamedTuple):
    lat_deg: np.ndarray
    lon_deg: np.ndarray
    people: np.ndarray
    names: list[str]
    warnings: tuple[Caution, ...]


Population = Settlements | Raster | Districts


def read_population(
    path: Path, *, unit: str | None = None, columns: ByHand | None = None, crs: str | None = None
) -> Population:
    """Read where people live, from a raster, places or districts.

    `unit` is a raster's, and `crs` serves a file that has none.
    """
    require_known("population unit", unit or UNITS[0], UNITS)
    choice = Choice.of(path)
    own_options = supplied_by(
        columns="population_columns", crs="population_crs", dem_crs="population_crs"
    )
    with located(str(path)), own_options:
        if raster := read_raster(choice.path, unit, crs):
            choice.require_used()
            return raster
        if unit:
            raise ValueError(f"{named('population_unit')} is for a raster")
        found = read_places(choice, [POINT, POLYGON])
        if isinstance(found, Sheet):
            return _places(path, found.as_shown(), choice, columns, crs, [])
        crs, kind = grids.crs_of(found, crs), POLYGON if found.counts()[POLYGON] else POINT
        if bare := [each.number for each in found.all if features.NOWHERE in each.points]:
            raise ValueError(f"feature {bare[0]} has no geometry; give it one or remove it")
        if left := found.left(kind):
            raise ValueError(f"people live at points or in polygons, but it also holds {left}")
        if kind == POLYGON:
            return _districts(path, found, choice, columns, crs)
        return _places(path, found.sheet_of_points(), choice, columns, crs, found.warnings)


def _table(sheet: Sheet, choice: Choice, columns: ByHand | None, crs: str | None) -> ReadTable:
    wanted = [*coordinates.COLUMNS, *counts.COLUMNS]
    header = headers.find_header(sheet.rows, coordinates.COLUMNS)
    if header is not None and not columns and headers.find_header(sheet.rows, wanted) is None:
        raise headers.missing(counts.COLUMNS[1], sheet.rows[header].cells)

    def rename(headings: Sequence[str], rows: Sequence[Row]) -> list[str]:
        names = counts.name_scales(coordinates.name_parts(headings, rows))
        return counts.name_the_names(names, rows, besides=coordinates.COLUMNS)

    table = parse_table(
        sheet,
        wanted,
        by_hand=columns,
        example="name,lat_deg,lon_deg,population",
        rename=rename,
        unused=lambda found: coordinates.unused(found, prefer_grid=sheet.keyed or bool(crs)),
    )
    return objects.chosen_rows(table, choice, "name")


def _without_unplaced_totals(sheet: Sheet, table: ReadTable) -> tuple[ReadTable, list[Caution]]:
    """Leave out the rows that are totals and have no position, and return warnings of that.

    Any other row without a position stays, and is refused for lacking it.
    """
    is_blank = np.array([coordinates.is_blank(table, n) for n in range(len(table.lines))])
    if not is_blank.any() or is_blank.all():
        return table, []
    people = np.maximum(np.array(table["population"], float), 0)
    sums, called = counts.find_totals(table, people)
    left = [n for n in called if is_blank[n]]
    if not left:
        return table, []
    warning = counts.total_left_out(list(map(sheet.place, table.lines)), people, left, sums)
    return table.only(np.delete(np.arange(len(people)), left).tolist()), [warning]


def _places(
    path: Path,
    sheet: Sheet,
    choice: Choice,
    columns: ByHand | None,
    crs: str | None,
    said: list[Caution],
) -> Settlements:
    table, left_out = _without_unplaced_totals(sheet, _table(sheet, choice, columns, crs))
    placed, rows = coordinates.positions(sheet, table, crs), list(map(sheet.place, table.lines))
    degrees, notes = np.array(placed[:2]), list(placed.notes)
    # The points of one feature share its line, and its people.
    _, firsts, own, points = np.unique(table.lines, True, True, True)
    each, each_row = table.only(firsts.tolist()), [rows[n] for n in firsts]
    people, is_place, warnings = counts.checked_people(each, each_row)
    spots = [tuple(at) for at in degrees.T[firsts].tolist()]
    warnings += counts.repeat_warnings(spots, each, people * is_place, each_row)
    if several := np.count_nonzero(points > 1):
        notes.append(f"{several} places have several points, which share their people evenly")
    people, kept = (people / points)[own], is_place[own]
    if (unplaced := np.flatnonzero(sense.unplaced(*degrees) & kept)).size:
        text = (
            f"{sense.some([rows[n] for n in unplaced])} lies at 0, 0, which programs write for no "
            f"position, so {people[unplaced].sum():.0f} people are not counted"
        )
        warnings.append(Caution(text, code="position-at-origin", understates=True))
        kept[unplaced] = False
    if not kept.any():
        raise ValueError("it holds only totals, and no place")
    warnings += sense.position_warnings(degrees[:, kept], np.array(rows)[kept].tolist())
    notes.append(f"{people[kept].sum():.0f} people in {len(set(own[kept]))} places")
    warnings = [*said, *column_warnings(sheet, table), *left_out, *placed.warnings, *warnings]
    reading = table.reading(path, "places with people", notes=notes, warnings=warnings)
    names = [table["name"][n] or f"place {n + 1}" for n in np.flatnonzero(kept)]
    return Settlements(degrees[0, kept], degrees[1, kept], people[kept], names, reading.logged())


def _districts(
    path: Path, found: Features, choice: Choice, columns: ByHand | None, crs: str
) -> Districts:
    by_number = {each.number: each for each in found.all if each.polygons}
    sheet = features.sheet_of_attributes(list(by_number.values()))
    table = objects.chosen_rows(
        parse_table(
            sheet,
            counts.COLUMNS,
            by_hand=columns,
            rename=lambda headings, rows: counts.name_the_names(counts.name_scales(headings), rows),
        ),
        choice,
        "name",
    )
    rows = list(map(sheet.place, table.lines))
    people, is_place, warnings = counts.checked_people(table, rows)
    warnings = column_warnings(sheet, table) + warnings
    parts = [by_number[line].polygons for line in table.lines]
    in_degrees = iter(grids.polygons_deg([rings for each in parts for rings in each], crs))
    shapes = np.empty(len(rows), object)
    for n, (row, each) in enumerate(zip(rows, parts, strict=True)):
        shapes[n] = _shape([next(in_degrees) for _ in each], row)
    people *= is_place
    middles = shapely.get_coordinates(shapely.centroid(shapes))
    warnings += counts.repeat_warnings(list(map(tuple, middles)), table, people, rows)
    warnings += sense.position_warnings(middles.T[::-1], rows)
    if all(each.code != "places-repeated" for each in warnings):
        warnings += _overlap_warnings(shapes[people > 0], np.array(rows)[people > 0].tolist())
    notes = [f"{people.sum():.0f} people in {is_place.sum()} districts, spread evenly over each"]
    reading = table.reading(
        path, f"districts in {found.layout}", notes=notes, warnings=[*found.warnings, *warnings]
    )
    return Districts(choice.path.name, shapes, people, reading.logged())


def _shape(polygons: list[features.Polygon], row: str) -> shapely.Geometry:
    around_deg, parts = polygons[0][0][0, 1], []
    for rings in polygons:
        if min(map(len, rings)) < 3:
            raise ValueError(f"{row}: a polygon needs at least three corners")
        outline, *holes = (np.c_[unwrapped_deg(r[:, 1], around_deg), r[:, 0]] for r in rings)
        parts.append(shapely.Polygon(outline, holes))
    require_plain(shape := shapely.MultiPolygon(parts), row)
    if not shape.is_valid:  # Mending may leave lines, which hold nobody.
        shape = shapely.make_valid(shape).buffer(0)
    if not shape.area:
        raise ValueError(f"{row}: its polygon has no area")
    return shape


def _overlap_warnings(shapes: np.ndarray, rows: list[str]) -> list[Caution]:
    """Warn of a district that lies mostly within another.

    A county among its own districts, or a district for each year, counts people twice.
    """
    tree, areas = shapely.STRtree(shapes), shapely.area(shapes)
    for n, point in enumerate(shapely.point_on_surface(shapes)):
        for other in tree.query(point, "within"):
            if other != n and shapes[n].intersection(shapes[other]).area > _OVERLAP * areas[n]:
                text = f"{rows[n]} lies within {rows[other]}, and the people of both are counted"
                return [Caution(text, code="districts-overlap", understates=True)]
    return []
