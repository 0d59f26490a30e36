"""An analyser's settings, from the lines around its points."""

import re
from collections.abc import Iterable

from campaigns.inputs.tables.numerals import is_number, readings
from campaigns.inputs.tables.reader import Column, Row
from campaigns.inputs.tables.units import HERTZ, squashed

CENTRE = [f"{word}{rest}" for word in ("centre", "center") for rest in ("", "freq", "frequency")]
BANDWIDTH = ["rbw", "mbw", "bandbredd"] + [
    f"{kind}{word}"
    for kind in ("resolution", "res", "reference", "ref", "measurement", "measuring", "meas", "")
    for word in ("bandwidth", "bw")
]
DETECTOR = ["detector", "tracedetector", "detection", "detectortype", "dettype"]
MODE = ["tracemode", "tracetype", "function", "traceprocessingfunction"]
COUNT = ["numberofpoints", "numberpoints", "numpoints", "values"]

_HERTZ = Column("frequency", units=HERTZ)
_MAX_CELLS = 64


class Settings:
    """An analyser's settings, by their names.

    A name is followed by its values, in the next cells or after a colon. If a name is repeated, the
    last one counts.
    """

    def __init__(self, rows: Iterable[Row] = ()) -> None:
        self._rows: dict[str, Row] = {}
        self.add(rows)

    def add(self, rows: Iterable[Row]) -> None:
        for row in rows:
            if is_number(row.cells[0]):
                continue
            cells = [*re.split(r"\s*[:=]\s*(?=\S)", row.cells[0], maxsplit=1), *row.cells[1:]]
            for n, cell in enumerate(cells := list(filter(None, cells[:_MAX_CELLS]))):
                if not n or (n + 1 < len(cells) and is_number(cells[n + 1])):
                    self._rows[squashed(cell)] = Row(row.line, tuple(cells[n:]))

    def row(self, keys: Iterable[str]) -> Row | None:
        return next((self._rows[key] for key in keys if key in self._rows), None)

    def text(self, keys: Iterable[str], position: int = 0) -> str:
        """Return the text of a setting. `position` picks among values that are listed per trace."""
        row = self.row(keys)
        return row.cell(1 + position) if row else ""

    def all_hertz(self, keys: Iterable[str], unit: str = "") -> list[float]:
        """Return each frequency in a setting's row, in Hz. A number without a unit takes `unit`."""
        row, found = self.row(keys) or Row(0, ()), []
        for n, cell in enumerate(row.cells):
            split = re.fullmatch(r"(.*?) ?([kMG]?Hz)?", cell, re.IGNORECASE | re.DOTALL)
            number, own = split.groups("") if split else ("", "")
            own = _HERTZ.known_unit(own or row.cell(n + 1)) or unit
            if own and (values := readings(number)) and 0 < values[0] < 1e13:
                found.append(float(values[0]) * HERTZ[own])
        return found

    def hertz(self, keys: Iterable[str], unit: str = "") -> float | None:
        return next(iter(self.all_hertz(keys, unit)), None)
