"""Keeping readers inside one folder, and telling when a file that they read has changed."""

import contextlib
import os
from collections.abc import Iterator
from contextvars import ContextVar
from pathlib import Path

Stamp = list[int]  # It is empty for a file that is not there.
_current: ContextVar["Fence | None"] = ContextVar("fence", default=None)


def stamp_of(path: str | os.PathLike) -> Stamp:
    """It changes when the file does. An editor can keep a file's date, but not its ctime."""
    try:
        status = os.stat(path)
    except OSError:
        return []
    return [status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns]


class Fence:
    """`stamps` has each path that was asked for, as it was before it was first read."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder.resolve()
        self.stamps: dict[str, Stamp] = {}

    def require_inside(self, path: str | os.PathLike) -> Path:
        """Links are followed, so one that leads out of the folder is refused as well."""
        real = Path(os.path.realpath(path))
        if not real.is_relative_to(self.folder):
            raise ValueError(
                f"{os.fspath(path)!r:.200} is outside the workbench's folder; copy it in"
            )
        return real

    def changed(self) -> list[str]:
        return [name for name, stamp in self.stamps.copy().items() if stamp_of(name) != stamp]

    @contextlib.contextmanager
    def around_readers(self) -> Iterator[None]:
        """It holds in this thread alone."""
        token = _current.set(self)
        try:
            yield
        finally:
            _current.reset(token)


def admit(path: str | os.PathLike) -> None:
    """Call this before a path that a user gave is touched. Without a fence it does nothing."""
    if fence := _current.get():
        fence.require_inside(path)
        fence.stamps.setdefault(os.fspath(path), stamp_of(path))
