"""The preview of one case, kept up to date with its files in the background.

Every page that shows the case looks at the same desk.
"""

import logging
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from campaigns.assessment.preview import Preview, Previewer
from campaigns.commands.assess import estimate_of
from campaigns.commands.run import Estimate
from campaigns.engine.pools import ThreadPool
from campaigns.storage.fence import Fence, admit

USERS_ERRORS = (ValueError, OSError, MemoryError)


@dataclass(frozen=True, eq=False)
class Seen:
    preview: Preview | None = None
    is_current: bool = False  # whether the preview is of the files as they are now
    is_busy: bool = True
    problem: Exception | None = None
    estimate: Estimate | None = None  # of the ratios that the preview lacks


def as_problem(error: Exception) -> Exception:
    """Return the error to show the user.

    A fault of the program is logged in full, and the user is told where to find it.
    """
    if isinstance(error, USERS_ERRORS):
        return error
    logging.getLogger(__name__).error("coexsim failed", exc_info=error)
    return RuntimeError(f"coexsim failed ({type(error).__name__}); its terminal has the details")


class Desk:
    def __init__(self, name: str, pool: ThreadPool) -> None:
        self.name, self._pool, self.seen = name, pool, Seen()
        self._worker, self._lock = ThreadPoolExecutor(1), threading.Lock()
        self._fence, self._previewer = Fence(Path()), Previewer(self._spread)
        self._asked = self._begun = 0  # the numbers of the latest look, and of the one in hand
        self.look_again()

    def follow_the_files(self) -> None:
        if changed := self._fence.changed():
            self.look_again(afresh=changed != [self.name])

    def look_again(self, *, afresh: bool = False) -> None:
        """Start a new preview in the background, in place of any that is under way.

        `afresh` forgets all that was worked out from the files.
        """
        with self._lock:
            if afresh:
                self._fence, self._previewer = Fence(Path()), Previewer(self._spread)
            self._fence.stamps.pop(self.name, None)
            self._asked += 1
            self.seen = Seen(self.seen.preview)
            self._worker.submit(self._look, self._asked, self._fence, self._previewer)

    def close(self) -> None:
        self._asked += 1
        self._worker.shutdown(wait=False, cancel_futures=True)

    def _look(self, number: int, fence: Fence, previewer: Previewer) -> None:
        self._begun = number
        try:
            with fence.around_readers():
                self._preview(previewer)
            self._show(is_busy=False)
        except CancelledError:
            pass

    def _preview(self, previewer: Previewer) -> None:
        try:
            self._stop_if_outdated()
            admit(self.name)  # so that a case which is missing now is noticed when it is back
            for preview in previewer.previews(self.name):
                self._show(preview=preview, is_current=True)
            if preview.lacking:
                campaign = preview.demands.ratios.shelf.vocabulary.campaign(
                    "ratios", preview.lacking
                )
                self._show(estimate=estimate_of(campaign, self._pool.workers))
        except CancelledError:
            raise
        except Exception as error:
            self._show(problem=as_problem(error), is_current=False)
            if not (self.seen.preview and self.seen.preview.case.radios):
                self._map_without_radios(previewer)

    def _map_without_radios(self, previewer: Previewer) -> None:
        """Show the map without radios, so that one that still lacks its position can be placed."""
        try:
            *_, bare = previewer.previews(self.name, with_radios=False)
        except USERS_ERRORS:
            return
        self._show(preview=bare)

    def _show(self, **changes: Any) -> None:
        with self._lock:
            self._stop_if_outdated()
            self.seen = replace(self.seen, **changes)

    def _stop_if_outdated(self) -> None:
        if self._begun != self._asked:
            raise CancelledError

    def _spread(
        self, function: Callable[[Any, Any], Any], shared: Any, items: Sequence[Any]
    ) -> Iterator[Any]:
        self._stop_if_outdated()  # At the end, the pool takes no more work.
        futures = [self._pool.executor.submit(function, shared, item) for item in items]
        try:
            for future in futures:
                self._stop_if_outdated()
                yield future.result()
        finally:
            for future in futures:
                future.cancel()
