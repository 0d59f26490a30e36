"""The layouts of mask files: a table with a header, SEAMCAT text, and an analyser's trace."""

import dataclasses
import re
from dataclasses import dataclass

from campaigns.inputs.headers import find_header, squashed
from campaigns.inputs.tables import Column, Row, Sheet, Table, is_number, parse_rows, parse_table
from campaigns.inputs.validation import located

HERTZ = {"kHz": 1e3, "MHz": 1e6, "Hz": 1.0, "GHz": 1e9}
RELATIVE_UNITS = ("dBsd", "dBr", "dB")
DENSITY_BANDWIDTHS_HZ = {"dBc/Hz": 1.0, "dBc/kHz": 1e3, "dBc/MHz": 1e6, "dBm/Hz": 1.0}
MEASURED_UNITS = ("dBm", "dBm/Hz", "dBW", "dBuV", "dBuV/m")
MAX_LEVEL_DB = 1000

_LEVEL_IN_BANDWIDTH = re.compile(r"(dB[cm])[ _]*(?:/|in|per)[ _]*([0-9.,]+)[ _]*([kM]?Hz)", re.I)
_FREQUENCY_WORDS = ("frequency", "freq", "f", "frekvens")
_OFFSET_WORDS = (
    "frequency offset",
    "freq offset",
    "offset frequency",
    "delta f",
    "Δf",
    "df",
    *(f"offset from {place}" for place in ("carrier", "centre", "center")),
)
OFFSET = Column(
    "offset",
    [*_OFFSET_WORDS, *_FREQUENCY_WORDS],
    HERTZ,
    option="--offset-unit (offset_unit in a campaign)",
    limits=(-1e12, 1e12),
)
LEVEL = Column(
    "level",
    ["relative level", "mask", "mask value", "amplitude", "power", "psd", "limit", "nivå"],
    dict.fromkeys(["dBsd", "dBc", *RELATIVE_UNITS, *DENSITY_BANDWIDTHS_HZ, *MEASURED_UNITS], 1.0),
    option="--level-unit (level_unit in a campaign)",
    limits=(-MAX_LEVEL_DB, MAX_LEVEL_DB),
)
BANDWIDTH = Column(
    "reference_bandwidth",
    [
        *(
            f"{kind} {word}"
            for kind in ("", "ref", "reference", "res", "resolution", "meas", "measurement")
            for word in ("bandwidth", "bw")
        ),
        *("rbw", "mbw", "bandbredd"),
    ],
    HERTZ,
    required=False,
    limits=(1e-3, 1e10),
)
CENTRE = Column(
    "centre",
    [f"{word} {rest}" for word in ("centre", "center") for rest in ("", "freq", "frequency")],
    HERTZ,
    limits=(0, 1e12),
)


@dataclass(frozen=True, kw_only=True)
class Listing:
    """The numbers in a mask file, in its order, and what it says about them."""

    layout: str
    table: Table
    absolute: bool | None  # whether the offsets are frequencies; None if it does not say
    centre_hz: float | None = None
    bandwidth_hz: float | None = None
    detector: str = ""


def parse_listing(sheet: Sheet, offset_unit: str | None, level_unit: str | None) -> Listing:
    offset = dataclasses.replace(OFFSET, unit=offset_unit)
    level = dataclasses.replace(LEVEL, unit=level_unit)
    if _settings(sheet, "values") and _settings(sheet, "xunit"):
        return _trace(sheet, offset, level)
    if find_header(sheet.rows, [offset, level]) is None:
        return _bare(sheet, offset, level)
    sheet, bandwidth_hz = _bandwidth_from_heading(sheet)
    table = parse_table(sheet, [offset, level, BANDWIDTH])
    word = table.words["offset"]
    absolute = word in _FREQUENCY_WORDS and min(table["offset"]) > 0 if word else None
    listing = Listing(layout="table", table=table, absolute=absolute, bandwidth_hz=bandwidth_hz)
    return _with_settings(sheet, listing)


def _bandwidth_from_heading(sheet: Sheet) -> tuple[Sheet, float | None]:
    """Take the bandwidth out of a heading such as "Level (dBc in 10 kHz)"."""
    rows = list(sheet.rows)
    index, headings = find_header(rows, [OFFSET, LEVEL]) or (0, {})
    row, position = rows[index], headings["level"].position
    match = _LEVEL_IN_BANDWIDTH.search(row.cells[position])
    if not match:
        return sheet, None
    cells = list(row.cells)
    cells[position] = cells[position].replace(match[0], match[1])
    rows[index] = Row(row.line, tuple(cells))
    column = dataclasses.replace(BANDWIDTH, unit=match[3])
    bandwidth_hz = parse_rows(sheet, [Row(row.line, (match[2],))], [column])[column.name][0]
    return dataclasses.replace(sheet, rows=tuple(rows)), bandwidth_hz


def _bare(sheet: Sheet, offset: Column, level: Column) -> Listing:
    """Numbers without a header. Only SEAMCAT's own layout fixes their units."""
    widths = {len(row.cells) for row in sheet.rows if is_number(row.cells[0])}
    columns, layout = [offset, level], "table"
    if max(widths, default=0) == 3:
        if sheet.separator in ("\t", " ") and not (offset.unit or level.unit):
            offset = dataclasses.replace(offset, unit="MHz")
            level = dataclasses.replace(level, unit="dBc")
        if [squashed(column.unit or "") for column in (offset, level)] != ["mhz", "dbc"]:
            raise ValueError(
                "three columns need a header that gives their units, such as "
                "'offset_khz,level_dbc,reference_bandwidth_khz'; for SEAMCAT's MHz, dBc and kHz, "
                "separate them with tabs or give --offset-unit MHz --level-unit dBc"
            )
        bandwidth = dataclasses.replace(BANDWIDTH, required=True, unit="kHz")
        columns, layout = [offset, level, bandwidth], "seamcat"
    table = parse_table(sheet, columns, header_optional=True)
    return Listing(layout=layout, table=table, absolute=None)


def _trace(sheet: Sheet, offset: Column, level: Column) -> Listing:
    """Rohde & Schwarz: settings, a count, then the points. A third column is the minimum."""
    count, *more = _settings(sheet, "values")
    if more:
        raise ValueError(f"line {more[0].line}: a second trace begins; export only the one to use")
    columns = []
    for column, key in [(offset, "xunit"), (level, "yunit")]:
        row = next(iter(_settings(sheet, key)), Row(count.line, ()))
        with located(f"line {row.line}"):
            columns.append(dataclasses.replace(column, unit=column.settle_unit(row.cell(1))))
    # The headings of traces that are switched off may follow the points.
    rows = [
        row
        for row in sheet.rows
        if row.line > count.line and not squashed(row.cells[0]).startswith("trace")
    ]
    table = parse_rows(sheet, rows, columns)
    stated = parse_rows(sheet, [count], [Column("key"), Column("count", units={"": 1})])["count"][0]
    if len(table.lines) != stated:
        raise ValueError(
            f"line {count.line} promises {stated:g} points, but {len(table.lines)} follow; "
            "export the trace again, or correct the count"
        )
    return _with_settings(sheet, Listing(layout="analyser", table=table, absolute=True))


def _with_settings(sheet: Sheet, listing: Listing) -> Listing:
    """Add what the lines above the points say, in the form: name, value, unit."""
    first = listing.table.lines[0]
    above = dataclasses.replace(sheet, rows=tuple(r for r in sheet.rows if r.line < first))
    return dataclasses.replace(
        listing,
        centre_hz=_frequency_setting(above, CENTRE),
        bandwidth_hz=listing.bandwidth_hz or _frequency_setting(above, BANDWIDTH),
        detector=next((row.cell(1) for row in _settings(above, "detector")), ""),
    )


def _frequency_setting(sheet: Sheet, column: Column) -> float | None:
    for row in _settings(sheet, *map(squashed, [column.name, *column.aliases])):
        if is_number(row.cell(1)) and (unit := column.known_unit(row.cell(2))):
            columns = [Column("key"), dataclasses.replace(column, unit=unit)]
            return parse_rows(sheet, [row], columns)[column.name][0]
    return None


def _settings(sheet: Sheet, *keys: str) -> list[Row]:
    return [r for r in sheet.rows if r.cells[0][:1].isalpha() and squashed(r.cells[0]) in keys]
