import numpy as np
import pytest
from scipy import special

import campaigns
from phy.channel.channels import _PROFILES, Channel
from phy.dab.tables import GRID
from phy.numerics.randomness import RandomSource
from tests.phy.signals import sent_and_received


def gains(name, doppler_hz, times_s, realisations):
    source = RandomSource(seed=3, key=())
    return np.array(
        [
            Channel(name, doppler_hz).realise(GRID, source).gains(times_s)
            for _ in range(realisations)
        ]
    )


def test_taps_have_the_powers_and_the_correlation_of_cost_207():
    times_s = np.array([0, 0.005, 0.019, 0.03])
    taps = gains("tu6", 20, times_s, 3000)
    powers = 10 ** (np.array([-3, 0, -2, -6, -8, -10]) / 10)
    np.testing.assert_allclose(
        np.mean(np.abs(taps) ** 2, axis=(0, 1)), powers / powers.sum(), rtol=0.06
    )
    correlation = np.mean(taps * taps[:, :1].conj(), axis=0) / np.mean(
        np.abs(taps[:, 0]) ** 2, axis=0
    )
    np.testing.assert_allclose(correlation[:, 1], special.j0(2 * np.pi * 20 * times_s), atol=0.06)
    turn = 2j * np.pi * 20 * times_s
    gaus1 = (
        5 / 6 * np.exp(-0.8 * turn + (0.05 * turn) ** 2 / 2)
        + np.exp(0.4 * turn + (0.1 * turn) ** 2 / 2) / 6
    )
    np.testing.assert_allclose(correlation[:, 2], gaus1, atol=0.06)


def test_the_first_rural_tap_is_rician():
    power = np.abs(gains("ra6", 20, np.zeros(1), 4000)[:, 0, 0]) ** 2
    rice_factor = 0.91**2 / 0.41**2
    assert power.var() / power.mean() ** 2 == pytest.approx(
        (1 + 2 * rice_factor) / (1 + rice_factor) ** 2, rel=0.1
    )


@pytest.mark.parametrize("name", ["p1", "f1"])
def test_static_channels_follow_their_formula_at_unit_mean_gain(name):
    sent, received = sent_and_received("dab", snr_db=100, channel=Channel(name))
    rho, tau_us, theta = np.array(_PROFILES["echoes_amplitude_delay_us_phase_rad"]).T
    expected = (
        np.exp(-1j * theta - 2j * np.pi * np.outer(GRID.carrier_offsets_hz, 1e-6 * tau_us)) @ rho
    )
    expected += np.sqrt(10 * np.sum(rho**2)) * (name == "f1")
    np.testing.assert_allclose(
        (received / sent)[1, 7], expected / np.sqrt(np.mean(np.abs(expected) ** 2)), atol=1e-3
    )


@pytest.mark.parametrize("doppler_hz", [10, 16, 100])
def test_fading_equals_a_tapped_delay_line_sample_by_sample(doppler_hz, rng):
    echoes = Channel("tu6", doppler_hz).realise(GRID, RandomSource(seed=3, key=()))
    carriers = np.exp(2j * np.pi * rng.random((1, 76, 1536))).astype(np.complex64)
    samples = np.empty((1, GRID.frame_samples), np.complex64)
    echoes.modulate(carriers, 0.7, samples)
    first = 2656 + 5 * 2552 + 504
    place = np.arange(0, 2048, 37)
    delays_s = 1e-6 * np.array([0, 0.2, 0.6, 1.6, 2.4, 5])
    tones = np.exp(
        2j * np.pi * np.multiply.outer(place[:, None] / 2.048e6 - delays_s, GRID.carrier_offsets_hz)
    )
    expected = (
        np.sum(echoes.gains(0.7 + (first + place) / 2.048e6) * (tones @ carriers[0, 5]), axis=1)
        * GRID.gain
    )
    np.testing.assert_allclose(samples[0, first + place], expected, atol=6e-3)


@pytest.mark.parametrize("knowledge", ["pilots", "ideal"])
@pytest.mark.parametrize(("channel", "fails_db", "works_db"), [("f1", 18, 20), ("p1", 19.5, 23)])
def test_dvbt2_decodes_through_static_echoes(cli, channel, fails_db, works_db, knowledge):
    line = f"ber --json --victim dvbt2-v21 --bits 1 --channel {channel} "
    line += f"--channel-knowledge {knowledge} --snr-db"
    assert cli(line, fails_db).json["bep"] > 1e-2
    assert cli(line, works_db).json["bep"] == 0


def test_doppler_is_refused_where_it_means_nothing_or_cannot_be_followed(cli):
    assert "fading channel" in cli("ber --victim dab --snr-db 9 --doppler-hz 5").error
    assert (
        "from 0 to 57"
        in cli("ber --victim dvbt2-v21 --snr-db 9 --channel tu6 --doppler-hz 90").error
    )


@pytest.mark.parametrize(("victim", "guard"), [("dab", 504), ("dvbt2-v21", 2432)])
def test_a_single_frequency_network_is_the_signal_plus_its_echo(cli, tmp_path, victim, guard):
    for name, options in ("clean", ""), ("sfn", "--channel sfn --echo-guard-pct 75"):
        assert (
            cli(f"iq --victim {victim} --frames 2 {options} -o", tmp_path / f"{name}.cf32").status
            == 0
        )
    clean, echoed = (np.fromfile(tmp_path / f"{name}.cf32", "<c8") for name in ("clean", "sfn"))
    delayed = np.r_[np.zeros(guard * 3 // 4), clean][: len(clean)]
    np.testing.assert_allclose(echoed, (clean + delayed) / np.sqrt(2), atol=0.01)


PP7 = {"base": "dvbt2-v21", "fft": "2K", "guard_interval": "1/32", "pilot_pattern": "PP7"}


@pytest.mark.parametrize(
    ("victim", "echoes", "fails_db", "works_db"),
    [
        ("pp7", {"channel": "p1"}, 20, 22),
        ("pp7", {"channel": "sfn"}, 20.5, 22.5),
        ("dvbt2-v21", {"channel": "sfn", "echo_guard_pct": 5}, 20.5, 22),
        ("dvbt2-v21", {"channel": "sfn"}, 20.5, 22.5),
        ("dvbt2-v21", {"channel": "sfn", "echo_guard_pct": 100}, 20.5, 24),
        ("dab", {"channel": "sfn", "echo_guard_pct": 100}, 7, 13),
    ],
)
def test_pilots_follow_any_echo_within_the_guard_nearly_as_well_as_ideal_knowledge(
    victim, echoes, fails_db, works_db
):
    point = {"victim": victim, "campaign": {"victims": {"pp7": PP7 | {"frame_symbols": 400}}}}
    point |= echoes | {"bits": 1}
    assert campaigns.ber(**point, snr_db=fails_db, channel_knowledge="ideal").bep > 1e-3
    assert campaigns.ber(**point, snr_db=works_db).bep < 1e-5


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--echo-guard-pct 50", "needs the channel sfn"),
        ("--channel sfn --echo-guard-pct 0.9", "per cent"),
    ],
)
def test_an_echo_is_refused_where_it_means_nothing(cli, options, words):
    assert words in cli(f"ber --victim dab --snr-db 9 {options}").error
