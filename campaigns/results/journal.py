"""The batches since results.h5 was last written, appended to a file beside it."""

import json
import os
import re
import struct
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from campaigns.statistics.ledger import ROW, Ledger

_HEAD = struct.Struct("<4sQQI")  # the mark, the sizes of the text and the rows, and their CRC
_MARK = b"cxj1"


class Entry(NamedTuple):
    run: str
    cases: dict[str, Any]  # those newly finished, by their number in that run
    specs: dict[str, Any]
    rows: np.ndarray

    def add_to(self, ledger: Ledger) -> None:
        ledger.specs |= self.specs
        ledger.extend(self.rows)


def path_beside(results: Path) -> Path:
    return results.with_suffix(".journal")


def append(path: Path, entry: Entry, at: int) -> int:
    """Write after the last whole entry, which ends at `at`; return the new end."""
    text, rows = json.dumps(entry[:3]).encode(), entry.rows.view(np.uint8).data
    head = _HEAD.pack(_MARK, len(text), len(rows), zlib.crc32(rows, zlib.crc32(text)))
    try:
        with path.open("r+b" if at else "wb") as file:
            file.truncate(file.seek(at))
            file.writelines((head, text, rows))
            file.flush()
            os.fsync(file.fileno())
            return file.tell()
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None


def entries(path: Path) -> Iterator[Entry]:
    """Yield the whole entries of a journal, and refuse one that is damaged.

    The last entry may be one that a crash has cut short. Its batches are simply simulated again.
    """
    try:
        data, at = path.read_bytes(), 0
    except FileNotFoundError:
        return
    while whole := _whole_entry(data, at):
        text, rows = whole
        run, cases, specs = json.loads(bytes(text))
        yield Entry(run, cases, specs, np.frombuffer(rows, ROW))
        at += _HEAD.size + len(text) + len(rows)
    if not _is_cut_short(data[at:]):
        raise ValueError(
            f"{path} is damaged, or not coexsim's: without it, the results beside it can be "
            "read and their run goes on"
        )


def _whole_entry(data: bytes, at: int) -> tuple[memoryview, memoryview] | None:
    """The text and the rows of the entry that starts there, if its checksum fits."""
    if len(data) - at < _HEAD.size:
        return None
    mark, text_size, rows_size, check = _HEAD.unpack_from(data, at)
    body = memoryview(data)[at + _HEAD.size :][: text_size + rows_size]
    if mark != _MARK or len(body) < text_size + rows_size or zlib.crc32(body) != check:
        return None
    return body[:text_size], body[text_size:]


def _is_cut_short(rest: bytes) -> bool:
    """Whether this is the start of an entry and no more, as a crash leaves it."""
    # After a power cut, what had not reached the disk may read as zeros. No row is all zeros.
    written = rest.rstrip(b"\0")
    if not written or len(rest) - len(written) >= ROW.itemsize:
        rest = written
    if not _MARK.startswith(rest[: len(_MARK)]):
        return False
    if len(rest) <= _HEAD.size:
        return True
    _, text_size, rows_size, check = _HEAD.unpack_from(rest)
    body = rest[_HEAD.size :]
    # A size that damage has made too large is shown up by a whole entry, be it this or a later one.
    later = (found.start() for found in re.finditer(_MARK, rest))
    return (
        len(body) < text_size + rows_size
        and zlib.crc32(body) != check
        and not any(_whole_entry(rest, at) for at in later)
    )
