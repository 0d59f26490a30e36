"""From simulated points to the SIR beyond which a criterion holds.

Errors usually fall as the SIR rises, but a receiver may cope better with a strong interferer than
with a weak one. So a point bounds the curve from above at higher SIRs, and from below at lower
ones, only as far as the points there show no rise. Intervals include the gaps between points.
"""

import functools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np
from scipy.optimize import isotonic_regression

from campaigns.statistics.counts import Counts, Estimate, bit_error_probability
from campaigns.statistics.measures import State, placement_of

_BLOCKS_TO_LEARN_FROM, EVENTS_TO_LEARN_FROM = 20, 8  # the size of a burst
_MOST_FAILED_BLOCKS = 0.3


class Point(NamedTuple):
    sir_db: float
    estimate: Estimate
    batches: int


class Curve:
    @classmethod
    def of(
        cls,
        counts: Mapping[float, Sequence[Counts]],
        burst_bits: float,
        *,
        falling: bool = False,
        events: Mapping[float, int] | None = None,
        **settings: Any,
    ) -> Self:
        """Build a curve from batches by SIR. `settings` are those of `bit_error_probability`.

        Bursts shrink as the SIR rises, so those seen at one point limit the unseen ones above it.
        A burst is a failed block, unless `events` tells how many each point had.
        """
        points = []
        enough = _BLOCKS_TO_LEARN_FROM if events is None else EVENTS_TO_LEARN_FROM
        for sir_db, batches in sorted(counts.items()):
            estimate = bit_error_probability(batches, burst_bits=burst_bits, **settings)
            points.append(Point(sir_db, estimate, len(batches)))
            total = Counts.total(batches)
            bursts = total.block_errors if events is None else events[sir_db]
            if total.bit_errors and bursts >= enough:
                burst_bits = min(burst_bits, 2 * total.bit_errors / bursts)
        return cls(points, falling=falling, burst_bits=burst_bits)

    def __init__(
        self, points: Sequence[Point], *, falling: bool = False, burst_bits: float = 0.0
    ) -> None:
        """Sort the points, and carry their limits along the curve.

        `falling` pools points that rise, as the search of model revision 1 took for granted.
        """
        self.points = sorted(points)
        self.burst_bits = burst_bits  # of one that is unseen beyond the last point
        self.sirs_db = np.array([point.sir_db for point in self.points])
        values, lows, highs = np.reshape([p.estimate for p in self.points], (-1, 3)).T
        if falling and points:
            weights = [point.batches for point in self.points]
            values = isotonic_regression(values, weights=weights, increasing=False).x
        self._values = values
        self._highs = _carried(values, highs)
        self._lows = -_carried(-values[::-1], -lows[::-1])[::-1]

    def at(self, sir_db: float) -> Estimate:
        return Estimate(*self.along(np.array([sir_db]))[:, 0].tolist())

    def along(self, sirs_db: np.ndarray) -> np.ndarray:
        """Return the curve's estimates at these SIRs, as [(value, low, high), SIR]."""
        if not self.points:
            return np.outer([0.0, 0.0, 1.0], np.ones(len(sirs_db)))
        last = len(self.points) - 1
        before = np.searchsorted(self.sirs_db, sirs_db, side="right") - 1
        after = np.searchsorted(self.sirs_db, sirs_db)
        i, j = np.maximum(before, 0), np.minimum(after, last)
        left, right = self._values[i], self._values[j]
        with np.errstate(all="ignore"):
            share = (sirs_db - self.sirs_db[i]) / (self.sirs_db[j] - self.sirs_db[i])
            share = np.where(i == j, 0, share)
            # Zero has no logarithm. A straight line to it errs on the side of more protection.
            value = np.where(
                left * right > 0, left * (right / left) ** share, left + (right - left) * share
            )
        rises = right > left
        low = np.where(rises, np.minimum(self._lows[i], self._lows[j]), self._lows[j])
        high = np.where(rises, np.maximum(self._highs[i], self._highs[j]), self._highs[i])
        return np.array([value, np.where(after > last, 0, low), np.where(before < 0, 1, high)])


def _carried(values: np.ndarray, highs: np.ndarray) -> np.ndarray:
    """Each point's upper limit, or that of an earlier one which no point since has exceeded."""
    carried, holding = np.empty(len(highs)), [(math.inf, math.inf)]
    for n, (value, high) in enumerate(zip(values.tolist(), highs.tolist(), strict=True)):
        while holding[-1][0] < value:
            holding.pop()
        carried[n] = min(high, holding[-1][1])
        holding.append((value, carried[n]))
    return carried


@dataclass(frozen=True)
class Mixture:
    """A measure's error probability: the weighted sum of its states, in the worst group."""

    states: Sequence[State]
    curves: Mapping[str, Curve]
    apart: bool = False  # whether the errors of a state's strata of fades are taken as independent

    @staticmethod
    def own_sir_db(state: State, sir_db: float) -> float:
        return math.inf if state.quiet else round(sir_db - state.shift_db, 3)

    def parts(self, sirs_db: Sequence[float]) -> np.ndarray:
        """Return each state's estimates times its weight, as [state, (value, low, high), SIR]."""
        found = []
        for state in self.states:
            own_db = np.round(np.array(sirs_db, float) - state.shift_db, 3)
            part = self.curves[state.role].along(own_db + (math.inf if state.quiet else 0))
            if state.quiet:  # no worse than with any interferer, in the same fades
                part[2] = np.maximum(self._quiet_highs[state.role.partition("@")[2]], part[1])
            found.append(state.weight * part)
        return np.array(found)

    @functools.cached_property
    def _quiet_highs(self) -> dict[str, float]:
        """The lowest upper limit that any curve ends in, by stratum of fades."""
        found: dict[str, float] = {}
        for role, curve in self.curves.items():
            fade = role.partition("@")[2]
            found[fade] = min(curve.at(math.inf).high, found.get(fade, math.inf))
        return found

    def along(self, sirs_db: Sequence[float]) -> np.ndarray:
        """Return the measure's estimates at these SIRs, as [(value, low, high), SIR]."""
        parts, groups = self.parts(sirs_db), np.array([state.group for state in self.states])
        if self.apart:
            parts, groups = self._over_strata(parts)
        sums = [parts[groups == group].sum(axis=0) for group in set(groups.tolist())]
        return np.minimum(np.max(sums, axis=0), 1)

    def _over_strata(self, parts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Sum each state's parts over the strata of fades, and return the sums and their groups.

        The strata's distances to each limit add as squares.
        """
        members: dict[tuple[int, str, float], list[int]] = {}
        for n, state in enumerate(self.states):
            members.setdefault((state.group, placement_of(state.role), state.shift_db), []).append(
                n
            )
        sums = []
        for each in members.values():
            values, lows, highs = parts[each].swapaxes(0, 1)
            shown = np.where(lows > 0, values, 0)  # a value without a lower limit vouches for none
            low = shown.sum(axis=0) - np.linalg.norm(shown - lows, axis=0)
            high = values.sum(axis=0) + np.linalg.norm(highs - values, axis=0)
            sums.append([values.sum(axis=0), low, high])
        return np.array(sums), np.array([group for group, *_ in members])

    def at(self, sir_db: float) -> Estimate:
        return Estimate(*self.along([sir_db])[:, 0].tolist())

    def sirs_db(self, lowest_db: float) -> list[float]:
        """Return the SIRs where some state has a point, from the lowest that all states reach.

        States without an interferer do not count.
        """
        by_state = [
            np.round(self.curves[state.role].sirs_db + state.shift_db, 3).tolist()
            for state in self.states
            if not state.quiet
        ]
        lowest_db = max([lowest_db, *(sirs[0] for sirs in by_state if sirs)])
        return sorted({lowest_db, *(sir for sirs in by_state for sir in sirs if sir > lowest_db)})

    def leading_sirs_db(self, lowest_db: float) -> list[float]:
        """Return the SIRs at which the state that matters most was simulated, not interpolated."""
        sirs_db, found = self.sirs_db(lowest_db), []
        for sir_db, values in zip(sirs_db, self.parts(sirs_db)[:, 0].T, strict=True):
            simulated = [
                each for each in zip(values, self.states, strict=True) if not each[1].quiet
            ]
            if simulated:
                _, leading = max(simulated, key=lambda each: (each[0], -each[1].weight))
                if self.own_sir_db(leading, sir_db) in self.curves[leading.role].sirs_db:
                    found.append(sir_db)
        return found


def has_service(failed_blocks: Mixture) -> bool:
    """Whether noise alone leaves anything that an interferer could add dropouts to."""
    return failed_blocks.at(math.inf).value <= _MOST_FAILED_BLOCKS


class Threshold(NamedTuple):
    """The SIR that a criterion needs, with its interval.

    The criterion clearly fails at `low_db`, and clearly holds from `high_db` upwards.
    """

    status: str  # "found", "none-needed", "never-met" or "unresolved"
    sir_db: float
    low_db: float
    high_db: float


NEVER_MET = Threshold("never-met", math.nan, math.nan, math.nan)


def threshold(mixture: Mixture, noise: Mixture, target: float, lowest_db: float) -> Threshold:
    """Find the outermost crossing of the target. "none-needed" carries the lowest SIR tried."""
    if noise.at(math.inf).value > target:
        return NEVER_MET
    sirs_db = np.array(mixture.sirs_db(lowest_db), float)
    values, lows, highs = mixture.along(sirs_db.tolist())
    low_db = float(sirs_db[lows > target].max(initial=-math.inf))
    failing = np.flatnonzero(np.maximum(values, lows) > target)
    doubted_db = sirs_db[np.maximum(values, np.maximum(lows, highs)) > target].max(
        initial=-math.inf
    )
    high_db = float(sirs_db[sirs_db > doubted_db].min(initial=math.inf))
    if not failing.size and sirs_db[0] > lowest_db + 0.01:  # more nets than the curves reach to
        return Threshold("unresolved", math.nan, -math.inf, high_db)
    if not failing.size:
        return Threshold("none-needed", float(sirs_db[0]), low_db, high_db)
    if failing[-1] == len(sirs_db) - 1:
        return Threshold("unresolved", math.nan, low_db, math.inf)
    left, right = sirs_db[failing[-1] : failing[-1] + 2].tolist()
    while right - left > 2e-3:
        middle = (left + right) / 2
        left, right = (middle, right) if mixture.at(middle).value > target else (left, middle)
    return Threshold("found", round(right, 3), low_db, high_db)
