"""Work done and time left: a bar on a terminal, and a line now and then in a log."""

import contextlib
import sys
import time
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

from campaigns.report.waiting import Pace, share_words

if TYPE_CHECKING:
    from campaigns.engine.outlook import Work

_FIRST_LOG_SECONDS, _LOG_SECONDS = 3, 15
Show = Callable[[float, float | None, str], None]  # the share done, the seconds left, and at what


def _line(share: float, left_s: float | None, doing: str) -> str:
    return f"{share_words(share, left_s)}: {doing}"


@contextlib.contextmanager
def _display(first: str) -> Iterator[Show]:
    from rich import progress
    from rich.console import Console

    console = Console(stderr=True)
    if console.is_terminal:
        columns = progress.SpinnerColumn(), progress.BarColumn(16), "{task.description}"
        with progress.Progress(*columns, console=console, transient=True) as bar:
            task = bar.add_task(first, total=1)
            yield lambda *now: bar.update(task, completed=now[0], description=_line(*now))
        return
    due = time.monotonic() + _FIRST_LOG_SECONDS

    def log(share: float, left_s: float | None, doing: str) -> None:
        nonlocal due
        if time.monotonic() > due:
            due = time.monotonic() + _LOG_SECONDS
            print(_line(share, left_s, doing), file=sys.stderr, flush=True)

    yield log


@contextlib.contextmanager
def progress_bar(unit: str) -> Iterator[Callable[[int, int], None]]:
    """Show the progress of work in about equal units, and yield the function that updates it."""
    from phy.numerics.jit import on_first_compile

    text, pace = "Compiling the kernels; later runs reuse them.", Pace()
    with on_first_compile(lambda: print(text, file=sys.stderr)), _display("starting") as show:

        def update(done: int, total: int) -> None:
            show(done / (total or 1), pace.seconds_left(done, total), f"{done}/{total} {unit}")

        yield update


@contextlib.contextmanager
def run_bar() -> Iterator[tuple[Callable[[int, int], None], Callable[["Work"], None]]]:
    """Show a campaign's progress, and yield its `progress` and `outlook` callbacks."""
    words = {"compiling": "compiling, which later runs reuse", "reporting": "writing the report"}
    with _display("reading the campaign") as show:

        def outlook(work: "Work") -> None:
            doing = words.get(work.doing) or words.get("simulating", work.doing)
            show(work.share_done, work.seconds_left, doing)

        yield lambda done, total: words.update(simulating=f"{done}/{total} cases finished"), outlook
