"""A command's TOML file, with the caller's options laid over its keys."""

import contextlib
import os
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Generic, TypeVar

from campaigns.definition.schema import check_name
from campaigns.inputs.files.toml_files import read_toml
from campaigns.options.base import Options
from campaigns.options.shapes import File
from campaigns.refusals import located, named, require_known, spelled, unknown
from campaigns.storage.strict_json import plain

EXAMPLES = Path(__file__).parent / "examples"
Keys = TypeVar("Keys", bound=Options)
Value = TypeVar("Value")


@dataclass(frozen=True)
class KeysRead(Generic[Keys]):
    keys: Keys
    label: str | None  # what the caller called the file, if there is one
    folder: Path
    by_caller: Collection[str]

    def folder_of(self, key: str) -> Path:
        """Return the folder in which a relative path in this key starts."""
        return Path() if key in self.by_caller else self.folder

    def naming(self) -> contextlib.AbstractContextManager[None]:
        """Return a context in which an error names the file, and each value as it was given."""
        return _naming(self.label, self.by_caller)


def read_keys(
    command: str,
    kind: type[Keys],
    file: File | None,
    options: Mapping[str, Any],
    alternatives: Sequence[tuple[str, str]] = (),
) -> KeysRead[Keys]:
    """Read the keys of a file or a bundled example, if any, and lay the options over them.

    Only one of a pair of `alternatives` may be given, and as an option it displaces the file's.
    """
    given = {key: _as_in_a_file(value) for key, value in options.items()}
    table, folder, label = {}, Path(), None
    if file is not None:
        label = os.fspath(file)
        path = _find(command, label)
        with located(label):
            table, folder = read_toml(path), path.parent
    displaced = {key for pair in alternatives if given.keys() & pair for key in pair}
    table = {key: value for key, value in table.items() if key not in displaced} | given
    with _naming(label, given):
        keys = options_in(kind, table)
        if "name" in table:
            with located(named("name")):
                check_name(table["name"])
        for first, second in alternatives:
            if first in table and second in table:
                raise ValueError(f"give {named(first)} or {named(second)}, not both")
    return KeysRead(keys, label, folder, given.keys())


def options_in(kind: type[Keys], table: Mapping[str, Any]) -> Keys:
    for key in table:
        require_known("key", key, kind.declared())
    return kind(**table)


def required(name: str, value: Value | None) -> Value:
    """Return a value, or refuse it if it is missing.

    A request cannot demand the value itself, since the file may hold it.
    """
    if value is None:
        raise ValueError(f"{named(name)} is required")
    return value


def example_names(command: str) -> list[str]:
    return sorted(path.stem for path in (EXAMPLES / command).glob("*.toml"))


def _find(command: str, name: str) -> Path:
    path = Path(name)
    if path.is_file():
        return path
    if name in example_names(command):
        return EXAMPLES / command / f"{name}.toml"
    if path.suffix or len(path.parts) > 1:
        raise ValueError(f"there is no {command} file {name!r}")
    raise unknown("example", name, example_names(command))


def _as_in_a_file(value: Any) -> Any:
    return os.fspath(value) if isinstance(value, os.PathLike) else plain(value, non_finite=float)


@contextlib.contextmanager
def _naming(label: str | None, by_caller: Collection[str]) -> Iterator[None]:
    """Make errors name the file, and spell each value as an option or as a key of the file.

    With a file, whatever the caller did not give is a key of it, even if it is missing.
    """
    if label is None:
        yield
        return
    with located(label), spelled({name: named(name) for name in by_caller}):
        yield
