"""The layouts of mask files: a table with a header, SEAMCAT text, and analysers' traces."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from campaigns.inputs.readings import Taken
from campaigns.inputs.tables import headers
from campaigns.inputs.tables.reader import (
    ByHand,
    Column,
    ReadTable,
    Row,
    Sheet,
    is_number,
    parse_rows,
    parse_table,
)
from campaigns.inputs.tables.units import HERTZ, squashed, words
from campaigns.inputs.traces import read_trace, settings
from campaigns.inputs.traces.trace import Trace, require_end
from campaigns.refusals import named

RELATIVE_UNITS = ("dBsd", "dBr", "dB")
DENSITY_BANDWIDTHS_HZ = {"dBc/Hz": 1.0, "dBc/kHz": 1e3, "dBc/MHz": 1e6, "dBm/Hz": 1.0}
MEASURED_UNITS = ("dBm", "dBm/Hz", "dBW", "dBuV", "dBuV/m", "dBmV", "dBuA", "dBpW", "dBFS")
MAX_LEVEL_DB = 1000

_LEVEL_IN_BANDWIDTH = re.compile(r"(dB[cm])[ _]*(?:/|in|per)[ _]*([0-9.,]+)[ _]*([kM]?Hz)", re.I)
_MARKER = re.compile(r"(?i)[\[<!# ]*(?:begin|end)(?:[ _]\w{1,20}){0,3}[\]> ]*")
_ATTENUATION_WORDS = re.compile("attenuation|suppression|rejection")
_BOTH_SIDES = re.compile(r"^(?:±|\+/-) ?(?=[0-9])")
_OFFSET_WORDS = re.compile(r"offset|delta|rel|from|\bdf\b|\u03b4")
_FREQUENCY_WORDS = re.compile(r"fre[qk]|\bf\b")
OFFSET = Column(
    "offset",
    ["frequency", "freq", "f", "frekvens", "frequenz", "Δf", "df", "delta f"],
    HERTZ,
    option="offset_unit",
    limits=(-1e12, 1e12),
    qualifiers=["delta", "relative", "rel", "carrier", "centre", "center"],
    excludes=["bandwidth", "bw", "rbw", "vbw", "span", "step", "start", "stop"],
    by_unit=True,
)
LEVEL = Column(
    "level",
    "amplitude ampl amp power psd magnitude mag trace maximum nivå pegel".split(),
    dict.fromkeys(["dBsd", "dBc", *RELATIVE_UNITS, *DENSITY_BANDWIDTHS_HZ, *MEASURED_UNITS], 1.0),
    option="level_unit",
    limits=(-MAX_LEVEL_DB, MAX_LEVEL_DB),
    qualifiers=(
        "relative rel measured meas signal spectral density value line data rms avg average max"
        " hold peak clear write view a b c #"
    ).split(),
    # An attenuation rises where a level falls.
    excludes=(
        "attenuation atten att rejection suppression loss margin delta min minimum correction "
        "factor gain down below"
    ).split(),
    fallbacks=["mask", "limit"],  # beside a trace, these are not the emission
    by_unit=True,
)
BANDWIDTH = Column(
    "reference_bandwidth",
    [*settings.BANDWIDTH, "bandbreite"],
    HERTZ,
    required=False,
    limits=(1e-3, 1e10),
    qualifiers="ref reference res resolution meas measurement measuring integration if".split(),
    excludes=["video", "occupied", "channel", "necessary", "signal", "emission"],
    loosely=True,
)


def parse_listing(
    sheet: Sheet,
    *,
    offset_unit: str | None,
    level_unit: str | None,
    trace: str | None,
    columns: ByHand | None,
) -> tuple[str, str, Trace]:
    """The kind of layout, its name, and the points with their unit settled."""
    offset, level = replace(OFFSET, unit=offset_unit), replace(LEVEL, unit=level_unit)
    by_hand = dict(columns or {})
    if trace is not None:
        by_hand["level"] = trace
    chosen, ignore = headers.chosen_by_hand([offset, level, BANDWIDTH], by_hand)
    if found := read_trace(sheet, chosen[1].heading):
        layout, points = found
        if ignore or chosen[0].heading or chosen[2].heading:
            raise ValueError(f"this is {layout}, in which only the trace can be chosen")
        offset.settle_unit(points.taken[0].unit)
        level = chosen[1]
        unit = level.settle_unit(points.unit or ("" if level.unit else points.usual_unit))
        taken = (*points.taken, Taken("level", points.name, unit))
        return "analyser", layout, replace(points, unit=unit, taken=taken)
    sheet = _without_plus_minus(_without_markers(sheet))
    index = headers.find_header(sheet.rows, chosen[:2])
    if index is None and not by_hand:
        return _bare(sheet, offset, level)
    sheet, bandwidth_hz = _bandwidth_from_heading(sheet, index or 0)
    if not by_hand:
        _refuse_attenuations(sheet.rows[index or 0].cells)
    table = parse_table(sheet, [offset, level, BANDWIDTH], by_hand=by_hand)
    heading, absolute = words(table.headings["offset"].text), None
    if _OFFSET_WORDS.search(heading):
        absolute = False
    elif _FREQUENCY_WORDS.search(heading):
        absolute = min(table["offset"]) > 0
    return "table", "a table", _from_table(table, absolute, bandwidth_hz)


def _without_markers(sheet: Sheet) -> Sheet:
    """Remove the BEGIN and END around a table, and the ! from the remarks above it.

    Many instruments save a plain table in that way.
    """
    marks = [n for n, row in enumerate(sheet.rows) if _MARKER.fullmatch(" ".join(row.cells))]
    if not marks or "begin" not in sheet.rows[marks[0]].cells[0].lower():
        return sheet
    if len(marks) == 1:
        raise ValueError("the points have no END; is the file cut?")
    if len(marks) > 2:
        raise ValueError(f"another block begins at line {sheet.rows[marks[2]].line}; keep one")
    inside = sheet.rows[marks[0] + 1 : marks[1]]
    require_end(sheet, inside)
    above = (Row(r.line, (r.cells[0].lstrip("! "), *r.cells[1:])) for r in sheet.rows[: marks[0]])
    return replace(sheet, rows=(*(row for row in above if row.cells[0]), *inside))


def _without_plus_minus(sheet: Sheet) -> Sheet:
    """Remove the ± before a data sheet's offsets, since a mask for one side is mirrored anyway."""
    signed = {
        n for row in sheet.rows for n, cell in enumerate(row.cells) if _BOTH_SIDES.match(cell)
    }
    cells = (row.cell(n) for row in sheet.rows for n in signed)
    if signed != {0} or any(cell.startswith(("-", "\N{MINUS SIGN}")) for cell in cells):
        return sheet
    rows = (Row(r.line, (_BOTH_SIDES.sub("", r.cells[0]), *r.cells[1:])) for r in sheet.rows)
    return replace(sheet, rows=tuple(rows))


def _refuse_attenuations(headings: Sequence[str]) -> None:
    """Say how to mend a table that has attenuations in place of levels."""
    found = [text for text in headings if _ATTENUATION_WORDS.search(words(text))]
    if found and not any(LEVEL.match(text).rank for text in headings):
        raise ValueError(
            f"the header has no level column among its headings, and {found[0]!r:.40} rises where "
            "a level falls; call it level, and put a minus before its figures"
        )


def _from_table(
    table: ReadTable, absolute: bool | None, bandwidth_hz: float | None = None
) -> Trace:
    """Make a trace of a table, with the settings that the lines above its points give.

    The files of Rohde & Schwarz handhelds have such lines.
    """
    above = settings.Settings(table.titles)
    bandwidth_hz = bandwidth_hz or above.hertz(settings.BANDWIDTH)
    own = table.values.get(BANDWIDTH.name, [None] * len(table.lines))
    held = re.search(
        "(max|min)(imum)?.?hold", " ".join(" ".join(row.cells) for row in table.titles), re.I
    )
    reading = table.reading(Path())
    return Trace(
        name=table.headings["level"].text,
        lines=table.lines,
        frequencies_hz=table["offset"],
        levels=table["level"],
        unit=table.units["level"],
        absolute=absolute,
        centre_hz=above.hertz(settings.CENTRE),
        bandwidths_hz=[value or bandwidth_hz for value in own],
        detector=above.text(settings.DETECTOR),
        mode=above.text(settings.MODE) or (held[0] if held else ""),
        taken=reading.taken,
        ignored=reading.ignored,
        warnings=reading.warnings,
    )


def _bandwidth_from_heading(sheet: Sheet, index: int) -> tuple[Sheet, float | None]:
    """Take the bandwidth out of a heading such as "Level (dBc in 10 kHz)"."""
    rows, found = list(sheet.rows), set()
    for n, row in enumerate(rows[index : index + 2], start=index):  # or of the units under it
        for match in filter(None, map(_LEVEL_IN_BANDWIDTH.search, row.cells)):
            column = replace(BANDWIDTH, unit=match[3])
            found.add(parse_rows(sheet, [Row(row.line, (match[2],))], [column])[column.name][0])
        rows[n] = Row(row.line, tuple(_LEVEL_IN_BANDWIDTH.sub(r"\1", cell) for cell in row.cells))
    if len(found) > 1:
        raise ValueError("the headings give levels in several bandwidths; keep one of the columns")
    return replace(sheet, rows=tuple(rows)), next(iter(found), None)


def _bare(sheet: Sheet, offset: Column, level: Column) -> tuple[str, str, Trace]:
    """Read numbers that have no header. Only SEAMCAT's own layout fixes their units."""
    widths = {len(row.cells) for row in sheet.rows if is_number(row.cells[0])}
    columns, layout = [offset, level], "table"
    if max(widths, default=0) == 3:
        if sheet.separator in ("\t", " ") and not (offset.unit or level.unit):
            offset = replace(offset, unit="MHz")
            level = replace(level, unit="dBc")
        if [squashed(column.unit or "") for column in (offset, level)] != ["mhz", "dbc"]:
            raise ValueError(
                "three columns need a header that gives their units, such as "
                "'offset_khz,level_dbc,reference_bandwidth_khz'; for SEAMCAT's MHz, dBc and kHz, "
                f"separate them with tabs or give {named('offset_unit')} MHz "
                f"{named('level_unit')} dBc"
            )
        bandwidth = replace(BANDWIDTH, required=True, unit="kHz")
        columns, layout = [offset, level, bandwidth], "seamcat"
    table = parse_table(sheet, columns, header_optional=True)
    name = "SEAMCAT text" if layout == "seamcat" else "bare numbers"
    return layout, name, _from_table(table, None)
