"""One listed spectrum, and what the layouts share in reading it."""

import itertools
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from campaigns.inputs.readings import Taken
from campaigns.inputs.tables.reader import Column, Row, Sheet, is_number, parse_rows
from campaigns.inputs.tables.units import HERTZ, squashed
from propagation.cautions import Caution

_FREQUENCY = Column("frequency", units=HERTZ, limits=(-1e12, 1e12))
_LEVEL = Column("level", units={"": 1})
_SWITCHED_OFF_DB = -500  # analysers fill an unused trace with some such value


@dataclass(frozen=True, kw_only=True)
class Trace:
    """The points of a mask file, in its order, and what it says about them."""

    name: str
    lines: Sequence[int] = ()
    frequencies_hz: Sequence[float] = ()
    levels: Sequence[float] = ()
    unit: str = ""  # as written; empty if the file does not say
    usual_unit: str = ""  # what it then is, unless the user knows better
    absolute: bool | None = True  # whether they are frequencies or offsets; None if not said
    centre_hz: float | None = None
    bandwidths_hz: Sequence[float | None] | float | None = None
    detector: str = ""
    mode: str = ""
    taken: tuple[Taken, ...] = ()
    ignored: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    warnings: tuple[Caution, ...] = ()

    @classmethod
    def from_rows(
        cls, sheet: Sheet, rows: Sequence[Row], x_unit: str, level_at: int = 1, **fields: Any
    ) -> Self:
        """Make a trace of rows that begin with the frequency.

        A trace against time gets no points.
        """
        if x_unit and not _FREQUENCY.known_unit(x_unit):
            return cls(**fields)
        if not x_unit:
            raise ValueError("the file does not give the unit of its frequencies")
        pairs = [Row(row.line, (row.cell(0), row.cell(level_at))) for row in rows]
        if not any(row.cell(1) for row in pairs):
            return cls(**fields)
        table = parse_rows(sheet, pairs, [replace(_FREQUENCY, unit=x_unit), _LEVEL])
        taken = (Taken("frequency", "#1", table.units["frequency"]),)
        points: dict[str, Any] = {"frequencies_hz": table["frequency"], "levels": table["level"]}
        points |= {"lines": table.lines, "taken": taken}
        return cls(**points | fields)

    def centred(self) -> Self:
        """Return the trace with the middle of its sweep as its centre, unless it states one.

        That is where an analyser is tuned.
        """
        if self.centre_hz or not self.frequencies_hz:
            return self
        return replace(self, centre_hz=(min(self.frequencies_hz) + max(self.frequencies_hz)) / 2)

    def with_ranges(self, ranges: Sequence[tuple[float, float, float]]) -> Self:
        """Give each point the bandwidth of its range: start, stop and bandwidth in Hz."""
        points, bandwidths = np.array(self.frequencies_hz), np.zeros(len(self.frequencies_hz))
        repeated = np.r_[False, np.diff(points) == 0][: len(points)]
        for start_hz, stop_hz, bandwidth_hz in sorted(ranges):
            inside = (start_hz - 0.5 <= points) & (points <= stop_hz + 0.5)
            # A frequency that two ranges share is the earlier's, unless it is listed again.
            bandwidths[inside & ((bandwidths == 0) | repeated)] = bandwidth_hz
        if not bandwidths.all():
            line = self.lines[int(np.argmin(bandwidths))]
            raise ValueError(f"line {line} lies in none of the scans, so its bandwidth is unknown")
        return replace(self, bandwidths_hz=bandwidths.tolist())

    @property
    def useless(self) -> str:
        if not self.levels:
            return "no spectrum"
        flat = len(self.levels) > 2 and max(self.levels) == min(self.levels)
        named = "blank" in f"{self.name} {self.mode}".lower()
        return "blank" if flat or named or max(self.levels) < _SWITCHED_OFF_DB else ""

    @property
    def label(self) -> str:
        about = self.useless or ", ".join(filter(None, [self.mode, self.detector]))
        return self.name + (f" ({about})" if about else "")


def keyed(sheet: Sheet, *keys: str) -> list[int]:
    """The indices of the rows whose first cell is one of these squashed words."""
    return [
        index
        for index, row in enumerate(sheet.rows)
        if not row.cells[0][:1].isdigit() and squashed(row.cells[0]) in keys
    ]


def points_after(sheet: Sheet, index: int) -> list[Row]:
    """Return the rows after `index`, up to the next that begins with a word.

    A damaged row is kept, so that it is refused later.
    """
    rows = itertools.islice(sheet.rows, index + 1, None)
    return list(itertools.takewhile(lambda r: not re.match(r"[^\W\d_]|[\[!]|# ", r.cells[0]), rows))


def require_count(rows: Sequence[Row], stated: Row | None) -> None:
    if stated and is_number(stated.cell(1)):
        count = float(re.sub(r"[.,]0*$", "", stated.cell(1)).replace(",", "").replace(" ", ""))
        if len(rows) != count:
            raise ValueError(
                f"line {stated.line} promises {count:g} points, but {len(rows)} follow; "
                "export the trace again, or correct the count"
            )


def require_end(sheet: Sheet, rows: Sequence[Row]) -> None:
    """Refuse more numbers after the points, in a layout where these are the last of the file."""
    last = rows[-1].line if rows else sheet.rows[-1].line
    if rest := [row for row in sheet.rows if row.line > last and is_number(row.cells[0])]:
        raise ValueError(f"the points stop at line {last}, but more begin at line {rest[0].line}")


def mean_power(frequencies_hz: np.ndarray, levels_db: np.ndarray) -> dict[str, list[float]]:
    """Return the mean power of several sweeps at each frequency, as fields of a `Trace`."""
    if not len(levels_db) or np.abs(levels_db).max() > 1000:
        raise ValueError("the sweeps must hold levels within ±1000 dB")
    distinct, which = np.unique(frequencies_hz, return_inverse=True)
    powers = np.bincount(which, 10 ** (levels_db / 10)) / np.bincount(which)
    return {"frequencies_hz": distinct.tolist(), "levels": (10 * np.log10(powers)).tolist()}
