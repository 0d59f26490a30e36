"""Shortened binary BCH codes on packed bytes, highest power first (EN 302 755 clause 6.1.1)."""

from collections.abc import Sequence

import numpy as np

from phy.fec import galois
from phy.jit import kernel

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
        self._table = _byte_table(generator)

    def encode(self, messages: np.ndarray) -> np.ndarray:
        """Append the parity to each row of bytes."""
        return np.concatenate([messages, self._parity(messages)], axis=1)

    def decode(self, words: np.ndarray) -> np.ndarray:
        """Return each row's message: corrected if possible, and otherwise as received."""
        messages = words[:, : -self.parity_bytes].copy()
        remainders = self._parity(messages) ^ words[:, -self.parity_bytes :]
        _correct(messages, remainders, self.correctable, *self._field)
        return messages

    def _parity(self, messages: np.ndarray) -> np.ndarray:
        registers = _divide(np.ascontiguousarray(messages), self._table)
        return registers.astype(">u8").view(np.uint8)[:, : self.parity_bytes]


def _byte_table(generator: int) -> np.ndarray:
    """The remainder that each leading byte leaves, aligned to the top of the register."""
    aligned = generator << (_REGISTER_BITS + 1 - generator.bit_length())
    rows = []
    for byte in range(256):
        register = byte << (_REGISTER_BITS - 8)
        for _ in range(8):
            register <<= 1
            register ^= aligned * (register >> _REGISTER_BITS)
        rows.append(np.frombuffer(register.to_bytes(_REGISTER_BITS // 8), ">u8"))
    return np.array(rows, np.uint64)


@kernel
def _divide(messages: np.ndarray, table: np.ndarray) -> np.ndarray:
    registers = np.empty((len(messages), 3), np.uint64)
    byte, rest = np.uint64(8), np.uint64(56)
    for row in range(len(messages)):
        high = middle = low = np.uint64(0)
        for i in range(messages.shape[1]):
            lead = (high >> rest) ^ np.uint64(messages[row, i])
            high = ((high << byte) | (middle >> rest)) ^ table[lead, 0]
            middle = ((middle << byte) | (low >> rest)) ^ table[lead, 1]
            low = (low << byte) ^ table[lead, 2]
        registers[row, 0], registers[row, 1], registers[row, 2] = high, middle, low
    return registers


@kernel
def _correct(
    messages: np.ndarray, remainders: np.ndarray, correctable: int, exp: np.ndarray, log: np.ndarray
) -> None:
    parity_bits = 8 * remainders.shape[1]
    length = 8 * messages.shape[1] + parity_bits
    for row in range(len(messages)):
        if remainders[row].sum() == 0:
            continue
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
