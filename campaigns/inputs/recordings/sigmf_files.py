"""Finding a SigMF recording's metadata and dataset: beside each other, or in an archive."""

import contextlib
import gzip
import lzma
import tarfile
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any, NamedTuple

from campaigns.inputs.files import archives
from campaigns.inputs.files.opening import open_input
from campaigns.inputs.files.text import read_bytes
from campaigns.inputs.recordings.recording import Opener
from campaigns.storage.input_files import note_input

META, DATA = ".sigmf-meta", ".sigmf-data"
ARCHIVES = (".sigmf", ".sigmf.gz", ".sigmf.xz", ".sigmf.zip")
MAX_META_BYTES = 10_000_000
MAX_UNPACKED_BYTES = 2_000_000_000  # a plain archive is read in place, and has no limit


class Dataset(NamedTuple):
    path: Path
    opened: Opener
    start: int
    size: int


class Pair:
    def __init__(self, path: Path) -> None:
        self.path = path.with_suffix(META)
        self.metadata = read_bytes(self.path, MAX_META_BYTES)

    def dataset(self, name: str | None) -> Dataset:
        path = self.path.with_name(name) if name else self.path.with_suffix(DATA)
        if not path.is_file():
            raise ValueError(f"its samples, {path.name!r:.90}, are not beside it")
        note_input(path)
        return Dataset(path, lambda: open_input(path), 0, path.stat().st_size)


class Archive:
    """A SigMF recording in an archive, which is read without unpacking anything to the disk."""

    def __init__(self, path: Path) -> None:
        self.path = path
        with open_input(path) as file:
            self._head = file.read(6)
        self._members = (
            self._zip_members() if self._head.startswith(archives.ZIP_MARK) else self._tar_members()
        )
        names = [
            n
            for n in self._members
            if n.endswith(META) and not n.rpartition("/")[2].startswith("._")
        ]
        if len(names) != 1:
            raise ValueError(
                f"the archive must hold one recording, and has {len(names)}; unpack it and name one"
            )
        self._name, meta = names[0], self._members[names[0]]
        if meta.size > MAX_META_BYTES:
            raise ValueError(
                f"the metadata is larger than the limit of {MAX_META_BYTES / 1e6:g} MB"
            )
        with meta.opened() as file:
            file.seek(meta.start)
            self.metadata = file.read(meta.size)

    def dataset(self, name: str | None) -> Dataset:
        folder = "".join(self._name.rpartition("/")[:2])
        for each in ([f"{folder}{name}"] if name else []) + [self._name.removesuffix(META) + DATA]:
            if each in self._members:
                return self._members[each]
        raise ValueError("the archive holds metadata, but not its samples")

    def _zip_members(self) -> dict[str, Dataset]:
        def opener(name: str) -> Opener:
            @contextlib.contextmanager
            def opened() -> Iterator[Any]:
                with (
                    archives.open_zip(self.path) as zipped,
                    archives.open_member(zipped, zipped.getinfo(name)) as file,
                ):
                    yield file

            return opened

        with archives.open_zip(self.path) as archive:
            found = archive.infolist()
        _require_small(sum(member.file_size for member in found))
        return {m.filename: Dataset(self.path, opener(m.filename), 0, m.file_size) for m in found}

    @contextlib.contextmanager
    def _opened(self) -> Iterator[IO[bytes]]:
        unpack: Any = (
            gzip.open
            if self._head.startswith(b"\x1f\x8b")
            else lzma.open
            if self._head == b"\xfd7zXZ\x00"
            else open
        )
        with archives.unpacking(), unpack(self.path, "rb") as file:
            yield file

    def _tar_members(self) -> dict[str, Dataset]:
        members, packed = {}, self._head.startswith((b"\x1f\x8b", b"\xfd7zXZ\x00"))
        with self._opened() as file, tarfile.open(fileobj=_ShortReads(file), mode="r:") as archive:  # type: ignore[call-overload]
            for count, member in enumerate(archive, start=1):
                if count > archives.MAX_MEMBERS:
                    raise archives.too_many_members()
                _require_small(packed * (member.offset_data + member.size))
                if member.isreg() and not member.issparse():
                    members[member.name] = Dataset(
                        self.path, self._opened, member.offset_data, member.size
                    )
        return members


class _ShortReads:
    """A file that refuses long reads, since tarfile reads an extended header of any size whole."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file, self.seek, self.tell = file, file.seek, file.tell

    def read(self, size: int) -> bytes:
        if not 0 <= size <= 1 << 16:
            raise ValueError("the archive has a header of more than the limit of 64 kB")
        return self._file.read(size)


def _require_small(size: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise ValueError(
            f"the archive unpacks to more than the limit of {MAX_UNPACKED_BYTES / 1e9:g} GB; "
            "unpack it first"
        )
