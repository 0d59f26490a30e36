"""DAB and DVB-T2 as interferers."""

import numpy as np
import pytest
from scipy import signal

import campaigns
from campaigns.definition.broadcasts import broadcast_loop
from interferers.masks import MASKS
from tests.support import decibels


@pytest.mark.parametrize(
    ("name", "mask", "width_hz", "at_hz", "levels_dbsd"),
    [
        ("dab", "dab", 1536e3, [500e3, 970e3, -1985e3], [0, -30, -55]),
        ("dab", "dab-critical", 1536e3, [870e3, -1360e3], [-22.5, -62.5]),
        ("dvbt2", "dvbt2", 6656e3, [-3e6, 3.8e6, 5.25e6], [0, -41.6, -52.8]),
    ],
)
def test_the_spectrum_follows_the_mask(name, mask, width_hz, at_hz, levels_dbsd):
    loop = broadcast_loop(name, width_hz, MASKS[mask](width_hz))
    hz, density = signal.welch(
        loop.samples, loop.sample_rate_hz, nperseg=2048, return_onesided=False, detrend=False
    )
    found = np.interp(at_hz, np.fft.fftshift(hz), np.fft.fftshift(decibels(density * width_hz)))
    assert found == pytest.approx(levels_dbsd, abs=1)


@pytest.mark.parametrize(
    ("name", "victim", "frames"), [("dab", "dab", 4), ("dvbt2", "dvbt2-v21", 2)]
)
def test_a_receiver_can_decode_the_interferer(tmp_path, name, victim, frames):
    settings = {"interferer": name, "sir_db": -40, "offset_khz": 30}
    campaigns.write_iq(tmp_path / "air.cf32", victim=victim, frames=frames + 1, **settings)
    found = campaigns.receive(tmp_path / "air.cf32", victim=victim, offset_khz=30)
    assert found.frequency_offset_hz == pytest.approx(0, abs=5)
    assert found.blocks > found.failed_blocks == 0


def test_on_the_same_channel_it_does_about_the_harm_of_as_much_noise():
    more, less = (campaigns.ber(victim="dab", snr_db=db, bits=3e6).bep for db in (4.5, 6))
    other = campaigns.ber(
        victim="dab", snr_db=50, interferer="dab", offset_khz=0.3, sir_db=5, bits=3e6
    )
    assert more > other.bep > less
