import numpy as np
import pytest

from phy.channel.channels import Channel, fading_tones
from phy.channel.fade_depths import Depth
from phy.channel.fades import Fade, conditioned_echoes, fade_weights
from phy.dab.tables import GRID

pytestmark = pytest.mark.slow
TIMES = {"grid": GRID, "seconds": 0.384, "interleaving_s": 0.384}


def unit_normals(rng, shape):
    return rng.normal(0, 0.5**0.5, (*shape[:-1], 2 * shape[-1])).view(complex)


def mean_power_db(echoes):
    return 10 * np.log10(np.mean(np.abs(echoes.response(np.linspace(0, 0.384, 8)[None])) ** 2))


@pytest.mark.validation
@pytest.mark.parametrize(("name", "doppler_hz"), [("ra4", 1), ("tu6", 5)])
def test_the_weighted_strata_have_the_distribution_of_plain_draws(rng, name, doppler_hz):
    """Measured by mean power, which is not what the strata are cut by."""
    channel, weights, count = Channel(name, doppler_hz), fade_weights(6), 24
    plain = []
    for _ in range(40):
        tones = fading_tones(channel, rng)
        amplitudes = tones.fixed + tones.deviations * unit_normals(rng, (1000, *tones.fixed.shape))
        turns = np.exp(2j * np.pi * tones.shifts_hz[..., None] * np.linspace(0, 0.384, 8))
        phases = np.exp(-2j * np.pi * np.outer(tones.delays_s, GRID.carrier_offsets_hz[16::32]))
        response = np.einsum("rak,akt->rta", amplitudes, turns) @ phases
        plain.append(10 * np.log10(np.mean(np.abs(response) ** 2, axis=(1, 2))))
    strata = np.array(
        [
            [
                mean_power_db(
                    conditioned_echoes(channel, Fade(j, j == 5), **TIMES, seed=1, number=n)
                )
                for n in range(count)
            ]
            for j in range(6)
        ]
    )
    for share in (0.3, 0.03, 0.003):
        below = np.mean(strata < np.quantile(plain, share), axis=1)
        assert below @ weights == pytest.approx(share, rel=0.35)


def test_depth_is_that_of_the_worst_stretch_that_the_interleaver_spans(rng):
    tones = fading_tones(Channel("ra4", 3), rng)
    normals = unit_normals(rng, (50, *tones.fixed.shape))
    whole, shorter = (Depth(tones, GRID, 1.0, span_s)(normals) for span_s in (1.0, 0.1))
    assert np.all(shorter > whole)


@pytest.mark.parametrize("name", ["ra4", "tu12"])
def test_the_kernel_gives_the_depth_of_its_plain_twin(rng, name):
    tones = fading_tones(Channel(name, 2), rng)
    normals = unit_normals(rng, (21, *tones.fixed.shape))
    turns = np.exp(2j * np.pi * tones.shifts_hz[..., None] * (np.arange(6) + 0.5) / 10)
    offsets_hz = (np.arange(24) * (5**0.5 - 1) / 2 % 1 - 0.5) * GRID.occupied_hz
    gains = np.einsum("rak,akt->rta", tones.fixed + tones.deviations * normals, turns)
    power = np.abs(gains @ np.exp(-2j * np.pi * np.outer(tones.delays_s, offsets_hz))) ** 2
    logs = np.log(power + 0.1 * power.mean(axis=2, keepdims=True)).mean(axis=2)
    worst = np.min([logs[:, first : first + 3].mean(axis=1) for first in range(4)], axis=0)
    assert Depth(tones, GRID, 0.6, 0.3)(normals) == pytest.approx(-worst, abs=1e-4)
