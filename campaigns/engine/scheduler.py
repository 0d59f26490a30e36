"""Running the batches that searches ask for, each once, on a pool of workers."""

from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import Any

from campaigns.engine.batch_job import Job
from campaigns.engine.pools import Pool
from campaigns.statistics.ledger import Batch, Ledger

# A search yields lists of (spec, SIR, how many batches), and resumes when the ledger holds them.
SearchSteps = Generator[list[Any], None, None]
_DEPTH = 1.5  # groups under way for each worker, so that none waits for its next


class _Scheduler:
    def __init__(self, ledger: Ledger, pool: Pool) -> None:
        self._ledger, self._pool = ledger, pool
        self._queue: deque[Job] = deque()
        self._running: dict[Future[list[Batch]], list[Job]] = {}
        self._seconds: dict[str, float] = {}  # that a batch last took, by its kind
        self._waiters: dict[tuple[str, float, int], list[SearchSteps]] = {}
        self._missing: dict[SearchSteps, int] = {}

    @property
    def hungry(self) -> bool:
        return not self._queue and len(self._running) < _DEPTH * self._pool.workers

    @property
    def busy(self) -> bool:
        return bool(self._missing)

    def advance(self, search: SearchSteps) -> None:
        """Run a search until it needs a batch that is not in the ledger, or ends."""
        self._missing[search] = 0
        for requests in search:
            for spec, sir_db, batches in requests:
                self._ledger.specs[spec.key] = spec.description
                stored = self._ledger.point(spec.key, sir_db)
                for number in (n for n in range(batches) if n not in stored):
                    waiters = self._waiters.setdefault((spec.key, sir_db, number), [])
                    if not waiters:
                        self._queue.append(Job(spec, float(sir_db), number))
                    waiters.append(search)
                    self._missing[search] += 1
            if self._missing[search]:
                return
        del self._missing[search]

    def send(self) -> None:
        workers = self._pool.workers
        most = -(-len(self._queue) // workers)
        while self._queue and len(self._running) < _DEPTH * workers:
            jobs, room_s = list[Job](), self._pool.group_seconds
            while self._queue and room_s > 0 and len(jobs) < most:
                jobs.append(self._queue.popleft())
                room_s -= self._seconds.get(jobs[-1].spec.kind, room_s)
            self._running[self._pool.submit(jobs)] = jobs

    def collect(self) -> None:
        for future in wait(self._running, timeout=0.5, return_when=FIRST_COMPLETED).done:
            for (spec, sir_db, number, _), batch in zip(
                self._running.pop(future), future.result(), strict=True
            ):
                self._ledger.add(spec.key, sir_db, number, batch)
                self._seconds[spec.kind] = batch.cpu_seconds
                for search in self._waiters.pop((spec.key, sir_db, number)):
                    self._missing[search] -= 1
                    if not self._missing[search]:
                        self.advance(search)


def drive(
    searches: Iterable[SearchSteps], ledger: Ledger, pool: Pool, on_tick: Callable[[], None]
) -> None:
    """Run searches to their ends, starting a new one whenever workers would be idle."""
    scheduler, waiting = _Scheduler(ledger, pool), iter(searches)
    while True:
        if scheduler.hungry and (search := next(waiting, None)):
            scheduler.advance(search)
        elif scheduler.busy:
            scheduler.collect()
        else:
            return
        scheduler.send()
        on_tick()
