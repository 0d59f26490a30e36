"""How much of a run is done, and how long the rest may take."""

import math
import time
from collections.abc import Sequence
from typing import NamedTuple

from campaigns.definition.effort import Effort
from campaigns.definition.planning import Plan
from campaigns.engine.batch_cost import usual_cpu_seconds
from campaigns.engine.expected import expected_batches
from campaigns.engine.searches import Searches

_MOST_LOOKED_AT = 300  # cases; the rest are taken to be like them
_TRUST_SECONDS = 20.0  # of work, after which the pace seen outweighs the usual one
# The usual seconds to compile the link, each standard, and a receiver that synchronises.
_COMPILE_SECONDS, _STANDARD_SECONDS, _LOCK_SECONDS = 4.0, 5.0, 5.0
_REPORT_SECONDS, _REPORT_SECONDS_PER_CASE, _COLD_REPORT_SECONDS = 3.0, 0.25, 15.0


class Work(NamedTuple):
    """What a run is doing, how much of it is done, and how long the rest may take.

    `doing` is "compiling", "simulating" or "reporting". The other two are estimates.
    """

    doing: str
    share_done: float
    seconds_left: float


def usual_costs(plans: Sequence[Plan], effort: Effort) -> list[float]:
    """Return the usual CPU seconds of each case. Shared batches count for the first case only."""
    found, seen = list[float](), set[tuple]()
    for plan in plans[:_MOST_LOOKED_AT]:
        own = expected_batches(plan, effort)
        costs = (n * usual_cpu_seconds(s) for key, (s, n) in own.items() if key not in seen)
        found.append(sum(costs) + 0.05)
        seen |= own.keys()
    return found + [sum(found) / len(found)] * (len(plans) - len(found))


class Outlook:
    def __init__(self, plans: list[Plan], effort: Effort, searches: Searches) -> None:
        self._searches, self._began, self._share = searches, time.monotonic(), 0.0
        self._costs = usual_costs(plans, effort)
        noises = [plan.setup.noise for plan in plans]
        self._compile_s = _COMPILE_SECONDS + sum(
            _STANDARD_SECONDS + _LOCK_SECONDS * synchronises
            for _, synchronises in {(n.mode.standard, n.receiver.synchronises) for n in noises}
        )
        self._report_s = _REPORT_SECONDS + _REPORT_SECONDS_PER_CASE * min(len(plans), 500)
        self._total, self._finished, self._counted = sum(self._costs), 0.0, 0

    def now(self, workers: int, compiled_s: float, compiling: bool) -> Work:
        searches, elapsed_s = self._searches, time.monotonic() - self._began
        self._finished += sum(self._costs[n] for n in searches.finished[self._counted :])
        self._counted = len(searches.finished)
        done, overrun = self._finished, 0.0
        for number, search in searches.begun.items():
            cost, spent = self._costs[number], search.usual_seconds
            done += cost * -math.expm1(-spent / cost)
            overrun = max(overrun, 0.2 * (spent - cost))
        pace = (max(elapsed_s - compiled_s, 0) + _TRUST_SECONDS) / (done / workers + _TRUST_SECONDS)
        left_s = pace * ((self._total - done) / workers + overrun) + self._report_s
        if compiled_s or compiling:
            left_s += _COLD_REPORT_SECONDS
            left_s += max(self._compile_s - compiled_s, 0) * (1 - done / self._total)
        self._share = max(self._share, elapsed_s / (elapsed_s + left_s))
        doing = "compiling" if compiling else "simulating"
        return Work(
            "reporting" if self._counted == len(self._costs) else doing, self._share, left_s
        )
