"""Whether the column that was taken for the people is the right one, and whole."""

import re

import numpy as np

from campaigns.inputs.tables.columns import Rank
from campaigns.inputs.tables.numerals import readings
from campaigns.inputs.tables.reader import ReadTable, Sheet
from campaigns.inputs.tables.units import words
from campaigns.refusals import column_choice
from propagation.cautions import Caution

_COUNT, _SUM = (re.compile(rf"{word}\b") for word in ("count", "sum"))
_NOT_PEOPLE = re.compile(
    r"code|kod|zip|post|plz|id\b|year|jahr|date|area|shape|elev|height|\b(?:[xyz]|ar|n[or])\b"
)
_RIVAL_TIMES = 2
_THREE_DIGITS = re.compile("[0-9]{3}")


def column_warnings(sheet: Sheet, table: ReadTable) -> list[Caution]:
    """Refuse a column that counts something else, and return warnings of one that may."""
    if table.headings["population"].rank == Rank.BY_HAND:
        return _split_warnings(sheet, table)
    _require_no_zonal_count(table)
    return _rival_warnings(table) + _split_warnings(sheet, table)


def _require_no_zonal_count(table: ReadTable) -> None:
    """Refuse the count of a raster's cells, which zonal statistics write beside their sum."""
    heading = table.headings["population"].text
    sums = [other for other in table.unexplained if _SUM.search(words(other))]
    if sums and _COUNT.search(words(heading)):
        raise ValueError(
            f"both {heading!r} and {sums[0]!r} could be the population, and in zonal statistics "
            f"the sum is; choose with {column_choice('population')}"
        )


def _rival_warnings(table: ReadTable) -> list[Caution]:
    """Warn if a vague heading such as "Total" was taken, beside far larger numbers."""
    heading, people = table.headings["population"], np.array(table["population"], float)
    if heading.rank >= Rank.FIRM:
        return []
    for other, cells in table.unexplained.items():
        if _NOT_PEOPLE.search(words(other)):
            continue
        values = np.array([float(max(readings(cell), default=0)) for cell in cells])
        if np.median(values) > _RIVAL_TIMES * np.median(people) > 0:
            text = (
                f"{heading.text!r} was taken as the people, but {other!r} holds far larger "
                f"numbers; confirm or correct that with {column_choice('population')}"
            )
            return [Caution(text, code="people-column-doubtful", understates=True)]
    return []


def _split_warnings(sheet: Sheet, table: ReadTable) -> list[Caution]:
    """Warn if a number such as 42,000 was not quoted, and so fell into two columns."""
    heading = table.headings["population"]
    is_next_used = any(each.position == heading.position + 1 for each in table.headings.values())
    if sheet.separator != "," or is_next_used or max(table["population"]) >= 1000:
        return []
    lines = set(table.lines)
    rows = [row for row in sheet.rows if row.line in lines]
    cells = [row.cell(heading.position + 1) for row in rows]
    groups = [n for n, cell in enumerate(cells) if _THREE_DIGITS.fullmatch(cell)]
    is_a_quantity = all(readings(cell) and not re.match("0[0-9]", cell) for cell in cells)
    if not groups or is_a_quantity:
        return []
    row, count = rows[groups[0]], rows[groups[0]].cell(heading.position)
    text = (
        f"{sheet.place(row.line)} has {count} people, with {cells[groups[0]]} in the next column; "
        f"if that is one number, write it as {count}{cells[groups[0]]}"
    )
    return [Caution(text, code="people-split-at-comma", understates=True)]
