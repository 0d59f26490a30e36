"""Choosing among ratios, and the errors when a choice leaves none or several."""

import contextlib
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Protocol, Self, TypeVar

from campaigns.ratios.basis import Source
from campaigns.refusals import named, require_known


class Choosable(Protocol):
    def columns(self) -> Mapping[str, Any]: ...

    def value(self, column: str) -> Any: ...


Candidate = TypeVar("Candidate", bound=Choosable)
_READERS: dict[str, Callable[[str], Any]] = {
    **dict.fromkeys(("victim", "interferer"), str),
    "snr_db": float,
    **dict.fromkeys(("measure", "scenario", "receiver", "channel", "criterion"), str),
    **dict.fromkeys(("mask", "waveform"), str),
    **dict.fromkeys(("nets", "duty_cycle", "offset_khz"), float),
    "source": Source,
}


@dataclass(frozen=True, kw_only=True)
class Selection:
    """What a ratio must be for. None leaves a choice open. Numbers match to six digits.

    >>> chosen = Selection.parse(["nets=6", "model=p1812"], victim="dab")
    >>> chosen.victim, chosen.nets, chosen.others
    ('dab', 6.0, {'model': 'p1812'})
    """

    victim: str | None = None
    interferer: str | None = None
    snr_db: float | None = None
    measure: str | None = None
    scenario: str | None = None
    receiver: str | None = None
    channel: str | None = None
    criterion: str | None = None
    mask: str | None = None
    waveform: str | None = None
    nets: float | None = None
    duty_cycle: float | None = None
    offset_khz: float | None = None
    source: Source | None = None
    # This maps any further column of the tables to its cell's text, which is "None" if it is empty.
    others: Mapping[str, str] = field(default_factory=dict, hash=False)

    @classmethod
    def parse(cls, where: Iterable[str] = (), **chosen: object) -> Self:
        """Make a selection from texts such as "nets=6", and from options that name a column."""
        others = {column: str(value) for column, value in chosen.items() if value is not None}
        for text in where:
            column, equals, value = text.partition("=")
            if not equals:
                raise ValueError(f"{named('where')} must be COLUMN=VALUE, got {text!r:.60}")
            others[column] = value
        typed = {}
        for column in _READERS.keys() & others.keys():
            # What does not convert stays text, so that its error can list the values there are.
            with contextlib.suppress(ValueError):
                typed[column] = _READERS[column](others[column])
                del others[column]
        return cls(**typed, others=others)

    @property
    def choices(self) -> dict[str, Any]:
        """The value of each column that is not left open."""
        typed = {name: value for name in _READERS if (value := getattr(self, name)) is not None}
        return typed | dict(self.others)

    def without(self, *columns: str) -> Self:
        opened: dict[str, Any] = {column: None for column in columns if column in _READERS}
        others = {column: text for column, text in self.others.items() if column not in columns}
        return replace(self, **opened, others=others)

    def only(self, columns: Collection[str]) -> Self:
        return self.without(*(column for column in self.choices if column not in columns))

    def among(self, candidates: Sequence[Candidate]) -> list[Candidate]:
        """Return the candidates that match. If none does, the error lists what there is."""
        for column, wanted in self.choices.items():
            kept = [each for each in candidates if same(each.value(column), wanted)]
            if not any(each.value(column) is not None for each in kept):
                known = dict.fromkeys(name for each in candidates for name in each.columns())
                require_known("column", column, known)
            if not kept:
                raise ValueError(
                    f"no result has {column} {_shown(wanted)!r}; choose from "
                    f"{_values(candidates, column)}"
                )
            candidates = kept
        return list(candidates)

    def require_empty(self) -> None:
        """Refuse any choice, for a question that has no results to choose among."""
        if self.choices:
            column = next(iter(self.choices))
            raise ValueError(f"choosing a case by {column} needs {named('results')}")


def require_one(
    candidates: Sequence[Choosable], columns: Iterable[str], site_column: str | None = None
) -> None:
    """Refuse candidates that differ in a column. `site_column` could settle that as well."""
    advice = f"give the sites a column {site_column}, or add" if site_column else "add"
    for column in columns:
        if not agree(candidates, column):
            raise ValueError(
                f"several results match; {advice} {named('where')} {column}=VALUE, from "
                f"{_values(candidates, column)}"
            )


def agree(candidates: Sequence[Choosable], column: str) -> bool:
    return len({each.value(column) for each in candidates}) == 1


def same(value: object, wanted: object) -> bool:
    """Compare two values as a message shows them, so that whatever it offers can be typed back."""
    try:
        return _shown(value) in (_shown(wanted), _shown(float(str(wanted))))
    except ValueError:
        return _shown(value) == _shown(wanted)


def _shown(value: object) -> str:
    return f"{value:g}" if isinstance(value, float) else str(value)


def _values(candidates: Sequence[Choosable], column: str) -> str:
    return ", ".join(dict.fromkeys(_shown(each.value(column)) for each in candidates))
