import functools

import numpy as np
import pytest

from phy.dvbt2.coding import ldpc_code
from phy.dvbt2.tables import table
from phy.fec.ldpc_decoder import FINE, STEPS_PER_LLR, LdpcDecoder, Rule
from tests.phy import plain_ldpc

CODES = [(frame, rate) for frame in ("normal", "short") for rate in table("ldpc")[frame]]


def received(rng, code, words, snr_db):
    """Information bits, and their codewords' LLRs in group order after BPSK in noise."""
    information = rng.integers(0, 2, (words, code.information_bits), np.uint8)
    variance = 10 ** (-snr_db / 10)
    samples = (
        1.0
        - 2 * code.encode(information)
        + np.sqrt(variance) * rng.standard_normal((words, code.length))
    )
    return information, 2 * samples / variance


def quantised(llrs):
    return np.clip(np.rint(STEPS_PER_LLR * llrs), -48, 48).astype(np.int8)


@pytest.mark.parametrize(("frame", "rate"), CODES)
def test_codewords_satisfy_every_check_of_the_standard(rng, frame, rate):
    code = ldpc_code(frame, rate)
    word = code.natural_order(
        code.encode(rng.integers(0, 2, (1, code.information_bits), np.uint8))
    )[0]
    assert not any(word[bits].sum() % 2 for bits in plain_ldpc.checks(frame, rate))


@pytest.mark.parametrize(
    ("dtype", "steps"), [(np.int8, 1), (np.int16, 1), (np.int16, 4), (np.float32, 4)]
)
@pytest.mark.parametrize("rate", ["1/2", "5/6"])
def test_kernel_equals_its_plain_twin(rng, rate, dtype, steps):
    code = ldpc_code("short", rate)
    information, llrs = received(rng, code, 1, 0.5 if rate == "1/2" else 4)
    llrs, packed = quantised(llrs), np.empty((1, code.information_bits // 8), np.uint8)
    LdpcDecoder(code).run(llrs, dtype, Rule(steps, iterations=3, stalls=99), packed)
    rule = plain_ldpc.offset_min_sum
    if dtype is not np.int8:
        rule = functools.partial(
            plain_ldpc.approximate_min_star, rounded=dtype is np.int16, reach=6 * steps
        )
    steps = float(steps)
    expected = plain_ldpc.layered(steps * code.natural_order(llrs)[0], "short", rate, 3, rule)
    expected = expected[: code.information_bits]
    assert (expected != information).sum() > 100
    # float32 and float64 round differently, which may tip a belief that is almost zero.
    assert np.sum(np.unpackbits(packed) != expected) <= 2 * (dtype is np.float32)


def test_threshold_is_within_a_quarter_decibel_of_sum_product(rng):
    code = ldpc_code("normal", "2/3")
    information, llrs = received(rng, code, 4, 2.75)
    theirs = plain_ldpc.sum_product(code.natural_order(llrs), "normal", "2/3")
    assert (theirs[:, : code.information_bits] != information).any(axis=1).sum() >= 2
    information, llrs = received(rng, code, 24, 3.0)
    ours = np.unpackbits(LdpcDecoder(code).decode(quantised(llrs)), axis=1)
    assert (ours != information).any(axis=1).sum() <= 12


def test_int8_saturation_never_shows_in_the_result(rng):
    code = ldpc_code("normal", "2/3")
    information, llrs = received(rng, code, 12, 4.5)
    llrs = quantised(llrs)
    hit = rng.random(llrs.shape) < 0.022
    llrs[hit] = rng.choice([-48, 48], hit.sum())
    decoder = LdpcDecoder(code)
    floats = decoder.decode(llrs.astype(np.float32))
    assert (np.unpackbits(floats, axis=1) != information).any()
    np.testing.assert_array_equal(decoder.decode(llrs), floats)


def test_float_llrs_are_not_limited():
    code = ldpc_code("short", "1/2")
    llrs = np.full((1, code.length), 10, np.float32)
    llrs[0, 5000] = -1e30
    assert np.unpackbits(LdpcDecoder(code).decode(llrs))[5000]


@pytest.mark.parametrize("erased", [0, 0.2, 0.29])
def test_giving_up_early_loses_no_word(rng, erased):
    """Erasures leave as many checks failing as chance would, and still decode."""
    code = ldpc_code("normal", "2/3")
    _, llrs = received(rng, code, 8, {0: 2.85, 0.2: 6.2, 0.29: 12}[erased])
    llrs, packed = quantised(llrs * (rng.random(llrs.shape) >= erased)), np.empty((8, 5400), "u1")
    patient, _ = LdpcDecoder(code).run(llrs, np.int16, FINE._replace(stalls=999), packed)
    solved, _ = LdpcDecoder(code).run(llrs, np.int16, FINE, packed)
    assert patient.any()
    np.testing.assert_array_equal(solved, patient)
