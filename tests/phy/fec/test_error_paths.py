"""The sums over error paths, against a list of all paths of a short codeword."""

import itertools

import numpy as np
import pytest

from phy.fec import convolutional
from phy.fec.error_paths import LANES, NODES, complex_sums, real_sums

BITS = 13


def listed_sums(factors):
    """An error path is an input whose ones are never six zeros apart."""
    inputs = np.array(list(itertools.product((0, 1), repeat=BITS))[1:], np.uint8)
    ends = np.zeros((BITS + convolutional.TAIL_BITS, factors.shape[1]), factors.dtype)
    for bits, word in zip(inputs, convolutional.encode(inputs.T).T, strict=True):
        ones = np.flatnonzero(bits)
        if np.diff(ones).max(initial=1) <= convolutional.TAIL_BITS:
            ends[ones[-1] + convolutional.TAIL_BITS] += factors[word == 1].prod(axis=0)
    return ends


@pytest.fixture
def shape():
    return 4 * (BITS + convolutional.TAIL_BITS), LANES


def test_real_sums(shape, rng):
    factors, ends = rng.uniform(0.3, 1, shape), np.empty((shape[0] // 4, LANES), np.float32)
    real_sums(factors.astype(np.float32), True, ends)
    np.testing.assert_allclose(ends, listed_sums(factors), rtol=1e-4, atol=1e-11)


def test_complex_sums(shape, rng):
    factors, ends = rng.uniform(-0.9, 0.9, shape), np.empty((shape[0] // 4, LANES), np.float32)
    complex_sums(factors.astype(np.float32), True, ends)
    expected = listed_sums(factors[:, :NODES] + 1j * factors[:, NODES:])
    found = ends[:, :NODES] + 1j * ends[:, NODES:]
    np.testing.assert_allclose(found, expected, rtol=2e-3, atol=1e-11)
