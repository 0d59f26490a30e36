"""Writing files so that a reader, or a crash, never meets half of one."""

import contextlib
import csv
import errno
import os
import shutil
import time
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_RETRY_WAITS_S = (0.02, 0.05, 0.1, 0.3, 0.5)  # a reader or a virus scanner soon lets go


class FileInUseError(PermissionError):
    """The new file is whole, but cannot take the old one's place."""


@contextlib.contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Give a path to write to, which takes the place of `path` once it is whole and on disk."""
    draft = path.with_name(f".{path.name}.part")
    try:
        draft.unlink(missing_ok=True)  # what a crash left may since have been linked elsewhere
        yield draft
        with draft.open("rb+") as file:
            os.fsync(file.fileno())
        move(draft, path)
    except FileInUseError:
        raise
    except OSError as error:
        raise OSError(error.errno, error.strerror or str(error), str(path)) from None
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def move(source: Path, target: Path, *, named: Path | None = None) -> None:
    """Rename a file, and try again for a while if it is in use.

    An error gives the name `named`, or else that of the target.
    """
    name = str(named or target)
    for wait_s in (0, *_RETRY_WAITS_S):
        time.sleep(wait_s)
        try:
            source.replace(target)
            return
        except OSError as error:
            if error.errno == errno.EXDEV:  # a subfolder is a link to another disk
                shutil.move(source, target)
                return
            if not isinstance(error, PermissionError) and error.errno != errno.EBUSY:
                raise OSError(error.errno, error.strerror, name) from None
    raise FileInUseError(errno.EACCES, "in use or protected: close it and try again", name)


def write_csv(path: Path, rows: Sequence[Mapping[str, Any]], columns: Sequence[str] = ()) -> None:
    """Write rows to a CSV file, which takes its place only once it is whole.

    `columns` come first, and make the header when there are no rows.
    """
    names = list(dict.fromkeys([*columns, *(name for row in rows for name in row)]))
    with replacing(path) as draft, draft.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(names)
        writer.writerows([_cell(row.get(name)) for name in names] for row in rows)


def _cell(value: Any) -> Any:
    if isinstance(value, list | tuple):
        value = " | ".join(value)
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return f"{value:.7g}"
    if isinstance(value, str) and value.lstrip(" ").startswith(_FORMULA_STARTS):
        return f"'{value}"  # a spreadsheet would otherwise run it
    return value
