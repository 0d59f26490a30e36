"""The columns that place a row on the earth, in whichever way a table does it."""

import functools
import math
import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from campaigns.inputs.places import angles, features, grids
from campaigns.inputs.tables.columns import Rank
from campaigns.inputs.tables.headers import SPARE
from campaigns.inputs.tables.numerals import is_number
from campaigns.inputs.tables.reader import Column, ReadTable, Row, Sheet
from campaigns.inputs.tables.units import words
from campaigns.refusals import located
from propagation.cautions import Caution

_NAMES = {
    "latitude": ["latitude", "lat", "latitud", "breite", "breitengrad"],
    "longitude": ["longitude", "lon", "long", "lng", "longitud", "länge", "längengrad"],
}
_STARTS = {
    axis: re.compile(rf"(?:\b|gps)(?:{'|'.join(sorted(map(words, names), key=len)[::-1])})")
    for axis, names in _NAMES.items()
}
_PARTS = {
    "minutes": ["min", "mins", "minute", "minutes", "minuter", "m", "mm"],
    "seconds": ["sec", "secs", "second", "seconds", "sek", "sekunder", "s", "ss"],
    "hemisphere": ["hemisphere", "hemis", "hemi", "hem", "dir", "direction", "ref", "sign", "h"],
}
_WHOSE = ["site", "station", "tx", "transmitter", "antenna", "loc", "location", "gps"]
_WGS84 = ["wgs 84", "etrs 89", "sweref 99", "nad 83"]  # the same to within two metres
_OTHERS = ["rx", "receiver"]
_PACKED = re.compile(r"\bd?dms?\b|\b(?:deg|d{1,3}|g{1,3}) ?(?:min|m{2,}|m s)")
_NMEA = re.compile(r"-?[0-9]{3,4}[.,][0-9]+")
_GRID_SIZE = re.compile(r"(?i)^([xy][ _].*?)[ _]?[0-9]+ ?k?m$")
_LENGTHS = {"": 1, "m": 1, "km": 1, "ft": 1}  # converted once the CRS is known


def _towards_minus(degrees: float) -> float:
    if degrees < 0:
        raise ValueError("is negative under a heading that says south or west; use only one")
    return -degrees


def _from_nmea(packed: float) -> float:
    degrees, minutes = divmod(abs(packed), 100)
    return math.copysign(degrees + minutes / 60, packed) if minutes < 60 else math.inf


def _angle_columns(axis: str) -> list[Column]:
    plus, minus = (
        (("N", "north"), ("S", "south")) if axis == "latitude" else (("E", "east"), ("W", "west"))
    )
    units: dict[str, Any] = {"deg": 1, "": 1, "nmea": _from_nmea}
    for sides, conversion in (plus, 1), (minus, _towards_minus):
        units |= {f"{deg}{side}": conversion for deg in ("deg ", "") for side in sides}
    names, qualifiers = _NAMES[axis], [*_WHOSE, *_WGS84, "decimal", "dec", "dd", "d"]
    columns = [
        Column(
            axis,
            names,
            units,
            required=False,
            limits=(-90, 90) if axis == "latitude" else (-180, 360),
            qualifiers=qualifiers,
            excludes=[*_OTHERS, *_NAMES["longitude" if axis == "latitude" else "latitude"]],
            fallbacks=[
                f"{name} {form}" for name in names for form in ("dms", "dm", "ddm", "d m s")
            ],
            parse=functools.partial(angles.parse_angle_deg, axis=axis),
        )
    ]
    for part in _PARTS:
        unit = {} if part == "hemisphere" else {"": 1}
        columns.append(Column(f"{axis} {part}", [], unit, required=False, excludes=["deg"]))
    return columns


def _grid_column(name: str, *aliases: str) -> Column:
    qualifiers = [*_WHOSE, "utm", "coord", "coordinate", "point", "geometry", "grid", "epsg", "#"]
    qualifiers += ["sweref", "tm", "osgb", "bng", "rt"]
    qualifiers += ["mp", "mid", "midpoint", "centre", "center", "centroid"]
    return Column(name, aliases, _LENGTHS, required=False, qualifiers=qualifiers, excludes=_OTHERS)


_PAIRS = [f"{a} {b}" for a in _NAMES["latitude"][:2] for b in _NAMES["longitude"][:4]]
COLUMNS = (
    *_angle_columns("latitude"),
    *_angle_columns("longitude"),
    Column(
        "position",
        [*_PAIRS, *(" ".join(pair.split()[::-1]) for pair in _PAIRS)],
        required=False,
        qualifiers=[*_WHOSE, *_WGS84, "coordinates", "dms"],
        fallbacks=["coordinates", "coords", "wkt", "geometry"],
    ),
    _grid_column("easting", "x", "east", "e", "eastings"),
    _grid_column("northing", "y", "north", "n", "northings"),
    Column("crs", ["epsg", "srid", "epsg code"], required=False),
)
_IN_DEGREES = [column.name for column in COLUMNS[:8]]


def name_parts(headings: Sequence[str], rows: Sequence[Row]) -> list[str]:
    """Rename the headings of an angle's parts, so that each says which angle it belongs to.

    Minutes, seconds and hemispheres belong to the angle that they name, or else to the one that
    they follow.
    """
    names, axis, beside = list(headings), None, {}
    split = [*map(_axis_and_rest, headings), (None, "")]
    for n, (named, rest) in enumerate(split[:-1]):
        axis, part = named or axis, next((p for p, forms in _PARTS.items() if rest in forms), None)
        cells = [cell for row in rows if (cell := row.cell(n))]
        side, both_sides = _axis_of_letters(cells), re.fullmatch("n ?s|s ?n|e ?w|w ?e", rest)
        after_minutes = n > 0 and names[n - 1] == f"{axis} minutes"
        if rest == "s":  # or else south
            belongs = after_minutes
        else:
            belongs = bool(named) or (
                part != "hemisphere" and (len(rest) > 2 or split[n + 1][1] == "s")
            )
        if side and (both_sides or "hem" in rest or (side == axis and (named or not rest))):
            names[n] = f"{side} hemisphere"
        elif axis and part and belongs:
            names[n] = f"{axis} {part}"
        elif side and side == axis:
            beside[side] = n
        elif named and (rest == "d" or both_sides):
            names[n] = named
        elif named and _PACKED.search(rest) and all(map(is_number, cells)):
            names[n] = f"{named} (minutes packed into a number)"  # which is refused as a unit
        elif not named:
            axis = None
    # Under another heading, "West" may be a region or a bearing. But then it has no twin.
    if len(beside) == len(_NAMES):
        for side, n in beside.items():
            names[n] = f"{side} hemisphere"
    _name_nmea(names, headings, rows)
    # A census names its grid's size in its headings, as in "x_mp_1km", and that is not their unit.
    names = [_GRID_SIZE.sub(r"\1", name) for name in names]
    if headings[0] == features.X:  # attributes that repeat the geometry are not its rivals
        rivals = [column for column in COLUMNS if column.name in (*grids.AXES, "crs")]
        names[2:] = [
            SPARE if any(c.match(name).rank for c in rivals) else name for name in names[2:]
        ]
    return names


def _name_nmea(names: list[str], headings: Sequence[str], rows: Sequence[Row]) -> None:
    """Rename the columns of angles in NMEA's form, with two digits of minutes after the degrees.

    The form shows in the cells, since no latitude is 100 degrees.
    """
    both = [n for n, name in enumerate(names) if _axis_and_rest(name)[0] and "hemis" not in name]
    axes = {_axis_and_rest(headings[n])[0]: n for n in both}
    if len(both) != 2 or set(axes) != set(_NAMES):
        return
    cells = [cell for row in rows if (cell := row.cell(axes["latitude"])).strip("0.,")]
    is_said = "latitude hemisphere" in names or re.search("(?i)nmea|ddmm", headings[both[0]])
    is_no_angle = any(re.match("-?([1-9]|[0-9]{4})", cell) for cell in cells)
    if is_said and is_no_angle and all(map(_NMEA.fullmatch, cells)):
        for axis, n in axes.items():
            names[n] = f"{axis} nmea"


def _axis_and_rest(heading: str) -> tuple[str | None, str]:
    """The one axis that a heading names, and the words after that."""
    text = words(re.sub("'|\u2032", " min ", re.sub("''|\"|\u2033", " sec ", heading)))
    found = {axis: start.search(text) for axis, start in _STARTS.items()}
    named = [(axis, match) for axis, match in found.items() if match]
    if len(named) != 1 or set(_OTHERS) & set(text.split()):
        return None, text
    return named[0][0], text[named[0][1].end() :].strip()


def _axis_of_letters(cells: Sequence[str]) -> str | None:
    """The axis whose hemispheres are all that a column holds."""
    spelled = {cell.lower() for cell in cells if cell}
    sides = {"latitude": {"n", "s", "north", "south"}, "longitude": {"e", "w", "east", "west"}}
    return next((axis for axis, both in sides.items() if spelled and spelled <= both), None)


class Positions(NamedTuple):
    lat_deg: list[float]
    lon_deg: list[float]
    notes: list[str]
    warnings: list[Caution]


def unused(found: Mapping[str, Rank], *, prefer_grid: bool = False) -> dict[str, bool]:
    """Choose one way of giving the position, and return the columns of the other ways as unused."""
    ways = [_IN_DEGREES, [*grids.AXES, "crs"], ["position"]]
    needs = [["latitude", "longitude"], grids.AXES, ["position"]]
    ranks = [min(found.get(name, Rank.NONE) for name in names) for names in needs]
    order = [1, 0, 2] if prefer_grid else [0, 2, 1]
    if not any(ranks):
        return {}
    best = max(
        order, key=lambda n: (ranks[n] == Rank.BY_HAND, ranks[n] >= Rank.LOOSE, bool(ranks[n]))
    )
    return {name: name == "crs" for way in ways if way is not ways[best] for name in way}


def has_positions(table: ReadTable) -> bool:
    return "position" in table or any(
        a in table and b in table for a, b in [("latitude", "longitude"), grids.AXES]
    )


def is_blank(table: ReadTable, n: int) -> bool:
    """Return whether a row has nothing at all in the columns of its position."""
    return all(table[column.name][n] in (None, "") for column in COLUMNS)


def positions(sheet: Sheet, table: ReadTable, crs: str | None) -> Positions:
    """Return the position of each row in WGS 84.

    `crs` is what the user, or a map file, says the coordinates are in.
    """
    if not has_positions(table):
        raise table.missing(COLUMNS[4 * ("latitude" in table)])
    if grids.AXES[0] in table:
        for n, line in enumerate(table.lines):
            with located(sheet.place(line)):
                written(table, n)
        system = grids.table_crs(table, crs)
        grids.require_one_zone(table, system, list(map(sheet.place, table.lines)))
        lat_deg, lon_deg, warnings = grids.from_grid(table, system)
        return Positions(lat_deg, lon_deg, [f"coordinates in {system.name}"], warnings)
    found = []
    for n, line in enumerate(table.lines):
        with located(sheet.place(line)):
            found.append(written(table, n))
    lat_deg, lon_deg = (list(each) for each in zip(*found, strict=True))
    warnings = [
        Caution(
            f"the {axis} has minutes but no hemisphere, so it is taken as {side}",
            code="hemisphere-assumed",
            understates=True,
        )
        for axis, side, values in [("latitude", "north", lat_deg), ("longitude", "east", lon_deg)]
        if f"{axis} minutes" in table and f"{axis} hemisphere" not in table and min(values) >= 0
    ]
    if crs is None or (isinstance(crs, grids.SharedCrs) and grids.load_crs(crs).is_projected):
        return Positions(lat_deg, lon_deg, [], warnings)
    if not (system := grids.load_crs(crs)).is_geographic:
        raise ValueError(f"the file gives latitudes and longitudes, but {system.name} is projected")
    lat_deg, lon_deg = grids.to_wgs84(system, np.array(lon_deg), np.array(lat_deg))
    return Positions(lat_deg, lon_deg, [f"coordinates in {system.name}"], warnings)


def written(table: ReadTable, n: int) -> tuple[float, float]:
    """One row's latitude and longitude, or its northing and easting."""
    if grids.AXES[0] not in table:
        return _in_degrees(table, n) if "latitude" in table else _in_one_cell(table, n)
    for name in grids.AXES:
        if table[name][n] is None:
            is_mapped = table.headings[name].text in (features.X, features.Y)
            fault = (
                "it has no geometry; give it one" if is_mapped else f"{name} is empty; fill it in"
            )
            raise ValueError(f"{fault} or remove it")
    return table["northing"][n], table["easting"][n]


def _in_degrees(table: ReadTable, n: int) -> tuple[float, float]:
    found = []
    for axis in _NAMES:
        degrees, minutes, seconds, side = (table[name][n] for name in _IN_DEGREES if axis in name)
        try:
            if degrees is None:
                raise ValueError("is empty; fill it in or remove the row")
            if f"{axis} hemisphere" in table and not side:
                raise ValueError("has no hemisphere; fill it in")
            if f"{axis} seconds" in table and f"{axis} minutes" not in table:
                raise ValueError("has seconds, but no column of minutes was found")
            sign = angles.hemisphere_sign(side, axis) if side else None
            found.append(angles.joined_deg(degrees, minutes, seconds, sign))
        except ValueError as error:
            raise ValueError(f"{axis} {error}") from None
    return found[0], found[1]


def stated_order(table: ReadTable) -> re.Match[str] | None:
    """The first axis that the heading of a whole position names."""
    return re.search("(lat)|lon|lng", words(table.headings["position"].text))


def _in_one_cell(table: ReadTable, n: int) -> tuple[float, float]:
    order = stated_order(table)
    first = not order[1] if order else None
    with located("position"):
        return angles.parse_position_deg(table["position"][n] or "", longitude_first=first)
