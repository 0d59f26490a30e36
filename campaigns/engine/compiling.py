"""Compiling on several cores. numba takes one kernel at a time in each process.

Helpers work through the same kernels from the other end, and meet the run in the cache on disk.
Nothing waits for them, so one that fails only saves no time.
"""

import contextlib
import functools
import subprocess
from collections.abc import Iterable, Iterator
from dataclasses import replace

from campaigns.definition.curve_spec import CurveSpec
from campaigns.engine.batch_job import Job, simulate
from campaigns.storage.helpers import start_helper, stop_helpers
from phy.batch.link import modem_for
from phy.numerics.jit import Compiling, on_first_compile


@contextlib.contextmanager
def compiling_ahead(specs: Iterable[CurveSpec], workers: int) -> Iterator[Compiling]:
    """Have helpers compile the kernels that the run will need, once it first has to compile.

    `specs` are in the order in which the run will need them, and have no interferer.
    """
    kinds = list({(s.mode.standard, replace(s.receiver, margin_db=0)): s for s in specs}.values())
    helpers: list[subprocess.Popen | None] = []

    def start() -> None:
        # The first is needed at once. Of the rest, the run will come to the last ones last.
        standards = list({s.mode.standard: s for s in reversed(kinds)}.values())[::-1]
        ordered = [*standards, *(spec for spec in reversed(kinds) if spec not in standards)][:16]
        count = min(workers - 1, len(ordered), 4)
        for share in (ordered[number::count] for number in range(count)):
            calls = [functools.partial(step, s) for step in (_receive, _simulate) for s in share]
            helpers.append(start_helper(calls))

    try:
        with on_first_compile(start) as compiling:
            yield compiling
    finally:
        stop_helpers(helpers)


def _receive(spec: CurveSpec) -> None:
    modem_for(spec.mode, False).compile_receiver(spec.receiver)


def _simulate(spec: CurveSpec) -> None:
    simulate(Job(spec, 0.0, 0, once=True))
