"""The shortened Reed-Solomon code (120, 110) of DAB+ (TS 102 563 clause 6)."""

import functools

import numpy as np

from phy.fec import galois
from phy.numerics.jit import kernel

PARITY_BYTES = 10
_FIELD_POLYNOMIAL = 0x11D


@functools.cache
def _feedback() -> np.ndarray:
    """Return each byte times the generator, as [byte, coefficient].

    The generator's roots are alpha^0 to alpha^9.
    """
    exp, log = galois.field_tables(_FIELD_POLYNOMIAL)

    def times(values: np.ndarray, power: np.ndarray | int) -> np.ndarray:
        return np.where(values > 0, exp[log[values] + power], 0)

    generator = np.array([1])
    for root in range(PARITY_BYTES):
        generator = np.r_[generator, 0] ^ np.r_[0, times(generator, root)]
    return times(np.arange(256)[:, None], log[generator[1:]]).astype(np.uint8)


def encode(messages: np.ndarray) -> np.ndarray:
    """Append the parity to each row, highest power first."""
    return np.concatenate([messages, _parity(np.ascontiguousarray(messages), _feedback())], axis=1)


def decode(words: np.ndarray) -> np.ndarray:
    """Return each row's message: corrected if at most five bytes are wrong, else as received."""
    messages = words[:, :-PARITY_BYTES].copy()
    remainders = _parity(messages, _feedback()) ^ words[:, -PARITY_BYTES:]
    _correct(messages, np.ascontiguousarray(remainders), *galois.field_tables(_FIELD_POLYNOMIAL))
    return messages


@kernel
def _parity(messages: np.ndarray, feedback: np.ndarray) -> np.ndarray:
    registers = np.zeros((len(messages), PARITY_BYTES), np.uint8)
    for row in range(len(messages)):
        register = registers[row]
        for byte in messages[row]:
            lead = byte ^ register[0]
            for i in range(PARITY_BYTES - 1):
                register[i] = register[i + 1] ^ feedback[lead, i]
            register[PARITY_BYTES - 1] = feedback[lead, PARITY_BYTES - 1]
    return registers


@kernel
def _correct(
    messages: np.ndarray, remainders: np.ndarray, exp: np.ndarray, log: np.ndarray
) -> None:
    length = messages.shape[1] + PARITY_BYTES
    for row in range(len(messages)):
        if remainders[row].sum() == 0:
            continue
        syndromes = np.zeros(PARITY_BYTES, np.int64)
        for n in range(PARITY_BYTES):
            for byte in remainders[row]:
                syndromes[n] = galois.multiply(syndromes[n], exp[n], exp, log) ^ byte
        locator = galois.error_locator(syndromes, exp, log)
        if 2 * (len(locator) - 1) > PARITY_BYTES:
            continue
        for power in galois.error_powers(locator, length, exp, log):
            # Forney: with x the inverse of the place, the error is omega(x) / (x locator'(x)).
            omega = slope = 0
            for i in range(len(locator)):
                x_to_i = exp[(255 - power) * i % 255]
                slope ^= galois.multiply(locator[i] * (i % 2), x_to_i, exp, log)
                for j in range(i + 1 if i < len(locator) - 1 else 0):
                    term = galois.multiply(locator[j], syndromes[i - j], exp, log)
                    omega ^= galois.multiply(term, x_to_i, exp, log)
            if power >= PARITY_BYTES:
                messages[row, length - 1 - power] ^= galois.divide(omega, slope, exp, log)
