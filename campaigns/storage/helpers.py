"""Calls made in other processes, for work that holds Python's lock or numba's.

This does not use `multiprocessing`: forking is unsafe beside threads, and spawning runs the user's
script again.
"""

import contextlib
import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Callable, Sequence


def cores() -> int:
    allowed = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else None
    return len(allowed) if allowed else os.cpu_count() or 1


def start_helper(
    calls: Sequence[Callable[[], object]], stdout: int = subprocess.DEVNULL, **environment: str
) -> subprocess.Popen | None:
    """Start a process that makes these calls, or return None if it cannot be started.

    The process says nothing, and exits with 0 if all went well.
    """
    environment["PYTHONPATH"] = os.pathsep.join(map(os.path.abspath, sys.path))
    with contextlib.suppress(OSError), tempfile.TemporaryFile() as parcel:
        pickle.dump(calls, parcel)
        parcel.seek(0)
        return subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=parcel,
            stdout=stdout,
            stderr=subprocess.DEVNULL,
            env=os.environ | environment,
        )
    return None


def stop_helpers(helpers: Sequence[subprocess.Popen | None]) -> None:
    for helper in filter(None, helpers):
        helper.kill()
        helper.wait()


def call_all(calls: Sequence[Callable[[], object]], processes: int) -> None:
    """Share the calls among so many processes, of which this is one.

    A helper's share is done again here if it fails.
    """
    shares = [calls[n::processes] for n in range(processes)]
    helpers = [start_helper(share) for share in shares[1:]]
    try:
        for share, helper in zip(shares, [None, *helpers], strict=True):
            for call in share if not helper or helper.wait() else ():
                call()
    finally:
        stop_helpers(helpers)


if __name__ == "__main__":
    for wanted in pickle.load(sys.stdin.buffer):
        wanted()
