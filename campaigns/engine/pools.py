"""What runs batches, and the pool of this machine's cores."""

import contextlib
import functools
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from typing import Any, NamedTuple, Protocol

from campaigns.engine.batch_job import CACHE_BYTES_PER_WORKER, SIGNAL_CACHE, Job, simulate
from campaigns.options.common import MAX_WORKERS
from campaigns.statistics.ledger import Batch
from campaigns.storage.helpers import cores

_MOST_CACHE_BYTES = 2e9


class Pool(Protocol):
    @property
    def workers(self) -> int: ...

    @property
    def group_seconds(self) -> float:
        """The work that makes a trip to a worker worth its cost."""

    def submit(self, jobs: Sequence[Job]) -> Future[list[Batch]]: ...


def simulate_all(jobs: Sequence[Job]) -> list[Batch]:
    return [simulate(job) for job in jobs]


class OwnThread:
    """A pool that simulates in the calling thread, for a worker that runs searches by itself."""

    workers, group_seconds = 1, 0.2

    def submit(self, jobs: Sequence[Job]) -> Future[list[Batch]]:
        done: Future[list[Batch]] = Future()
        done.set_result(simulate_all(jobs))
        return done


class ThreadPool(NamedTuple):
    executor: Executor
    workers: int
    group_seconds: float = 0.05

    def submit(self, jobs: Sequence[Job]) -> Future[list[Batch]]:
        return self.executor.submit(simulate_all, jobs)

    def spread(
        self, function: Callable[[Any, Any], Any], shared: Any, items: Sequence[Any]
    ) -> Iterator[Any]:
        """Call a function with one shared object and each item, and yield in their order."""
        return self.executor.map(functools.partial(function, shared), items)


@contextlib.contextmanager
def local_pool(workers: int | None) -> Iterator[ThreadPool]:
    """Open a pool of threads on this machine.

    Threads serve, since the kernels release the GIL and a thread cannot outlive its run.
    """
    workers = cores() if workers is None else workers
    if not isinstance(workers, int) or not 1 <= workers <= MAX_WORKERS:
        raise ValueError(f"workers must be a whole number from 1 to {MAX_WORKERS}, got {workers}")
    executor = ThreadPoolExecutor(workers, thread_name_prefix="coexsim")
    SIGNAL_CACHE.room_bytes = min(workers * CACHE_BYTES_PER_WORKER, _MOST_CACHE_BYTES)
    try:
        yield ThreadPool(executor, workers)
    finally:
        executor.shutdown(cancel_futures=True)
        SIGNAL_CACHE.clear()
