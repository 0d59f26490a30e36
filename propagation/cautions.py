"""Warnings that a program can act on.

They live in the lowest package, since every package warns.
"""

from collections.abc import Iterable
from typing import Any, Self, TypedDict

UNCODED = "uncoded"


class Caution(str):
    """A warning. It is the string that a person reads, with two facts for programs.

    `code` names its kind, and stays the same when the words change. `understates` is true if the
    answer may protect too little for this reason: the true distance, area or ratio may be greater.
    A doubt that could go either way counts as one that understates.

    >>> said = Caution("the map ends too soon", code="truncated", understates=True)
    >>> said == "the map ends too soon", said.code, said.understates
    (True, 'truncated', True)
    >>> said.about("north").code, said.about("north")
    ('truncated', 'north: the map ends too soon')
    """

    code: str
    understates: bool

    def __new__(cls, text: str, *, code: str, understates: bool = False) -> Self:
        made = super().__new__(cls, text)
        made.code, made.understates = code, understates
        return made

    @classmethod
    def of(cls, text: str) -> Self:
        """Return a text as a `Caution`.

        One that came without a code, as from an old file, is not known to be harmless.
        """
        return text if isinstance(text, cls) else cls(text, code=UNCODED, understates=True)

    def __getnewargs_ex__(self) -> tuple[tuple[str], dict[str, Any]]:
        return (str(self),), {"code": self.code, "understates": self.understates}

    def reworded(self, text: str) -> Self:
        """The same warning in other words."""
        return type(self)(text, code=self.code, understates=self.understates)

    def about(self, subject: str) -> Self:
        """The same warning, after the name of what it concerns."""
        return self.reworded(f"{subject}: {self}")


class WarningDetail(TypedDict):
    text: str
    code: str
    understates: bool


def warning_details(warnings: Iterable[str]) -> list[WarningDetail]:
    """The JSON form of warnings: one entry for each, in their order.

    >>> warning_details([Caution("it ends too soon", code="truncated", understates=True)])
    [{'text': 'it ends too soon', 'code': 'truncated', 'understates': True}]
    """
    return [
        {"text": str(each), "code": each.code, "understates": each.understates}
        for each in map(Caution.of, warnings)
    ]
