"""Eastings and northings, and the reference system that they are in."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from campaigns.inputs.places.features import Features, Polygon
from campaigns.inputs.tables.reader import ReadTable
from campaigns.inputs.tables.units import words
from campaigns.refusals import named
from propagation.cautions import Caution

WGS84 = "EPSG:4326"
AXES = ("easting", "northing")
_METRES_IN = {"m": 1, "km": 1e3, "ft": 0.3048}
_AREA_SLACK_DEG = 10  # a UTM zone is often used over a whole country


class SharedCrs(str):
    """A CRS that was given for several files. It serves only those of them that need it."""


def stated_crs(text: str) -> str | None:
    found = re.search(r"EPSG\W{0,3}(?:[0-9.]+[:/])?([0-9]{4,6})\b", text, re.IGNORECASE)
    return found and f"EPSG:{found[1]}"


def load_crs(name: str) -> Any:
    import pyproj

    try:
        system = pyproj.CRS(str(name))
    except pyproj.exceptions.CRSError:
        raise ValueError(f"{name!r:.60} is not a known CRS; give one such as EPSG:32633") from None
    if not (system.is_geographic or system.is_projected):
        raise ValueError(f"{system.name} is neither a geographic nor a projected CRS")
    return system


def crs_of(found: Features, option: str | None) -> str:
    """Return the CRS of a map file.

    One that states none is taken to be in WGS 84, unless the user gives another.
    """
    if not option:
        return found.crs or WGS84
    if isinstance(option, SharedCrs):
        is_needless = load_crs(option).is_projected and found.look_like_degrees()
        return found.crs or (WGS84 if is_needless else str(option))
    if found.crs and not is_same(load_crs(option), stated := load_crs(found.crs)):
        raise ValueError(f"the file is in {stated.name}; drop {named('crs')}")
    return option


def is_same(one: Any, other: Any) -> bool:
    return one == other or one.to_2d().to_epsg() == (other.to_2d().to_epsg() or "none")


def table_crs(table: ReadTable, option: str | None) -> Any:
    texts = [table.headings[name].text for name in AXES]
    texts += [" ".join(row.cells) for row in table.titles]
    stated = set(filter(None, map(stated_crs, texts)))
    for cell in set(filter(None, table["crs"])):
        if not (code := stated_crs(cell) or stated_crs(f"EPSG:{cell}")):
            raise ValueError(f"the crs {cell!r:.40} is no EPSG code")
        stated.add(code)
    if option and not (stated and isinstance(option, SharedCrs)):
        stated.add(option)
    systems = [load_crs(name) for name in sorted(stated)]
    if not systems:
        raise ValueError(
            f"{texts[0]!r} and {texts[1]!r} need their CRS: give {named('crs')}, such as "
            "EPSG:32633 for UTM zone 33N, or EPSG:4326 if they are longitude and latitude"
        )
    if other := next((each for each in systems if each != systems[0]), None):
        raise ValueError(f"both {systems[0].name} and {other.name} are stated; use one CRS")
    return systems[0]


def require_one_zone(table: ReadTable, system: Any, rows: Sequence[str]) -> None:
    """Refuse a row that states another UTM zone than that of the CRS, which serves all rows."""
    for heading, cells in table.unexplained.items() if system.utm_zone else ():
        zones = [re.match(r"([0-9]{1,2}) ?[A-Z]?$", cell) for cell in cells]
        if not (all(zones) and re.fullmatch("utm|utm ?zon[ea]?|zon[ea]?", words(heading))):
            continue
        numbers, own = [int(each[1]) for each in zones if each], int(system.utm_zone[:-1])
        if others := [n for n, number in enumerate(numbers) if 0 < abs(number - own) < 4]:
            raise ValueError(
                f"{rows[others[0]]} is in zone {numbers[others[0]]}, but the CRS is {system.name}; "
                "give all rows in one zone, or in degrees"
            )


def grid_values(table: ReadTable, metres_per_unit: float | None = None) -> list[np.ndarray]:
    """Return the eastings and the northings in a CRS's own unit.

    `metres_per_unit` gives that unit if it is a length.
    """
    found = []
    for name in AXES:
        if None in table[name]:
            raise ValueError(f"line {table.lines[table[name].index(None)]}: {name} is empty")
        unit, factor = table.units[name], 1.0
        if unit and metres_per_unit is None:
            raise ValueError(f"the {name} is in {unit}, but the CRS is in degrees")
        if unit and metres_per_unit:
            factor = _METRES_IN[unit] / metres_per_unit
        found.append(np.array(table[name]) * (1 if abs(factor - 1) < 1e-5 else factor))  # any foot
    return found


def from_grid(table: ReadTable, system: Any) -> tuple[list[float], list[float], list[Caution]]:
    """Convert a table's eastings and northings, and return latitudes, longitudes and warnings."""
    axis = system.axis_info[0]
    x, y = grid_values(table, None if system.is_geographic else axis.unit_conversion_factor)
    east, north = (table.headings[name].text for name in AXES)
    lat_deg, lon_deg = within_its_area(system, x, y, f"{east!r} is the easting")
    warnings = []
    if axis.direction == "north" and system.is_projected and words(east).split()[0] == "x":
        warnings.append(
            Caution(
                f"{east!r} was taken as the easting and {north!r} as the northing, though "
                f"{system.name} lists the northing first; check the positions",
                code="axis-order-assumed",
                understates=True,
            )
        )
    return lat_deg, lon_deg, warnings


def within_its_area(
    system: Any, x: np.ndarray, y: np.ndarray, order: str = "the easting comes first"
) -> tuple[list[float], list[float]]:
    """Return latitudes and longitudes, refusing a point far outside the area of its CRS."""
    lat_deg, lon_deg = to_wgs84(system, x, y)
    if area := system.area_of_use:
        width_deg = (area.east - area.west) % 360 or 360
        east_deg = (np.array(lon_deg) - area.west + _AREA_SLACK_DEG) % 360
        inside = east_deg <= width_deg + 2 * _AREA_SLACK_DEG
        inside &= abs(np.clip(lat_deg, area.south, area.north) - lat_deg) <= _AREA_SLACK_DEG
        if not inside.all():
            n = int(np.argmin(inside))
            raise ValueError(
                f"{x[n]:.10g}, {y[n]:.10g} lies at {lat_deg[n]:.1f}, {lon_deg[n]:.1f} degrees, "
                f"outside the area of {system.name}; check the CRS, and that {order}"
            )
    return lat_deg, lon_deg


def polygons_deg(polygons: Sequence[Polygon], crs: str) -> list[Polygon]:
    """Convert polygons to WGS 84, with each ring as [corner, (lat_deg, lon_deg)]."""
    rings = [ring for each in polygons for ring in each]
    if not (all(polygons) and all(map(len, rings))):
        raise ValueError("a polygon has no corners")
    degrees = np.column_stack(within_its_area(load_crs(crs), *np.concatenate(rings).T))
    parts = iter(np.split(degrees, np.cumsum(list(map(len, rings)))[:-1]))
    return [[next(parts) for _ in each] for each in polygons]


def to_wgs84(system: Any, x: np.ndarray, y: np.ndarray) -> tuple[list[float], list[float]]:
    import pyproj

    lon_deg, lat_deg = pyproj.Transformer.from_crs(system, WGS84, always_xy=True).transform(
        x.tolist(), y.tolist()
    )
    if not (np.isfinite(lon_deg).all() and (np.abs(lat_deg) <= 90).all()):
        raise ValueError(
            f"some coordinates do not lie in {system.name}; check their order, or give "
            f"{named('crs')}"
        )
    return lat_deg, lon_deg
