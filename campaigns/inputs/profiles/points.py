"""A profile's columns, and making distances, zones and a surface of them."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from campaigns.inputs.places import coordinates, grids
from campaigns.inputs.tables.columns import Rank
from campaigns.inputs.tables.numerals import readings
from campaigns.inputs.tables.reader import Column, ReadTable, Row, Sheet
from campaigns.inputs.tables.units import METRES, words
from propagation.cautions import Caution
from propagation.figures import figure_text
from propagation.profile import COAST, INLAND, SEA

_COVERS = "clutter cover vegetation tree trees canopy building buildings".split()
DISTANCE = Column(
    "distance",
    ["d", "dist", "range", "chainage", "avstånd", "entfernung"],
    {"km": 1, "m": 1e-3, "mi": 1.609344, "nmi": 1.852, "ft": 3.048e-4, "yd": 9.144e-4},
    required=False,
    qualifiers="cumulative cum total along path tx transmitter start first point".split(),
    excludes=["rx", "receiver", "end", "step", "interval", "leg", "previous", "remaining"],
    loosely=True,
)
HEIGHT = Column(
    "height",
    [
        "h",
        "z",
        "elevation",
        "elev",
        "altitude",
        "alt",
        "höjd",
        "höhe",
        "terrain",
        "dtm",
        "dem",
        "third coordinate",
    ],
    METRES,
    limits=(-11_000, 9000),
    qualifiers="ground terrain profile amsl asl msl above mean sea level mark".split(),
    excludes=[
        *_COVERS,
        *"antenna agl fresnel los ray curvature bulge clearance gain".split(),
        "above ground",
    ],
    loosely=True,
)
CLUTTER = Column(
    "clutter",
    [*_COVERS, "r"],
    METRES,
    required=False,
    limits=(0, 1000),
    qualifiers="ground land representative nominal height ht h agl above level".split(),
    # These rule out classes of clutter, and heights that include the ground's own.
    excludes="code class category type loss amsl asl sea plus and incl top elevation total".split(),
    loosely=True,
)
# P.452's files give the zone twice: by letter, and by numbers of their own.
ZONES = (
    Column(
        "zone",
        ["radio met code", "radio climatic code"],
        required=False,
        qualifiers=["radio", "climatic", "climate", "met", "meteorological", "code"],
    ),
    Column("zone letter", required=False),
)
_ZONE_WORDS = {"a1": COAST, "a2": INLAND, "b": SEA, "sea": SEA, "inland": INLAND}
_ZONE_WORDS |= dict.fromkeys(["coast", "coastal", "coastal land"], COAST)
_PLACING = [column.name for column in coordinates.COLUMNS]
_SAME_HEIGHT_M = 1.0
_LOWEST_LAND_M = -500
_MOST_ASIDE = 0.02  # of the path's length


def name_columns(headings: Sequence[str], rows: Sequence[Row]) -> list[str]:
    """Rename a profile's headings, among them a zone's that explains its codes."""
    return [
        "zone"
        if _legend(name)
        else "zone letter"
        if re.search(r"zone.* a1\b", words(name))
        else name
        for name in coordinates.name_parts(headings, rows)
    ]


def unused(found: Mapping[str, Rank], *, mapped: bool) -> dict[str, bool]:
    if found.get("distance", Rank.NONE) >= Rank.LOOSE:
        return dict.fromkeys(_PLACING, False)
    return coordinates.unused(found, prefer_grid=mapped)


def with_distances(
    sheet: Sheet, table: ReadTable, crs: str | None, notes: list[str], warnings: list[Caution]
) -> ReadTable:
    """Return the table with distances, which come from its coordinates if it has none.

    An x without a y is taken as the distance.
    """
    if "distance" in table:
        return table
    if coordinates.has_positions(table):
        if "latitude" in table or "position" in table or crs:
            placed = coordinates.positions(sheet, table, crs)
            points_km = _around_first_km(placed.lat_deg, placed.lon_deg)
            warnings += placed.warnings
        elif all(table.units[name] for name in grids.AXES):
            x_km, y_km = grids.grid_values(table, 1e3)
            points_km = x_km - x_km[0] + 1j * (y_km - y_km[0])
        else:
            raise ValueError("to give distances, x and y need a unit of length, as in 'x_m,y_m'")
        _require_straight(sheet, table, points_km)
        notes.append(
            f"distances from the first point, by the coordinates: {abs(points_km[-1]):.5g} km"
        )
        return replace(table, values=table.values | {"distance": abs(points_km).tolist()})
    if "easting" not in table:
        raise table.missing(DISTANCE)
    unit = DISTANCE.settle_unit(table.units["easting"])
    distances_km = [x and x * DISTANCE.units[unit] for x in table["easting"]]
    return replace(
        table,
        values=table.values | {"distance": distances_km},
        headings={"distance" if k == "easting" else k: v for k, v in table.headings.items()},
        units=table.units | {"distance": unit},
    ).without(_PLACING)


def _around_first_km(lat_deg: list[float], lon_deg: list[float]) -> np.ndarray:
    import pyproj

    first = [lon_deg[0]] * len(lon_deg), [lat_deg[0]] * len(lat_deg)
    azimuth_deg, _, metres = pyproj.Geod(ellps="WGS84").inv(*first, lon_deg, lat_deg)
    return np.array(metres) / 1e3 * np.exp(1j * np.radians(azimuth_deg))


def _require_straight(sheet: Sheet, table: ReadTable, points_km: np.ndarray) -> None:
    aside_km = abs((points_km * np.exp(-1j * np.angle(points_km[-1]))).imag)
    if aside_km.max() > max(_MOST_ASIDE * abs(points_km[-1]), 0.03):
        raise ValueError(
            f"{sheet.place(table.lines[aside_km.argmax()])} lies {figure_text(aside_km.max())} "
            "km off the straight line between the ends, so distances along these points are not "
            "a radio path's"
        )


def points(sheet: Sheet, table: ReadTable, warnings: list[Caution]) -> dict[str, Any]:
    """Return the fields of a `Profile` from a table's rows."""
    if None in table["distance"]:
        raise ValueError(
            f"{sheet.place(table.lines[table['distance'].index(None)])}: distance is empty"
        )
    zones = _zones(table)
    heights_m = _surface_m(table, zones, warnings)
    clutter_m = [value or 0 for value in table["clutter"]]
    distances_km, kept = table["distance"], [0]
    for n in range(1, len(table.lines)):
        step_km, place = distances_km[n] - distances_km[kept[-1]], sheet.place(table.lines[n])
        if step_km > 0:
            kept.append(n)
        elif step_km < 0:
            raise ValueError(f"{place}: distance must increase from row to row")
        elif any(abs(each[n] - each[kept[-1]]) > _SAME_HEIGHT_M for each in (heights_m, clutter_m)):
            raise ValueError(
                f"{place}: the distance is repeated with another height; remove one of the rows, "
                "or write the distances with more decimals"
            )
    if repeated := len(table.lines) - len(kept):
        warnings.append(
            Caution(
                f"{repeated} rows repeat the point before them, and were left out",
                code="points-repeated",
            )
        )
    return {
        "distance_km": [distances_km[n] for n in kept],
        "height_m": [heights_m[n] for n in kept],
        "clutter_m": [clutter_m[n] for n in kept] if any(clutter_m) else (),
        "zone": [zones[n] for n in kept] if zones else (),
    }


def _zones(table: ReadTable) -> list[int]:
    found = []
    for name in (column.name for column in ZONES if any(table.values.get(column.name, ()))):
        codes = _legend(table.headings[name].text) or {SEA: SEA, COAST: COAST, INLAND: INLAND}
        zones = []
        for line, cell in zip(table.lines, table[name], strict=True):
            number = readings(cell or "")
            zone = codes.get(float(number[0])) if number else _ZONE_WORDS.get(words(cell or ""))
            if zone is None:
                raise ValueError(
                    f"line {line}: zone must be 1 (sea), 3 (coastal land) or 4 (inland), or B, A1 "
                    f"or A2, got {cell or ''!r:.20}; P.452's numbers differ, and need the heading "
                    "'zone: 1=coastal land/2=inland/3=sea'"
                )
            zones.append(zone)
        found.append(zones)
    if len(found) > 1 and found[0] != found[1]:
        line = table.lines[int(np.argmax(np.not_equal(found[0], found[1])))]
        raise ValueError(f"line {line}: the two zone columns disagree")
    return found[0] if found else []


def _legend(heading: str) -> dict[Any, int]:
    """The codes that a heading explains, as in "1=Coastal Land/2=Inland/3=Sea"."""
    pairs = re.findall(r"\b([0-9]) (coastal|coast|inland|sea)\b", words(heading))
    return {int(code): _ZONE_WORDS[word] for code, word in pairs}


def _surface_m(table: ReadTable, zones: list[int], warnings: list[Caution]) -> list[float]:
    """Return the heights of the surface that a wave meets, which at sea is not the floor."""
    heights_m = np.array(table["height"])
    at_sea = np.equal(zones, SEA) if zones else np.zeros(len(heights_m), bool)
    water_m, land_m = heights_m[at_sea], heights_m[~at_sea]
    # A level lake may lie below the sea's level, as the Caspian does, but then so do its shores.
    lake = water_m.size and np.ptp(water_m) <= _SAME_HEIGHT_M and land_m.min(initial=0) < 0
    if not lake and (sunk := at_sea & (heights_m < 0)).any():
        warnings.append(
            Caution(
                f"{sunk.sum()} sea points lie below 0 m, down to {water_m.min():g} m: that is the "
                "sea's floor, so its surface at 0 m is used",
                code="sea-floor-raised",
            )
        )
        heights_m[sunk] = 0
    if (lowest := heights_m.min()) < _LOWEST_LAND_M:
        raise ValueError(
            f"line {table.lines[heights_m.argmin()]}: no land lies at {lowest:g} m; mend the void, "
            "or mark the sea's floor with a column zone (1 for sea)"
        )
    if land_m.min(initial=0) < 0:
        warnings.append(
            Caution(
                f"heights down to {land_m.min():g} m are taken as land; if they are the sea's "
                "floor, mark them in a column zone (1 for sea)",
                code="depths-as-land",
                understates=True,
            )
        )
    if (steps := np.diff(heights_m)[at_sea[1:] & at_sea[:-1]]).size and abs(steps).sum() > 50:
        warnings.append(
            Caution(
                "the points marked as sea are not level; is 1 another code than P.1812's sea?",
                code="sea-not-level",
                understates=True,
            )
        )
    return heights_m.tolist()
