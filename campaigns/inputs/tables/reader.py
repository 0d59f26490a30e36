"""The table reader: describe the columns, and get their values in base units.

    columns = [
        Column("name", ["site"]),  # no units, so text
        Column("distance", ["d"], {"km": 1e3, "m": 1}, unit=option, option="distance_unit"),
        Column("latitude", ["lat"], {"deg": 1, "": 1}, limits=(-90, 90)),  # unit may be left out
        Column("power", [], {"W": 1, "dBW": lambda x: 10 ** (x / 10)}, required=False),
    ]
    table = read_table(path, columns)
    table["distance"]   # a list of floats in metres, in the file's order
    table["power"]      # None where the cell is empty or the column is absent
    table.lines         # each row's line in the file, for messages
    table.units         # the unit of each column found: {"distance": "km", ...}
    table.reading(path) # what was taken and what was left, with warnings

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
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from campaigns.inputs.readings import Reading, Taken, listed
from campaigns.inputs.tables import headers
from campaigns.inputs.tables.cells import cell_value, is_possible, unit_after_number
from campaigns.inputs.tables.columns import Column
from campaigns.inputs.tables.headers import ByHand, Heading
from campaigns.inputs.tables.numerals import decimal_marks, is_number, readings
from campaigns.inputs.tables.sheets import Row, Sheet, read_sheet, require_stored
from campaigns.refusals import column_choice, located, named
from propagation.cautions import Caution

__all__ = (
    "ByHand Column ReadTable Row Sheet is_number parse_number parse_rows parse_table"
    " read_sheet read_table"
).split()

MAX_COLUMNS = 1000
_SAMPLE_ROWS = 200
_LEAST_TELLING = 20  # People type small whole numbers among decimals, as in 0, 1.250, 2.
_SPREADSHEET_ERROR = re.compile(r"#[A-ZÄÖ/0]+[!?]|#N/A|#NV|#SAKNAS|#{3,}")
_EACH_CELL = "the unit of each cell"

# A renamer says what headings mean where that depends on their neighbours, or on the rows below.
Renamer = Callable[[Sequence[str], Sequence[Row]], Sequence[str]]


@dataclass(frozen=True, kw_only=True)
class ReadTable:
    lines: list[int]
    values: dict[str, list[Any]]
    units: dict[str, str]  # of the columns that the file has
    headings: dict[str, Heading]
    ignored: tuple[str, ...] = ()  # the other headings
    risky: tuple[str, ...] = ()  # those of them that look as if they matter
    warnings: tuple[Caution, ...] = ()  # about rows and sheets
    titles: tuple[Row, ...] = field(default=(), repr=False)  # the rows above the header
    remarks: tuple[Row, ...] = field(default=(), repr=False)  # the comments below it
    # The cells under each ignored heading, unless it was left for a known reason.
    unexplained: dict[str, list[str]] = field(default_factory=dict, repr=False)
    faults: dict[int, str] = field(default_factory=dict)  # by line, if faulty cells are forgiven

    def __getitem__(self, name: str) -> list[Any]:
        return self.values[name]

    def __contains__(self, name: str) -> bool:
        return name in self.headings

    def without(self, names: Collection[str], *, excused: bool = False) -> "ReadTable":
        """Return the table without some columns that were found, but are not used after all."""
        left = tuple(heading.text for name, heading in self.headings.items() if name in names)
        return replace(
            self,
            values=self.values | {name: [None] * len(self.lines) for name in names},
            headings={name: each for name, each in self.headings.items() if name not in names},
            ignored=self.ignored + left,
            risky=self.risky + left * (not excused),
        )

    def only(self, indices: Sequence[int]) -> "ReadTable":
        """Return the table with only these of its rows, in this order."""

        def of(columns: Mapping[str, list[Any]]) -> dict[str, list[Any]]:
            return {name: [cells[n] for n in indices] for name, cells in columns.items()}

        lines = [self.lines[n] for n in indices]
        return replace(self, lines=lines, values=of(self.values), unexplained=of(self.unexplained))

    def missing(self, column: Column) -> ValueError:
        return headers.missing(column, [*(h.text for h in self.headings.values()), *self.ignored])

    def reading(
        self,
        path: Path,
        layout: str = "a table",
        *,
        notes: Sequence[str] = (),
        warnings: Sequence[Caution] = (),
    ) -> Reading:
        own = [
            Caution(
                f"{heading.text!r} was taken as the {name}, though not all its words are known; "
                f"confirm or correct that with {named('columns')}",
                code="heading-guessed",
                understates=True,
            )
            for name, heading in self.headings.items()
            if heading.guessed
        ]
        if self.risky:
            own.append(
                Caution(
                    f"ignored {listed(self.risky)}, which may matter; use it with "
                    f"{column_choice('QUANTITY')}, or confirm with {column_choice('ignore')}",
                    code="risky-columns-ignored",
                    understates=True,
                )
            )
        taken = (Taken(name, each.text, self.units[name]) for name, each in self.headings.items())
        return Reading(
            file=str(path),
            layout=layout,
            taken=tuple(taken),
            ignored=self.ignored,
            notes=tuple(notes),
            warnings=(*own, *self.warnings, *warnings),
        )


def read_table(path: Path, columns: Sequence[Column], **options: Any) -> ReadTable:
    with located(str(path)):
        return parse_table(read_sheet(path), columns, **options)


def parse_table(
    sheet: Sheet,
    columns: Sequence[Column],
    *,
    by_hand: ByHand | None = None,
    header_optional: bool = False,
    example: str = "",
    rename: Renamer = lambda headings, rows: headings,
    unused: headers.Unused = lambda found: {},
    forgiving: bool = False,
) -> ReadTable:
    """Find a sheet's header, and read these columns from the rows below it.

    With `header_optional`, a file of bare numbers holds the required columns in order.
    `example` is a header for messages, where the required columns do not make one.
    With `forgiving`, a cell that cannot be read counts as empty, and is noted in `faults`.
    A number that could be read in two ways is still refused.
    """
    if wide := next((row for row in sheet.rows if len(row.cells) > MAX_COLUMNS), None):
        raise ValueError(f"line {wide.line} has more than the limit of {MAX_COLUMNS} columns")
    columns, ignore = headers.chosen_by_hand(columns, by_hand)
    rows = [_uncommented(sheet, index) for index in range(len(sheet.rows))]
    index = 0 if sheet.keyed else headers.find_header(rows, columns)
    if index is None:
        return _without_header(sheet, columns, header_optional and not by_hand, example)
    texts, body = list(rows[index].cells), sheet.rows[index + 1 :]
    if body and not sheet.keyed and (merged := headers.with_units(texts, rows[index + 1])):
        texts, body = merged, body[1:]
    if index and rows[index - 1].line == rows[index].line - 1:
        texts = headers.with_groups(texts, rows[index - 1])
    body = tuple(_fitted(sheet, body, len(texts)))
    texts += [""] * (
        max((len(r.cells) for r in body if r.cells[0][:1] != "#"), default=0) - len(texts)
    )
    with located("the attributes" if sheet.keyed else f"line {rows[index].line}"):
        for text in texts:
            require_stored(text)
        headings, left = headers.assign(texts, rename(texts, body), columns, ignore, unused)
        units = _settle_units(columns, headings, body)
    for row in sheet.rows[:index]:
        if len(row.cells) >= len(headings) > 1 and all(map(is_number, row.cells)):
            raise ValueError(f"line {row.line}: numbers come before the header; move them below it")
    taken = {heading.position for heading in headings.values()}
    # Numbers under no heading may be anything, but in the first column they only count the rows.
    labels = {
        n: text
        or f"#{n + 1}" + (" (numbers with no heading)" if n and _holds_numbers(body, n) else "")
        for n, text in enumerate(texts)
        if n not in taken and (text or any(row.cell(n) for row in body))
    }
    kept = _without_comments(sheet, body, columns, headings)
    table = _parse(sheet, kept.rows, columns, headings, units, forgiving=forgiving)
    return replace(
        table,
        warnings=(*table.warnings, *kept.warnings),
        unexplained={
            label: [row.cell(n) for row in kept.rows]
            for n, label in labels.items()
            if n not in left
        },
        ignored=tuple(labels.values()),
        risky=tuple(
            label
            for n, label in labels.items()
            if n not in left
            and headers.matters(label, {row.cell(n) for row in body[:_SAMPLE_ROWS]})
        ),
        titles=sheet.rows[:index],
        remarks=tuple(sorted({*body} - {*kept.rows})),
    )


def _holds_numbers(rows: Sequence[Row], position: int) -> bool:
    return any(is_number(row.cell(position)) for row in rows)


def parse_rows(sheet: Sheet, rows: Sequence[Row], columns: Sequence[Column]) -> ReadTable:
    """Read rows whose first cells are `columns`, in that order. Further cells are ignored."""
    headings = {column.name: Heading(i, f"#{i + 1}", "") for i, column in enumerate(columns)}
    units, kept = (
        _settle_units(columns, headings),
        _without_comments(sheet, rows, columns, headings),
    )
    table = _parse(sheet, kept.rows, columns, headings, units)
    return replace(table, warnings=(*table.warnings, *kept.warnings))


def parse_number(row: Row, position: int) -> float:
    """Parse one cell on its own, where a lone comma or point is the decimal mark."""
    require_stored(row.cell(position))
    found = readings(row.cell(position))
    if not found or not math.isfinite(found[0]):
        raise ValueError(f"line {row.line}: expected a number, got {row.cell(position)[:40]!r}")
    return float(found[0])


def _uncommented(sheet: Sheet, index: int) -> Row:
    """Return a row without the "#" that makes a comment of a header in aligned text.

    Elsewhere, a lone "#" heads the rows' numbers, and stays.
    """
    row = sheet.rows[index]
    if row.cells[0] != "#" or not row.cell(1) or sheet.separator not in (" ", "\t"):
        return row
    below = [each for each in sheet.rows[index + 1 : index + 30] if each.cells[0][:1] != "#"]
    counted = sheet.separator == "\t" and all(r.cells[0] == str(n) for n, r in enumerate(below, 1))
    if counted or any(len(each.cells) >= len(row.cells) for each in below):
        return row
    return Row(row.line, row.cells[1:])


def _without_header(
    sheet: Sheet, columns: Sequence[Column], allowed: bool, example: str
) -> ReadTable:
    required = [column for column in columns if column.required]
    filled = [i for i, row in enumerate(sheet.rows) if not _is_comment(row, [0])]
    start = next((i for i in filled if any(map(is_number, sheet.rows[i].cells))), None)
    example = example or ",".join(column.example for column in required)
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
    more = range(len(required), max(len(row.cells) for row in rows))
    left = tuple(f"#{n + 1} (numbers with no heading)" for n in more if _holds_numbers(rows, n))
    return replace(table, ignored=left, risky=left, titles=sheet.rows[:start])


def _is_title(row: Row, columns: Sequence[Column]) -> bool:
    """Return whether a row above bare numbers is only a title.

    What stands there may also state other units, or be a mistyped first row.
    """
    words = re.findall(r"[^\W\d_]+", " ".join(row.cells))
    if any(column.known_unit(word) for column in columns for word in words if column.units):
        return False
    first = row.cells[0]
    return _is_comment(row, [0]) or first[:1].isalpha()


def _settle_units(
    columns: Sequence[Column], headings: Mapping[str, Heading], rows: Sequence[Row] = ()
) -> dict[str, str]:
    units = {}
    for column in (column for column in columns if column.name in headings):
        heading, units[column.name] = headings[column.name], ""
        if not column.units:
            continue
        if not (heading.unit or column.unit or "" in column.units) and rows:
            cells = [cell for row in rows if (cell := row.cell(heading.position))]
            if not cells and not column.required:
                continue
            if cells and all(unit_after_number(cell, column) for cell in cells):
                units[column.name] = _EACH_CELL
                continue
        units[column.name] = column.settle_unit(heading.unit, heading.text)
    return units


def _fitted(sheet: Sheet, rows: Sequence[Row], width: int) -> list[Row]:
    """Refuse a row with more cells than `width`, or join its cells if there is only one column.

    This is for commas and spaces, which occur inside numbers too, so a surplus cell may be half of
    one.
    """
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


class _Kept(NamedTuple):
    rows: list[Row]
    warnings: list[Caution]


def _numeric(columns: Sequence[Column], headings: Mapping[str, Heading]) -> list[int]:
    return [headings[c.name].position for c in columns if c.units and c.name in headings]


def _without_comments(
    sheet: Sheet, rows: Sequence[Row], columns: Sequence[Column], headings: Mapping[str, Heading]
) -> _Kept:
    numeric = _numeric(columns, headings)
    skipped = {row for row in rows if not sheet.keyed and _is_comment(row, numeric)}
    kept = _Kept([row for row in rows if row not in skipped], [])
    if not kept.rows:
        raise ValueError("there are no rows of values")
    if whole := [r.line for r in skipped if numeric and all(is_number(r.cell(n)) for n in numeric)]:
        text = f"{len(whole)} rows from line {min(whole)} begin with #, and were skipped"
        kept.warnings.append(Caution(text, code="rows-commented-out", understates=True))
    return kept


def _parse(
    sheet: Sheet,
    rows: Sequence[Row],
    columns: Sequence[Column],
    headings: Mapping[str, Heading],
    units: dict[str, str],
    *,
    forgiving: bool = False,
) -> ReadTable:
    numeric, faults = _numeric(columns, headings), dict[int, str]()
    marks = decimal_marks(row.cell(position) for row in rows for position in numeric)
    marks = marks or {"," if sheet.separator == ";" else "."}
    values: dict[str, list[Any]] = {column.name: [None] * len(rows) for column in columns}
    own_marks, warnings = dict.fromkeys(headings, marks), list(_workbook_warnings(sheet, headings))
    for column in (each for each in columns if each.units and each.name in headings):
        position = headings[column.name].position
        if not (row := _grouped_row(sheet, rows, position, marks)):
            continue
        if column.counts:
            own_marks[column.name] = {".", ","} - marks
        elif is_possible(readings(row.cell(position))[1], column, units[column.name]):
            text = (
                f"{sheet.place(row.line)}: the {column.name} {row.cell(position)!r} is taken to "
                "have decimals, but its column looks grouped in thousands; write it without them"
            )
            warnings.append(Caution(text, code="decimals-like-thousands", understates=True))
    for index, row in enumerate(rows):
        for column in columns:
            if column.name in headings:
                text, unit = row.cell(headings[column.name].position), units[column.name]
                try:
                    values[column.name][index] = cell_value(
                        text, column, unit, own_marks[column.name]
                    )
                except ValueError as error:
                    faults.setdefault(row.line, f"{sheet.place(row.line)}: {column.name} {error}")
                    if not forgiving or len(readings(text)) > 1:
                        raise ValueError(faults[row.line]) from None
    return ReadTable(
        lines=[row.line for row in rows],
        values=values,
        units=units,
        headings=dict(headings),
        warnings=tuple(warnings),
        faults=faults,
    )


def _grouped_row(sheet: Sheet, rows: Sequence[Row], position: int, marks: set[str]) -> Row | None:
    """Return a row with a cell such as 2.500, if the column's others are like it or like 500.

    No program writes decimals so: it would give all cells three, or leave out the last zeros.
    """
    if len(marks) > 1 or not sheet.separator:
        return None
    (mark,), first, has_whole = marks, None, False
    for row in rows:
        if mark not in (cell := row.cell(position)):
            has_whole |= cell.isdecimal() and int(cell[:9]) > _LEAST_TELLING
        elif len(readings(cell)) == 1:
            return None
        elif cell.endswith("0") and is_number(cell):
            first = first or row
    return first if has_whole or (sheet.separator, mark) == (";", ".") else None


def _workbook_warnings(sheet: Sheet, headings: Mapping[str, Heading]) -> Iterator[Caution]:
    for name in sheet.others:
        text = f"the sheet {name!r} also holds numbers, and was ignored"
        yield Caution(text, code="sheet-ignored", understates=True)
    if sheet.hidden:
        are_used = any(row.line in sheet.hidden for row in sheet.rows)
        text = (
            f"{len(sheet.hidden)} rows from line {min(sheet.hidden)} are hidden, filtered away or "
            f"struck through, and were {'used all the same' if are_used else 'left out'}"
        )
        yield Caution(text, code="rows-hidden", understates=True)
    if unseen := [each.text for each in headings.values() if each.position in sheet.hidden_columns]:
        text = f"the workbook hides {listed(unseen)}, which was used; check that it is up to date"
        yield Caution(text, code="columns-hidden", understates=True)


def _is_comment(row: Row, numeric: Sequence[int]) -> bool:
    """Return whether a row is a comment or a ruled line.

    A name such as "#1" is not a comment, nor is a spreadsheet's "#N/A".
    """
    first = row.cells[0]
    if not "".join(row.cells).strip("-=_ "):
        return True
    if not first.startswith("#") or _SPREADSHEET_ERROR.fullmatch(first):
        return not first.strip("#") and len(row.cells) == 1 < len(numeric)
    named = 0 not in numeric and not first.startswith("# ")
    return not (named and any(is_number(row.cell(position)) for position in numeric))
