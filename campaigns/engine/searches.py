"""All the searches of a campaign: steered from here, or handed whole to a large cluster."""

import contextlib
import queue
import time
from collections import deque
from collections.abc import Callable, Hashable, Iterator
from concurrent.futures import Future
from typing import Any, NamedTuple

import numpy as np

from campaigns.definition.effort import Effort
from campaigns.definition.planning import Plan
from campaigns.engine.case_search import Search
from campaigns.engine.dask_pool import ClusterPool
from campaigns.engine.pools import OwnThread, Pool
from campaigns.engine.scheduler import SearchSteps, drive
from campaigns.statistics.case import Case
from campaigns.statistics.ledger import Ledger

STEERED_WORKERS = 16  # steering a search costs about a tenth of simulating it
ERRAND_SECONDS = 60.0  # after which a worker reports, so that little can be lost


class Errand(NamedTuple):
    """Cases that share curves, with the batches that they have already."""

    plans: dict[int, Plan]  # by their number in the campaign
    effort: Effort
    rows: np.ndarray
    seconds: float


class Report(NamedTuple):
    cases: dict[int, Case]  # those that are finished
    specs: dict[str, Any]
    rows: np.ndarray  # the new ones


class _TimeUpError(Exception):
    pass


class Searches:
    """The searches for all the cases of a campaign.

    A case rests only on the batches that it asks for, wherever it is searched.
    """

    def __init__(self, plans: list[Plan], effort: Effort, ledger: Ledger) -> None:
        self._plans, self._effort, self._ledger = plans, effort, ledger
        self._cases = [plan.case for plan in plans]
        self.begun: dict[int, Search] = {}  # here, and not finished
        self.finished: list[int] = []

    @property
    def cases(self) -> list[Case]:
        return [self.begun[n].case if n in self.begun else c for n, c in enumerate(self._cases)]

    def run(self, pool: Pool, on_tick: Callable[[], None]) -> None:
        """Run every search to its end, steered from here or handed to a large cluster.

        A cluster's workers may join late, so it is asked again before each new search.
        """
        waiting = deque(range(len(self._plans)))

        def steered() -> Iterator[SearchSteps]:
            while waiting and not _delegates(pool, len(waiting)):
                yield self._steps(waiting.popleft())

        drive(steered(), self._ledger, pool, on_tick)
        if waiting:
            assert isinstance(pool, ClusterPool)
            self._delegate(self._errands(waiting), pool, on_tick)
            left = (n for n, case in enumerate(self._cases) if not case.finished)
            drive(map(self._steps, left), self._ledger, pool, on_tick)

    def _steps(self, number: int) -> SearchSteps:
        self.begun[number] = search = Search(self._plans[number], self._ledger, self._effort)
        yield from search.steps()
        self._finish(number, self.begun.pop(number).case)

    def _finish(self, number: int, case: Case) -> None:
        self._cases[number] = case
        self.finished.append(number)

    def _errands(self, numbers: deque[int]) -> deque[Errand]:
        families: dict[Hashable, tuple[dict[int, Plan], set[str]]] = {}
        for number in numbers:
            stored = self._replay(number) if len(self._ledger) else set()
            if not self._cases[number].finished:
                plan = self._plans[number]
                emission = plan.setup.interferer and plan.setup.interferer.emission
                key = plan.setup.noise, emission, plan.case.offset_khz
                plans, curves = families.setdefault(key, ({}, set()))
                plans[number] = plan
                curves |= stored
        return deque(
            Errand(plans, self._effort, self._ledger.only(curves).rows(), ERRAND_SECONDS)
            for plans, curves in families.values()
        )

    def _replay(self, number: int) -> set[str]:
        """Replay a search as far as the stored batches go. Return the curves that it asks for."""
        curves, point = set[str](), self._ledger.point
        for requests in self._steps(number):
            curves |= {spec.key for spec, _, _ in requests}
            if not all(point(s.key, db).keys() >= set(range(n)) for s, db, n in requests):
                del self.begun[number]
                break
        return curves

    def _delegate(
        self, errands: deque[Errand], pool: ClusterPool, on_tick: Callable[[], None]
    ) -> None:
        """Hand whole errands to the cluster's workers.

        It stops when so few are left that spreading their batches keeps more workers busy.
        """
        running: dict[Future, Errand] = {}
        done: queue.SimpleQueue[Future] = queue.SimpleQueue()
        while True:
            while errands and len(running) < 1.25 * pool.workers:
                if not _delegates(pool, len(errands) + len(running)):
                    errands.clear()
                    break
                future = pool.call(run_errand, errands[0])
                running[future] = errands.popleft()
                future.add_done_callback(done.put)
            if not running:
                return
            with contextlib.suppress(queue.Empty):
                future = done.get(timeout=0.5)
                errand, report = running.pop(future), future.result()
                self._ledger.specs |= report.specs
                self._ledger.extend(report.rows)
                for number, case in report.cases.items():
                    self._finish(number, case)
                if left := {n: p for n, p in errand.plans.items() if n not in report.cases}:
                    rows = np.concatenate([errand.rows, report.rows])
                    errands.appendleft(errand._replace(plans=left, rows=rows))
            on_tick()


def _delegates(pool: Pool, count: int) -> bool:
    large = isinstance(pool, ClusterPool) and pool.workers > STEERED_WORKERS
    return large and count > max(STEERED_WORKERS, pool.workers / 4)


def run_errand(errand: Errand) -> Report:
    ledger, deadline = Ledger(), time.monotonic() + errand.seconds
    ledger.extend(errand.rows)
    searches = Searches(list(errand.plans.values()), errand.effort, ledger)

    def on_tick() -> None:
        if time.monotonic() > deadline and len(ledger) > len(errand.rows):
            raise _TimeUpError

    with contextlib.suppress(_TimeUpError):
        searches.run(OwnThread(), on_tick)
    cases = {n: c for n, c in zip(errand.plans, searches.cases, strict=True) if c.finished}
    return Report(cases, ledger.specs, ledger.rows(len(errand.rows)))
