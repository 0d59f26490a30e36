import functools

import numpy as np
import pytest

from phy.dvbt2.coding import bch_code
from phy.dvbt2.tables import table

CODES = [("normal", "2/3"), ("normal", "3/4"), ("short", "1/2")]


def remainder(value, divisor):
    while value.bit_length() >= divisor.bit_length():
        value ^= divisor << (value.bit_length() - divisor.bit_length())
    return value


def messages_for(rng, frame, rate, count):
    return rng.integers(0, 256, (count, table("fec")["codes"][frame][rate]["K_bch"] // 8), np.uint8)


def flipped(words, places):
    bits = np.unpackbits(words, axis=1)
    for row, wrong in zip(bits, places, strict=True):
        row[wrong] ^= 1
    return np.packbits(bits, axis=1)


@pytest.mark.parametrize(("frame", "rate"), CODES)
def test_codewords_are_multiples_of_every_minimal_polynomial(rng, frame, rate):
    code = bch_code(frame, rate)
    word = int.from_bytes(code.encode(messages_for(rng, frame, rate, 1)).tobytes())
    for exponents in table("fec")["bch_minimal_polynomials"][frame][: code.correctable]:
        assert remainder(word, functools.reduce(lambda p, e: p | 1 << e, exponents, 0)) == 0


@pytest.mark.parametrize(("frame", "rate"), CODES)
def test_up_to_t_errors_are_corrected_anywhere(rng, frame, rate):
    code = bch_code(frame, rate)
    messages = messages_for(rng, frame, rate, 3 * code.correctable + 4)
    words = code.encode(messages)
    length = 8 * words.shape[1]
    places = [
        rng.choice(length, n % (code.correctable + 1), replace=False) for n in range(len(words) - 1)
    ]
    np.testing.assert_array_equal(code.decode(flipped(words, [*places, [0, length - 1]])), messages)


@pytest.mark.parametrize(("frame", "rate"), CODES)
def test_more_errors_are_left_as_they_came(rng, frame, rate):
    code = bch_code(frame, rate)
    words = code.encode(messages_for(rng, frame, rate, 20))
    places = [
        rng.choice(8 * words.shape[1], code.correctable + 1 + n * n, replace=False)
        for n in range(20)
    ]
    damaged = flipped(words, places)
    np.testing.assert_array_equal(code.decode(damaged), damaged[:, : -code.parity_bytes])
