"""What each reader took from a file, and what it left."""

import contextlib
from collections.abc import Iterator, Sequence
from contextvars import ContextVar
from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:  # It would load numpy, for which `coexsim --help` must not wait.
    from propagation.cautions import Caution

_MOST_NAMED = 12
_logs: ContextVar[tuple[list["Reading"], ...]] = ContextVar("logs", default=())


@dataclass(frozen=True)
class Taken:
    quantity: str
    source: str  # the heading, or whatever else the file calls it
    unit: str = ""


@dataclass(frozen=True, kw_only=True)
class Reading:
    """How one file was understood. Its warnings also travel with whatever rests on it."""

    file: str
    layout: str
    taken: tuple[Taken, ...] = ()
    ignored: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    warnings: "tuple[Caution, ...]" = ()

    def __str__(self) -> str:
        lines = [f"Read {self.file!r} as {self.layout}:"]
        for each in self.taken[: 2 * _MOST_NAMED]:
            unit = f", in {each.unit}" if each.unit else ""
            lines.append(f"  {each.quantity} from {each.source!r}{unit}")
        lines += [f"  and {more} more" for more in [len(self.taken) - 2 * _MOST_NAMED] if more > 0]
        lines += [f"  {note}" for note in self.notes]
        return "\n".join(lines + ([f"  ignored {listed(self.ignored)}"] if self.ignored else []))

    def named_warnings(self) -> "tuple[Caution, ...]":
        name = self.file.replace("\\", "/").rpartition("/")[2]
        return tuple(warning.about(name) for warning in self.warnings)

    def logged(self) -> "tuple[Caution, ...]":
        """Add this reading to every open log, and return its warnings with the file's name."""
        for log in _logs.get():
            if self not in log:
                log.append(self)
        return self.named_warnings()


@contextlib.contextmanager
def reading_log() -> Iterator[list[Reading]]:
    """Collect how each input file is understood: what became what, and what was ignored.

    >>> from campaigns import receive, write_iq
    >>> made = write_iq("air.cf32", victim="dab", frames=1)
    >>> with reading_log() as log:
    ...     found = receive("air.cf32")
    >>> log[0].file, log[0].layout
    ('air.cf32', 'bare samples')
    """
    log: list[Reading] = []
    token = _logs.set((*_logs.get(), log))
    try:
        yield log
    finally:
        _logs.reset(token)


def listed(names: Sequence[str]) -> str:
    """Quote names for a message, and only count those beyond the first few.

    >>> listed(["a", "b"])
    "'a', 'b'"
    """
    more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
    return ", ".join(repr(name[:80]) for name in names[:_MOST_NAMED]) + more
