import numpy as np
import pytest
from scipy.special import erfc

from phy.dvbt2.constellation import Constellation

MODULATIONS = ["QPSK", "16QAM", "64QAM", "256QAM"]


def labels(words, bits):
    return (words[..., None] >> np.arange(bits)[::-1]) & 1


def through_noise(rng, constellation, cells, noise_power):
    words = rng.integers(0, 1 << constellation.bits, (1, cells), np.uint8)
    places, carriers = rng.permutation(cells).astype(np.uint32)[None], np.empty(cells, np.complex64)
    constellation.map(words, places, carriers)
    carriers += np.sqrt(noise_power / 2) * rng.standard_normal(2 * cells).view(complex)
    return words[0], places, carriers


def plain_demap(constellation, carriers, weights, places):
    """Max-log over every point of the constellation."""
    q_places = np.roll(places, -constellation.q_delay)
    distances = (
        weights[places, None] * (carriers[places, None].real - constellation.points.real) ** 2
    )
    distances += (
        weights[q_places, None] * (carriers[q_places, None].imag - constellation.points.imag) ** 2
    )
    bits = labels(np.arange(len(constellation.points)), constellation.bits).T == 1
    return np.array(
        [distances[:, ones].min(axis=1) - distances[:, ~ones].min(axis=1) for ones in bits]
    ).T


@pytest.mark.parametrize("rotated", [False, True])
@pytest.mark.parametrize("modulation", MODULATIONS)
def test_demapper_equals_a_search_of_all_points(rng, modulation, rotated):
    constellation = Constellation(modulation, rotated=rotated)
    _, places, carriers = through_noise(rng, constellation, 2025, 0.1)
    weights = (10 ** rng.uniform(-3, 2, 2025)).astype(np.float32)
    expected, index = (
        plain_demap(constellation, carriers, weights, places[0]),
        constellation.llr_index(2025),
    )
    np.testing.assert_allclose(
        constellation.demap(carriers, weights, places)[0][index], expected, atol=2e-3, rtol=1e-4
    )
    rounded = constellation.demap(
        carriers, weights, places, steps_per_llr=3, limit_steps=48, dtype=np.int8
    )
    assert np.abs(rounded[0][index] - np.clip(3 * expected, -48, 48)).max() < 0.51


def gray_qam_bep(bits, snr):
    """Exact, from Cho and Yoon, IEEE Transactions on Communications 50(7), 2002."""
    side, total = 2 ** (bits // 2), 0
    for k in range(1, bits // 2 + 1):
        for i in range(int((1 - 2**-k) * side)):
            turn = i * 2 ** (k - 1) / side
            weight = (-1) ** int(turn) * (2 ** (k - 1) - int(turn + 0.5))
            total += weight * erfc((2 * i + 1) * np.sqrt(1.5 * snr / (side**2 - 1))) / side
    return total / (bits // 2)


@pytest.mark.parametrize("rotated", [False, True])
@pytest.mark.parametrize(
    ("modulation", "snr_db"), list(zip(MODULATIONS, (6, 12, 18, 23), strict=True))
)
def test_uncoded_error_rate_matches_theory(rng, modulation, snr_db, rotated):
    constellation, cells = Constellation(modulation, rotated=rotated), 400_000
    words, places, carriers = through_noise(rng, constellation, cells, 10 ** (-snr_db / 10))
    llrs = constellation.demap(carriers, np.ones(1, np.float32), places)[0][
        constellation.llr_index(cells)
    ]
    bep = np.mean((llrs < 0) != labels(words, constellation.bits))
    assert bep == pytest.approx(gray_qam_bep(constellation.bits, 10 ** (snr_db / 10)), rel=0.025)


@pytest.mark.parametrize("unevenness", [0, 0.02, 0.1])
@pytest.mark.parametrize("modulation", MODULATIONS)
def test_axes_taken_apart_equal_the_search_where_the_weights_are_alike(rng, modulation, unevenness):
    constellation = Constellation(modulation, rotated=True)
    _, places, carriers = through_noise(rng, constellation, 2025, 0.03)
    weights = (30 + 30 * unevenness * rng.uniform(-1, 1, 2025)).astype(np.float32)
    found = constellation.demap(carriers, weights, places)[0][constellation.llr_index(2025)]
    expected = plain_demap(constellation, carriers, weights, places[0])
    np.testing.assert_allclose(found, expected, atol=0.03 if unevenness else 2e-3, rtol=0.04)
