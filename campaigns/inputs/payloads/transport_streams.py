"""A file as a transport stream of 188-byte packets, at the rate of a DVB-T2 mode."""

import itertools
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from campaigns.inputs.files.opening import open_input
from campaigns.inputs.payloads import kinds
from campaigns.inputs.readings import Reading
from campaigns.refusals import located
from phy.dvbt2.baseband import PACKET_BYTES, SYNC_BYTE
from propagation.cautions import Caution

_STRIDES = {PACKET_BYTES: 0, 204: 0, 192: 4, 208: 0}  # and the bytes that stand before a packet
_NULL_PACKET = np.array([SYNC_BYTE, 0x1F, 0xFF, 0x10] + [0xFF] * 184, np.uint8)
_CHUNK_PACKETS = 1024
_TIMED_PACKETS = 200_000  # from which the rate is taken
_CLOCK_HZ = 27e6
_SAME_RATE = 1e-3
_STEADY = 0.1


class TransportStreamFile:
    """A transport stream in a file, as a DVB-T2 mode sends it.

    A slower stream is padded with null packets, so that it plays at its own speed.
    """

    def __init__(self, path: Path, mode_rate_bps: float) -> None:
        self.path, size = path, path.stat().st_size
        with located(str(path)), open_input(path) as file:
            self._start, self._stride = _framing(file.read(kinds.HEAD_BYTES))
        self._count = (size - self._start - PACKET_BYTES) // self._stride + 1
        before = _STRIDES[self._stride] if self._start >= _STRIDES[self._stride] else 0
        cut = {"before the first": self._start - before}
        cut["after the last"] = size - (self._start - before) - self._count * self._stride
        warnings = [
            Caution(f"{n} bytes {where} whole packet were left out", code="partial-packets")
            for where, n in cut.items()
            if n > 0
        ]
        self._slots = 1.0  # of the mode, for each packet of the file
        notes = [
            f"{self._count} packets of {self._stride} bytes",
            self._pace(mode_rate_bps, warnings),
        ]
        self.size = PACKET_BYTES * int(self._count * self._slots)  # as it is sent
        self.warnings = Reading(
            file=str(path),
            layout="a transport stream",
            notes=tuple(notes),
            warnings=tuple(warnings),
        ).logged()

    def _pace(self, mode_bps: float, warnings: list[Caution]) -> str:
        mode = f"the mode carries {mode_bps / 1e6:.5g} Mbit/s"
        packets, seconds = _intervals(self._packets(0, min(self._count, _TIMED_PACKETS)))
        if not seconds.size:
            warnings.append(
                Caution(
                    f"it has no clock (PCR) to tell its rate, and is sent unpadded: {mode}",
                    code="stream-without-clock",
                )
            )
            return mode
        rate_bps = 8 * PACKET_BYTES * packets.sum() / seconds.sum()
        both = f"the stream has {rate_bps / 1e6:.5g} Mbit/s, and {mode}"
        if rate_bps > mode_bps * (1 + _SAME_RATE):
            warnings.append(
                Caution(
                    f"{both}, so it goes out {rate_bps / mode_bps:.3g} times too slowly",
                    code="stream-too-fast",
                )
            )
        elif rate_bps < mode_bps * (1 - _SAME_RATE):
            self._slots = mode_bps / rate_bps
            warnings.append(
                Caution(f"{both}, so it is padded with null packets", code="stream-padded")
            )
        drift_s = np.cumsum(seconds - 8 * PACKET_BYTES * packets / rate_bps)
        if abs(drift_s).max() > _STEADY:
            warnings.append(
                Caution(
                    f"its rate varies, so packets go out up to {abs(drift_s).max():.2g} s off "
                    "their time; multiplex it at a constant rate",
                    code="stream-rate-varies",
                )
            )
        return both

    def _packets(self, first: int, count: int) -> np.ndarray:
        offset = self._start + first * self._stride
        data = np.zeros((count, self._stride), np.uint8)
        with open_input(self.path) as file:
            file.seek(offset)
            file.readinto(data.data)
        if (wrong := np.flatnonzero(data[:, 0] != SYNC_BYTE)).size:
            place = offset + wrong[0] * self._stride
            raise ValueError(f"{self.path} loses its packets part-way: byte {place} is not 0x47")
        return data[:, :PACKET_BYTES]

    def chunks(self) -> Iterator[np.ndarray]:
        """Yield the packets in chunks without end, starting again when the file runs out."""
        step = max(int(_CHUNK_PACKETS / self._slots), 1)
        for first in itertools.cycle(range(0, self._count, step)):
            packets = self._packets(first, min(step, self._count - first))
            slots = ((first + np.arange(len(packets) + 1)) * self._slots).astype(int)
            chunk = np.tile(_NULL_PACKET, (slots[-1] - slots[0], 1))
            chunk[slots[:-1] - slots[0]] = packets
            yield chunk


def _framing(head: bytes) -> tuple[int, int]:
    """Return the position of the first sync byte, and the distance to the next."""
    syncs = np.frombuffer(head, np.uint8) == SYNC_BYTE
    for stride in _STRIDES:
        for start in np.flatnonzero(syncs[: stride + len(head) // 4]).tolist():
            marks = syncs[start::stride][:50]
            single = len(head) == stride and start == _STRIDES[stride]
            if marks.all() and (len(marks) > (1 if start < stride else 20) or single):
                return start, stride
    kind = kinds.foreign_kind(head) or (kinds.layer_ii(head) and "Layer II audio")
    raise ValueError(
        f"this is {kind}, not a transport stream"
        if kind
        else "not a transport stream: it has no 0x47 every 188, 192, 204 or 208 bytes"
    )


def _intervals(packets: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The packets and the seconds from each clock reference to the next, on the busiest PID."""
    clocked = np.flatnonzero(
        (packets[:, 3] & 0x20 > 0) & (packets[:, 4] >= 7) & (packets[:, 5] & 0x10 > 0)
    )
    fields = packets[clocked, :12].astype(np.int64)
    pids = (fields[:, 1] & 0x1F) << 8 | fields[:, 2]
    own = pids == np.bincount(pids, minlength=1).argmax()
    stamp = fields[own, 6:] @ (256 ** np.arange(5, -1, -1))
    seconds = np.diff((stamp >> 15) * 300 + (stamp & 0x1FF)) / _CLOCK_HZ
    sound = (seconds > 0) & (seconds <= 1)  # others are splices, or the clock going round
    sound &= 2 * sound.sum() >= len(sound)
    return np.diff(clocked[own])[sound], seconds[sound]
