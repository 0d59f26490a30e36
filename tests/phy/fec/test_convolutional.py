import numpy as np
import pytest
from commpy.channelcoding import Trellis, conv_encode, viterbi_decode

from phy.fec import convolutional

GENERATORS = (0o133, 0o171, 0o145, 0o133)


@pytest.fixture(scope="module")
def trellis():
    return Trellis(np.array([6]), np.array([GENERATORS]), polynomial_format="Matlab")


def plain_viterbi(soft):
    """Decode [4 (bit + 6), word] in float64. The state has the newest bit on top."""
    registers = np.arange(128)
    signs = 1.0 - 2 * (np.bitwise_count(registers[:, None] & np.array(GENERATORS)) & 1)
    words = np.arange(soft.shape[1])
    metrics = np.where(np.arange(64) == 0, 0, -np.inf)[:, None] + np.zeros(len(words))
    choices = []
    for received in soft.reshape(-1, 4, len(words)):
        candidates = (metrics[registers & 63] + signs @ received).reshape(64, 2, -1)
        choices.append(candidates.argmax(axis=1))
        metrics = candidates.max(axis=1)
    states, bits = np.zeros(len(words), int), []
    for choice in reversed(choices):
        bits.append(states >> 5)
        states = (2 * states + choice[states, words]) & 63
    return np.array(bits[::-1][:-6], np.uint8)


def noisy(rng, bits, sigma):
    coded = convolutional.encode(bits)
    return 1.0 - 2 * coded + sigma * rng.standard_normal(coded.shape)


def decoded(soft):
    return np.unpackbits(convolutional.decode(soft[None]), axis=1).T


def test_encoder_agrees_with_commpy(rng, trellis):
    bits = rng.integers(0, 2, 200, np.uint8)
    np.testing.assert_array_equal(convolutional.encode(bits), conv_encode(bits, trellis, "term"))


def test_decoder_agrees_with_commpy_on_noisy_words(rng, trellis):
    bits = rng.integers(0, 2, (96, 32), np.uint8)
    soft = noisy(rng, bits, 1.5).astype(np.float32)
    ours = decoded(soft)
    # Choose words that are decoded wrongly, where agreement cannot come from the sent bits.
    wrong = np.flatnonzero((ours != bits).any(axis=0))[:2]
    assert len(wrong) == 2
    for word in wrong:
        # CommPy ends in the best state. Certain zeros after the tail make that state 0.
        padded = np.r_[-soft[:, word], np.full(48, -50.0)]
        theirs = viterbi_decode(padded, trellis, len(padded) // 4, "unquantized")
        np.testing.assert_array_equal(ours[:, word], theirs[:96])


@pytest.mark.parametrize("dtype", [np.int16, np.float32])
def test_kernel_equals_its_plain_twin(rng, dtype):
    bits = rng.integers(0, 2, (1000, 32), np.uint8)
    soft = np.clip(90 * noisy(rng, bits, 1.5), -127, 127).astype(dtype)
    expected = plain_viterbi(soft.astype(float))
    assert (expected != bits).sum() > 100
    np.testing.assert_array_equal(decoded(soft), expected)


def test_int16_metrics_survive_the_largest_inputs(rng):
    bits = rng.integers(0, 2, (9216, 32), np.uint8)
    np.testing.assert_array_equal(decoded((127 * noisy(rng, bits, 0)).astype(np.int16)), bits)


def test_float_soft_bits_are_not_limited(rng):
    soft = np.ones((4 * 70, 32), np.float32)
    soft[100] = -1e4  # outvotes the free distance, but only if nothing clips it
    assert decoded(soft).any(axis=0).all()
