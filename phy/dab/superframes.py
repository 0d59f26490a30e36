"""DAB+ audio superframes (TS 102 563 clauses 5.2 and 6). Rows of bytes hold one each."""

import functools
import itertools

import numpy as np

from phy.fec import reed_solomon
from phy.fec.sequences import crc, field_bits
from phy.numerics.jit import kernel

STEPS = 5  # logical frames to a superframe
# Each number of access units has the flags that announce it, and the byte where the first starts.
LAYOUTS = {2: (0b0011_0000, 5), 3: (0b0111_0000, 6), 4: (0b0001_0000, 8), 6: (0b0101_0000, 11)}
_FIRE_CODE_END = 11


def unit_starts(bitrate_kbps: int, units: int) -> list[int]:
    """Return the starts of access units of equal size, and then the end of the last."""
    return np.linspace(LAYOUTS[units][1], 110 * bitrate_kbps // 8, units + 1).astype(int).tolist()


def seal(data: np.ndarray, starts: list[int], flags: int | None = None) -> np.ndarray:
    """Overwrite the header, each access unit's check word and the fire code, in place."""
    flags = LAYOUTS[len(starts) - 1][0] if flags is None else flags
    data[:, 2 : starts[0]] = np.packbits(
        field_bits((flags, 8), *((start, 12) for start in starts[1:-1]))
    )
    for start, end in itertools.pairwise(starts):
        data[:, end - 2 : end] = ~_crc16(data, start, end - 2, _table(0x1021), 0xFFFF)
    data[:, :2] = _crc16(data, 2, _FIRE_CODE_END, _table(0x782F), 0)
    return data


def have_headers(rows: np.ndarray) -> np.ndarray:
    """Whether each row begins with a right fire code. Zeros have one, but are no header."""
    right = (rows[:, :2] == _crc16(rows, 2, _FIRE_CODE_END, _table(0x782F), 0)).all(axis=1)
    return right & rows[:, :_FIRE_CODE_END].any(axis=1)


def protect(data: np.ndarray) -> np.ndarray:
    return _across_columns(reed_solomon.encode, data, 110)


def correct(coded: np.ndarray) -> np.ndarray:
    return _across_columns(reed_solomon.decode, coded, 120)


def lost_units(sent: np.ndarray, decoded: np.ndarray, starts: list[int]) -> np.ndarray:
    """Count the access units that are lost in each superframe.

    Without a superframe's header, none of its access units can be found.
    """
    wrong = sent != decoded
    lost = np.logical_or.reduceat(wrong, starts[:-1], axis=1)
    return (lost | wrong[:, :_FIRE_CODE_END].any(axis=1, keepdims=True)).sum(axis=1)


def _across_columns(code, rows: np.ndarray, length: int) -> np.ndarray:  # type: ignore[no-untyped-def]
    """Apply a code through the virtual interleaver: codeword i takes every s-th byte from i on."""
    words = code(rows.reshape(len(rows), length, -1).swapaxes(1, 2).reshape(-1, length))
    return words.reshape(len(rows), -1, words.shape[1]).swapaxes(1, 2).reshape(len(rows), -1)


@functools.cache
def _table(polynomial: int) -> np.ndarray:
    return np.array(
        [crc(field_bits((byte, 8)), polynomial=polynomial, width=16) for byte in range(256)]
    )


@kernel
def _crc16(rows: np.ndarray, start: int, end: int, table: np.ndarray, initial: int) -> np.ndarray:
    words = np.empty((len(rows), 2), np.uint8)
    for row in range(len(rows)):
        register = initial
        for byte in rows[row, start:end]:
            register = ((register << 8) & 0xFFFF) ^ table[(register >> 8) ^ byte]
        words[row, 0], words[row, 1] = register >> 8, register & 0xFF
    return words
