"""Terrain profiles: a table, a line with heights in a map file, or ITU-R Study Group 3's CSV."""

import math
from dataclasses import replace
from pathlib import Path
from typing import Any

from campaigns.inputs.files.choice import Choice
from campaigns.inputs.places import coordinates, features, grids, read_places
from campaigns.inputs.profiles import points as profile_points
from campaigns.inputs.profiles.points import CLUTTER, DISTANCE, HEIGHT, ZONES
from campaigns.inputs.tables.reader import (
    ByHand,
    Column,
    ReadTable,
    Row,
    Sheet,
    parse_number,
    parse_rows,
    parse_table,
)
from campaigns.refusals import located, named, printable
from propagation import Profile
from propagation.cautions import Caution

_ITU_COLUMNS = (
    replace(DISTANCE, unit="km", required=True),
    replace(HEIGHT, unit="m"),
    Column("coverage", required=False),
    replace(CLUTTER, unit="m"),
    ZONES[0],
)
_COVERAGE_CODES = {"1": "sea", "2": "rural", "3": "suburban", "4": "urban", "5": "dense-urban"}
_EARTH_RADIUS_KM = 6371.0


def read_profile(path: Path, columns: ByHand | None = None) -> Profile:
    """Read a terrain profile.

    The first point is the transmitter's, unless an ITU file says otherwise.
    """
    name = printable(path.name)[:80]
    notes: list[str] = []
    warnings: list[Caution] = []
    with located(str(path)):
        sheet, layout, crs = _sheet(path, warnings)
        if _find(sheet, "{begin of profile}"):
            if columns:
                raise ValueError(f"the columns of an ITU file are fixed; drop {named('columns')}")
            layout, (table, fields) = "the ITU's layout", _itu_profile(sheet, warnings)
        else:
            table = parse_table(
                sheet,
                [DISTANCE, HEIGHT, CLUTTER, *ZONES, *coordinates.COLUMNS],
                by_hand=columns,
                example="distance_km,height_m",
                rename=profile_points.name_columns,
                unused=lambda found: profile_points.unused(found, mapped=sheet.keyed),
            )
            table = profile_points.with_distances(sheet, table, crs, notes, warnings)
            fields = profile_points.points(sheet, table, warnings)
        profile = Profile(name=name, **fields)
    reading = table.reading(path, f"a profile in {layout}", notes=notes, warnings=warnings)
    return replace(profile, warnings=reading.logged())


def _sheet(path: Path, warnings: list[Caution]) -> tuple[Sheet, str, str | None]:
    choice = Choice.of(path)
    found = read_places(choice, [features.LINE, features.POINT])
    choice.require_used()
    if isinstance(found, Sheet):
        return found, "a table", None
    lines = [line for each in found.all for line in each.lines]
    if len(lines) > 1 or not (any(lines) or found.counts()[features.POINT]):
        raise ValueError(f"a profile is one line, and this file has {len(lines)}")
    sheet = features.as_sheet(lines[0]) if lines else found.sheet_of_points()
    if len(sheet.rows[0].cells) < 3:
        raise ValueError("the line has no heights above the sea")
    warnings += found.warnings
    if left := found.left(features.LINE if lines else features.POINT):
        text = f"these were ignored: {left}"
        warnings.append(Caution(text, code="features-ignored", understates=True))
    return sheet, found.layout, grids.crs_of(found, None)


def _find(sheet: Sheet, start: str) -> Row | None:
    return next((row for row in sheet.rows if row.cells[0].lower().startswith(start)), None)


def _number(sheet: Sheet, start: str) -> float | None:
    row = _find(sheet, start)
    return parse_number(row, 1) if row and row.cell(1) else None


def _itu_profile(sheet: Sheet, warnings: list[Caution]) -> tuple[ReadTable, dict[str, Any]]:
    first, last = _find(sheet, "number of points"), _find(sheet, "{end of profile}")
    if not (first and last):
        raise ValueError("'Number of Points' or '{End of Profile}' is missing; is the file cut?")
    rows = [row for row in sheet.rows if first.line < row.line < last.line]
    if len(rows) != parse_number(first, 1):
        raise ValueError(
            f"line {first.line} promises {first.cell(1)} points, but {len(rows)} follow"
        )
    table = parse_rows(sheet, rows, _ITU_COLUMNS)
    end_code = table["coverage"][-1]
    points = profile_points.points(sheet, table, warnings)
    length_km = points["distance_km"][-1]
    if (row := _find(sheet, "first point")) and row.cell(1).upper().startswith("R"):
        end_code = table["coverage"][0]
        points = {key: values[::-1] for key, values in points.items()}
        points["distance_km"] = [length_km - km for km in points["distance_km"]]
    return table, points | {
        "end_clutter": _COVERAGE_CODES.get((end_code or "").partition(".")[0]),
        "delta_n": _number(sheet, "average annual values dn"),
        "n0": _number(sheet, "average annual sea-level"),
        "lat_deg": _mid_latitude_deg(sheet, length_km),
    }


def _mid_latitude_deg(sheet: Sheet, length_km: float) -> float | None:
    """Return the latitude of the path's middle.

    That lies half the profile's length along the great circle from the transmitter.
    """
    ends = [_number(sheet, key) for key in ("tx lat", "tx lon", "rx lat", "rx lon")]
    known = [math.radians(value) for value in ends if value is not None]
    if len(known) < len(ends):
        return None
    lat1, lon1, lat2, lon2 = known
    bearing = math.atan2(
        math.sin(lon2 - lon1) * math.cos(lat2),
        math.cos(lat1) * math.sin(lat2) - math.sin(lat1) * math.cos(lat2) * math.cos(lon2 - lon1),
    )
    arc = length_km / 2 / _EARTH_RADIUS_KM
    sine = math.sin(lat1) * math.cos(arc) + math.cos(lat1) * math.sin(arc) * math.cos(bearing)
    return math.degrees(math.asin(sine))
