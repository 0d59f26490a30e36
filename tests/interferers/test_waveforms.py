import json

import numpy as np
import pytest
from scipy import signal

from campaigns.inputs.recordings import read_recording
from interferers.emission import Emission
from interferers.masks import MASKS
from interferers.placements import Parked
from tests.interferers.sampling import RATE_HZ, samples_of
from tests.phy.signals import parked
from tests.support import decibels


def spectrum(samples, size=4096):
    offsets_hz, density = signal.welch(
        samples, RATE_HZ, ("kaiser", 14), size, detrend=False, return_onesided=False
    )
    return np.fft.fftshift(offsets_hz), np.fft.fftshift(density)


@pytest.mark.parametrize(
    ("bandwidth_hz", "offset_hz"), [(25e3, 0), (25e3, -900e3), (100e3, 1200e3), (500e3, 300e3)]
)
def test_noise_follows_its_mask_down_to_the_floor(bandwidth_hz, offset_hz):
    offsets_hz, density = spectrum(samples_of(parked(offset_hz, "shoulder", bandwidth_hz), 1.5))
    expected_db = np.interp(
        np.abs(offsets_hz - offset_hz) / bandwidth_hz, [0.5, 1, 2, 4, 10], [0, -20, -30, -45, -70]
    )
    # The mask's area is 1.229 bandwidths. Within 10 kHz, the band's two ends smear into each other.
    assert np.abs(decibels(density * 1.229 * bandwidth_hz) - expected_db)[20:-20].max() < 0.9


@pytest.mark.parametrize("waveform", ["noise", "cw", "gmsk"])
def test_a_stream_does_not_depend_on_how_it_is_read(waveform):
    placement = parked(123.4e3, waveform=waveform)
    np.testing.assert_allclose(
        samples_of(placement, 0.2, stretches=7), samples_of(placement, 0.2), atol=1e-6
    )


def test_a_tone_is_one_clean_line():
    samples = samples_of(parked(-345_678.9, waveform="cw"), 0.2)
    turned = samples * np.exp(2j * np.pi * 345_678.9 / RATE_HZ * np.arange(len(samples)))
    assert abs(turned[0]) == pytest.approx(1, abs=1e-4)
    assert np.abs(turned - turned[0]).max() < 1e-3


@pytest.mark.parametrize("bandwidth_hz", [25e3, 300e3])
def test_gmsk_has_a_constant_envelope_and_its_bandwidth(bandwidth_hz):
    samples = samples_of(parked(50e3, "none", bandwidth_hz, "gmsk"), 0.5)
    assert np.abs(np.abs(samples) - 1).max() < 2e-3
    offsets_hz, density = spectrum(samples, 16384)
    inside = np.abs(offsets_hz - 50e3) <= bandwidth_hz / 2
    assert density[inside].sum() / density.sum() == pytest.approx(0.99, abs=0.002)


def write_recording(path, values, datatype, **fields):
    values.tofile(path.with_suffix(".sigmf-data"))
    path.write_text(
        json.dumps({"global": {"core:datatype": datatype, "core:sample_rate": 250e3} | fields})
    )
    return path


@pytest.mark.parametrize(
    ("datatype", "dtype", "zero"),
    [("cf32_le", "<f4", 0), ("ci16_be", ">i2", 0), ("cu8", "u1", 127.5)],
)
def test_a_recording_keeps_its_spectrum_at_unit_power(tmp_path, datatype, dtype, zero):
    time_s = np.arange(25_000) / 250e3
    tones = 80 * np.exp(2j * np.pi * 30e3 * time_s) + 40 * np.exp(-2j * np.pi * 110e3 * time_s)
    path = write_recording(
        tmp_path / "r.sigmf-meta", np.rint(tones.view(float) + zero).astype(dtype), datatype
    )
    played = Emission(mask=MASKS["none"](25e3), loop=read_recording(path).loop)
    offsets_hz, density = spectrum(samples_of(Parked(emission=played, offset_hz=400e3), 0.3))
    shares = [density[np.abs(offsets_hz - hz) < 3e3].sum() * 500 for hz in (430e3, 290e3)]
    assert shares == pytest.approx([0.8, 0.2], abs=0.005)
    assert played.shares_above(0, np.array([30e3, -110e3]), 1e3) == pytest.approx(
        [0.8, 0.2], abs=0.005
    )


@pytest.mark.parametrize(
    ("values", "datatype", "fields", "words"),
    [
        (np.ones(2000, "f4"), "rf32_le", {}, "complex"),
        (np.ones(2001, "f4"), "cf32_le", {}, "middle of a sample"),
        (np.zeros(2000, "f4"), "cf32_le", {}, "not all zero"),
        (np.full(2000, np.nan, "f4"), "cf32_le", {}, "finite"),
        (np.ones(20, "f4"), "cf32_le", {}, "must last"),
        (np.ones(2000, "f4"), "cf32_le", {"core:sample_rate": None}, "sample_rate"),
        (np.ones(2000, "f4"), "cf32_le", {"core:num_channels": 2}, "one channel"),
    ],
)
def test_bad_recordings_are_refused(cli, tmp_path, values, datatype, fields, words):
    path = write_recording(tmp_path / "r.sigmf-meta", values, datatype, **fields)
    assert (
        words
        in cli(
            "ber --victim dab --snr-db 9 --interferer marlin-25 --sir-db 0 --waveform", path
        ).error
    )
