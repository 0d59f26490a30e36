"""A case file as one page of the workbench last saw it. An edit keeps every comment."""

import itertools
import os
import shutil
from collections import Counter
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import tomlkit
from tomlkit.items import AoT, Array, Table, Whitespace

from campaigns.inputs.files.text import decode, read_bytes, require_legible
from campaigns.inputs.files.toml_files import MAX_TOML_BYTES, comments_in, parse_toml
from campaigns.storage.safe_writing import replacing
from campaigns.workbench.folder import inside

CHANGED_ELSEWHERE = (
    "the case was changed in another tab or an editor, so this was not saved: load it first"
)


class Place(NamedTuple):
    kind: str = ""  # of a table; the top of the file has none
    number: int | None = None  # from 0, among the tables of a kind that may have several

    def __str__(self) -> str:
        """Name the table as error messages do."""
        return f"[{self.kind}]" if self.number is None else f"[[{self.kind}]] {self.number + 1}"


class Document:
    def __init__(self, name: str) -> None:
        self.name, self._earlier = name, list[bytes]()
        self._bytes = self._on_disk()
        self._in_this_order = {self._bytes}  # the versions since a table last came or went

    @property
    def text(self) -> str:
        return decode(self._bytes)

    @property
    def is_current(self) -> bool:
        try:
            return self._on_disk() == self._bytes
        except (ValueError, OSError):
            return False

    @property
    def can_undo(self) -> bool:
        return bool(self._earlier)

    def has_the_tables_of(self, text: str) -> bool:
        """Whether each table of an earlier text is known to have kept its number."""
        return any(decode(each) == text for each in self._in_this_order)

    def count(self, kind: str) -> int:
        return len(_tables(parse_toml(self.text), kind))

    def values(self, place: Place) -> dict[str, Any]:
        return _table(parse_toml(self.text), place)

    def change(self, place: Place, values: Mapping[str, Any]) -> None:
        """Set keys of one table, and save the file. A value of None takes its key out."""

        def edit(whole: Any) -> None:
            table = _table(whole, place)
            tail = _taken_tail(table)
            for key, value in values.items():
                if value is None:
                    table.pop(key, None)
                else:
                    table[key] = _item(value)
            _put_tail(table, tail)

        earlier = self._in_this_order
        self._edit(edit)
        self._in_this_order |= earlier

    def add(self, kind: str) -> None:
        def edit(whole: Any) -> None:
            if type(whole) is dict:
                whole[kind] = [*_tables(whole, kind), {}]
            elif isinstance(whole.get(kind), Array):
                whole[kind].append(tomlkit.inline_table())
            else:
                tables, new = _tables(whole, kind), tomlkit.table()
                if tables:
                    _put_tail(new, _taken_tail(tables[-1]))
                if not isinstance(whole.get(kind), AoT):
                    whole[kind] = AoT(tables)
                whole[kind].append(new)

        self._edit(edit)

    def remove(self, place: Place) -> None:
        def edit(whole: Any) -> None:
            if len(_tables(whole, place.kind)) == 1:
                del whole[place.kind]
            else:
                del whole[place.kind][place.number]

        self._edit(edit)

    def undo(self) -> None:
        self._save(self._earlier[-1])
        self._earlier.pop()

    def _edit(self, edit: Callable[[Any], None]) -> None:
        """Make an edit that keeps the file's layout, and save it.

        The edit is also made on plain tables, and the new text must read as those do.
        """
        before = self.text
        try:
            require_legible(before)
        except ValueError as error:
            raise ValueError(f"{self.name} {error}") from None
        expected, styled = parse_toml(before), tomlkit.parse(before)
        edit(expected)
        edit(styled)
        for after in _with_lost_comments(before, styled.as_string()):
            if _reads_as(after, expected):
                if after != before:
                    old = self._bytes
                    self._save((after.replace("\n", "\r\n") if b"\r" in old else after).encode())
                    self._earlier.append(old)
                return
        parse_toml(after)  # This names the cause, if a value is one that no case file may hold.
        raise ValueError("this cannot be saved in the file's layout: change it in an editor")

    def _save(self, new: bytes) -> None:
        if len(new) > MAX_TOML_BYTES:
            raise ValueError(f"a case file may have {MAX_TOML_BYTES / 1e6:g} MB")
        path = inside(self.name)
        with replacing(path) as draft:
            draft.write_bytes(new)
            if not self.is_current:
                raise ValueError(CHANGED_ELSEWHERE)
            if not os.access(path, os.W_OK):
                raise ValueError(f"{self.name} is read-only: save it as a variant")
            shutil.copymode(path, draft)
        self._bytes, self._in_this_order = new, {new}

    def _on_disk(self) -> bytes:
        return read_bytes(inside(Path(self.name)), MAX_TOML_BYTES)


def _tables(whole: Any, kind: str) -> list[Any]:
    found = whole.get(kind, [])
    found = [found] if isinstance(found, dict) else found
    if not (isinstance(found, list) and all(isinstance(each, dict) for each in found)):
        raise ValueError(f"{kind} must be written as [[{kind}]] tables")
    return list(found)


def _table(whole: Any, place: Place) -> Any:
    if place.number is not None:
        return _tables(whole, place.kind)[place.number]
    if place.kind and place.kind not in whole:
        whole[place.kind] = {}
    table = whole[place.kind] if place.kind else whole
    if not isinstance(table, dict):
        raise ValueError(f"{place.kind} must be written as one table, {place}")
    return table


def _item(value: Any) -> Any:
    if not isinstance(value, dict):
        return value
    inline = tomlkit.inline_table()
    inline.update(value)
    return inline


def _taken_tail(table: Any) -> list[Any]:
    """Remove and return the end of a table, from the first empty line after its last key.

    The comments there are about the next table.
    """
    body = table.value.body if isinstance(table, Table) else []
    start = max((n + 1 for n, (key, _) in enumerate(body) if key is not None), default=0)
    gaps = (n for n in range(start, len(body)) if isinstance(body[n][1], Whitespace))
    start = next(gaps, len(body))
    tail = body[start:]
    del body[start:]
    return tail


def _put_tail(table: Any, tail: list[Any]) -> None:
    if tail:
        table.value.body.extend(tail)


def _with_lost_comments(before: str, after: str) -> list[str]:
    """Return texts to try in turn, with the comments that an edit lost put back.

    The first has them where they were, and the second at the end.
    """
    lost = Counter(comments_in(before)) - Counter(comments_in(after))
    old, new = before.splitlines(), after.splitlines()
    from_the_end = zip(reversed(old), reversed(new), strict=False)
    kept = len(list(itertools.takewhile(lambda pair: pair[0] == pair[1], from_the_end)))
    return [
        "\n".join([*new[:at], *lost.elements(), *new[at:], ""]) if lost else after
        for at in (len(new) - kept, len(new))
    ]


def _reads_as(text: str, expected: Mapping[str, Any]) -> bool:
    try:
        return parse_toml(text) == expected
    except ValueError:
        return False
