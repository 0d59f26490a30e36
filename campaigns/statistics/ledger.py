"""Every batch simulated so far, by curve, SIR and batch number."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

from campaigns.statistics.counts import Counts

NO_INTERFERENCE_DB = math.inf


class Batch(NamedTuple):
    counts: dict[str, Counts]  # by stage
    signal_seconds: float
    cpu_seconds: float


class Ledger:
    def __init__(self) -> None:
        self.specs: dict[str, dict[str, Any]] = {}  # what each curve simulates
        self._batches: dict[str, dict[float, dict[int, Batch]]] = {}

    def add(self, curve: str, sir_db: float, number: int, batch: Batch) -> None:
        self._batches.setdefault(curve, {}).setdefault(sir_db, {})[number] = batch

    def update(self, other: "Ledger") -> None:
        self.specs |= other.specs
        for curve, sir_db, point in other:
            for number, batch in point.items():
                self.add(curve, sir_db, number, batch)

    def point(self, curve: str, sir_db: float) -> dict[int, Batch]:
        return self._batches.get(curve, {}).get(sir_db, {})

    def sirs_db(self, curve: str) -> list[float]:
        return sorted(self._batches.get(curve, ()))

    def counts(
        self, curve: str, sir_db: float, stage: str, first: int | None = None
    ) -> list[Counts]:
        """Of all the point's batches, or of its `first` ones."""
        point = self.point(curve, sir_db)
        return [point[n].counts[stage] for n in (sorted(point) if first is None else range(first))]

    def __iter__(self) -> Iterator[tuple[str, float, dict[int, Batch]]]:
        for curve in sorted(self._batches):
            for sir_db in self.sirs_db(curve):
                yield curve, sir_db, self._batches[curve][sir_db]
