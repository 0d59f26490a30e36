"""Terrain profiles: a table with units in its header, or the CSV of ITU-R Study Group 3."""

import math
from dataclasses import replace
from pathlib import Path
from typing import Any

from campaigns.inputs.tables import (
    Column,
    Row,
    Sheet,
    Table,
    parse_number,
    parse_rows,
    parse_table,
    read_sheet,
)
from campaigns.inputs.validation import located
from propagation import Profile

_METRES = {"m": 1, "ft": 0.3048}
_DISTANCE = Column("distance", ["d", "dist", "x", "range"], {"km": 1, "m": 1e-3})
_HEIGHT = Column("height", ["h", "z", "elevation", "altitude"], _METRES, limits=(-500, 9000))
_CLUTTER = Column("clutter", ["clutter height"], _METRES, required=False, limits=(0, 1000))
_ZONE = Column("zone", [], {"": 1}, required=False)
_ITU_COLUMNS = (
    replace(_DISTANCE, unit="km"),
    replace(_HEIGHT, unit="m"),
    Column("coverage", required=False),
    replace(_CLUTTER, unit="m"),
    _ZONE,
)
_EARTH_RADIUS_KM = 6371.0


def read_profile(path: Path) -> Profile:
    """The first point is the transmitter's, unless an ITU file says otherwise."""
    name = "".join(c if c.isprintable() else " " for c in path.name)[:80]
    with located(str(path)):
        sheet = read_sheet(path)
        if _find(sheet, "{begin of profile}"):
            return _itu_profile(sheet, name)
        table = parse_table(sheet, [_DISTANCE, _HEIGHT, _CLUTTER, _ZONE])
        return Profile(name=name, **_points(table))


def _points(table: Table) -> dict[str, Any]:
    distances_km, zones = table["distance"], table["zone"]
    for line, before, distance in zip(
        table.lines[1:], distances_km, distances_km[1:], strict=False
    ):
        if distance <= before:
            raise ValueError(f"line {line}: distance must increase from row to row")
    if None in zones and set(zones) != {None}:
        raise ValueError(f"line {table.lines[zones.index(None)]}: zone is empty; give 1, 3 or 4")
    return {
        "distance_km": distances_km,
        "height_m": table["height"],
        "clutter_m": [value or 0 for value in table["clutter"]] if any(table["clutter"]) else (),
        "zone": () if None in zones else zones,
    }


def _find(sheet: Sheet, start: str) -> Row | None:
    return next((row for row in sheet.rows if row.cells[0].lower().startswith(start)), None)


def _number(sheet: Sheet, start: str) -> float | None:
    row = _find(sheet, start)
    return parse_number(row, 1) if row and row.cell(1) else None


def _itu_profile(sheet: Sheet, name: str) -> Profile:
    first, last = _find(sheet, "number of points"), _find(sheet, "{end of profile}")
    if not (first and last):
        raise ValueError("'Number of Points' or '{End of Profile}' is missing; is the file cut?")
    rows = [row for row in sheet.rows if first.line < row.line < last.line]
    if len(rows) != parse_number(first, 1):
        raise ValueError(
            f"line {first.line} promises {first.cell(1)} points, but {len(rows)} follow"
        )
    points = _points(parse_rows(sheet, rows, _ITU_COLUMNS))
    length_km = points["distance_km"][-1]
    if (row := _find(sheet, "first point")) and row.cell(1).upper().startswith("R"):
        points = {key: values[::-1] for key, values in points.items()}
        points["distance_km"] = [length_km - km for km in points["distance_km"]]
    return Profile(
        name=name,
        **points,
        delta_n=_number(sheet, "average annual values dn"),
        n0=_number(sheet, "average annual sea-level"),
        lat_deg=_mid_latitude_deg(sheet, length_km),
    )


def _mid_latitude_deg(sheet: Sheet, length_km: float) -> float | None:
    """Half the profile's length along the great circle from the transmitter."""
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
