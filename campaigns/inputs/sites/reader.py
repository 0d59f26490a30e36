"""Lists of transmitter sites: tables, and the points of map files."""

import math
import re
from collections.abc import Callable, Collection, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from campaigns.inputs.files.choice import Choice
from campaigns.inputs.places import coordinates, grids, objects, read_places
from campaigns.inputs.places.features import POINT
from campaigns.inputs.sites import antennas, extras, sense
from campaigns.inputs.sites.columns import (
    COLUMNS,
    DIPOLE_GAIN_DBI,
    HEIGHT,
    POWER,
    name_heights,
    name_polarisations,
    unused_heights,
)
from campaigns.inputs.tables.headers import find_header
from campaigns.inputs.tables.reader import ByHand, ReadTable, Row, Sheet, parse_table
from campaigns.inputs.tables.units import words
from campaigns.refusals import column_choice, located, named
from propagation.cautions import Caution
from protection.coverage.sites import Site

MAX_ROWS = 20_000  # A national list holds several networks, of which a map takes one.
_AGREEING_DB = 0.3
_SURELY_ALOFT_M = 100  # more than an elevation model and a surveyed ground differ by


class SiteList(NamedTuple):
    sites: list[Site]
    warnings: tuple[Caution, ...]


def read_sites(
    path: Path,
    *,
    columns: ByHand | None = None,
    crs: str | None = None,
    height_m: float | None = None,
    power_w: float | None = None,
    ground_m: Callable[[list[float], list[float]], Sequence[float]] | None = None,
    kinds: Collection[str] = (),
) -> SiteList:
    """Read a list of transmitter sites.

    `height_m` and `power_w` serve sites that have none.
    `ground_m` gives the ground's height at latitudes and longitudes, for heights above the sea.
    `kinds` are the optional fields of a `Site` that are of use; the others' columns are ignored.
    """
    choice = Choice.of(path)
    with located(str(path)):
        sheet, layout, crs, warnings = _sheet(choice, crs)
        if len(sheet.rows) > MAX_ROWS + 1:
            raise ValueError(f"a list of sites may have {MAX_ROWS} rows, and this has more")
        table = _table(sheet, columns, crs, kinds, has_default=height_m is not None)
        table = objects.chosen_rows(table, choice, "name")
        placed, rows = coordinates.positions(sheet, table, crs), list(map(sheet.place, table.lines))
        sense.require_sites(table, np.array(placed[:2]), rows)
        warnings += placed.warnings
        heights_m = _heights_m(table, placed, height_m, ground_m, warnings)
        for n, row in enumerate(rows):
            with located(row):
                _stated_powers(table, n)
        table = _one_power(table, power_w, warnings)
        sites, own_antennas = [], antennas.Antennas(table, choice.path.parent)
        for n, row in enumerate(rows):
            with located(row):
                if heights_m[n] is None:
                    raise ValueError(f"height is empty; fill it in, or give {named('tx_height_m')}")
                pattern, pattern_gain_dbi = own_antennas.of_row(n)
                site = Site(
                    name=table["name"][n] or f"site {n + 1}",
                    lat_deg=placed.lat_deg[n],
                    lon_deg=placed.lon_deg[n],
                    height_m=heights_m[n],
                    pattern=pattern,
                    **_radiated(table, n, power_w, pattern_gain_dbi),
                    **extras.fields_of(table, n, kinds),
                )
                sites.append(site)
    warnings += own_antennas.warnings + sense.site_warnings(table, sites, rows)
    if extras.are_broadcasts(kinds):
        warnings += sense.network_warnings(table, sites, rows)
    stood_in = {
        "tx_height_m": height_m is not None and None in table["height"],
        "power_w": not all(_stated_powers(table, n) for n in range(len(rows))),
    }
    warnings += sense.default_warnings(table, [key for key, did in stood_in.items() if did])
    notes = placed.notes + (
        [f"ERP is over a dipole, which has {DIPOLE_GAIN_DBI} dBi"] if "erp" in table else []
    )
    reading = table.reading(path, f"sites in {layout}", notes=notes, warnings=warnings)
    return SiteList(sites, reading.logged())


def _sheet(choice: Choice, crs: str | None) -> tuple[Sheet, str, str | None, list[Caution]]:
    found = read_places(choice, [POINT])
    if isinstance(found, Sheet):
        return found.as_shown(), "a table", crs, []
    left, warnings = found.left(POINT), list(found.warnings)
    if not found.counts()[POINT]:
        raise ValueError("it has no points for sites" + (f", only {left}" if left else ""))
    if left:
        text = f"only points are sites, so these were ignored: {left}"
        warnings.append(Caution(text, code="features-ignored", understates=True))
    return found.sheet_of_points(), found.layout, grids.crs_of(found, crs), warnings


def _table(
    sheet: Sheet,
    by_hand: ByHand | None,
    crs: str | None,
    kinds: Collection[str],
    *,
    has_default: bool,
) -> ReadTable:
    """Parse a sheet as a table of sites.

    `has_default` says whether there is a height for the sites that have none.
    """

    def rename(headings: Sequence[str], rows: Sequence[Row]) -> list[str]:
        names = name_heights(coordinates.name_parts(headings, rows))
        name_polarisations(names)
        antennas.rename(names, headings, rows)
        extras.rename(names, headings, rows, kinds)
        return names

    on_grid = sheet.keyed or bool(crs and grids.load_crs(crs).is_projected)
    header = 0 if sheet.keyed else find_header(sheet.rows, [*coordinates.COLUMNS, *COLUMNS])
    of_antennas = antennas.columns(sheet.rows[header or 0].cells)
    return parse_table(
        sheet,
        [*coordinates.COLUMNS, *COLUMNS, *of_antennas, *extras.columns(kinds)],
        by_hand=by_hand,
        example="name,lat_deg,lon_deg,height_m,power_w",
        rename=rename,
        unused=lambda found: (
            coordinates.unused(found, prefer_grid=on_grid)
            | unused_heights(found, has_default=has_default)
            | antennas.unused(found)
        ),
    )


def _heights_m(
    table: ReadTable,
    placed: coordinates.Positions,
    default_m: float | None,
    ground_m: Callable[[list[float], list[float]], Sequence[float]] | None,
    warnings: list[Caution],
) -> list[Any]:
    """Return the height of each site's antenna above the ground."""
    if "height" in table or default_m is not None:
        own = table["height"]
        if default_m is not None and None not in own:
            warnings.append(
                Caution(
                    f"every site has its own height, so {named('tx_height_m')} is not used",
                    code="default-height-unused",
                )
            )
        return [default_m if height is None else height for height in own]
    if "height amsl" not in table:
        raise ValueError(
            f"{table.missing(HEIGHT)}, or give {named('tx_height_m')} above the ground"
        )
    heading = table.headings["height amsl"].text
    grounds: Sequence[Any] = table["ground"]
    if "ground" not in table:
        if ground_m is None:
            raise ValueError(
                f"{heading!r} is above the sea, but a site needs its height above the ground: add "
                f"a column ground_elevation_m, or give {named('dem')} or {named('tx_height_m')}"
            )
        grounds = ground_m(placed.lat_deg, placed.lon_deg)
        warnings.append(
            Caution(
                f"the heights above the ground are {heading!r} less the elevation model, and "
                "carry its error; check them",
                code="heights-from-terrain",
                understates=True,
            )
        )
    surely_antenna = "ground" in table or re.search("ant|aerial", words(heading))
    heights = []
    for line, top, ground in zip(table.lines, table["height amsl"], grounds, strict=True):
        if top is None or ground is None or math.isnan(ground):
            raise ValueError(
                f"line {line}: the height above the sea, or the ground's, is not known"
            )
        if top <= ground:
            raise ValueError(
                f"line {line}: {top:g} m above the sea is not over the ground, at {ground:.0f} m"
            )
        if not surely_antenna and top - ground < _SURELY_ALOFT_M:
            raise ValueError(
                f"line {line}: {heading!r} is above the sea, and may be the ground's own height; "
                f"call it antenna_height_amsl_m if it is not, or give {named('tx_height_m')}"
            )
        heights.append(top - ground)
    return heights


def _one_power(table: ReadTable, default_w: float | None, warnings: list[Caution]) -> ReadTable:
    stated = [name for name in ("power", "erp", "eirp") if name in table]
    if not stated and default_w is None:
        raise ValueError(
            f"{table.missing(POWER)}, with erp or eirp for a radiated one, "
            f"or give {named('power_w')}"
        )
    if "gain" in table and "power" in stated and (empty := table["gain"].count(None)):
        warnings.append(
            Caution(
                f"{empty} sites have an empty gain, which is taken as their pattern file's, or as "
                "0 dBi",
                code="gain-assumed",
                understates=True,
            )
        )
    if default_w is not None and all(_stated_powers(table, n) for n in range(len(table.lines))):
        warnings.append(
            Caution(
                f"every site has its own power, so {named('power_w')} is not used",
                code="default-power-unused",
            )
        )
    if stated and "power" not in stated and default_w is None and "gain" in table:
        warnings.append(
            Caution(
                f"{table.headings['gain'].text!r} is not added, since {stated[0].upper()} "
                "includes it",
                code="gain-in-power",
            )
        )
        return table.without(["gain"], excused=True)
    return table


def _stated_powers(table: ReadTable, n: int) -> list[tuple[str, Any]]:
    """Return the powers that a row states, in watts, each with its kind.

    A polarisation that is not used may have 0 W.
    """
    found = []
    for name in "power", "erp", "eirp":
        first, second = table[name][n], table.values.get(f"second {name}", {n: None})[n]
        if first and second:
            one, other = (table.headings[each].text for each in (name, f"second {name}"))
            raise ValueError(
                f"both {one!r} and {other!r} have a power; give their sum in one column, or leave "
                f"one out with {column_choice('ignore')}"
            )
        if (watts := second or first) is not None:
            found.append((name, watts))
    return found


def _radiated(
    table: ReadTable, n: int, default_w: float | None, default_dbi: float | None
) -> dict[str, Any]:
    """The power and the gain of one row. Where it has several powers, they must agree."""
    gain_dbi = default_dbi if table["gain"][n] is None else table["gain"][n]
    gains_dbi = {"power": gain_dbi or 0.0, "erp": DIPOLE_GAIN_DBI, "eirp": 0.0}
    stated = _stated_powers(table, n)
    if not stated and default_w is None:
        raise ValueError(f"power is empty; fill it in, or give {named('power_w')}")
    stated = stated or [("power", default_w)]
    (name, power_w), *others = stated
    for other, watts in others:
        gain_db = gains_dbi[other] - gains_dbi[name]
        if (
            not (watts > 0 < power_w)
            or abs(10 * math.log10(watts / power_w) + gain_db) > _AGREEING_DB
        ):
            first, second = (table.headings[each].text for each in (name, other))
            raise ValueError(
                f"both {first!r} and {second!r} could be the power, and they disagree even with "
                f"the gain; leave one out with {column_choice('ignore')}"
            )
    return {"power_w": power_w, "gain_dbi": gains_dbi[name]}


def parse_site(text: str, name: str) -> Site:
    """Parse one site as it is typed on the command line."""
    try:
        lat, lon, height, power = map(float, text.split(","))
    except ValueError:
        raise ValueError(
            f"{named('site')} must be LAT,LON,HEIGHT_M,POWER_W, got {text!r:.60}"
        ) from None
    with located(named("site")):
        return Site(name=name, lat_deg=lat, lon_deg=lon, height_m=height, power_w=power)
