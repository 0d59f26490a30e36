import numpy as np
import pytest
from scipy import special, stats

import campaigns
from interferers.masks import MASKS
from interferers.placements import Outside
from phy.dab.soft_bits import demodulate
from phy.receiver.receivers import Receiver
from tests.phy.signals import measured_ratio_db, parked, sent_and_received
from tests.support import decibels


@pytest.mark.parametrize("victim", ["dab", "dvbt2-v21", "dvbt2-v22"])
def test_measured_snr_is_the_one_asked_for(victim):
    assert measured_ratio_db(victim, snr_db=13.0) == pytest.approx(13.0, abs=0.02)


@pytest.mark.parametrize("injection", ["waveform", "carrier"])
@pytest.mark.parametrize("victim", ["dab", "dvbt2-v21"])
@pytest.mark.parametrize(
    ("mask", "bandwidth_hz"), [("shoulder", 25e3), ("none", 25e3), ("none", 500e3)]
)
def test_measured_sir_is_the_one_asked_for(victim, injection, mask, bandwidth_hz):
    signal = parked(-200e3, mask, bandwidth_hz)
    ratio_db = measured_ratio_db(
        victim, batches=6, snr_db=100, interference=signal, sir_db=7.0, injection=injection
    )
    assert ratio_db == pytest.approx(7.0, abs=0.1)


@pytest.mark.parametrize("injection", ["waveform", "carrier"])
def test_the_floor_is_70_db_down_and_does_not_pile_up(injection):
    mask = MASKS["floor"](25e3)
    for signal in (
        parked(5e6, "floor"),
        Outside(floor_share_per_hz=mask.floor_share_per_hz),
    ):
        ratio_db = measured_ratio_db(
            "dab",
            snr_db=100,
            interference=signal,
            sir_db=-40,
            injection=injection,
            receiver=Receiver(selectivity_db=np.inf),
        )
        assert ratio_db == pytest.approx(-40 + 70 - decibels(1536 / 25), abs=0.05)


def test_a_margin_raises_the_noise_but_not_the_interference():
    receiver = Receiver(margin_db=2.0)
    assert measured_ratio_db("dab", receiver=receiver, snr_db=12) == pytest.approx(10, abs=0.02)
    signal = parked(0, "none", 500e3)
    ratio_db = measured_ratio_db(
        "dab", receiver=receiver, snr_db=100, interference=signal, sir_db=5
    )
    assert ratio_db == pytest.approx(5, abs=0.05)


def test_only_waveform_injection_leaks_and_as_a_rectangular_window_does():
    signal, leaked = parked(300e3), {}
    for injection in ("waveform", "carrier"):
        sent, received = sent_and_received(
            "dab", 4, snr_db=100, interference=signal, sir_db=0, injection=injection
        )
        power = np.mean(np.abs(received - sent) ** 2, axis=(0, 1))
        assert abs(power.argmax() - (767 + 300)) <= 13
        leaked[injection] = power[767 + 395 : 767 + 406].mean()
    assert leaked["carrier"] < 1e-8
    # The sidelobes of sinc^2 average 1 / (2 pi^2 k^2), k carriers away.
    assert leaked["waveform"] == pytest.approx(1536 / (2 * np.pi**2 * 100**2), rel=0.12)


@pytest.mark.parametrize("snr_db", [5, 10])
def test_uncoded_dqpsk_matches_theory(snr_db):
    # Proakis, Digital Communications: Q1(a, b) - I0(a b) exp(-(a^2 + b^2) / 2) / 2.
    a, b = (np.sqrt(10 ** (snr_db / 10) * (1 + sign / np.sqrt(2))) for sign in (-1, 1))
    expected = stats.ncx2.sf(b * b, 2, a * a) - special.i0(a * b) * np.exp(-(a * a + b * b) / 2) / 2
    sent, received = sent_and_received("dab", 3, snr_db=snr_db)
    soft = np.empty((len(sent), 75, 3072), np.float32)
    demodulate(received.view(np.float32), np.empty((0, 0, 0), np.float32), 1.0, np.inf, soft)
    plain = (received[:, 1:] * received[:, :-1].conj()).view(np.float32)
    np.testing.assert_allclose(soft, plain, atol=1e-5)
    turns = (sent[:, 1:] * sent[:, :-1].conj()).view(np.float32)
    assert np.mean((soft < 0) != (turns < 0)) == pytest.approx(expected, rel=0.025)


@pytest.mark.parametrize("receiver", ["blind", "clipped"])
def test_dab_reaches_1e_4_between_the_published_levels(receiver):
    assert campaigns.ber(victim="dab", snr_db=6.0, receiver=receiver).bep_low > 1e-4
    assert campaigns.ber(victim="dab", snr_db=7.4, receiver=receiver).bep_high < 1e-4


@pytest.mark.parametrize(
    ("victim", "fails_db", "works_db"), [("dvbt2-v21", 17.3, 19.3), ("dvbt2-v22", 19.5, 21.4)]
)
def test_dvbt2_thresholds_lie_around_the_published_ones(victim, fails_db, works_db):
    failing = campaigns.ber(victim=victim, snr_db=fails_db, bits=1)
    assert failing.block_errors == failing.blocks
    assert campaigns.ber(victim=victim, snr_db=works_db, bits=3e7).bit_errors == 0


@pytest.mark.validation
def test_blind_is_not_clipped_in_disguise():
    case = {
        "interferer": "marlin-25",
        "mask": "none",
        "injection": "carrier",
        "sir_db": 10,
        "bits": 1,
    }
    for victim, snr_db in (("dab", 12.5), ("dvbt2-v21", 22.3)):
        assert campaigns.ber(victim=victim, snr_db=snr_db, receiver="blind", **case).bep > 1e-3
        assert campaigns.ber(victim=victim, snr_db=snr_db, receiver="clipped", **case).bep < 1e-4
