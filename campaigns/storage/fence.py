"""Keeping readers inside one folder, and telling when a file that they read has changed."""

import contextlib
import functools
import itertools
import os
import zlib
from collections.abc import Iterable, Iterator
from contextvars import ContextVar
from pathlib import Path

from campaigns.storage.output_record import RECORD_NAME

Stamp = list[int]
_current: ContextVar["Fence | None"] = ContextVar("fence", default=None)


def stamp_of(path: str | os.PathLike) -> Stamp:
    """Return a stamp that changes when the file does.

    An editor can keep a file's date, but not its ctime.
    """
    try:
        status = os.stat(path)
    except OSError:
        return []
    return [status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns]


def stamp_with_company(path: str | os.PathLike) -> Stamp:
    """Return a stamp that also changes when a file that a reader may look for comes or goes.

    For a folder, that is any file below it. For a file, it is one beside it with the same name up
    to the first dot, such as a raster's world file, or the other half of a pattern.
    """
    if os.path.isdir(path):
        return [_digest(_names_below(os.fspath(path)))]
    folder, name = os.path.split(os.path.abspath(path))
    return [*stamp_of(path), _by_stem(folder, tuple(stamp_of(folder))).get(_stem(name), 0)]


def _names_below(top: str) -> Iterator[str]:
    """Yield the files below a folder, but not hidden ones or coexsim's own outputs.

    Those are never inputs.
    """
    for folder, below, names in os.walk(top):
        below[:] = [each for each in below if not each.startswith(".")]
        if RECORD_NAME in names and folder != top:
            below.clear()
        else:
            yield from (os.path.join(folder, each) for each in names if not each.startswith("."))


@functools.lru_cache(maxsize=64)
def _by_stem(folder: str, _: tuple[int, ...]) -> dict[str, int]:
    """Return a digest of the names in a folder, for each stem.

    The second argument is the folder's own stamp, which is there as a part of the cache's key.
    """
    try:
        names = sorted(os.listdir(folder), key=_stem)
    except OSError:
        return {}
    return {stem: _digest(own) for stem, own in itertools.groupby(names, _stem)}


def _stem(name: str) -> str:
    return name.partition(".")[0].lower()


def _digest(names: Iterable[str]) -> int:
    return zlib.crc32(os.fsencode("/".join(sorted(names))))


class Fence:
    """A folder that readers must stay inside, with a note of what they have read.

    `stamps` has each path that was asked for, as it was before it was first read.
    """

    def __init__(self, folder: Path) -> None:
        self.folder = folder.resolve()
        self.stamps: dict[str, Stamp] = {}

    def require_inside(self, path: str | os.PathLike) -> Path:
        """Return the real path, and refuse one outside the folder.

        Links are followed, so one that leads out of the folder is refused as well.
        """
        real = Path(os.path.realpath(path))
        if not real.is_relative_to(self.folder):
            raise ValueError(
                f"{os.fspath(path)!r:.200} is outside the workbench's folder; copy it in"
            )
        return real

    def changed(self) -> list[str]:
        return [
            name for name, stamp in self.stamps.copy().items() if stamp_with_company(name) != stamp
        ]

    @contextlib.contextmanager
    def around_readers(self) -> Iterator[None]:
        """Apply the fence to the readers within the block, in this thread alone."""
        token = _current.set(self)
        try:
            yield
        finally:
            _current.reset(token)


def admit(path: str | os.PathLike) -> None:
    """Refuse a path outside the current fence, and note the stamp of one inside it.

    Call this before a path that a user gave is touched. Without a fence it does nothing.
    """
    if fence := _current.get():
        fence.require_inside(path)
        if os.fspath(path) not in fence.stamps:
            fence.stamps[os.fspath(path)] = stamp_with_company(path)
