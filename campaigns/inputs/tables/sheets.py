"""A file as rows of cells, whether it is CSV, TSV, aligned text or an Excel workbook."""

import csv
import datetime
import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

from campaigns.inputs.files.choice import Choice
from campaigns.inputs.files.text import decode, read_bytes
from campaigns.inputs.tables.numerals import is_number, readings

MAX_TABLE_BYTES = 10_000_000
MAX_UNPACKED_BYTES = 50_000_000
MAX_ROWS = 200_000
MAX_WORKBOOK_COLUMNS = 1000
_NOT_STORED = "\ue000"  # stands before the name of a cell whose formula has no value
_UNIT_IN_FORMAT = re.compile(r'[0#.,\\ ]+"[ °]*([km]?W|k?m|ft|[kMG]?Hz|dB[Wmid]|[NSE])"')
_SAMPLE_LINES = 300
_BLANK = " \t\n\u00a0\u2009\u202f\u3000\u200b"
# This matches a word or a quoted text, with any unit in brackets that follows it.
_WORD = re.compile(r'"([^"]*)"|([^ \t]+(?:(?<![])])[ ]+[(\[][^()\[\]]{0,20}[)\]])?)')


class Row(NamedTuple):
    line: int
    cells: tuple[str, ...]  # trimmed, and without the empty ones at the end

    def cell(self, index: int) -> str:
        return self.cells[index] if index < len(self.cells) else ""


@dataclass(frozen=True)
class Sheet:
    """The rows of a file that are not empty. A workbook's sheet has a name and no separator."""

    rows: tuple[Row, ...]
    separator: str = ""
    name: str = ""
    others: tuple[str, ...] = ()  # a workbook's other sheets that hold numbers
    keyed: bool = False  # made from a map's features: the keys, and then a row for each
    row_name: str = "line"
    hidden: frozenset[int] = frozenset()  # the lines that a workbook hides, or strikes through
    hidden_columns: frozenset[int] = frozenset()

    def place(self, line: int) -> str:
        return f"{self.row_name} {line}"

    def as_shown(self) -> "Sheet":
        """Return the sheet without its hidden rows.

        Users filter a list of places in order to choose among them.
        """
        return replace(self, rows=tuple(row for row in self.rows if row.line not in self.hidden))


def require_stored(cell: str) -> None:
    if cell.startswith(_NOT_STORED):
        raise ValueError(
            f"rests on cell {cell[1:]}, a formula with no stored value; open the workbook in a "
            "spreadsheet program and save it again"
        )


def read_sheet(path: Path) -> Sheet:
    """Read a file as rows of cells.

    Errors do not name the file: wrap the call in `located`.
    """
    return parse_sheet(read_bytes(path, MAX_TABLE_BYTES))


def parse_sheet(data: bytes, choice: Choice | None = None) -> Sheet:
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError("this is an old or locked Excel file; save it as .xlsx or .csv")
    is_workbook = data.startswith(b"PK\x03\x04")
    sheet = _workbook_sheet(data, choice) if is_workbook else _text_sheet(decode(data))
    if not sheet.as_shown().rows:
        raise ValueError("the file is empty")
    return sheet


def _text_sheet(text: str) -> Sheet:
    lines = text.removesuffix("\n").split("\n")
    if len(lines) > MAX_ROWS:
        raise _too_long()
    if declared := re.fullmatch(r'"?sep=(.)"?\s*', lines[0], re.IGNORECASE):  # Excel's hint
        separator, lines[0] = declared[1], ""
    else:
        separator = _separator(lines)
    return Sheet(_rows(_split(lines, separator)), separator)


def _separator(lines: list[str]) -> str:
    """Return the separator that splits the most lines into cells with numbers.

    Commas and spaces also occur inside numbers, so the other separators are preferred.
    """
    filled = [line[:2000] for line in lines if line.strip() and not line.startswith("#")]
    sample = filled[:: len(filled) // _SAMPLE_LINES + 1]
    some, every = {}, {}
    for separator in "\t;|, ":
        rows = [_trimmed(cells) for line in sample for _, cells in _split([line], separator, False)]
        numbers = [[is_number(cell) for cell in row] for row in rows if len(row) > 1]
        some[separator], every[separator] = sum(map(any, numbers)), sum(map(all, numbers))
    if not any(some.values()):  # one column, perhaps with a separator left at the end
        return next((mark for mark in "\t;" if any(mark in line for line in sample)), ",")
    order = "\t;| ," if every[" "] > every[","] else "\t;|, "
    return next(mark for mark in order if 2 * some[mark] > max(some.values()))


def _split(
    lines: list[str], separator: str, checked: bool = True
) -> Iterator[tuple[int, list[str]]]:
    if separator == " ":
        for number, line in enumerate(lines, start=1):
            yield number, [quoted or word for quoted, word in _WORD.findall(line)]
        return
    reader = csv.reader((f"{line}\n" for line in lines), delimiter=separator, skipinitialspace=True)
    done = 0
    try:
        for cells in reader:
            if checked and reader.line_num > done + 1:  # a stray quote would swallow rows
                spanned = lines[done : reader.line_num]
                list(csv.reader(spanned, delimiter=separator, skipinitialspace=True, strict=True))
            yield done + 1, cells
            done = reader.line_num
    except csv.Error:
        raise ValueError(
            f"line {done + 1}: a quotation mark is never closed, or a cell is far too long"
        ) from None


def _workbook_sheet(data: bytes, choice: Choice | None) -> Sheet:
    try:
        sheets = _worksheets(data)
    except _LimitError:
        raise
    except Exception:  # openpyxl passes on whatever its zip and XML layers raise
        raise ValueError("this is not a readable workbook; save it as .xlsx or .csv") from None
    if choice and (name := choice.among([sheet.name for sheet in sheets])):
        return next(sheet for sheet in sheets if sheet.name == name)
    counts = [sum(any(map(_may_be_number, row.cells)) for row in sheet.rows) for sheet in sheets]
    tables = [sheet for sheet, count in zip(sheets, counts, strict=True) if count > 1]
    if len(tables) > 1:
        names = ", ".join(repr(sheet.name) for sheet in tables)
        fix = "save the one you mean on its own"
        if choice:
            fix = f"choose one as in {f'{choice.path.name}#{tables[0].name}'!r}"
        raise ValueError(f"the sheets {names} all hold numbers; {fix}")
    chosen = sheets[counts.index(max(counts))] if sheets else Sheet(())
    others = (s.name for s, count in zip(sheets, counts, strict=True) if count and s is not chosen)
    return replace(chosen, others=tuple(others))


def _worksheets(data: bytes) -> list[Sheet]:
    import openpyxl

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise _LimitError(
                f"the workbook unpacks to more than the limit of {MAX_UNPACKED_BYTES / 1e6:g} MB"
            )
        parts = {name: archive.read(name) for name in archive.namelist() if name.endswith(".xml")}
    has_formulas = any(re.search(rb"<(\w+:)?f[ >/]", part) for part in parts.values())
    # Libraries that cannot calculate store 0 or nothing, and ask the next program to do it.
    pending = any(re.search(rb'fullCalcOnLoad="(1|true)"', part) for part in parts.values())
    sheets = []
    with warnings.catch_warnings(action="ignore"):  # about styles, which do not matter here
        books = [
            openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=values)
            for values in [True] + ([False] if has_formulas else [])
        ]
        for pages in zip(*(book.worksheets for book in books), strict=True):
            if pages[0].sheet_state == "visible":
                hidden, columns = _hidden(parts.get(pages[0]._worksheet_path, b""))
                rows = _rows(_page_rows(pages, pending, hidden))
                lines = frozenset(hidden & {row.line for row in rows})
                sheets.append(
                    Sheet(rows, name=pages[0].title, hidden=lines, hidden_columns=columns)
                )
    return sheets


def _hidden(xml: bytes) -> tuple[set[int], frozenset[int]]:
    """Return a sheet's hidden lines, and its hidden columns counted from 0.

    openpyxl tells them only if it loads a sheet whole.
    """
    lines, columns = set(), set[int]()
    for tag, inside in re.findall(rb"<(?:\w+:)?(row|col) ([^<>]*)>", xml):
        own = dict(re.findall(rb"""\b(r|min|max|hidden)=["'](\w{1,9})""", inside))
        if own.get(b"hidden") not in (b"1", b"true"):
            continue
        if tag == b"row":
            lines.add(int(own.get(b"r", 0)))
        else:
            columns |= {*range(int(own[b"min"]) - 1, min(int(own[b"max"]), MAX_WORKBOOK_COLUMNS))}
    return lines, frozenset(columns)


def _page_rows(
    pages: tuple[Any, ...], pending: bool, hidden: set[int]
) -> Iterator[tuple[int, list[str]]]:
    """Yield the line and the cells of each row of a workbook's sheet.

    `pages` are one sheet with its values, and perhaps again with its formulas.
    The lines that are struck through are added to `hidden`.
    """
    for page in pages:
        page.reset_dimensions()  # some programs state a wrong size
    for line, rows in enumerate(zip(*(page.iter_rows() for page in pages), strict=True), start=1):
        if line > 6 * MAX_ROWS:  # more than a spreadsheet has, even of empty ones
            raise _too_long()
        texts = list(map(_as_shown, rows[0]))
        filled = [cell for cell in rows[0] if cell.value is not None]
        if filled and all(cell.font.strike for cell in filled):
            hidden.add(line)
        for position, (stored, written) in enumerate(zip(rows[0], rows[-1], strict=True)):
            blank = stored.value is None and (pending or stored.data_type == "n")
            if written.data_type == "f" and (blank or (pending and stored.value == 0)):
                texts[position] = f"{_NOT_STORED}{written.coordinate}"
        if any(texts[MAX_WORKBOOK_COLUMNS:]):
            raise _LimitError(
                f"line {line} has more than the limit of {MAX_WORKBOOK_COLUMNS} columns"
            )
        yield line, texts


def _as_shown(cell: Any) -> str:
    """Return a cell's text, with any unit, hemisphere or percent sign that its format shows."""
    if isinstance(cell.value, datetime.timedelta):
        minutes, seconds = divmod(cell.value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    if type(cell.value) not in (int, float):
        return cell_text(cell.value)
    style = cell.number_format or ""
    if "%" in re.sub(r'"[^"]*"|\\.', "", style):
        return f"{cell_text(round(100.0 * cell.value, 10))} %"
    shown = _UNIT_IN_FORMAT.fullmatch(style)
    return cell_text(cell.value) + (f" {shown[1]}" if shown else "")


def _may_be_number(cell: str) -> bool:
    return is_number(cell) or cell.startswith(_NOT_STORED)


def cell_text(value: object) -> str:
    """Return the text of a value that was stored with its type."""
    text = "" if value is None else str(value)
    if isinstance(value, float) and len(readings(text)) > 1:
        return f"{text}0"  # a stored 1.234 is certainly no count of thousands
    return text


def _rows(numbered: Iterable[tuple[int, Iterable[str]]]) -> tuple[Row, ...]:
    rows = []
    for line, raw in numbered:
        if cells := _trimmed(raw):
            if line > MAX_ROWS:
                raise _too_long()
            rows.append(Row(line, cells))
    return tuple(rows)


def _trimmed(cells: Iterable[str]) -> tuple[str, ...]:
    backwards = [cell.strip(_BLANK) for cell in cells][::-1]
    return tuple(itertools.dropwhile(lambda cell: not cell, backwards))[::-1]


class _LimitError(ValueError):
    """The file is well formed, but too large."""


def _too_long() -> ValueError:
    return _LimitError(f"the file has more than the limit of {MAX_ROWS} lines")
