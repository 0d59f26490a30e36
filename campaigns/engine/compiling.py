"""Compiling on several cores. numba takes one kernel at a time in each process.

Helpers work through the same kernels from the other end, and meet the run in the cache on disk.
Nothing waits for them, so one that fails only saves no time.
"""

import contextlib
import os
import pickle
import subprocess
import sys
from collections.abc import Iterable, Iterator
from dataclasses import replace

from campaigns.definition.curve_spec import CurveSpec
from campaigns.engine.batch_job import Job, simulate
from phy.jit import on_first_compile
from phy.link import modem_for


@contextlib.contextmanager
def compiling_ahead(specs: Iterable[CurveSpec], workers: int) -> Iterator[None]:
    """`specs` are in the order in which the run will need them, and have no interferer."""
    kinds = list({(s.mode.standard, replace(s.receiver, margin_db=0)): s for s in specs}.values())
    helpers: list[subprocess.Popen] = []

    def start() -> None:
        # The first is needed at once. Of the rest, the run will come to the last ones last.
        standards = list({s.mode.standard: s for s in reversed(kinds)}.values())[::-1]
        ordered = [*standards, *(spec for spec in reversed(kinds) if spec not in standards)][:16]
        count = min(workers - 1, len(ordered), 4)
        for number in range(count):
            with contextlib.suppress(OSError):
                helpers.append(_helper(ordered[number::count]))

    try:
        with on_first_compile(start):
            yield
    finally:
        for helper in helpers:
            helper.kill()
            helper.wait()


def _helper(specs: list[CurveSpec]) -> subprocess.Popen:
    helper = subprocess.Popen(
        [sys.executable, "-P", "-m", __name__],
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
    )
    assert helper.stdin
    with contextlib.suppress(OSError), helper.stdin:
        pickle.dump(specs, helper.stdin)
    return helper


if __name__ == "__main__":
    wanted = pickle.load(sys.stdin.buffer)
    for spec in wanted:
        modem_for(spec.mode, False).compile_receiver(spec.receiver)
    for spec in wanted:
        simulate(Job(spec, 0.0, 0, once=True))
