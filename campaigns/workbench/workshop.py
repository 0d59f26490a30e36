"""All that the pages of one workbench share."""

import contextlib
import weakref
from collections import deque
from collections.abc import Iterator

import filelock

from campaigns.engine.pools import ThreadPool, local_pool
from campaigns.workbench import folder
from campaigns.workbench.desk import Desk
from campaigns.workbench.jobs import Jobs

_KEPT_DESKS = 3  # that no page shows, so that Back and a reload find their work done


class Workshop:
    def __init__(self, pool: ThreadPool) -> None:
        self._pool, self._latest = pool, deque[Desk](maxlen=_KEPT_DESKS)
        self._desks = weakref.WeakValueDictionary[str, Desk]()
        self.jobs = Jobs(pool.workers, self._judge_those_that_waited)

    def desk(self, case: str) -> Desk:
        folder.require_case(case)
        desk = self._desks.get(case) or self._desks.setdefault(case, Desk(case, self._pool))
        if desk not in self._latest:
            self._latest.append(desk)
        desk.follow_the_files()
        if desk.seen.estimate:  # The command line may have simulated the ratios since.
            desk.look_again()
        return desk

    def close(self) -> None:
        for desk in list(self._desks.values()):
            desk.close()
        self.jobs.close()

    def _judge_those_that_waited(self) -> None:
        for desk in list(self._desks.values()):
            if desk.seen.is_busy or (desk.seen.preview and desk.seen.preview.lacking):
                desk.look_again()


@contextlib.contextmanager
def open_workshop(workers: int | None) -> Iterator[Workshop]:
    lock = filelock.FileLock(folder.own_file("lock"))
    try:
        lock.acquire(blocking=False)
    except filelock.Timeout:
        raise ValueError("another workbench serves this folder: use its link, or stop it") from None
    try:
        with local_pool(workers) as pool, contextlib.closing(Workshop(pool)) as workshop:
            workshop.jobs.resume()
            yield workshop
    finally:
        lock.release()
