"""What a caller expects of a table's columns, and finding them in its header."""

import math
import re
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from campaigns.inputs.numerals import is_number
from campaigns.inputs.sheets import Row

Conversion = float | Callable[[float], float]
_MAX_TITLE_ROWS = 500


@dataclass(frozen=True)
class Column:
    """A column of numbers, or of text if it has no `units`.

    A heading is `name` or an alias, and then a unit; case and punctuation do not count.
    `units` maps each unit to a factor, or a function, that gives the base unit. The key "" admits
    a heading with no unit, for quantities that have only one.
    """

    name: str
    aliases: Sequence[str] = ()
    units: Mapping[str, Conversion] = field(default_factory=dict)
    required: bool = True  # if not, the column may be absent and its cells empty
    unit: str | None = None  # the user's option; it must agree with the file
    option: str = ""  # what that option is called, for messages
    limits: tuple[float, float] = (-math.inf, math.inf)  # in the base unit, inclusive

    def known_unit(self, text: str) -> str | None:
        return next((unit for unit in self.units if squashed(unit) == squashed(text)), None)

    def settle_unit(self, stated: str) -> str:
        """The unit, from what the file states (perhaps nothing) and from the option."""
        choices = ", ".join(filter(None, self.units))
        found = []
        for text in filter(None, [stated, self.unit]):
            if (unit := self.known_unit(text)) is None:
                raise ValueError(
                    f"{text[:40]!r} is not a unit of {self.name}; choose from {choices or 'none'}"
                )
            found.append(unit)
        if len({squashed(unit) for unit in found}) > 1:
            raise ValueError(
                f"the file gives {self.name} in {found[0]}, but {self.option or 'the option'} "
                f"says {found[1]}; drop the option or correct the file"
            )
        if not found and "" not in self.units:
            option = f", or give {self.option}" if self.option else ""
            raise ValueError(
                f"{self.name} has no unit; state one of {choices} in a header, "
                f"as in {self.example!r}{option}"
            )
        return found[0] if found else ""

    @property
    def example(self) -> str:
        return f"{self.name}_{squashed(next(iter(self.units), ''))}".rstrip("_")


class Heading(NamedTuple):
    position: int
    word: str  # the name or alias that the file uses; empty if it gives only a unit
    unit: str  # as written, and perhaps none that is known


def squashed(text: str) -> str:
    """Only the letters and digits, in lower case and without accents.

    >>> squashed("Nivå [dBµV]")
    'nivadbuv'
    """
    return "".join(_words(text))


def _words(text: str) -> list[str]:
    letters = unicodedata.normalize("NFKD", text[:200].replace("°", " deg ")).casefold()
    return re.findall(r"[^\W_]+", re.sub("[\u0300-\u036f]", "", letters).replace("\u03bc", "u"))


def find_header(
    rows: Sequence[Row], columns: Sequence[Column]
) -> tuple[int, dict[str, Heading]] | None:
    """The index of the row that best names the columns, and where it puts each."""
    best, best_score = None, (0, 0)
    for index, row in enumerate(rows[:_MAX_TITLE_ROWS]):
        if not any(map(is_number, row.cells)):
            matches = [(column, *_matches(row, column)) for column in columns]
            score = (
                sum(column.required and bool(found) for column, found, _ in matches),
                sum(quality for _, _, quality in matches),
            )
            if score > best_score and score[0]:
                best, best_score = (index, matches), score
    if best is None:
        return None
    index, matches = best
    row = rows[index]
    # A doubtful match must not take a cell that names another column exactly.
    taken = {h.position for _, found, quality in matches if quality > 1 for h in found}
    headings = {}
    for column, found, quality in matches:
        found = [h for h in found if quality > 1 or h.position not in taken]
        if len(found) > 1:
            first, second = (row.cells[heading.position] for heading in found[:2])
            raise ValueError(
                f"line {row.line}: both {first!r} and {second!r} could be the {column.name}; "
                "remove or rename one"
            )
        if found:
            headings[column.name] = found[0]
        elif column.required:
            raise ValueError(
                f"line {row.line}: the header has no {column.name} column; "
                f"name one as in {column.example!r}"
            )
    return index, headings


def _matches(row: Row, column: Column) -> tuple[list[Heading], int]:
    """The cells that name a column best: 3 with a known unit, 2 with none, 1 in doubt."""
    ranked: dict[int, list[Heading]] = {}
    names = {squashed(name): name for name in [column.name, *column.aliases]}
    for position, cell in enumerate(row.cells):
        words = _words(cell)
        if words and column.required and column.known_unit(cell):
            ranked.setdefault(1, []).append(Heading(position, "", cell))
        for count in range(len(words), 0, -1):
            if word := names.get("".join(words[:count])):
                rest = " ".join(words[count:]).removeprefix("in ")
                quality = 2 if not rest else 3 if column.known_unit(rest) else 1
                if column.units or not rest:
                    ranked.setdefault(quality, []).append(Heading(position, word, rest))
                break
    quality = max(ranked, default=0)
    return ranked.get(quality, []), quality
