"""Shortened binary BCH codes on packed bytes, highest power first (EN 302 755 clause 6.1.1)."""

from collections.abc import Sequence

import numpy as np

from phy.fec import galois
from phy.numerics.jit import kernel

_REGISTER_BITS = 192  # three machine words hold the longest parity


class BchCode:
    """The code that corrects one error for each minimal polynomial (a list of exponents)."""

    def __init__(self, minimal_polynomials: Sequence[Sequence[int]]) -> None:
        generator = 1
        for exponents in minimal_polynomials:
            product = 0
            for exponent in exponents:
                product ^= generator << exponent
            generator = product
        self.correctable = len(minimal_polynomials)
        self.parity_bytes = (generator.bit_length() - 1) // 8
        self._field = galois.field_tables(sum(1 << e for e in minimal_polynomials[0]))
        self._table = _byte_tables(generator)

    def encode(self, messages: np.ndarray) -> np.ndarray:
        """Append the parity to each row of bytes."""
        return np.concatenate([messages, self._parity(messages)], axis=1)

    def decode(self, words: np.ndarray) -> np.ndarray:
        """Return each row's message: corrected if possible, and otherwise as received."""
        messages = words[:, : -self.parity_bytes].copy()
        remainders = self._parity(messages) ^ words[:, -self.parity_bytes :]
        if len(rows := np.flatnonzero(remainders.any(axis=1))):
            _correct(messages, remainders, rows, self.correctable, *self._field)
        return messages

    def _parity(self, messages: np.ndarray) -> np.ndarray:
        registers = _divide(np.ascontiguousarray(messages), self._table)
        return registers.astype(">u8").view(np.uint8)[:, : self.parity_bytes]


def _byte_tables(generator: int) -> np.ndarray:
    """Return the remainder that each byte leaves, as [bytes that follow, byte].

    Each remainder is aligned to the top of the register.
    """
    aligned = generator << (_REGISTER_BITS + 1 - generator.bit_length())
    tables = np.empty((8, 256, 3), np.uint64)
    for byte in range(256):
        register = byte << (_REGISTER_BITS - 8)
        for table in tables:
            for _ in range(8):
                register <<= 1
                register ^= aligned * (register >> _REGISTER_BITS)
            table[byte] = np.frombuffer(register.to_bytes(_REGISTER_BITS // 8), ">u8")
    return tables


@kernel
def _divide(messages: np.ndarray, tables: np.ndarray) -> np.ndarray:
    """Divide each message by the generator, eight bytes at a time, and return the remainders.

    Zeros before a message, which fill the first word, change nothing.
    """
    registers = np.empty((len(messages), 3), np.uint64)
    for row in range(len(messages)):
        high = middle = low = np.uint64(0)
        for start in range(-(-messages.shape[1] % 8), messages.shape[1], 8):
            word, high, middle, low = high, middle, low, np.uint64(0)
            for n in range(8):
                byte = messages[row, np.uintp(start + n)] if start + n >= 0 else np.uint8(0)
                lead = np.uint8(word >> np.uint64(56 - 8 * n)) ^ byte
                high ^= tables[7 - n, lead, 0]
                middle ^= tables[7 - n, lead, 1]
                low ^= tables[7 - n, lead, 2]
        registers[row, 0], registers[row, 1], registers[row, 2] = high, middle, low
    return registers


@kernel
def _correct(
    messages: np.ndarray,
    remainders: np.ndarray,
    rows: np.ndarray,
    correctable: int,
    exp: np.ndarray,
    log: np.ndarray,
) -> None:
    parity_bits = 8 * remainders.shape[1]
    length = 8 * messages.shape[1] + parity_bits
    for row in rows:
        # The word and its remainder agree at the generator's roots.
        syndromes = np.zeros(2 * correctable, np.int64)
        for bit in range(parity_bits):
            if remainders[row, bit >> 3] & (128 >> (bit & 7)):
                for n in range(len(syndromes)):
                    syndromes[n] ^= exp[(n + 1) * (parity_bits - 1 - bit)]
        locator = galois.error_locator(syndromes, exp, log)
        if len(locator) - 1 <= correctable:
            for power in galois.error_powers(locator, length, exp, log):
                bit = length - 1 - power
                if power >= parity_bits:
                    messages[row, bit >> 3] ^= 128 >> (bit & 7)
