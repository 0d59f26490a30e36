"""Simulations and memos, one at a time in the background.

Those that are not finished are listed in a file, and begun again at the next start. A simulation
then goes on from its own last checkpoint.
"""

import contextlib
import enum
import json
import threading
from collections.abc import Callable
from concurrent.futures import CancelledError, ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path

from campaigns.commands.assess import simulate
from campaigns.refusals import one_line
from campaigns.report.waiting import Pace
from campaigns.storage.fence import Fence
from campaigns.storage.safe_writing import replacing
from campaigns.workbench import folder
from campaigns.workbench.desk import as_problem
from campaigns.workbench.memos import write_memo

_LIST = "jobs.json"


class Stage(enum.StrEnum):
    WAITING = "waiting"
    CHECKING = "checking"
    SIMULATING = "simulating"
    ASSESSING = "assessing"
    DONE = "done"
    CANCELLED = "cancelled"
    FAILED = "failed"


@dataclass
class Job:
    case: str
    with_memo: bool  # Otherwise it only simulates the ratios that the case lacks.
    stage: Stage = Stage.WAITING
    share: float = 0.0  # of the stage
    seconds_left: float | None = None
    problem: str = ""
    must_stop: threading.Event = field(default_factory=threading.Event)

    @property
    def is_open(self) -> bool:
        return self.stage not in (Stage.DONE, Stage.CANCELLED, Stage.FAILED)


class Jobs:
    def __init__(self, workers: int | None, on_new_ratios: Callable[[], None]) -> None:
        self._workers, self._on_new_ratios = workers, on_new_ratios
        self._worker, self._lock = ThreadPoolExecutor(1), threading.RLock()
        self._is_closing = False
        self.by_case: dict[str, Job] = {}  # the latest of each

    def resume(self) -> None:
        with contextlib.suppress(OSError, ValueError, TypeError):
            for case, with_memo in dict(json.loads(folder.own_file(_LIST).read_bytes())).items():
                if case in folder.case_names():
                    self.start(case, with_memo=bool(with_memo))

    def start(self, case: str, *, with_memo: bool) -> None:
        with self._lock:
            if case in self.by_case and self.by_case[case].is_open:
                return
            self.by_case[case] = job = Job(case, with_memo)
            self._worker.submit(self._run, job)
            self._write_list()

    def cancel(self, case: str) -> None:
        with self._lock:
            job = self.by_case[case]
            job.must_stop.set()
            if job.stage is Stage.WAITING:
                job.stage = Stage.CANCELLED
            self._write_list()

    def close(self) -> None:
        """Stop the jobs, and wait until the one in hand has saved its work.

        The list of unfinished jobs stays as it is.
        """
        self._is_closing = True
        self._worker.shutdown(cancel_futures=True)

    def _run(self, job: Job) -> None:
        try:
            self._progress(job, Stage.CHECKING)(0, 1)
            with Fence(Path()).around_readers():
                progress = self._progress(job, Stage.SIMULATING)
                simulate(job.case, workers=self._workers, progress=progress)
            self._on_new_ratios()
            if job.with_memo:
                progress = self._progress(job, Stage.ASSESSING)
                progress(0, 1)
                write_memo(job.case, self._workers, progress)
            job.stage = Stage.DONE
        except CancelledError:
            if self._is_closing:
                return
            job.stage = Stage.CANCELLED
        except Exception as error:
            job.problem, job.stage = one_line(as_problem(error)), Stage.FAILED
        self._write_list()

    def _progress(self, job: Job, stage: Stage) -> Callable[[int, int], None]:
        """Return the callback that reports the progress of one stage of a job.

        Its first call begins the stage, and any call may end the job.
        """
        pace = Pace()

        def progress(done: int, total: int) -> None:
            with self._lock:
                if job.must_stop.is_set() or self._is_closing:
                    raise CancelledError
                job.stage, job.share = stage, done / total
                job.seconds_left = pace.seconds_left(done, total)

        return progress

    def _write_list(self) -> None:
        with self._lock, replacing(folder.own_file(_LIST)) as draft:
            jobs = (job for job in self.by_case.values() if not job.must_stop.is_set())
            draft.write_text(json.dumps({j.case: j.with_memo for j in jobs if j.is_open}), "utf-8")
