"""Cleaning up when the process is told to end."""

import contextlib
import signal
import threading
from collections.abc import Iterator

_ENDINGS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]


@contextlib.contextmanager
def unwinding_on_signals() -> Iterator[None]:
    """Make SIGTERM and SIGHUP leave the block as Ctrl-C does, and only then end the process.

    A signal that is ignored, as under `nohup`, or that the caller handles, is left as it is.
    Python lets only the main thread handle signals.
    """
    in_main_thread = threading.current_thread() is threading.main_thread()
    taken = [n for n in _ENDINGS if in_main_thread and signal.getsignal(n) == signal.SIG_DFL]
    received: list[int] = []

    def unwind(number: int, _: object) -> None:
        if not received:  # a second signal must not cut the cleaning short
            received.append(number)
            raise SystemExit(128 + number)

    try:
        for number in taken:
            signal.signal(number, unwind)
        yield
    finally:
        for number in taken:
            signal.signal(number, signal.SIG_DFL)
        if received:
            signal.raise_signal(received[0])
