"""Every batch simulated so far, by curve, SIR and batch number."""

import math
import struct
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from campaigns.statistics.counts import Counts

NO_INTERFERENCE_DB = math.inf
# There is one row for each stage of a batch. This is how batches are stored and sent.
ROW = np.dtype(
    [
        *(("curve", "S16"), ("sir_db", "<f8"), ("stage", "S16"), ("batch", "<i8")),
        *((name, "<i8") for name in Counts._fields),
        *(("signal_seconds", "<f8"), ("cpu_seconds", "<f8")),
    ]
)
_PACK = struct.Struct("<16sd16s6q2d").pack


class Batch(NamedTuple):
    counts: dict[str, Counts]  # by stage
    signal_seconds: float
    cpu_seconds: float


class Ledger:
    """The store of simulated batches, with one row for each stage of a batch.

    Rows are only ever appended. Those that come in bulk are unpacked when they are asked for.
    """

    def __init__(self) -> None:
        self.specs: dict[str, dict[str, Any]] = {}  # what each curve simulates
        self._log = bytearray()
        self._batches: dict[str, dict[float, dict[int, Batch]]] = {}
        self._packed: dict[str, list[np.ndarray]] = {}

    def __len__(self) -> int:
        """Return the number of rows."""
        return len(self._log) // ROW.itemsize

    def add(self, curve: str, sir_db: float, number: int, batch: Batch) -> None:
        self._curve(curve).setdefault(sir_db, {})[number] = batch
        for stage, counts in batch.counts.items():
            self._log += _PACK(curve.encode(), sir_db, stage.encode(), number, *counts, *batch[1:])

    def extend(self, rows: np.ndarray) -> None:
        self._log += rows.tobytes()
        ordered = rows[np.argsort(rows["curve"], kind="stable")]
        curves, starts = np.unique(ordered["curve"], return_index=True)
        for curve, part in zip(curves.tolist(), np.split(ordered, starts[1:]), strict=False):
            self._packed.setdefault(curve.decode(), []).append(part)

    def rows(self, first: int = 0) -> np.ndarray:
        """Return the rows from `first` on, in the order in which they came.

        A batch that came twice is there twice.
        """
        return np.frombuffer(self._log[first * ROW.itemsize :], ROW)

    def only(self, curves: Iterable[str]) -> "Ledger":
        part = Ledger()
        for curve in curves:
            for sir_db, point in self._curve(curve).items():
                for number, batch in point.items():
                    part.add(curve, sir_db, number, batch)
        return part

    def _curve(self, curve: str) -> dict[float, dict[int, Batch]]:
        points = self._batches.setdefault(curve, {})
        for part in self._packed.pop(curve, ()):
            for _, sir_db, stage, number, *counts, signal_seconds, cpu_seconds in part.tolist():
                point = points.setdefault(sir_db, {})
                batch = point.setdefault(number, Batch({}, signal_seconds, cpu_seconds))
                batch.counts[stage.decode()] = Counts(*counts)
        return points

    def point(self, curve: str, sir_db: float) -> dict[int, Batch]:
        return self._curve(curve).get(sir_db, {})

    def sirs_db(self, curve: str) -> list[float]:
        return sorted(self._curve(curve))

    def counts(
        self, curve: str, sir_db: float, stage: str, first: int | None = None
    ) -> list[Counts]:
        """Return one stage's counts in all the point's batches, or in its `first` ones."""
        point = self.point(curve, sir_db)
        return [point[n].counts[stage] for n in (sorted(point) if first is None else range(first))]

    def events(self, curve: str, sir_db: float, first: int | None = None) -> int:
        return sum(counts.bit_errors for counts in self.counts(curve, sir_db, "events", first))

    def runs(self, curve: str, sir_db: float, first: int) -> list[dict[str, Counts]]:
        """Return the counts of all stages in each of the point's `first` batches."""
        return [self.point(curve, sir_db)[n].counts for n in range(first)]

    def __iter__(self) -> Iterator[tuple[str, float, dict[int, Batch]]]:
        for curve in sorted({*self._batches, *self._packed}):
            for sir_db in self.sirs_db(curve):
                yield curve, sir_db, self._batches[curve][sir_db]
