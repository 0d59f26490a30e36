"""TOML files, also as Windows saves them, and the paths written in them.

with located(str(path)):
    table = read_toml(path)
mask_path = resolve_path(path.parent, table["file"])
"""

import os
import re
import tomllib
from pathlib import Path
from typing import Any

from campaigns.inputs.files.text import decode, read_bytes, require_legible
from campaigns.storage.fence import admit

MAX_TOML_BYTES = 1_000_000
MAX_NESTING = 20

# This is enough of TOML to tell strings and comments from structure. An open string runs to its
# end.
_TOKEN = re.compile(
    r"""
      \#[^\n]*
    | '{3}.*?(?:'{3,5}|\Z) | '[^'\n]*'?
    | (?P<long>"{3}(?:[^\\]|\\.)*?(?:"{3,5}|\\?\Z)) | (?P<short>"(?:[^"\\\n]|\\[^\n])*"?)
    | [][{}.,=\n]
    """,
    re.VERBOSE | re.DOTALL,
)
_ESCAPE = re.compile(r"\\(u[0-9a-fA-F]{4}|U[0-9a-fA-F]{8}|.)", re.DOTALL)


def read_toml(path: Path) -> dict[str, Any]:
    """Read a TOML file.

    Errors name the line but not the file: wrap the call in `located`.
    """
    return parse_toml(read_toml_text(path))


def read_toml_text(path: Path) -> str:
    return decode(read_bytes(path, MAX_TOML_BYTES))


def parse_toml(text: str) -> dict[str, Any]:
    _check(text)
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise ValueError(f"not valid TOML: {error}{_hint(text, str(error))}") from None


def resolve_path(folder: Path, text: str) -> Path:
    r"""Resolve a path that is written, with either kind of slash, in a file in `folder`.

    >>> resolve_path(Path("study"), r"masks\tx.csv").as_posix()
    'study/masks/tx.csv'
    """
    if re.search(r"[\x00-\x1f]", text):
        raise ValueError(f"the path {text!r} holds a control character; write it with / only")
    if os.name != "nt" and re.match(r"[A-Za-z]:[/\\]|\\\\", text):
        raise ValueError(f"'{text}' is a Windows path; write it relative to the file that names it")
    admit(path := folder / os.path.expanduser(text.replace("\\", "/")))
    return path


def comments_in(text: str) -> list[str]:
    """Return the comments in TOML text.

    >>> comments_in('file = "a#1"  # the first')
    ['# the first']
    """
    return [token[0] for token in _TOKEN.finditer(text) if token[0].startswith("#")]


def _check(text: str) -> None:
    """Refuse deep nesting, which makes the parser slow, and backslashes that it would swallow."""
    depth, dots, line = 0, 0, 1
    for token in _TOKEN.finditer(text):
        word = token[0]
        depth += (word in ("[", "{")) - (word in ("]", "}"))
        dots = 0 if word in (",", "=", "\n") else dots + (word == ".")
        if max(depth, dots) > MAX_NESTING:
            raise ValueError(
                f"line {line}: lists or tables are nested too deeply; the limit is {MAX_NESTING}"
            )
        if word[0] != "#":
            try:
                require_legible(word)
            except ValueError as error:
                raise ValueError(f"line {line} {error}") from None
        if token.lastgroup and any(
            len(escape) == 1 and escape not in '\\"\n' for escape in _ESCAPE.findall(word)
        ):
            raise ValueError(
                f"line {line}: a backslash in double quotes starts an escape, in {word[:60]}; "
                "write the path with / or put it in single quotes"
            )
        line += word.count("\n")


def _hint(text: str, error: str) -> str:
    place = re.search(r"line (\d+)", error)
    line = text.rstrip("\n").split("\n")[int(place[1]) - 1 if place else -1 :][:1]
    for pattern, hint in [
        ("[\u2018\u2019\u201c\u201d\u201e]", "use straight quotation marks"),
        ("[\u2212\u2013]", "use a plain - as the minus sign"),
        ("[\u00a0\u202f\u200b]", "replace the no-break space with a plain one"),
        (r'\\"\s*$', "write the path with / or put it in single quotes"),
        (r"=\s*-?\d+,\d", "write decimals with a point"),
    ]:
        if re.search(pattern, "".join(line)):
            return f"; {hint}"
    return ""
