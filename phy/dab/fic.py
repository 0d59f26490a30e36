"""Decoding the fast information channel, and what it says of the services (clauses 5, 6 and 8)."""

import struct
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from phy.dab.ensemble import crc16
from phy.dab.labels import label_text
from phy.dab.protection import FIC_PROFILE, Puncturing, profile
from phy.dab.soft_bits import decode_codewords, soft_bits_as_sent
from phy.dab.tables import CIF_CUS, CIFS_PER_FRAME, TABLES
from phy.receiver.receivers import Receiver

FIC_SYMBOLS = 3
FIBS_PER_FRAME = 12
_AUDIO = {0: "MPEG Layer II", 63: "DAB+"}
_UCS2, _UTF8 = 6, 15


def valid_fibs(carriers: np.ndarray, receiver: Receiver) -> list[bytes]:
    """The data of those blocks of a frame whose check word holds."""
    soft = soft_bits_as_sent(carriers[:, : 1 + FIC_SYMBOLS], receiver)
    blocks = decode_codewords(soft.reshape(CIFS_PER_FRAME, -1), FIC_PROFILE)
    fibs = map(bytes, blocks.reshape(FIBS_PER_FRAME, -1))
    return [fib[:-2] for fib in fibs if crc16(fib[:-2]) == fib[-2:]]


class Subchannel(NamedTuple):
    start_cu: int
    protection: str
    bitrate_kbps: int

    @property
    def profile(self) -> Puncturing:
        return profile(self.protection, self.bitrate_kbps)


class Catalogue:
    """What the fast information blocks have told so far. Later ones replace earlier ones."""

    def __init__(self) -> None:
        self.ensemble_id: int | None = None
        self.label: str | None = None
        self.subchannels: dict[int, Subchannel] = {}
        self._components: dict[int, tuple[int | None, str]] = {}
        self._labels: dict[int, str] = {}

    def read(self, fibs: Iterable[bytes]) -> None:
        for kind, head, body in (fig for fib in fibs for fig in _figs(fib)):
            # The top two flags of type 0 mark the next configuration, and another ensemble.
            if kind == 0 and head == 0 and len(body) >= 2:
                self.ensemble_id = int.from_bytes(body[:2])
            elif kind == 0 and head & 0xDF == 1:
                self.subchannels |= _subchannels(body)
            elif kind == 0 and head & 0xDF == 2:
                self._components |= _primary_components(body, id_bytes=4 if head & 0x20 else 2)
            elif kind == 1 and head & 0x0F in (0, 1, 5) and len(body) in (20, 22):
                label = _text(body[-18:-2], charset=head >> 4)
                if head & 0x0F:
                    self._labels[int.from_bytes(body[:-18])] = label
                else:
                    self.label = label

    def services(self) -> list[dict[str, Any]]:
        """List the services, each with the sub-channel of its primary component.

        What is not known is None.
        """
        found = []
        for service_id in sorted(self._components.keys() | self._labels.keys()):
            subchannel_id, content = self._components.get(service_id, (None, None))
            layout = None if subchannel_id is None else self.subchannels.get(subchannel_id)
            found.append(
                {"service_id": service_id, "label": self._labels.get(service_id)}
                | {"content": content, "subchannel_id": subchannel_id}
                | (layout._asdict() if layout else dict.fromkeys(Subchannel._fields))
            )
        return found


def cif_count(fibs: Iterable[bytes]) -> int | None:
    """The multiplexer's count of logical frames, modulo 250, if these blocks hold it."""
    figs = (fig for fib in fibs for fig in _figs(fib))
    return next(
        (body[3] for kind, head, body in figs if (kind, head) == (0, 0) and len(body) > 3), None
    )


def _figs(fib: bytes) -> Iterator[tuple[int, int, bytes]]:
    at = 0
    while at < len(fib) and fib[at] != 0xFF:
        kind, length = divmod(fib[at], 32)
        if not 0 < length < len(fib) - at:
            return
        yield kind, fib[at + 1], fib[at + 2 : at + 1 + length]
        at += 1 + length


def _subchannels(body: bytes) -> Iterator[tuple[int, Subchannel]]:
    while len(body) >= 3 and len(body) >= (size := 4 if body[2] & 0x80 else 3):
        (place,), form = struct.unpack(">H", body[:2]), int.from_bytes(body[2:size])
        body, found = body[size:], _equal(form) if size == 4 else _unequal(form)
        if found and place % 1024 + profile(*found).size_cu <= CIF_CUS:
            yield place >> 10, Subchannel(place % 1024, *found)


def _equal(form: int) -> tuple[str, int] | None:
    option, level, size_cu = form >> 12 & 7, form >> 10 & 3, form % 1024
    name = f"{level + 1}-{chr(ord('A') + option)}"
    row = TABLES["eep"].get(name)
    if not row or not size_cu or size_cu % row["cu_per_n"]:
        return None
    return f"EEP {name}", size_cu // row["cu_per_n"] * row["kbps_per_n"]


def _unequal(form: int) -> tuple[str, int] | None:
    rows = (row for row in TABLES["uep"] if row["index"] == form)
    return next(((f"UEP {row['level']}", row["kbps"]) for row in rows), None)


def _primary_components(body: bytes, id_bytes: int) -> Iterator[tuple[int, tuple[int | None, str]]]:
    while len(body) > id_bytes and len(body) >= (end := id_bytes + 1 + 2 * (body[id_bytes] & 15)):
        for kind, place in struct.iter_unpack("BB", body[id_bytes + 1 : end]):
            if place & 2:
                in_stream = kind >> 6 < 2  # packet data is not addressed by its sub-channel
                content = _AUDIO.get(kind, "audio" if kind < 64 else "data")
                yield int.from_bytes(body[:id_bytes]), (place >> 2 if in_stream else None, content)
        body = body[end:]


def _text(label: bytes, charset: int) -> str:
    """Decode a label. What cannot be printed shows as a question mark."""
    if charset in (_UCS2, _UTF8):
        text = label.decode("utf-16-be" if charset == _UCS2 else "utf-8", "replace")
    else:
        text = label_text(label)
    return "".join(c if c.isprintable() else "?" for c in text.rstrip(" \0"))
