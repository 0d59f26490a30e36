"""Hidden folders for files that are not yet in place, and moves that can be taken back."""

import contextlib
import os
import shutil
import tempfile
import time
from collections.abc import Iterator, Sequence
from pathlib import Path

import filelock

from campaigns.storage.safe_writing import move

_PREFIX = ".coexsim-draft-"
_YOUNG_SECONDS = 60.0  # a draft that is younger may not have taken its lock yet


@contextlib.contextmanager
def staging(folder: Path) -> Iterator[Path]:
    """Give an empty, temporary folder on the same disk as `folder`.

    If `folder` has to be made, it is kept only if it is given files.
    """
    made = [each for each in (folder, *folder.parents) if not each.exists()]
    folder.mkdir(parents=True, exist_ok=True)
    _remove_abandoned(folder)
    try:
        top = Path(tempfile.mkdtemp(prefix=_PREFIX, dir=folder.absolute()))
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(folder)) from None
    stage = top / "files"
    try:
        with filelock.FileLock(top / "lock"):
            stage.mkdir()
            yield stage
    except OSError as error:
        if isinstance(error.filename, str) and Path(error.filename).is_relative_to(stage):
            error.filename = str(folder / Path(error.filename).relative_to(stage))
        raise
    finally:
        shutil.rmtree(top, ignore_errors=True)
        with contextlib.suppress(OSError):
            for each in made:
                each.rmdir()


def _remove_abandoned(folder: Path) -> None:
    """Remove the drafts of processes that were killed, which no longer hold their locks."""
    for lock in folder.glob(f"{_PREFIX}*/lock"):
        with contextlib.suppress(OSError):
            linked = lock.is_symlink() or lock.parent.is_symlink()
            if not linked and time.time() - lock.stat().st_mtime > _YOUNG_SECONDS:
                with filelock.FileLock(lock, blocking=False):
                    shutil.rmtree(lock.parent, ignore_errors=True)


def exchange(
    undo: contextlib.ExitStack, stage: Path, folder: Path, new: Sequence[str], old: Sequence[str]
) -> None:
    """Take the files `old` out of the folder, and move `new` in from the stage.

    `undo` is given the way back before each step, so an interruption may come at any point.
    """
    for number, name in enumerate(old):
        aside = stage.with_name(f"old-{number}")
        undo.callback(_move_if_there, aside, folder / name)
        _move_if_there(folder / name, aside, named=folder / name)
    for name in new:
        for parent in reversed(Path(name).parents):
            if not (folder / parent).exists():
                (folder / parent).mkdir()
                undo.callback((folder / parent).rmdir)
        undo.callback((folder / name).unlink, missing_ok=True)
        move(stage / name, folder / name)


def _move_if_there(source: Path, target: Path, *, named: Path | None = None) -> None:
    if os.path.lexists(source):
        move(source, target, named=named)
