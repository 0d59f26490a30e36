"""Reading a file as text, whatever encoding it was saved in."""

import codecs
import re
from pathlib import Path

from campaigns.inputs.files.opening import open_input

# UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_ILLEGIBLE = "\ufffd"
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")


def read_bytes(path: Path, max_bytes: int) -> bytes:
    with open_input(path) as file:
        data = file.read(max_bytes + 1)
    if len(data) > max_bytes:
        raise ValueError(f"the file is larger than the limit of {max_bytes / 1e6:g} MB")
    return data


def decode(data: bytes) -> str:
    r"""Decode by the byte-order mark, else as UTF-8, else as Windows-1252. Lines end in \n.

    Letters of other code pages do no harm in a title, so `require_legible` is a separate step.

    >>> decode(b"niv\xe5\r\n") == decode("nivå\n".encode("utf-16")) == "nivå\n"
    True
    """
    encoding = _marked_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise ValueError(f"the file is not whole {encoding} text; save it as UTF-8") from None
        text = re.sub("[\x80-\xff]+", _legacy_letters, data.decode("latin-1"))
    # Instruments end files with Ctrl-Z or NULs, and some end every field with a NUL.
    text = re.sub("\x00(?=[,;\t\r\n])", "", text.rstrip("\x1a\x00"))
    if _CONTROL.search(text):
        raise ValueError("this is not a text file; save it as UTF-8 text")
    return text.replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n")


def require_legible(text: str) -> None:
    if _ILLEGIBLE in text:
        raise ValueError("holds letters in an unknown encoding; save the file as UTF-8")


def _legacy_letters(run: re.Match[str]) -> str:
    """Decode a run of bytes that are not ASCII, or mark it as illegible.

    Western text has few accented letters in a row. Other code pages cannot be told apart.
    """
    data = run[0].encode("latin-1")
    try:
        return data.decode("utf-8")  # edited in two programs
    except UnicodeDecodeError:
        foreign = len(data.replace(b"\xa0", b"")) > 3 or b"\x83" in data  # Shift JIS katakana
        return _ILLEGIBLE if foreign else data.decode("cp1252", errors="replace")


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # UTF-16 without a mark is mostly ASCII, so every other byte is zero.
    head = data[:400]
    for zeros, others, encoding in [(1, 0, "utf-16-le"), (0, 1, "utf-16-be")]:
        if head[zeros::2].count(0) > len(head) / 4 > 4 * head[others::2].count(0):
            return encoding
    return None
