"""What a memo is made of. The page, the Word file and the terminal all show the same blocks."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple


class Heading(NamedTuple):
    text: str
    level: int = 2  # 1 is the title
    new_page: bool = False


class Verdict(NamedTuple):
    """The one paragraph that a reader must not miss."""

    text: str


class Items(NamedTuple):
    texts: Sequence[str]
    numbered: bool = False


class Table(NamedTuple):
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    strong_rows: Sequence[int] = ()


class Picture(NamedTuple):
    path: Path  # of a PNG
    caption: str
    width_cm: float = 16.0


class Verbatim(NamedTuple):
    text: str


class Signature(NamedTuple):
    fields: Sequence[str]


Block = str | Heading | Verdict | Items | Table | Picture | Verbatim | Signature
