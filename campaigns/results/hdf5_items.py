"""Taking the items out of results.h5, so that no damage can hang or crash the caller."""

import faulthandler
import functools
import hashlib
import json
import logging
import pickle
import signal
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import h5py
import numpy as np

from campaigns.results.seal import is_sealed
from campaigns.storage.helpers import start_helper, stop_helpers

FORMAT = "coexsim-results"
FORMAT_VERSION = 3
CHECKSUM = "sha256"

_ATTRIBUTES = ("format", "format_version", "name", "seed", "complete", "software", "owner", "run")
_TEXTS, _TABLES = ("campaign", "cases", "curves", "warnings"), ("batches", "points")
_UNREADABLE = "it is cut short, broken or not an HDF5 file"
_STEP_ROWS = 50_000
# The processor time for a step, which is many times what a sound file needs.
_STEP_SECONDS, _STEP_SECONDS_PER_BYTE = 1.0, 5e-8
_BEGUN = b"+"
_log = logging.getLogger(__name__)


class Items(NamedTuple):
    """The attributes, texts and tables of a results file.

    A file of another format, or of a later version, gives only its attributes.
    """

    attributes: dict[str, Any]
    texts: dict[str, bytes]
    tables: dict[str, np.ndarray]

    def checksum(self) -> str:
        """Return a checksum of the content, which holds when another program repacks the file."""
        attributes = json.dumps([self.attributes.get(name) for name in _ATTRIBUTES]).encode()
        parts = [attributes, *(self.texts.get(name, b"") for name in _TEXTS)]
        digests = [hashlib.sha256(part).digest() for part in parts]
        digests += [
            hashlib.sha256(self.tables[name].view(np.uint8).data).digest() for name in _TABLES
        ]
        return hashlib.sha256(b"".join(digests)).hexdigest()


def read_items(path: Path) -> Items:
    """Read the items of a results file. A ValueError says how the file is damaged."""
    with path.open("rb") as raw:
        items = _items(raw) if is_sealed(raw) else _read_apart(path, raw)
    if items is None:
        raise ValueError(_UNREADABLE)
    return items


def _items(raw: BinaryIO, before_step: Callable[[], None] = lambda: None) -> Items | None:
    def table(dataset: h5py.Dataset) -> np.ndarray:
        # HDF5 makes up the rows of a chunk that is missing, however many the file claims.
        if dataset.chunks and dataset.id.get_num_chunks() * dataset.chunks[0] < len(dataset):
            raise ValueError
        rows = np.empty(len(dataset), dataset.dtype)
        for start in range(0, len(rows), _STEP_ROWS):
            before_step()
            rows[start : start + _STEP_ROWS] = dataset[start : start + _STEP_ROWS]
        return rows

    try:
        before_step()
        with h5py.File(raw, "r") as file:
            names = [name for name in (*_ATTRIBUTES, CHECKSUM) if name in file.attrs]
            attributes = {name: np.asarray(file.attrs[name]).tolist() for name in names}
            if attributes.get("format") != FORMAT or attributes["format_version"] > FORMAT_VERSION:
                return Items(attributes, {}, {})
            texts = {name: file[name][()] for name in _TEXTS if name in file}
            return Items(attributes, texts, {name: table(file[name]) for name in _TABLES})
    except (OSError, LookupError, TypeError, ValueError, RuntimeError, OverflowError):
        return None


def _read_apart(path: Path, raw: BinaryIO) -> Items | None:
    """Read the items in a process of its own, which ends if HDF5 spins or crashes."""
    call = functools.partial(_send_items, path.absolute())
    # The idle threads of numpy's linear algebra would use up the processor time.
    helper = start_helper([call], stdout=subprocess.PIPE, OPENBLAS_NUM_THREADS="1")
    try:
        sent = helper.communicate()[0] if helper else b""
    finally:
        stop_helpers([helper])
    _, begun, parcel = sent.partition(_BEGUN)
    if not (helper and begun):
        _log.warning("%s is read without a guard against damage: Python cannot be started", path)
        return _items(raw)
    return None if helper.returncode else pickle.loads(parcel)


def _send_items(path: Path) -> None:
    with path.open("rb") as raw:
        seconds = _STEP_SECONDS + _STEP_SECONDS_PER_BYTE * path.stat().st_size
        sys.stdout.buffer.write(_BEGUN)
        sys.stdout.flush()
        items = _items(raw, functools.partial(_end_after, seconds))
    _end_after(3600)
    pickle.dump(items, sys.stdout.buffer, pickle.HIGHEST_PROTOCOL)


def _end_after(seconds: float) -> None:
    """End this process after so many seconds of work, even inside a library.

    Only its own work counts, not a busy machine.
    """
    if hasattr(signal, "setitimer"):
        signal.signal(signal.SIGPROF, signal.SIG_DFL)
        signal.setitimer(signal.ITIMER_PROF, seconds)
    else:  # Windows has only the clock on the wall.
        faulthandler.dump_traceback_later(10 * seconds, exit=True)
