"""Opening archives without trusting the sizes that they state."""

import contextlib
import lzma
import tarfile
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path

from campaigns.inputs.files.opening import open_input

ZIP_MARK = b"PK\x03\x04"
MAX_MEMBERS = 5000
_MAX_INDEX_BYTES = 2_000_000
_INDEX_MARKS = ((b"PK\x05\x06", 12, 4), (b"PK\x06\x06", 40, 8))  # and where each gives its size
_DAMAGE = (
    *(zipfile.BadZipFile, tarfile.TarError, zlib.error, lzma.LZMAError),
    *(EOFError, NotImplementedError, RuntimeError, MemoryError, OSError),
)


@contextlib.contextmanager
def unpacking() -> Iterator[None]:
    """Turn the errors of unpacking into a refusal that says the archive is damaged."""
    try:
        yield
    except _DAMAGE as error:
        if getattr(error, "filename", None):  # the file system's own complaint
            raise
        raise ValueError(f"the archive is damaged, cut or locked ({error!s:.80})") from None


@contextlib.contextmanager
def open_zip(path: Path) -> Iterator[zipfile.ZipFile]:
    with open_input(path) as file:
        file.seek(max(file.seek(0, 2) - (1 << 16) - 200, 0))
        tail = file.read()
    for mark, at, size in _INDEX_MARKS:
        if (end := tail.rfind(mark)) >= 0 and (
            int.from_bytes(tail[end + at : end + at + size], "little") > _MAX_INDEX_BYTES
        ):
            raise too_many_members()
    with unpacking(), zipfile.ZipFile(path) as archive:
        if len(archive.infolist()) > MAX_MEMBERS:
            raise too_many_members()
        yield archive


def members(archive: zipfile.ZipFile, *suffixes: str) -> list[zipfile.ZipInfo]:
    """Return the members with these suffixes, without the hidden twins that macOS adds."""
    return [
        member
        for member in archive.infolist()
        if member.filename.lower().endswith(suffixes)
        and not member.filename.rpartition("/")[2].startswith("._")
    ]


def read_member(archive: zipfile.ZipFile, member: zipfile.ZipInfo, max_bytes: int) -> bytes:
    if member.file_size > max_bytes:
        raise ValueError(
            f"{member.filename!r:.80} unpacks to more than the limit of {max_bytes / 1e6:g} MB"
        )
    with open_member(archive, member) as file:
        return file.read(member.file_size)


def open_member(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> zipfile.ZipExtFile:
    # With the other methods, zipfile unpacks all that a block holds at once.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise ValueError("only stored and deflated zip files are read; unpack this one")
    file = archive.open(member)
    assert isinstance(file, zipfile.ZipExtFile)
    return file


def too_many_members() -> ValueError:
    return ValueError(f"the archive holds more than the limit of {MAX_MEMBERS} files")
