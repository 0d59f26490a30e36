"""The files that an answer rests on. Its basis names them, and no output may replace them."""

import contextlib
import os
from collections.abc import Iterator
from contextvars import ContextVar
from pathlib import Path

from campaigns.storage.fence import admit

_lists: ContextVar[tuple[list[Path], ...]] = ContextVar("input_files", default=())


@contextlib.contextmanager
def noting_inputs() -> Iterator[list[Path]]:
    """Collect the files that are read, in order and once each."""
    noted: list[Path] = []
    token = _lists.set((*_lists.get(), noted))
    try:
        yield noted
    finally:
        _lists.reset(token)


def note_input(file: str | os.PathLike) -> None:
    """Note a file as an input. Every reader calls this with each file that it opens."""
    admit(file)
    for noted in _lists.get():
        if Path(file) not in noted:
            noted.append(Path(file))


def inputs_so_far() -> list[Path]:
    """Return the inputs of the command that is running, and of any command that called it."""
    return list(dict.fromkeys(file for noted in _lists.get() for file in noted))
