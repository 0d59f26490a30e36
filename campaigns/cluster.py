"""Running batches on a dask.distributed cluster. Workers need coexsim, but no shared files."""

import contextlib
import logging
import time
from collections.abc import Iterator
from concurrent.futures import CancelledError, Future
from typing import Any

from campaigns.ledger import Batch
from campaigns.simulation import CurveSpec, Job, simulate

_CONNECT_SECONDS = 10
_RECOUNT_SECONDS = 5


class ClusterPool:
    def __init__(self, client: Any) -> None:
        self._client, self._executor = client, client.get_executor(pure=False)
        self._specs: dict[str, Any] = {}
        self._threads, self._counted_at = 1, -float("inf")

    @property
    def workers(self) -> int:
        """Workers may come and go, as they do under a batch system."""
        if time.monotonic() - self._counted_at > _RECOUNT_SECONDS:
            self._threads, self._counted_at = (
                max(1, sum(self._client.nthreads().values())),
                time.monotonic(),
            )
        return self._threads

    def submit(self, job: Job) -> "Future[Batch]":
        spec: Any = job.spec
        emission = getattr(spec.placement, "emission", None)
        if emission and emission.loop:
            # Samples are large, so they travel once. As a task they survive their worker's death.
            if spec.key not in self._specs:
                self._specs[spec.key] = self._client.submit(_same, spec, pure=False)
            spec = self._specs[spec.key]
        return self._executor.submit(_simulate, spec, job.sir_db, job.number)


def _same(spec: CurveSpec) -> CurveSpec:
    return spec


def _simulate(spec: CurveSpec, sir_db: float, number: int) -> Batch:
    return simulate(Job(spec, sir_db, number))


@contextlib.contextmanager
def cluster_pool(address: str) -> Iterator[ClusterPool]:
    try:
        import distributed
    except ImportError:
        raise ValueError("scheduler needs the extra 'cluster': pip install '.[cluster]'") from None
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ValueError(f"no Dask scheduler answers at {address!r}: {error}") from None
    kept = "The batches done so far are kept: run again to resume"
    try:
        yield ClusterPool(client)
    except (CancelledError, distributed.CancelledError, distributed.comm.CommClosedError):
        raise ValueError(f"the connection to the scheduler at {address} was lost. {kept}") from None
    except distributed.KilledWorker:
        raise ValueError(
            f"one batch killed several workers: give each 1 GB a thread. {kept}"
        ) from None
    except ImportError as error:
        raise ValueError(
            f"install this coexsim on the scheduler and every worker ({error})"
        ) from None
    finally:
        client.close()
