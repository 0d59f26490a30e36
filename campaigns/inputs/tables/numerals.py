"""Numbers as people and spreadsheets write them."""

import functools
import re
from collections.abc import Iterable, Sequence
from decimal import Decimal

_TIDY = str.maketrans(
    dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\u2014\ufe63\uff0d", "-")
    | dict(zip(map(chr, range(0xFF0B, 0xFF1A)), "+,-./0123456789", strict=True))  # full width
    | dict.fromkeys("\u00a0\u2009\u202f'\u2019", " ")
)
_PLAIN = re.compile(r"[+-]?(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+)(?:[eE][+-]?[0-9]{1,3})?")
_GROUPED = re.compile(
    r"[+-]?[1-9][0-9]{0,2}(?P<group>[ .,])[0-9]{3}(?:(?P=group)[0-9]{3})*"
    r"(?:(?!(?P=group))(?P<point>[.,])[0-9]+)?"
)
_MAX_CHARACTERS = 60


def readings(text: str) -> list[Decimal]:
    """What a cell may mean: nothing, one number, or a fraction and then a count of thousands.

    >>> [[float(x) for x in readings(text)] for text in ["-12,5", "1 250", "1,250", "n/a"]]
    [[-12.5], [1250.0], [1.25, 1250.0], []]
    """
    return [value for value, _, _ in _parse(text)]


def is_number(text: str) -> bool:
    return bool(_parse(text))


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks that the cells with only one reading show to be in use."""
    marks = set()
    for found in map(_parse, cells):
        if len(found) == 1:
            _, point, group = found[0]
            marks.add(point or {".": ",", ",": "."}.get(group, ""))
    return marks - {""}


@functools.lru_cache(maxsize=16)  # A reader asks several things of one cell in turn.
def _parse(text: str) -> Sequence[tuple[Decimal, str, str]]:
    """Each reading, with its decimal mark and its thousands separator."""
    text = text.translate(_TIDY).strip()
    if len(text) > _MAX_CHARACTERS:
        return []
    found = []
    if _PLAIN.fullmatch(text):
        point = "," if "," in text else "." if "." in text else ""
        found.append((Decimal(text.replace(",", ".")), point, ""))
    if match := _GROUPED.fullmatch(text):
        digits = text.replace(match["group"], "").replace(",", ".")
        found.append((Decimal(digits), match["point"] or "", match["group"]))
    return found
