"""Keeping a run's batches on disk as it goes."""

import contextlib
import itertools
import logging
import time
import uuid
from pathlib import Path

from campaigns.results import journal
from campaigns.results.hdf5_file import FILE_NAME, read_file, write_record
from campaigns.results.record import Record
from campaigns.statistics.ledger import Ledger
from campaigns.storage.output_folder import require_replaceable, withdraw
from campaigns.storage.safe_writing import FileInUseError
from campaigns.storage.strict_json import canonical_json, plain

FINAL_PATIENCE_SECONDS = 60.0
REWRITE_ROWS = 20_000  # a file with more takes too long to write anew each time
_ROWS_PER_CASE = 100  # that take as long to write
_log = logging.getLogger(__name__)


def _question(record: Record) -> str:
    """The campaign, without how it was asked for or worded."""
    return canonical_json(record.campaign | {"origin": None, "source": None})


def require_same_campaign(folder: Path, record: Record) -> None:
    """Refuse a folder that holds the results of another campaign.

    A report must not lie beside the results of another campaign, as if it were theirs.
    """
    try:
        stored = read_file(folder / FILE_NAME)
    except (OSError, ValueError):
        return
    if _question(stored) != _question(record):
        raise ValueError(
            f"{folder / FILE_NAME} holds other results, of {stored.campaign['name']!r}: "
            "choose another output for this report"
        )


class Checkpoints:
    """The saving of a run's results while it goes on.

    A small results.h5 is written anew. A large one, or one that another program holds open on
    Windows, is continued in a journal until the run ends.
    """

    def __init__(self, folder: Path, owner: str = "run") -> None:
        self._path, self._run = folder / FILE_NAME, uuid.uuid4().hex
        self._journal = journal.path_beside(self._path)
        self._owner = owner
        self._reported: str | None = None  # the question that the tables in the folder answer
        self._written = self._blocked = False
        # These say how much is on disk already.
        self._journal_bytes = self._rows = self._specs = 0
        self._finished: set[int] = set()

    def stored_ledger(self) -> Ledger:
        """Return the batches to go on from. Files that are not this command's own are refused."""
        for path in self._path, self._journal:
            require_replaceable(path)
        try:
            if not self._path.exists():
                ledger = Ledger()
                for entry in journal.entries(self._journal):
                    entry.add_to(ledger)
                return ledger
            stored = read_file(self._path)
        except ValueError as error:
            raise ValueError(
                f"{error}. It is left untouched: move it, or choose another folder"
            ) from None
        if stored.owner != self._owner:
            raise ValueError(
                f"{self._path} holds {stored.campaign['name']!r}, from coexsim {stored.owner}, "
                f"which coexsim {self._owner} would replace: choose another folder"
            )
        self._reported = _question(stored)
        return stored.ledger

    def save(self, record: Record) -> None:
        large = len(record.ledger) + _ROWS_PER_CASE * len(record.cases) > REWRITE_ROWS
        if (large and self._written) or not self._rewrite(record, self._run):
            self._append(record)

    def save_last(self, record: Record, *, patient: bool = True) -> None:
        deadline = time.monotonic() + FINAL_PATIENCE_SECONDS
        while not self._rewrite(record, ""):
            self._append(record)
            if not patient:
                return
            if time.monotonic() > deadline:
                raise ValueError(
                    f"{self._path} is in use or protected: close it, and run again. "
                    f"The batches are kept in {self._journal.name}"
                )

    def _rewrite(self, record: Record, run: str) -> bool:
        try:
            write_record(self._path, record, run=run)
        except FileInUseError:
            if not self._blocked:
                _log.warning(
                    "%s cannot be replaced, as when another program has it open: trying again",
                    self._path,
                )
            self._blocked = True
            return False
        self._written, self._blocked, self._journal_bytes = True, False, 0
        with contextlib.suppress(OSError):
            self._journal.unlink()
        self._note_saved(record)
        self._withdraw_outdated(record)
        return True

    def _withdraw_outdated(self, record: Record) -> None:
        """Withdraw the folder's tables and report if they answer another campaign.

        If this run fails, the tables of another campaign must not pass for its own.
        """
        if self._reported not in (None, _question(record)):
            # A file that is open or edited must not end the run. It is refused at the end.
            with contextlib.suppress(FileInUseError, ValueError):
                for owner in self._owner, "report":
                    withdraw(self._path.parent, owner)
                self._reported = None

    def _append(self, record: Record) -> None:
        """Append to the journal what is not yet on disk.

        A first entry without a file of this run holds all, and so may replace an old journal.
        """
        ledger = record.ledger
        cases = {
            str(number): plain(case)
            for number, case in enumerate(record.cases)
            if case.finished and number not in self._finished
        }
        specs = dict(itertools.islice(ledger.specs.items(), self._specs, None))
        entry = journal.Entry(self._run, cases, specs, ledger.rows(self._rows))
        with contextlib.suppress(PermissionError):  # a virus scanner; the next time has it all
            self._journal_bytes = journal.append(self._journal, entry, self._journal_bytes)
            self._note_saved(record)

    def _note_saved(self, record: Record) -> None:
        self._rows, self._specs = len(record.ledger), len(record.ledger.specs)
        self._finished = {number for number, case in enumerate(record.cases) if case.finished}
