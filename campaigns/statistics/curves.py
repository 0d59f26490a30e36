"""From simulated points to the SIR that meets a criterion.

The one assumption is that errors never increase with the SIR. A point then bounds the curve on
one side of it from above and on the other from below, so intervals include the gaps between points.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np
from scipy.optimize import isotonic_regression

from campaigns.statistics.counts import Counts, Estimate, bit_error_probability
from campaigns.statistics.measures import State

_BURSTS_TO_LEARN_FROM = 20


class Point(NamedTuple):
    sir_db: float
    estimate: Estimate
    batches: int


class Curve:
    @classmethod
    def of(
        cls, counts: Mapping[float, Sequence[Counts]], burst_bits: float, **settings: Any
    ) -> Self:
        """From batches by SIR. `settings` are those of `bit_error_probability`.

        Bursts shrink as the SIR rises, so those seen at one point limit the unseen ones above it.
        """
        points = []
        for sir_db, batches in sorted(counts.items()):
            points.append(
                Point(
                    sir_db,
                    bit_error_probability(batches, burst_bits=burst_bits, **settings),
                    len(batches),
                )
            )
            total = Counts.total(batches)
            if total.block_errors >= _BURSTS_TO_LEARN_FROM:
                burst_bits = min(burst_bits, 2 * total.bit_errors / total.block_errors)
        return cls(points)

    def __init__(self, points: Sequence[Point]) -> None:
        self.points = sorted(points)
        self._sirs_db = np.array([point.sir_db for point in self.points])
        values, self._lows, self._highs = np.reshape([p.estimate for p in self.points], (-1, 3)).T
        if points:
            weights = [point.batches for point in self.points]
            self._values = isotonic_regression(values, weights=weights, increasing=False).x

    def at(self, sir_db: float) -> Estimate:
        if not self.points:
            return Estimate(0.0, 0.0, 1.0)
        low = self._lows[self._sirs_db >= sir_db].max(initial=0.0)
        high = self._highs[self._sirs_db <= sir_db].min(initial=1.0)
        return Estimate(self._interpolated(sir_db), float(low), float(high))

    def _interpolated(self, sir_db: float) -> float:
        after = int(np.searchsorted(self._sirs_db, sir_db))
        if after in (0, len(self.points)):
            return float(self._values[min(after, len(self.points) - 1)])
        (left_db, right_db), (left, right) = (
            a[after - 1 : after + 1] for a in (self._sirs_db, self._values)
        )
        share = (sir_db - left_db) / (right_db - left_db)
        # Zero has no logarithm. A straight line down to it errs on the side of more protection.
        return float(left * (right / left) ** share if right else left * (1 - share))


@dataclass(frozen=True)
class Mixture:
    """A measure's error probability: the weighted sum of its states, or the worst of them."""

    states: Sequence[State]
    curves: Mapping[str, Curve]
    worst_state: bool

    @staticmethod
    def own_sir_db(state: State, sir_db: float) -> float:
        return math.inf if state.role == "noise" else round(sir_db - state.shift_db, 3)

    def part(self, state: State, sir_db: float) -> Estimate:
        estimate = self.curves[state.role].at(self.own_sir_db(state, sir_db))
        if state.role == "noise":  # no worse than with any interferer
            high = min(curve.at(math.inf).high for curve in self.curves.values())
            estimate = estimate._replace(high=max(high, estimate.low))
        return Estimate(*(value * (1 if self.worst_state else state.weight) for value in estimate))

    def at(self, sir_db: float) -> Estimate:
        parts = zip(*(self.part(state, sir_db) for state in self.states), strict=True)
        return Estimate(*(max(part) if self.worst_state else sum(part) for part in parts))

    def sirs_db(self, lowest_db: float) -> list[float]:
        """Where some state has a point, from the lowest SIR that all simulated states reach."""
        by_state = [
            [round(point.sir_db + state.shift_db, 3) for point in self.curves[state.role].points]
            for state in self.states
            if state.role != "noise"
        ]
        lowest_db = max([lowest_db, *(sirs[0] for sirs in by_state if sirs)])
        return sorted({lowest_db, *(sir for sirs in by_state for sir in sirs if sir > lowest_db)})

    def leading_sirs_db(self, lowest_db: float) -> list[float]:
        """Those SIRs at which the state that matters most was simulated, not interpolated."""
        found = []
        for sir_db in self.sirs_db(lowest_db):
            simulated = [s for s in self.states if s.role != "noise"]
            if not simulated:
                break
            leading = max(
                simulated, key=lambda state: (self.part(state, sir_db).value, -state.weight)
            )
            own_db = self.own_sir_db(leading, sir_db)
            if any(point.sir_db == own_db for point in self.curves[leading.role].points):
                found.append(sir_db)
        return found


class Threshold(NamedTuple):
    """The criterion clearly fails at `low_db` and clearly holds at `high_db`."""

    status: str  # "found", "none-needed", "never-met" or "unresolved"
    sir_db: float
    low_db: float
    high_db: float


def threshold(mixture: Mixture, target: float, lowest_db: float) -> Threshold:
    """The outermost crossing of the target. "none-needed" carries the lowest SIR tried."""
    if mixture.curves["noise"].at(math.inf).value > target:
        return Threshold("never-met", math.nan, math.nan, math.nan)
    points = [(sir_db, mixture.at(sir_db)) for sir_db in mixture.sirs_db(lowest_db)]
    low_db = max((sir for sir, at in points if at.low > target), default=-math.inf)
    high_db = min((s for s, at in points if at.high <= target and s > low_db), default=math.inf)
    failing = [n for n, (_, at) in enumerate(points) if max(at.value, at.low) > target]
    if not failing and points[0][0] > lowest_db + 0.01:  # more nets than the curves reach down to
        return Threshold("unresolved", math.nan, -math.inf, high_db)
    if not failing:
        return Threshold("none-needed", points[0][0], low_db, high_db)
    if failing[-1] == len(points) - 1:
        return Threshold("unresolved", math.nan, low_db, math.inf)
    left, right = points[failing[-1]][0], points[failing[-1] + 1][0]
    while right - left > 2e-3:
        middle = (left + right) / 2
        left, right = (middle, right) if mixture.at(middle).value > target else (left, middle)
    sir_db = round(right, 3)
    high_db = min((s for s, at in points if at.high <= target and s >= sir_db), default=math.inf)
    return Threshold("found", sir_db, low_db, high_db)
