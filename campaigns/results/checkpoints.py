"""Keeping a run's batches on disk, also while another program holds results.h5 open."""

import contextlib
import logging
import time
from pathlib import Path

from campaigns.results.hdf5_file import FILE_NAME, read_record, write_record
from campaigns.results.record import Record
from campaigns.statistics.ledger import Ledger
from campaigns.storage.safe_writing import FileInUseError

SPARE_NAME = "results-unsaved.h5"
FINAL_PATIENCE_SECONDS = 60.0
_log = logging.getLogger(__name__)


class Checkpoints:
    """Windows cannot replace a file that is open, so the batches then go to a spare file."""

    def __init__(self, folder: Path) -> None:
        self._path, self._spare = folder / FILE_NAME, folder / SPARE_NAME
        self._blocked = False

    def stored_ledger(self) -> Ledger:
        ledger = Ledger()
        for path in filter(Path.exists, (self._path, self._spare)):
            try:
                ledger.update(read_record(path).ledger)
            except ValueError as error:
                raise ValueError(
                    f"{error}. It is left untouched: move it, or choose another folder"
                ) from None
        return ledger

    def save(self, record: Record) -> bool:
        """Return whether results.h5 itself was written."""
        try:
            write_record(self._path, record)
        except FileInUseError:
            if not self._blocked:
                _log.warning(
                    "%s cannot be replaced, as when another program has it open: trying again",
                    self._path,
                )
            self._blocked = True
            # A virus scanner may hold the spare too. The batches are still in memory.
            with contextlib.suppress(FileInUseError):
                write_record(self._spare, record)
            return False
        self._blocked = False
        with contextlib.suppress(OSError):
            self._spare.unlink()
        return True

    def save_last(self, record: Record) -> None:
        deadline = time.monotonic() + FINAL_PATIENCE_SECONDS
        while not self.save(record):
            if time.monotonic() > deadline:
                kept = f". The batches are kept in {SPARE_NAME}" * self._spare.exists()
                raise ValueError(
                    f"{self._path} is in use or protected: close it, and run again{kept}"
                )
