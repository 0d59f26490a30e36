"""Simulating and finding the conditions: the buttons, the progress, and the memo."""

from campaigns.report.memo import decision
from campaigns.report.memo.blocks import Block, Picture
from campaigns.report.waiting import lacking_words, share_words
from campaigns.results.assessment import Condition
from campaigns.workbench import memos
from campaigns.workbench.desk import Seen
from campaigns.workbench.jobs import Job, Jobs, Stage
from campaigns.workbench.screens.frame import Blocks, address, box, button, mark, sentence, text

_DOWNLOADS = {
    memos.PAGE: "Download the memo",
    memos.WORD_FILE: "As a Word file",
    memos.ALL_FILES: "With its hop lists, maps and results",
}
_DOING = {Stage.SIMULATING: "Simulating the ratios", Stage.ASSESSING: "Finding the conditions"}


def job_words(job: Job) -> str:
    if job.is_open and job.must_stop.is_set():
        return "Stopping, and keeping what is done."
    if job.stage in _DOING:
        return f"{_DOING[job.stage]}: {share_words(job.share, job.seconds_left)}."
    return {
        Stage.WAITING: "Waiting for the work on another case.",
        Stage.CHECKING: "Working out which ratios it needs.",
        Stage.DONE: "Done.",
        Stage.CANCELLED: "Cancelled. What was simulated is kept, and a new start goes on from it.",
        Stage.FAILED: f"It failed: {sentence(job.problem)}",
    }[job.stage]


def _decision(memo: memos.Memo) -> list[Block]:
    """The memo's first page without the request and the signature, and then its map."""
    page = decision.first_page(memo.figures)[1:-1]
    return [*page, Picture(memo.map, "The map of the memo.")] if memo.map.is_file() else page


class MemoView:
    def __init__(self, case: str) -> None:
        self._case, self._stamp = case, object()
        self._memo: memos.Memo | None = None
        self.conditions: list[Condition] = []  # of a memo that is up to date
        with box("div", "memo", data_state="none") as self._box:
            self._status = text(classes="status", role="status")
            with box("div", "row") as self._links:
                for file, words in _DOWNLOADS.items():
                    text(words, "a", "button", href=address("memo", case, file), download="")
            self._blocks = Blocks("dated")
        self.follow()

    def follow(self, *, in_doubt: bool = False) -> None:
        if (stamp := memos.stamp_of_memo(self._case)) != self._stamp:
            self._stamp, self._memo = stamp, memos.read_memo(self._case)
            self._blocks.show(_decision(self._memo) if self._memo else [])
        memo = self._memo
        is_current = bool(memo and memo.is_current and not in_doubt)
        self.conditions = (memo and is_current and memo.figures.conditions) or []
        self._links.visible = memo is not None
        mark(self._box, "data-state", "current" if is_current else "outdated" if memo else "none")
        outdated = "This memo is out of date: the case or its files have changed since."
        self._status.text = outdated if memo and not is_current else ""


class Conditions:
    def __init__(self, jobs: Jobs, case: str) -> None:
        self._jobs, self._case = jobs, case
        with box("section", "conditions", aria_label="Conditions and memo") as self._box:
            self._estimate = text(classes="estimate")
            with box("div", "row"):
                self._find = button("Find the conditions", lambda: self._start(True), "leading")
                self._simulate = button("Only simulate", lambda: self._start(False))
                self._cancel = button("Cancel", lambda: jobs.cancel(case))
                self._bar = box("progress", max=1, value=0, aria_label="Progress")
                self._doing = text(classes="doing")
            self.memo = MemoView(case)
        self._may_start = self._was_open = False

    def follow(self, seen: Seen, *, in_doubt: bool) -> None:
        job = self._jobs.by_case.get(self._case)
        is_open = bool(job and job.is_open)
        self._may_start = not (is_open or in_doubt or seen.problem)
        self._estimate.text = lacking_words(seen.estimate) if seen.estimate and not is_open else ""
        # A button that is truly disabled would lose the keyboard's focus when it is pressed.
        for each in self._find, self._simulate:
            mark(each, "aria-disabled", not self._may_start)
        self._simulate.visible = seen.estimate is not None
        if self._was_open and not is_open:
            self._keep_focus()
        self._was_open = is_open
        self._cancel.visible = self._bar.visible = is_open
        self._doing.text = job_words(job) if job and job.stage is not Stage.DONE else ""
        mark(self._bar, "value", round(job.share, 2) if job else 0)
        mark(self._box, "data-stage", job.stage.value if job else "none")

    def _keep_focus(self) -> None:
        """Move the focus from Cancel, which is about to vanish, unless it is somewhere else."""
        self._box.client.run_javascript(
            f"if ([document.body, getHtmlElement({self._cancel.id})]"
            ".includes(document.activeElement)) "
            f"getHtmlElement({self._find.id})?.focus({{preventScroll: true}})"
        )

    def _start(self, with_memo: bool) -> None:
        if self._may_start:
            self._jobs.start(self._case, with_memo=with_memo)
