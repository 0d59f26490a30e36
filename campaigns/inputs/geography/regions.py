"""An area: the polygons of a map file, a closed line, or a table of corners in order."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from campaigns.inputs.files.choice import Choice
from campaigns.inputs.places import coordinates, grids, objects, read_places, sense
from campaigns.inputs.places.features import LINE, POINT, POLYGON, Features, Polygon, ring_of
from campaigns.inputs.readings import Reading, listed
from campaigns.inputs.tables.reader import Column, ReadTable, Sheet, parse_table
from campaigns.refusals import located
from propagation.cautions import Caution
from propagation.figures import figure_text
from protection.roaming.regions import Region

_OBJECT = Column(
    "object", ["area", "polygon", "zone", "part", "ring"], required=False,
    qualifiers=["id", "name", "no", "number"], fallbacks=["name", "id", "fid"],
)  # fmt: skip


def read_region(path: Path, crs: str | None = None) -> tuple[Region, list[Caution]]:
    """Read an area from a file, and return it with its warnings."""
    choice = Choice.of(path)
    with located(str(path)):
        found = read_places(choice, [POLYGON, LINE])
        if isinstance(found, Sheet):
            polygons, reading = _of_table(found.as_shown(), choice, crs)
        else:
            polygons, reading = _of_features(found, choice, crs)
        region = Region.of(polygons)
    note = f"{len(polygons)} polygon{'s' if len(polygons) > 1 else ''}"
    note += f", {figure_text(region.area_km2, 4)} km2"
    reading = replace(reading, file=str(path), notes=(*reading.notes, note))
    return region, list(reading.logged())


def _of_features(found: Features, choice: Choice, crs: str | None) -> tuple[list[Polygon], Reading]:
    choice.require_used([each.name for each in found.all if each.name])
    closed = [
        [ring_of(line)]
        for each in found.all
        for line in each.lines
        if line and line[0][:2] == line[-1][:2]
    ]
    if not (polygons := [rings for each in found.all for rings in each.polygons] + closed):
        raise ValueError("it has no polygon and no closed line")
    warnings, counts = [*found.warnings, *found.unread_warnings()], found.counts()
    if left := counts[POINT] + counts[LINE] - len(closed):
        text = f"{left} points and lines were ignored"
        warnings.append(Caution(text, code="features-ignored", understates=True))
    names = list(dict.fromkeys(each.name for each in found.all if each.name and each.polygons))
    reading = Reading(
        file="",
        layout=f"an area in {found.layout}",
        ignored=tuple(dict.fromkeys(key for each in found.all for key in each.attributes)),
        notes=(f"all of {listed(names)}",) if len(names) > 1 else (),
        warnings=tuple(warnings),
    )
    return grids.polygons_deg(polygons, grids.crs_of(found, crs)), reading


def _of_table(sheet: Sheet, choice: Choice, crs: str | None) -> tuple[list[Polygon], Reading]:
    table = parse_table(
        sheet,
        [*coordinates.COLUMNS, _OBJECT],
        example="lat_deg,lon_deg",
        rename=coordinates.name_parts,
        unused=lambda found: coordinates.unused(found, prefer_grid=bool(crs)),
    )
    table = objects.chosen_rows(table, choice, "object")
    objects.require_one_object(table, choice, "areas")
    placed = coordinates.positions(sheet, table, crs)
    corners_deg, rows = np.c_[placed.lat_deg, placed.lon_deg], list(map(sheet.place, table.lines))
    warnings = [*placed.warnings, *table.warnings, *sense.position_warnings(corners_deg.T, rows)]
    if seams := _seams(table):
        text = (
            f"another area may begin at line {seams[0]}, but all corners are taken as one outline"
        )
        warnings.append(Caution(text, code="areas-joined", understates=True))
    warnings += [Caution(f"ignored {each!r}", code="columns-ignored") for each in table.ignored]
    reading = table.reading(choice.path, "an area in a table", notes=placed.notes)
    return [[corners_deg]], replace(reading, warnings=tuple(warnings))


def _seams(table: ReadTable) -> list[int]:
    """The lines where a gap, or a change in any column, parts the corners into rings."""
    changes = [np.array(cells[1:]) != cells[:-1] for cells in table.unexplained.values()]
    for is_seam in np.diff(table.lines) > 1, *changes:
        starts = np.flatnonzero(is_seam) + 1
        if starts.size and np.diff([0, *starts, len(table.lines)]).min() >= 3:
            return [table.lines[n] for n in starts]
    return []
