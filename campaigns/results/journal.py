"""The batches since results.h5 was last written, appended to a file beside it."""

import json
import os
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
    """Up to the first that a crash has cut short. Its batches are simply simulated again."""
    try:
        data = memoryview(path.read_bytes())
    except FileNotFoundError:
        return
    while len(data) >= _HEAD.size:
        mark, text_size, rows_size, check = _HEAD.unpack_from(data)
        body = data[_HEAD.size :][: text_size + rows_size]
        if mark != _MARK or len(body) < text_size + rows_size or zlib.crc32(body) != check:
            return
        run, cases, specs = json.loads(bytes(body[:text_size]))
        yield Entry(run, cases, specs, np.frombuffer(body[text_size:], ROW))
        data = data[_HEAD.size + len(body) :]
