"""`receive` on other transmitters' frames. The impairments are made with numpy and scipy alone."""

import tracemalloc

import numpy as np
import pytest
from scipy import signal

import campaigns
from phy.dab import fic
from phy.dab.labels import label_bytes
from phy.dvbt2 import signalling
from tests.phy import dab_vectors, dvbt2_vectors
from tests.support import SMALL_T2

NAMES = {"victims": {"small": {"base": "dvbt2-v21", **SMALL_T2, "high_efficiency": False}}}


def dab_frames():
    """ODR-DabMod's carriers as samples."""
    bins = np.zeros((10, 76, 2048), complex)
    bins[..., np.r_[-768:0, 1:769]] = np.exp(0.25j * np.pi * dab_vectors.VECTORS["carrier_eighths"])
    symbols = np.fft.ifft(bins) * 2048 / 1536**0.5
    frames = np.concatenate([symbols[..., -504:], symbols], axis=-1).reshape(10, -1)
    return np.pad(frames, ((0, 0), (2656, 0))).ravel()


def on_air(samples, rng, *, rate_hz, hz=20e3, ppm=50, snr_db=20, ratio=1, start=0):
    samples = np.convolve(samples, np.r_[1, np.zeros(11), 0.4j, np.zeros(77), -0.3]) / 1.25**0.5
    samples = np.pad(samples, (12_345, 5000))[start:]
    samples = np.pad(samples, (0, -len(samples) % 20_000))  # so that 50 ppm is whole samples
    samples = signal.resample(samples, round(len(samples) * ratio * (1 + 1e-6 * ppm)))
    samples *= np.exp(2j * np.pi * hz / (ratio * rate_hz) * np.arange(len(samples)))
    noise = rng.normal(size=(len(samples), 2)).view(complex)[:, 0]
    return (samples + noise * np.sqrt(ratio * 10 ** (-snr_db / 10) / 2)).astype("<c8")


@pytest.mark.parametrize(
    ("receiver", "subchannel", "hz", "ppm"),
    [("robust", None, 20e3, 50), ("robust", 2, -20.5e3, -50), ("sdr", 1, 19.7e3, 50)],
)
def test_dab_from_an_unknown_start(cli, tmp_path, rng, receiver, subchannel, hz, ppm):
    samples = on_air(dab_frames(), rng, rate_hz=2.048e6, hz=hz, ppm=ppm, start=100_000)
    samples.tofile(tmp_path / "air.cf32")
    line = f"receive --json --receiver {receiver}" + (
        f" --subchannel {subchannel}" if subchannel else ""
    )
    found = cli(line, tmp_path / "air.cf32", "-o", tmp_path / "out").json
    sent = dab_vectors.INPUTS[subchannel == 2]
    assert (tmp_path / "out").read_bytes() == sent[4:25].tobytes()
    assert found["frequency_offset_hz"] == pytest.approx(hz, abs=10)
    assert found["clock_error_ppm"] == (None if receiver == "sdr" else pytest.approx(ppm, abs=1))
    # The C/N is 21 dB, since a quarter of the noise is outside. An untracked clock costs more.
    assert (19 if receiver == "robust" else 15) < found["mer_db"] < 22
    assert found["signalling"]["label"] == "Golden Ensemble"
    assert [
        (s["label"], s["content"], s["protection"], s["bitrate_kbps"]) for s in found["services"]
    ] == [
        ("Golden EEP", "DAB+", "EEP 3-A", 96),
        ("Golden UEP", "MPEG Layer II", "UEP 3", 128),
    ]


@pytest.mark.parametrize(("ratio", "offset_khz"), [(0.85, 0), (1.171875, 0), (3, -1500)])
def test_dab_at_other_rates_and_off_centre(tmp_path, rng, ratio, offset_khz):
    hz = 5e3 + 1e3 * offset_khz
    samples = on_air(dab_frames()[: 5 * 196_608], rng, rate_hz=2.048e6, hz=hz, ratio=ratio)
    (1000 * samples.view("<f4")).astype("<i2").tofile(tmp_path / "air.cs16")
    settings = {"sample_rate_hz": 2.048e6 * ratio, "offset_khz": offset_khz}
    found = campaigns.receive(tmp_path / "air.cs16", output=tmp_path / "out", **settings)
    assert (tmp_path / "out").read_bytes() == dab_vectors.INPUTS[0][:5].tobytes()
    assert found.frequency_offset_hz == pytest.approx(5e3, abs=10)


@pytest.mark.parametrize(("receiver", "hz", "ppm"), [("robust", 20e3, 50), ("sdr", -20e3, -50)])
def test_one_frame_of_gr_dtv(tmp_path, rng, receiver, hz, ppm):
    frame = dvbt2_vectors.VECTORS["small_2k/iq"]
    on_air(frame, rng, rate_hz=8e6, hz=hz, ppm=ppm).tofile(tmp_path / "air.cf32")
    found = campaigns.receive(
        tmp_path / "air.cf32", victim="dvbt2-v21", receiver=receiver, output=tmp_path / "out.ts"
    )
    assert (tmp_path / "out.ts").read_bytes() == dvbt2_vectors.packets_of("small_2k", 18).tobytes()
    assert found.frequency_offset_hz == pytest.approx(hz, abs=20)
    assert vars(dvbt2_vectors.mode_of("small_2k")).items() <= found.signalling.items()


def test_v21_whose_samples_equal_those_of_gr_dtv(tmp_path, rng):
    packets = dvbt2_vectors.packets_of("v21", 3800)
    packets.tofile(tmp_path / "in.ts")
    campaigns.write_iq(
        tmp_path / "v21.cf32", victim="dvbt2-v21", frames=1, payload=tmp_path / "in.ts"
    )
    frame = np.fromfile(tmp_path / "v21.cf32", "<c8")
    assert np.abs(frame[::499] - dvbt2_vectors.VECTORS["v21/iq_strided"]).max() < 1e-4
    on_air(frame, rng, rate_hz=8e6, snr_db=24).tofile(tmp_path / "air.cf32")
    found = campaigns.receive(tmp_path / "air.cf32", victim="dvbt2-v21", output=tmp_path / "out.ts")
    assert (tmp_path / "out.ts").read_bytes() == packets[:3790].tobytes()
    assert found.clock_error_ppm == pytest.approx(50, abs=1)


def test_a_gap_loses_lock_and_only_whole_packets_are_written(tmp_path, rng):
    packets = dvbt2_vectors.packets_of("v21", 2000)
    packets.tofile(tmp_path / "in.ts")
    made = {"victim": "small", "frames": 14, "snr_db": 20, "payload": tmp_path / "in.ts"}
    campaigns.write_iq(tmp_path / "air.cf32", campaign=NAMES, **made)
    np.delete(np.fromfile(tmp_path / "air.cf32", "<c8"), np.s_[500_000:560_001]).tofile(
        tmp_path / "cut.cf32"
    )
    found = campaigns.receive(tmp_path / "cut.cf32", victim="dvbt2-v21", output=tmp_path / "out.ts")
    numbers = {bytes(packet): n for n, packet in enumerate(packets)}
    written = [numbers[bytes(p)] for p in np.fromfile(tmp_path / "out.ts", "u1").reshape(-1, 188)]
    assert np.count_nonzero(np.diff(written) != 1) == found.lock_losses == 1
    assert written[0] == 0
    assert written[-1] > 1300
    assert "lock was lost" in found.warnings[0]


def test_dab_is_found_again_after_whole_symbols_were_dropped(tmp_path):
    np.delete(np.tile(dab_frames(), 2), np.s_[300_000 : 300_000 + 7 * 2552]).astype("<c8").tofile(
        tmp_path / "cut.cf32"
    )
    found = campaigns.receive(tmp_path / "cut.cf32", output=tmp_path / "out")
    assert found.lock_losses == 1
    assert (tmp_path / "out").read_bytes().endswith(dab_vectors.INPUTS[0][:25].tobytes())


@pytest.mark.parametrize("dropped", [1000, 1500, 2048, 196_608])
def test_dab_recovers_from_any_gap_and_says_so(tmp_path, rng, dropped):
    (payload := rng.integers(0, 256, (100, 288), "u1")).tofile(tmp_path / "sent")
    campaigns.write_iq(
        path := tmp_path / "a.cf32", victim="dab", frames=20, snr_db=20, payload=tmp_path / "sent"
    )
    np.delete(np.fromfile(path, "<c8"), np.s_[900_000 : 900_000 + dropped]).tofile(path)
    found = campaigns.receive(path, output=tmp_path / "out")
    assert (tmp_path / "out").read_bytes().endswith(payload[50:65].tobytes())
    assert found.warnings[0].startswith("whole frames" if dropped > 2048 else "lock was lost")


def test_a_weak_signal_and_a_wrong_rate_are_warned_of(tmp_path):
    campaigns.write_iq(path := tmp_path / "a.cf32", victim="dab", frames=6, snr_db=5)
    assert "may have errors" in campaigns.receive(path).warnings[0]
    campaigns.write_iq(path, victim="dab", frames=6)
    assert "check the sample rate" in campaigns.receive(path, sample_rate_hz=2.0485e6).warnings[0]


@pytest.mark.parametrize("victim", ["dab", "dvbt2-v21"])
@pytest.mark.parametrize("content", ["noise", "tone", "silence", "other", "nothing"])
def test_a_file_without_the_signal_is_not_found(cli, tmp_path, rng, victim, content):
    other = (
        dab_frames()[:600_000]
        if victim != "dab"
        else np.tile(dvbt2_vectors.VECTORS["small_2k/iq"], 15)
    )
    samples = {
        "noise": rng.normal(size=(600_000, 2)).view(complex),
        "tone": np.exp(0.3j * np.arange(600_000)),
        "silence": np.zeros(600_000),
        "other": other,
        "nothing": np.zeros(0),
    }[content]
    samples.astype("<c8").tofile(tmp_path / "air.cf32")
    done = cli(f"receive --json --victim {victim}", tmp_path / "air.cf32", "-o", tmp_path / "out")
    assert (done.status, '"locked": false' in done.stdout, "not found" in done.stderr) == (
        1,
        True,
        True,
    )
    assert not (tmp_path / "out").exists()


def test_memory_does_not_grow_with_the_file(tmp_path):
    peaks = []
    for frames in (12, 12, 48):
        campaigns.write_iq(tmp_path / "air.cf32", victim="dab", frames=frames, snr_db=20)
        tracemalloc.start()
        assert campaigns.receive(tmp_path / "air.cf32", output=tmp_path / "out").frames == frames
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 1.2 * peaks[1]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--receiver clipped", "choose from sdr, robust, planning"),
        ("--sample-rate-hz 1e6", "needs a sample rate of 1.6 MHz"),
        ("--offset-khz 400", "needs a sample rate of 2.4 MHz"),
        ("--subchannel 40", "no sub-channel 40; it lists 0, 1,"),
        ("--victim dvbt2-v21 --subchannel 1", "for DAB only"),
        ("--format wav", "unknown format"),
        ("-o air.cf32", "is an input"),
    ],
)
def test_bad_options_are_refused(cli, tmp_path, monkeypatch, options, message):
    monkeypatch.chdir(tmp_path)
    campaigns.write_iq("air.cf32", victim="dab", frames=2)
    assert message in cli(f"receive air.cf32 {options}").error


def test_bytes_that_are_not_floats_are_refused(cli, tmp_path, rng):
    rng.integers(0, 256, 80_000, "u1").tofile(tmp_path / "air.cf32")
    assert "is the format right" in cli("receive", tmp_path / "air.cf32").error


def test_a_signal_with_several_pipes_is_named_as_that(tmp_path, monkeypatch):
    usual = signalling._field_values
    monkeypatch.setattr(
        signalling, "_field_values", lambda *a: usual(*a) | {"L1_POST_INFO_SIZE": 455}
    )
    campaigns.write_iq(tmp_path / "air.cf32", campaign=NAMES, victim="small", frames=2)
    with pytest.raises(ValueError, match="was found, but it has several PLPs"):
        campaigns.receive(tmp_path / "air.cf32", victim="dvbt2-v21")


def test_any_bytes_in_the_fic_give_printable_labels_and_subchannels_that_fit(rng):
    catalogue = fic.Catalogue()
    heads = [
        bytes([kind << 5 | length, head])
        for kind, length, head in [
            (0, 25, 1),
            (0, 28, 2),
            (0, 9, 0x22),
            (1, 21, 1),
            (1, 21, 0xF1),
            (1, 23, 0x65),
        ]
    ]
    catalogue.read(head + rng.bytes(28) for head in heads * 300)
    assert len(catalogue.subchannels) > 30
    assert all(s.start_cu + s.profile.size_cu <= 864 for s in catalogue.subchannels.values())
    assert all((s["label"] or "").isprintable() for s in catalogue.services())


def test_a_label_is_sent_and_shown_in_the_ebus_latin_letters(cli, tmp_path):
    """The codes are those of ETSI TS 101 756, annex C."""
    assert label_bytes("Åäö €Łß$")[:8].hex(" ") == "e1 91 97 20 a9 5e 8d ab"
    service = "service_id = 1\nsubchannel_id = 1\nstart_cu = 0\nbitrate_kbps = 96\n"
    service += 'protection = "EEP 3-A"\nlabel = "Łódź ß"'
    path, samples = tmp_path / "own.toml", tmp_path / "air.cf32"
    path.write_text(f'ensemble_id = 1\nlabel = "Prov Sjö"\n[[service]]\n{service}', "utf-8")
    cli("iq --json --victim dab --frames 8 --ensemble", path, "-o", samples)
    found = cli("receive --json", samples).json
    assert (found["signalling"]["label"], found["services"][0]["label"]) == ("Prov Sjö", "Łódź ß")
    path.write_text(path.read_text("utf-8").replace("Sjö", "Жук"), "utf-8")
    assert "'Ж' is none" in cli("iq --victim dab --frames 1 --ensemble", path, "-o", samples).error
