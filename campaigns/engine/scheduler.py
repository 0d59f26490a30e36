"""Running the batches that searches ask for, each once, on a pool of workers."""

from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import Any

from campaigns.engine.batch_job import Job
from campaigns.engine.pools import Pool
from campaigns.statistics.ledger import Batch, Ledger

# It yields lists of (spec, SIR, how many batches), and is resumed when the ledger holds them.
SearchSteps = Generator[list[Any], None, None]


class _Scheduler:
    def __init__(self, ledger: Ledger, pool: Pool) -> None:
        self._ledger, self._pool = ledger, pool
        self._queue: deque[Job] = deque()
        self._running: dict[Future[Batch], Job] = {}
        self._waiters: dict[tuple[str, float, int], list[SearchSteps]] = {}
        self._missing: dict[SearchSteps, int] = {}

    @property
    def hungry(self) -> bool:
        return len(self._queue) + len(self._running) < 2 * self._pool.workers

    @property
    def busy(self) -> bool:
        return bool(self._missing)

    def advance(self, search: SearchSteps) -> None:
        """Run a search until it needs a batch that is not in the ledger, or ends."""
        self._missing[search] = 0
        for requests in search:
            for spec, sir_db, batches in requests:
                self._ledger.specs[spec.key] = spec.description
                for number in sorted(
                    set(range(batches)) - self._ledger.point(spec.key, sir_db).keys()
                ):
                    waiters = self._waiters.setdefault((spec.key, sir_db, number), [])
                    if not waiters:
                        self._queue.append(Job(spec, float(sir_db), number))
                    waiters.append(search)
                    self._missing[search] += 1
            if self._missing[search]:
                return
        del self._missing[search]

    def collect(self) -> None:
        while self._queue and len(self._running) < 2 * self._pool.workers:
            job = self._queue.popleft()
            self._running[self._pool.submit(job)] = job
        for future in wait(self._running, timeout=1, return_when=FIRST_COMPLETED).done:
            spec, sir_db, number = self._running.pop(future)
            self._ledger.add(spec.key, sir_db, number, future.result())
            for search in self._waiters.pop((spec.key, sir_db, number)):
                self._missing[search] -= 1
                if not self._missing[search]:
                    self.advance(search)


def drive(
    searches: Iterable[SearchSteps], ledger: Ledger, pool: Pool, on_tick: Callable[[], None]
) -> None:
    """Run searches to their ends, starting a new one whenever workers would be idle."""
    scheduler, waiting = _Scheduler(ledger, pool), deque(searches)
    while waiting or scheduler.busy:
        if waiting and scheduler.hungry:
            scheduler.advance(waiting.popleft())
        else:
            scheduler.collect()
        on_tick()
