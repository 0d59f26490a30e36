from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from interferers.catalogue import EMITTERS
from interferers.hop_sets import HopSet
from interferers.hopping import Hopping
from tests.interferers.sampling import RATE_HZ, samples_of, start
from tests.phy.signals import emission


def in_band(emitter, centre_hz=227.36e6, width_hz=1.536e6):
    return (
        emitter.hop_set(centre_hz=centre_hz, width_hz=width_hz)
        .between(-width_hz / 2, width_hz / 2)
        .probability
    )


def test_hit_probabilities_are_those_of_the_study():
    for name in ("hq2", "saturn", "saturn-training"):
        assert in_band(EMITTERS[name]) == pytest.approx(1.536 / 175)
        assert in_band(EMITTERS[name], 226.5e6, 7e6) == pytest.approx(5 / 175)
    assert in_band(EMITTERS["hq2-training"]) == pytest.approx(1 / 20)


def test_sub_bands_lists_and_exclusions():
    saturn = EMITTERS["saturn"]
    assert in_band(replace(saturn, exclude_mhz=((225, 240),))) == 0
    assert in_band(
        replace(saturn, band_mhz=(225, 250), exclude_mhz=((230, 240), (235, 245)))
    ) == pytest.approx(0.1536)
    assert (
        in_band(replace(saturn, hop_list_mhz=(227, 228, 229, 300, 301), exclude_mhz=((301, 302),)))
        == 0.5
    )
    with pytest.raises(ValueError, match="nowhere to hop"):
        replace(saturn, exclude_mhz=((200, 400),))


def test_offsets_are_uniform_over_what_is_left():
    offsets = HopSet.uniform((0, 10), [(2, 8)]).offsets_hz((np.arange(4) + 0.5) / 4)
    assert offsets.tolist() == pytest.approx([0.5, 1.5, 8.5, 9.5])


def hopping(probability, waveform="cw", **settings):
    near = HopSet(((-5e5, 5e5, probability),))
    return Hopping(
        emission=emission(waveform=waveform), near=near, dwell_s=1 / 1800, ramp_s=50e-6, **settings
    )


def test_each_hop_has_its_dwell_ramps_and_frequency():
    placement = hopping(0.2)
    stream, samples = start(placement, 0.05), samples_of(placement, 0.05)
    assert np.diff(stream.starts_s * 1800) == pytest.approx(
        np.rint(np.diff(stream.starts_s * 1800))
    )
    expected = np.zeros(len(samples))
    for start_s, offset_hz in zip(stream.starts_s, stream.offsets_hz, strict=True):
        since_s = np.arange(len(samples)) / RATE_HZ - start_s
        expected += (
            np.sin(np.pi / 2 * np.clip(np.minimum(since_s, 1 / 1800 - since_s) / 50e-6, 0, 1)) ** 2
        )
        middle = samples[np.abs(since_s - 1 / 3600) < 1e-4]
        if len(middle) > 1:
            assert np.angle(middle[1] / middle[0]) / (2 * np.pi) * RATE_HZ == pytest.approx(
                offset_hz, abs=100
            )
    assert len(stream.starts_s) > 8
    np.testing.assert_allclose(np.abs(samples), expected, atol=0.03)


def test_hop_clocks_have_any_phase_and_nets_their_own():
    phases = [
        np.unique((start(hopping(1, nets=2), 0.002, seed).starts_s * 1800 % 1).round(6))
        for seed in range(300)
    ]
    assert {len(each) for each in phases} == {2}
    assert stats.kstest(np.concatenate(phases), "uniform").pvalue > 0.01


def test_both_injections_deliver_the_same_mean_power():
    placement = hopping(0.5, "noise", nets=3)
    expected = 3 * 0.5 * (1 - 1.25 * 50e-6 * 1800)
    assert np.mean(np.abs(samples_of(placement, 2)) ** 2) == pytest.approx(expected, rel=0.03)
    shares = start(placement, 2).power_shares(
        np.arange(-768e3, 768e3, 1e3), 1e3, np.arange(0, 1.99, 1.246e-3)
    )
    assert shares.sum(axis=1).mean() == pytest.approx(expected, rel=0.03)


def test_strata_hold_the_numbers_of_hits_they_should():
    def hits(**settings):
        return np.array(
            [
                len(start(hopping(0.1, **settings), 9 / 1800 - 1e-9, seed).starts_s)
                for seed in range(1500)
            ]
        )

    assert (set(hits(stratum="none")), set(hits(stratum="one"))) == ({0}, {1})
    several = hits(stratum="several")
    assert several.min() == 2
    assert several.mean() == pytest.approx(
        stats.binom(10, 0.1).expect(lb=2, conditional=True), abs=0.05
    )
    assert hits(nets=4, duty_cycle=0.25).mean() == pytest.approx(1, abs=0.1)
