"""The table reader: describe the columns, and get their values in base units.

    columns = [
        Column("name", ["site"]),  # no units, so text
        Column("distance", ["d"], {"km": 1e3, "m": 1}, unit=option, option="--distance-unit"),
        Column("latitude", ["lat"], {"deg": 1, "": 1}, limits=(-90, 90)),  # unit may be left out
        Column("power", [], {"W": 1, "dBW": lambda x: 10 ** (x / 10)}, required=False),
    ]
    table = read_table(path, columns)
    table["distance"]   # a list of floats in metres, in the file's order
    table["power"]      # None where the cell is empty or the column is absent
    table.lines         # each row's line in the file, for messages
    table.units         # the unit of each column found: {"distance": "km", ...}

A format with a layout of its own starts from the rows of cells:

    with located(str(path)):
        sheet = read_sheet(path)                    # sheet.rows: each a Row(line, cells)
        rows = sheet.rows[first:last]
        table = parse_rows(sheet, rows, columns)    # by position; Column.unit gives the units
        value = parse_number(sheet.rows[3], 1)      # one cell
        table = parse_table(sheet, columns)         # what read_table does

Every fault is a ValueError that names the line. Only `read_table` adds the file's name.
"""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from pathlib import Path
from typing import Any

from campaigns.inputs.headers import Column, Heading, find_header
from campaigns.inputs.numerals import decimal_marks, is_number, readings
from campaigns.inputs.sheets import Row, Sheet, read_sheet
from campaigns.inputs.text import require_legible
from campaigns.inputs.validation import located

__all__ = [
    "Column",
    "Row",
    "Sheet",
    "Table",
    "is_number",
    "parse_number",
    "parse_rows",
    "parse_table",
    "read_sheet",
    "read_table",
]

_SPREADSHEET_ERROR = re.compile(r"#[A-ZÄÖ/0]+[!?]|#N/A|#NV|#SAKNAS|#{3,}")
_UNIT_AFTER_NUMBER = re.compile(r"(?<=[0-9])\s?([^\W\d_]{1,6}|°)$")


@dataclass(frozen=True, kw_only=True)
class Table:
    lines: list[int]
    values: dict[str, list[Any]]
    units: dict[str, str]  # of the columns that the file has
    words: dict[str, str]  # the name or alias by which the header calls each
    ignored: tuple[str, ...] = ()  # the other headings

    def __getitem__(self, name: str) -> list[Any]:
        return self.values[name]


def read_table(path: Path, columns: Sequence[Column], *, header_optional: bool = False) -> Table:
    """With `header_optional`, a file of bare numbers holds the required columns in order."""
    with located(str(path)):
        return parse_table(read_sheet(path), columns, header_optional=header_optional)


def parse_table(sheet: Sheet, columns: Sequence[Column], *, header_optional: bool = False) -> Table:
    rows = [_uncommented(row) for row in sheet.rows]
    header = find_header(rows, columns)
    if header is None:
        return _without_header(sheet, columns, header_optional)
    index, headings = header
    for row in sheet.rows[:index]:
        if len(row.cells) >= len(headings) > 1 and all(map(is_number, row.cells)):
            raise ValueError(f"line {row.line}: numbers come before the header; move them below it")
    body, width = sheet.rows[index + 1 :], len(rows[index].cells)
    if body and (with_units := _units_row(body[0], columns, headings)):
        body, headings = body[1:], with_units
    with located(f"line {rows[index].line}"):
        units = _settle_units(columns, headings)
    taken = {heading.position for heading in headings.values()}
    ignored = tuple(cell for n, cell in enumerate(rows[index].cells) if cell and n not in taken)
    table = _parse(sheet, _fitted(sheet, body, width), columns, headings, units)
    return replace(table, ignored=ignored)


def parse_rows(sheet: Sheet, rows: Sequence[Row], columns: Sequence[Column]) -> Table:
    """Read rows whose first cells are `columns`, in that order. Further cells are ignored."""
    headings = {column.name: Heading(i, "", "") for i, column in enumerate(columns)}
    return _parse(sheet, rows, columns, headings, _settle_units(columns, headings))


def parse_number(row: Row, position: int) -> float:
    """One cell on its own, where a lone comma or point is the decimal mark."""
    found = readings(row.cell(position))
    if not found or not math.isfinite(found[0]):
        raise ValueError(f"line {row.line}: expected a number, got {row.cell(position)[:40]!r}")
    return float(found[0])


def _uncommented(row: Row) -> Row:
    """A header may be written as a comment, with the sign as a word of its own."""
    return Row(row.line, row.cells[1:]) if row.cells[0] == "#" and row.cell(1) else row


def _without_header(sheet: Sheet, columns: Sequence[Column], allowed: bool) -> Table:
    required = [column for column in columns if column.required]
    filled = [i for i, row in enumerate(sheet.rows) if not _is_comment(row, [0])]
    start = next((i for i in filled if any(map(is_number, sheet.rows[i].cells))), None)
    example = ",".join(column.example for column in required)
    if not allowed or start is None:
        raise ValueError(f"no line names the columns; add a header such as {example!r}")
    for row in sheet.rows[:start]:
        if not _is_title(row, required):
            raise ValueError(
                f"line {row.line}: {' '.join(row.cells)[:60]!r} does not name the columns; "
                f"use a header such as {example!r}"
            )
    rows = _fitted(sheet, sheet.rows[start:], len(required))
    with located(f"line {sheet.rows[start].line}"):
        _settle_units(required, {column.name: Heading(0, "", "") for column in required})
    table = parse_rows(sheet, rows, required)
    for column in columns:
        table.values.setdefault(column.name, [None] * len(table.lines))
    return table


def _is_title(row: Row, columns: Sequence[Column]) -> bool:
    """What stands above bare numbers may also state other units, or be a mistyped first row."""
    words = re.findall(r"[^\W\d_]+", " ".join(row.cells))
    if any(column.known_unit(word) for column in columns for word in words if column.units):
        return False
    first = row.cells[0]
    return _is_comment(row, [0]) or first[:1].isalpha()


def _units_row(
    row: Row, columns: Sequence[Column], headings: Mapping[str, Heading]
) -> dict[str, Heading] | None:
    """The headings completed by a row of units under them, if this is one."""
    if any(map(is_number, row.cells)):
        return None
    completed = dict(headings)
    for column in columns:
        heading = headings.get(column.name)
        if heading and not heading.unit and (unit := column.known_unit(row.cell(heading.position))):
            completed[column.name] = heading._replace(unit=unit)
    return completed if completed != headings else None


def _settle_units(columns: Sequence[Column], headings: Mapping[str, Heading]) -> dict[str, str]:
    return {
        column.name: column.settle_unit(headings[column.name].unit) if column.units else ""
        for column in columns
        if column.name in headings
    }


def _fitted(sheet: Sheet, rows: Sequence[Row], width: int) -> list[Row]:
    """Commas and spaces occur inside numbers too, so a surplus cell may be half of one."""
    if sheet.separator not in (",", " "):
        return list(rows)
    if width == 1:
        return [Row(row.line, (sheet.separator.join(row.cells),)) for row in rows]
    for row in rows:
        if len(row.cells) > width and not row.cells[0].startswith("#"):
            raise ValueError(
                f"line {row.line} has {len(row.cells)} cells where {width} are expected; name "
                "every column, and separate them with semicolons if cells hold commas or spaces"
            )
    return list(rows)


def _parse(
    sheet: Sheet,
    rows: Sequence[Row],
    columns: Sequence[Column],
    headings: Mapping[str, Heading],
    units: dict[str, str],
) -> Table:
    numeric = [headings[c.name].position for c in columns if c.units and c.name in headings]
    rows = [row for row in rows if not _is_comment(row, numeric)]
    if not rows:
        raise ValueError("there are no rows of values")
    marks = decimal_marks(row.cell(position) for row in rows for position in numeric)
    marks = marks or {"," if sheet.separator == ";" else "."}
    values: dict[str, list[Any]] = {column.name: [None] * len(rows) for column in columns}
    for index, row in enumerate(rows):
        for column in columns:
            if column.name in headings:
                text = row.cell(headings[column.name].position)
                try:
                    values[column.name][index] = _value(text, column, units[column.name], marks)
                except ValueError as error:
                    raise ValueError(f"line {row.line}: {column.name} {error}") from None
    words = {name: heading.word for name, heading in headings.items()}
    return Table(lines=[row.line for row in rows], values=values, units=units, words=words)


def _is_comment(row: Row, numeric: Sequence[int]) -> bool:
    """A ruled line counts too. A name such as "#1" does not, nor a spreadsheet's "#N/A"."""
    first = row.cells[0]
    if not "".join(row.cells).strip("-=_ "):
        return True
    if not first.startswith("#") or _SPREADSHEET_ERROR.fullmatch(first):
        return not first.strip("#") and len(row.cells) == 1 < len(numeric)
    named = 0 not in numeric and not first.startswith("# ")
    return not (named and any(is_number(row.cell(position)) for position in numeric))


def _value(text: str, column: Column, unit: str, marks: set[str]) -> float | str | None:
    if not text:
        if column.required:
            raise ValueError("is empty; fill it in or remove the row")
        return None
    if not column.units:
        require_legible(text)
        return text
    found = readings(text)
    if not found and (suffix := _UNIT_AFTER_NUMBER.search(text[:80])):
        own = column.known_unit(suffix[1])
        if own and column.units[own] == column.units[unit] and (own == unit or not unit):
            found = readings(text[: suffix.start()])
    if not found:
        raise ValueError(f"must be a number{f' in {unit}' * bool(unit)}, got {text[:40]!r}")
    if len(found) > 1 and marks == {"," if "," in text else "."}:
        found = found[:1]
    low, high = column.limits
    values = [_converted(number, column, unit) for number in found]
    possible = [value for value in values if math.isfinite(value) and low <= value <= high]
    if len(possible) > 1:
        raise ValueError(
            f"{text!r} could mean {found[0].normalize():f} or {found[1]}; "
            "write it without a thousands separator, or with one more decimal"
        )
    if not possible:
        factor = column.units[unit]
        span = "" if callable(factor) else f" ({low / factor:g} to {high / factor:g})"
        raise ValueError(f"{f'{text} {unit}'.strip()} is out of range{span}; check it and its unit")
    return possible[0]


def _converted(number: Decimal, column: Column, unit: str) -> float:
    conversion = column.units[unit]
    if not callable(conversion):
        return float(number * Decimal(str(conversion)))  # so that the unit changes no last digit
    try:
        return conversion(float(number))
    except OverflowError:
        return math.inf
