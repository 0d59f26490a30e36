"""Shift-register sequences and cyclic redundancy checks."""

from collections.abc import Sequence

import numpy as np


def prbs(*, history: Sequence[int], delays: tuple[int, int], count: int) -> np.ndarray:
    """Continue `history` (oldest bit first) by b[i] = b[i - d1] xor b[i - d2].

    >>> np.packbits(prbs(history=[1] * 9, delays=(5, 9), count=32)).tobytes().hex()
    '07be2e64'
    """
    bits = list(history)
    for _ in range(count):
        bits.append(bits[-delays[0]] ^ bits[-delays[1]])
    return np.array(bits[len(history) :], np.uint8)


def crc(bits: np.ndarray, *, polynomial: int, width: int, initial: int = 0) -> int:
    """The unreflected CRC of a bit sequence. `polynomial` leaves out its top term."""
    register = initial
    for bit in bits.tolist():
        feedback = (register >> (width - 1)) ^ bit
        register = ((register << 1) & ((1 << width) - 1)) ^ (polynomial * feedback)
    return register


def field_bits(*fields: tuple[int, int]) -> np.ndarray:
    """Join (value, width) fields into bits, most significant first.

    >>> field_bits((5, 3), (1, 2)).tolist()
    [1, 0, 1, 0, 1]
    """
    return np.array(
        [(value >> shift) & 1 for value, width in fields for shift in reversed(range(width))],
        np.uint8,
    )
