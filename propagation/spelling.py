"""How the caller spells a setting, so that an error can name it as it was typed."""

import contextlib
from collections.abc import Iterator, Mapping
from contextvars import ContextVar

_spelling: ContextVar[Mapping[str, str] | None] = ContextVar("spelling", default=None)


@contextlib.contextmanager
def spelled(names: Mapping[str, str]) -> Iterator[None]:
    """Make messages within the block call each field by its entry in `names`, such as its flag."""
    token = _spelling.set(names)
    try:
        yield
    finally:
        _spelling.reset(token)


def named(field: str) -> str:
    """A field as the caller spells it.

    >>> with spelled({"time_pct": "--time-pct"}):
    ...     named("time_pct")
    '--time-pct'
    >>> named("time_pct")
    'time_pct'
    """
    return (_spelling.get() or {}).get(field, field)


@contextlib.contextmanager
def supplied_by(**fields: str) -> Iterator[None]:
    """Make messages within the block call a reader's own argument by the field that supplies it.

    >>> with spelled({"track_columns": "--track-column"}), supplied_by(columns="track_columns"):
    ...     named("columns")
    '--track-column'
    """
    with spelled({**(_spelling.get() or {}), **{own: named(by) for own, by in fields.items()}}):
        yield
