"""The chance that a DAB frame fails, against the textbook sum for Gaussian soft bits."""

import numpy as np
import pytest
from scipy.special import ndtr

from phy.batch.link import modem_for
from phy.dab.mode import DabMode
from phy.fec import convolutional
from phy.forecast.soft_laws import LEVELS, Laws
from phy.forecast.union_bound import Layout, UnionBound

SYMBOLS, CARRIERS, SERVICES, STEPS = (15, 75), 1536, 12, 45
MEAN = 0.25  # in clip levels, so that next to nothing is clipped


@pytest.fixture(scope="module")
def layout():
    return Layout.of(modem_for(DabMode(), True).first_places.T)


def laws_of(soft, rng=None):
    sent = rng.integers(0, 2, soft.shape, np.uint8) if rng else np.zeros(soft.shape, np.uint8)
    levels = np.rint(127 * soft.clip(-1, 1) * (1 - 2.0 * sent)).astype(np.int8)
    return Laws.of(levels.ravel(), sent.ravel(), np.zeros(SYMBOLS, int), MEAN * 2**0.5)


def paths_by_weight(is_sent, most=40):
    """How many error paths of a punctured codeword differ from it in so many bits."""
    registers = (np.arange(128)[:, None] >> np.arange(7)[::-1] & 1).astype(np.uint8)
    outputs = convolutional.encode(registers.T)[24:28].T  # [state and input, output]
    paths, found = np.zeros((64, most)), np.zeros(most)
    for step, kept in enumerate(is_sent.reshape(-1, 4)):
        paths[0] = np.arange(most) == 0 if step < len(is_sent) // 4 - 6 else 0
        weights, after = outputs[:, kept].sum(axis=1), np.zeros((128, most))
        for weight in range(5):
            own = np.flatnonzero(weights == weight)
            after[own, weight:] = paths[own >> 1, : most - weight]
        paths, found = after[:64] + after[64:], found + after[64]
    return found


@pytest.fixture(scope="module")
def spectrum(layout):
    return paths_by_weight(layout.carriers[0] >= 0)


@pytest.mark.parametrize("ratio", [1.7, 2.0, 2.3])
def test_gaussian_soft_bits_give_the_textbook_union_bound(ratio, layout, spectrum, rng):
    laws = laws_of(rng.normal(MEAN, MEAN / ratio, (*SYMBOLS, 2 * CARRIERS)), rng)
    chances, loose = UnionBound(layout, laws, (SERVICES, STEPS), rng).chances(
        np.ones((SERVICES, STEPS))
    )
    assert spectrum[10] == pytest.approx(11 * 2304, rel=0.1)  # the code's known 11 a step
    assert not loose.any()
    expected = spectrum @ ndtr(-ratio * np.arange(len(spectrum)) ** 0.5)
    assert chances.mean() == pytest.approx(expected, rel=0.2)


def test_a_shift_moves_the_laws_up_the_carriers(layout, rng):
    soft = rng.normal(MEAN, MEAN / 3, (*SYMBOLS, CARRIERS, 2))
    soft[:, :, 300:360] = rng.normal(0, MEAN, (*SYMBOLS, 60, 2))
    here, there = (laws_of(np.roll(soft, by, axis=2)) for by in (0, 700))
    shape, weights = (SERVICES, STEPS), np.ones((SERVICES, STEPS))
    shifts = np.full((*shape, len(here.stretches)), 700)
    stayed, moved, reference = (
        UnionBound(layout, laws, shape, np.random.default_rng(0), by).chances(weights)[0]
        for laws, by in ((here, None), (here, shifts), (there, None))
    )
    np.testing.assert_allclose(moved, reference, rtol=1e-3)
    assert not np.allclose(stayed, reference, rtol=0.5, atol=0)


def test_disturbed_symbols_get_laws_of_their_own(rng):
    soft, hit = rng.normal(MEAN, MEAN / 3, (*SYMBOLS, CARRIERS, 2)), rng.random(SYMBOLS) < 0.1
    soft[hit] = rng.normal(MEAN, 2 * MEAN, (hit.sum(), CARRIERS, 2))
    laws = laws_of(soft, rng)
    assert not set(laws.kinds[hit]) & set(laws.kinds[~hit])
    found = laws.means(LEVELS[:, None] ** np.arange(16)).reshape(-1, CARRIERS, 16)
    for kind, means in enumerate(found):
        own = soft[laws.kinds == kind].clip(-1, 1)
        np.testing.assert_allclose(means[:, 1], own.mean(axis=(0, 2)), atol=0.02)
        assert means[:, 2].mean() == pytest.approx(np.mean(own**2), rel=0.01)
