"""Running batches on a dask.distributed cluster. Workers need coexsim, but no shared files."""

import contextlib
import io
import logging
import pickle
import time
import warnings
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, Future, wait
from typing import Any

from campaigns.engine.batch_job import Job
from campaigns.engine.dask_versions import VersionCheck, own_version
from campaigns.engine.pools import simulate_all
from campaigns.statistics.ledger import Batch
from interferers.loops import Loop

_CONNECT_SECONDS = 10
_RECOUNT_SECONDS = 5
_REMINDER_SECONDS = 60
_log = logging.getLogger(__name__)


class ClusterPool:
    group_seconds = 1.0

    def __init__(self, client: Any, versions: VersionCheck) -> None:
        self._client, self._executor = client, client.get_executor(pure=False)
        self._versions = versions
        self._loops: dict[Loop, Any] = {}
        self._threads = 0
        self._counted_at = self._reminded_at = -float("inf")

    @property
    def workers(self) -> int:
        """The number of the cluster's threads, counted afresh every few seconds.

        Workers may come and go, as they do under a batch system.
        """
        if time.monotonic() - self._counted_at > _RECOUNT_SECONDS:
            self._recount()
        return max(1, self._threads)

    def _recount(self) -> None:
        threads, self._counted_at = self._client.nthreads(), time.monotonic()
        self._versions.check(threads)
        self._threads = sum(threads.values())
        if threads:
            self._reminded_at = -float("inf")
        elif self._counted_at - self._reminded_at > _REMINDER_SECONDS:
            self._reminded_at = self._counted_at
            _log.warning(
                "Waiting for workers: the scheduler at %s has none.", self._client.scheduler.address
            )

    def submit(self, jobs: Sequence[Job]) -> "Future[list[Batch]]":
        return self.call(simulate_all, jobs)

    def call(self, function: Callable[[Any], Any], argument: Any) -> Future:
        """Call a function with one argument on a worker, and return its future.

        Recordings are large, so they travel once. As tasks they survive a worker's death.
        """
        parcel, loops = io.BytesIO(), list[Any]()

        def set_apart(value: Any) -> int | None:
            if not isinstance(value, Loop):
                return None
            if value not in self._loops:
                self._loops[value] = self._share(value)
            loops.append(self._loops[value])
            return len(loops) - 1

        pickler = type("Pickler", (pickle.Pickler,), {"persistent_id": staticmethod(set_apart)})
        pickler(parcel).dump(argument)
        return self._executor.submit(_unpacked, function, own_version(), parcel.getvalue(), *loops)

    def _share(self, value: Any) -> Any:
        with warnings.catch_warnings(action="ignore", category=UserWarning):  # of its size
            return self._client.submit(_same, _Opaque(value), pure=False)

    def spread(
        self, function: Callable[[Any, Any], Any], shared: Any, items: Sequence[Any]
    ) -> Iterator[Any]:
        """Call a function with one shared object and each item, and yield in their order.

        The shared object travels once.
        """
        sent = self._share(shared)
        futures = deque(
            self._executor.submit(_call, function, sent, _Opaque(item), own_version())
            for item in items
        )
        while futures:
            while not wait([futures[0]], _RECOUNT_SECONDS).done:
                self._recount()
            yield futures.popleft().result()


class _Opaque:
    """A wrapper that hides a value from Dask.

    Dask takes dataclasses and tuples apart to look for tasks in them.
    """

    def __init__(self, value: Any) -> None:
        self.value = value


def _same(value: Any) -> Any:
    return value


def _call(function: Callable[[Any, Any], Any], shared: _Opaque, item: _Opaque, version: str) -> Any:
    _require_version(version)
    return function(shared.value, item.value)


def _unpacked(function: Callable[[Any], Any], version: str, parcel: bytes, *loops: _Opaque) -> Any:
    _require_version(version)
    put_back = staticmethod(lambda number: loops[number].value)
    unpickler = type("Unpickler", (pickle.Unpickler,), {"persistent_load": put_back})
    return function(unpickler(io.BytesIO(parcel)).load())


def _require_version(version: str) -> None:
    if version != own_version():  # a worker gets tasks before the client has seen it join
        raise ValueError(
            f"version mismatch: a worker runs coexsim {own_version()}, and the client {version}. "
            "Install the same on all, and restart the workers"
        )


@contextlib.contextmanager
def cluster_pool(address: str) -> Iterator[ClusterPool]:
    try:
        import distributed
    except ImportError:
        raise ValueError("scheduler needs the extra 'cluster': pip install '.[cluster]'") from None
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
    try:
        with warnings.catch_warnings():  # said below, in one line
            warnings.simplefilter("ignore", distributed.versions.VersionMismatchWarning)
            client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ValueError(f"no Dask scheduler answers at {address!r}: {error}") from None
    versions = VersionCheck(client)
    try:
        versions.check(client.nthreads())
        yield ClusterPool(client, versions)
    except Exception as error:
        lost = (CancelledError, distributed.CancelledError, distributed.comm.CommClosedError)
        if isinstance(error, lost):
            problem = f"the connection to the scheduler at {address} was lost"
        elif isinstance(error, distributed.KilledWorker):
            problem = "one batch killed several workers: give each 1 GB a thread"
        elif isinstance(error, ImportError):
            problem = f"install this coexsim on the scheduler and every worker ({error})"
        elif isinstance(error, ValueError | OSError) or not versions.suspects():
            raise
        else:
            problem = f"a batch failed on the cluster ({error!r:.200})"
        causes = [*versions.suspects(), problem]
        raise ValueError(
            f"{'; '.join(causes)}. The batches done so far are kept: run again to resume"
        ) from None
    finally:
        client.close()
