"""What runs batches, and the pool of this machine's cores."""

import contextlib
import functools
import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from typing import Any, NamedTuple, Protocol

from campaigns.engine.batch_job import Job, simulate
from campaigns.statistics.ledger import Batch

MAX_WORKERS = 1024


class Pool(Protocol):
    @property
    def workers(self) -> int: ...

    def submit(self, job: Job) -> Future[Batch]: ...


class ThreadPool(NamedTuple):
    executor: Executor
    workers: int

    def submit(self, job: Job) -> Future[Batch]:
        return self.executor.submit(simulate, job)

    def spread(
        self, function: Callable[[Any, Any], Any], shared: Any, items: Sequence[Any]
    ) -> Iterator[Any]:
        """Call a function with one shared object and each item, and yield in their order."""
        return self.executor.map(functools.partial(function, shared), items)


@contextlib.contextmanager
def local_pool(workers: int | None) -> Iterator[ThreadPool]:
    """Threads: the kernels release the GIL, and a thread cannot outlive its run."""
    if workers is None:
        cores = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else None
        workers = len(cores) if cores else os.cpu_count() or 1
    if not isinstance(workers, int) or not 1 <= workers <= MAX_WORKERS:
        raise ValueError(f"workers must be a whole number from 1 to {MAX_WORKERS}, got {workers}")
    executor = ThreadPoolExecutor(workers, thread_name_prefix="coexsim")
    try:
        yield ThreadPool(executor, workers)
    finally:
        executor.shutdown(cancel_futures=True)
