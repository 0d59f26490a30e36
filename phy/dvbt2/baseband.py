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
    """Cuts a continuous transport stream into baseband frames."""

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
