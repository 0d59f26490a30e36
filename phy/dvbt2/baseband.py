"""Mode adaptation: transport stream packets into scrambled baseband frames (clause 5)."""

import functools
from collections.abc import Sequence

import numpy as np

from phy.dvbt2.parameters import BB_HEADER_BITS
from phy.dvbt2.tables import table
from phy.fec.sequences import crc, field_bits, prbs

PACKET_BYTES = 188
SYNC_BYTE = 0x47
_HEADER_BYTES = BB_HEADER_BITS // 8
_CRC8 = np.array(
    [crc(field_bits((byte, 8)), polynomial=0xD5, width=8) for byte in range(256)], np.uint8
)


def scrambler_bits(count: int, stages: Sequence[int] | None = None) -> np.ndarray:
    """The scrambling sequence, from the baseband start state unless another is given."""
    stages = stages or table("fec")["bb_scrambler"]["initial_stages_1_to_15"]
    return np.resize(prbs(history=stages[::-1], delays=(14, 15), count=min(count, 32767)), count)


@functools.cache
def _scrambler_bytes(count: int) -> np.ndarray:
    return np.packbits(scrambler_bits(8 * count))


def scramble(frames: np.ndarray) -> np.ndarray:
    """Scramble, or unscramble, rows of bytes."""
    return frames ^ _scrambler_bytes(frames.shape[1])


def _crc8(rows: np.ndarray) -> np.ndarray:
    registers = np.zeros(len(rows), np.uint8)
    for column in rows.T:
        registers = _CRC8[registers ^ column]
    return registers


class BasebandFramer:
    """A framer that cuts a continuous transport stream into baseband frames."""

    def __init__(self, *, frame_bits: int, high_efficiency: bool) -> None:
        self._field_bytes = frame_bits // 8 - _HEADER_BYTES
        self._high_efficiency = high_efficiency
        self._packet_bytes = PACKET_BYTES - high_efficiency
        self._pending = np.empty(0, np.uint8)
        self._last_crc = 0
        self._frames_made = 0

    def packets_needed(self, frames: int) -> int:
        return -((len(self._pending) - frames * self._field_bytes) // self._packet_bytes)

    def next_frames(self, packets: np.ndarray, frames: int) -> np.ndarray:
        """Take `packets_needed` packets [packet, byte], and return frames [frame, byte]."""
        if self._high_efficiency:
            packets = packets[:, 1:]
        else:
            checks = np.concatenate([[self._last_crc], _crc8(packets[:, 1:])]).astype(np.uint8)
            packets, self._last_crc = np.column_stack([checks[:-1], packets[:, 1:]]), checks[-1]
        stream = np.concatenate([self._pending, packets.ravel()])
        fields, self._pending = np.split(stream, [frames * self._field_bytes])
        numbers = self._frames_made + np.arange(frames)
        self._frames_made += frames
        return np.concatenate([self._headers(numbers), fields.reshape(frames, -1)], axis=1)

    def _headers(self, numbers: np.ndarray) -> np.ndarray:
        packet_bits, sync = (0, 0) if self._high_efficiency else (8 * PACKET_BYTES, SYNC_BYTE)
        fixed = field_bits((0xF000, 16), (packet_bits, 16), (8 * self._field_bytes, 16), (sync, 8))
        headers = np.empty((len(numbers), _HEADER_BYTES), np.uint8)
        headers[:, :7] = np.packbits(fixed)
        bits_to_packet = 8 * (-numbers * self._field_bytes % self._packet_bytes)
        headers[:, 7], headers[:, 8] = np.divmod(bits_to_packet, 256)
        headers[:, 9] = _crc8(headers[:, :9]) ^ self._high_efficiency
        return headers


class BasebandReader:
    """A reader that joins baseband frames into transport stream packets.

    It finds its place again after a gap.
    """

    def __init__(self) -> None:
        self.high_efficiency: bool | None = None
        self._pending: np.ndarray | None = None

    def gap(self) -> None:
        self._pending = None

    def packets(self, frames: np.ndarray, whole: np.ndarray) -> np.ndarray:
        """Return packets [packet, byte] from frames [frame, byte], using only the `whole` ones."""
        modes = _crc8(frames[:, : _HEADER_BYTES - 1]) ^ frames[:, _HEADER_BYTES - 1]
        found = [np.empty((0, PACKET_BYTES - 1), np.uint8)]
        for frame, mode, usable in zip(frames, modes.tolist(), whole, strict=True):
            if usable and mode < 2 and frame[0] >> 6 == 3:  # a transport stream
                self.high_efficiency = bool(mode)
                found += self._payloads(frame, PACKET_BYTES - mode)
            else:
                self.gap()
        return np.insert(np.concatenate(found), 0, SYNC_BYTE, axis=1)

    def _payloads(self, frame: np.ndarray, size: int) -> list[np.ndarray]:
        if frame[0] & (0x04 if self.high_efficiency else 0x0C):
            raise ValueError("deleted null packets, and ISSY in normal mode, are not supported")
        length, skipped = (int.from_bytes(frame[at : at + 2].tobytes()) // 8 for at in (4, 7))
        field = frame[_HEADER_BYTES:][:length]
        if skipped > length:  # no packet starts here
            self._pending = None if self._pending is None else np.r_[self._pending, field]
            return []
        if self._pending is None or (len(self._pending) + skipped) % size:
            stream = field[skipped:]
        else:
            stream = np.r_[self._pending, field]
        ready, self._pending = np.split(stream, [len(stream) // size * size])
        return [ready.reshape(-1, size)[:, 1 - PACKET_BYTES :]]
