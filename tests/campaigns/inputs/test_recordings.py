"""SigMF files come from the reference library, and WAV files from scipy and `wave`."""

import json
import tarfile
import wave

import numpy as np
import pytest
import sigmf
from scipy.io import wavfile

from campaigns.inputs.recordings import open_recording, read_recording

RATE_HZ, COUNT = 1e6, 4000
IQ = "iq --json --victim dab --frames 1 --interferer marlin-25 --mask none --sir-db -40"


def tone(hz=100e3):
    """[sample, I and Q], in 16 bits."""
    return (
        np.rint(9000 * np.exp(2j * np.pi * hz / RATE_HZ * np.arange(COUNT)).view(float))
        .astype("<i2")
        .reshape(-1, 2)
    )


def pair(folder, data=None, captures=({},), annotations=(), **fields):
    def core(table):
        return {f"core:{key}": value for key, value in table.items()}

    (folder / fields.get("dataset", "r.sigmf-data").replace("/", "")).write_bytes(
        data or tone().tobytes()
    )
    meta = {
        "global": core(
            {"datatype": "ci16_le", "sample_rate": RATE_HZ, "version": "1.2.0"} | fields
        ),
        "captures": [core({"sample_start": 0} | each) for each in captures],
        "annotations": [core({"sample_start": 0} | each) for each in annotations],
    }
    (path := folder / "r.sigmf-meta").write_text(json.dumps(meta))
    return path


def values(path):
    chunks = list(open_recording(path).chunks(1500))
    assert [len(chunk) for chunk in chunks] == [1500, 1500, 1000]
    return np.concatenate(chunks).view(np.float32).reshape(-1, 2)


@pytest.mark.parametrize("ending", ["", ".gz", ".xz", ".zip"])
def test_archives_of_the_reference_library(tmp_path, ending):
    sigmf.fromfile(str(pair(tmp_path))).tofile(str(path := tmp_path / f"packed.sigmf{ending}"))
    assert (values(path) == tone()).all()
    assert read_recording(path).loop == read_recording(tmp_path / "r.sigmf-meta").loop
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 3])
    with pytest.raises(ValueError, match="damaged, cut"):
        read_recording(path)


def test_headers_and_trailers_of_a_named_dataset_are_left_out(tmp_path):
    data = b"abc" + tone()[:1003].tobytes() + b"defgh" + tone()[1003:].tobytes() + b"ij"
    captures = [{"header_bytes": 3}, {"header_bytes": 5, "sample_start": 1003}]
    assert (
        values(pair(tmp_path, data, captures, dataset="own.bin", trailing_bytes=2)) == tone()
    ).all()


@pytest.mark.parametrize("form", ["int16", "int32", "float32", "uint8", "int24", "unfinished"])
def test_wav(tmp_path, form):
    path, expected = tmp_path / "r.wav", tone()
    if form == "int24":
        with wave.open(str(path), "wb") as file:
            file.setparams((2, 3, int(RATE_HZ), 0, "NONE", ""))
            file.writeframes(tone().astype("<i4").view("u1").reshape(-1, 4)[:, :3].tobytes())
    elif form == "uint8":
        wavfile.write(path, int(RATE_HZ), (tone() // 100 + 128).astype(form))
        expected = tone() // 100 + 0.5
    else:
        wavfile.write(path, int(RATE_HZ), tone().astype(form.replace("unfinished", "int16")))
    if form == "unfinished":
        path.write_bytes(path.read_bytes()[:40] + bytes(4) + tone().tobytes())
    assert (values(path) == expected).all()
    recorded = read_recording(path)
    assert (recorded.loop.sample_rate_hz, bool(recorded.warnings)) == (
        RATE_HZ,
        form == "unfinished",
    )


@pytest.mark.parametrize(
    ("name", "rate_hz"),
    [
        ("x_2p4Msps.cs16", 2.4e6),
        ("gqrx_20250101_100000_230000000_2048000_fc.raw", 2.048e6),
        ("x_2_4Msps.cs16", None),
        ("x_10Msps_decimated_2Msps.cs16", None),
        ("gmsk_8sps.cs16", None),
    ],
)
def test_a_rate_in_the_name_counts_only_if_it_is_clear(tmp_path, name, rate_hz):
    tone().tofile(tmp_path / name)
    recording = open_recording(tmp_path / name)
    assert (recording.sample_rate_hz, bool(recording.warnings)) == (rate_hz, not rate_hz)


def test_samples_that_look_like_another_format_are_warned_of(tmp_path):
    (tone() // 300).astype("i1").tofile(tmp_path / "a.cu8")
    tone()[:, [0, 0]].tofile(tmp_path / "b.cs16")
    for name, words in [("a.cu8", "mixed up"), ("b.cs16", "I and Q are equal")]:
        assert words in read_recording(tmp_path / name, sample_rate_hz=1e6).warnings[0]


def landed_khz(cli, folder, *options):
    found = cli(IQ, *options, "-o", folder / "out.cf32").json
    spectrum = abs(np.fft.fft(np.fromfile(folder / "out.cf32", np.complex64)))
    return round(np.fft.fftfreq(len(spectrum), 1 / 2048)[spectrum.argmax()]), " ".join(
        found["warnings"]
    )


def test_bare_samples_need_their_rate(cli, tmp_path):
    for name in ("r.cs16", "r.bin", "r_1Msps.cs16"):
        tone().tofile(tmp_path / name)
    assert (
        "--waveform-rate-hz" in cli(f"{IQ} -o {tmp_path}/out --waveform", tmp_path / "r.cs16").error
    )
    (tmp_path / "c.toml").write_text('waveforms.own = { file = "r.cs16", sample_rate_hz = 5e5 }')
    for options, khz in [
        ([tmp_path / "r.cs16", "--waveform-rate-hz", 2e6], 200),
        ([tmp_path / "r.bin", "--waveform-rate-hz", 1e6, "--waveform-format", "cs16"], 100),
        ([tmp_path / "r_1Msps.cs16"], 100),
        (["own", "--campaign", tmp_path / "c.toml"], 50),
    ]:
        assert landed_khz(cli, tmp_path, "--waveform", *options)[0] == khz


@pytest.mark.parametrize(
    ("edges_hz", "options", "khz", "warned"),
    [
        (None, [], 400, True),
        (None, ["--waveform-centre-khz", 398], 2, False),
        ((230.39e6, 230.41e6), [], 0, False),
        ((390e3, 410e3), ["--offset-khz", -70], -70, False),
        ((229.59e6, 229.61e6), [], 800, True),  # beyond the file's own band, so it must not wrap
    ],
)
def test_the_emitter_is_centred_or_warned_of(cli, tmp_path, edges_hz, options, khz, warned):
    notes = [{"freq_lower_edge": edges_hz[0], "freq_upper_edge": edges_hz[1]}] if edges_hz else []
    path = pair(tmp_path, tone(400e3).tobytes(), [{"frequency": 230e6}], notes)
    found_khz, warnings = landed_khz(cli, tmp_path, "--waveform", path, *options)
    assert (found_khz, "off centre" in warnings) == (khz, warned)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        (
            {"captures": [{"frequency": 230e6}, {"sample_start": 9, "frequency": 230.4e6}]},
            "retuned",
        ),
        ({"sha512": "0" * 128}, "checksum"),
        ({"dataset": "../r.bin"}, "same folder"),
        ({"trailing_bytes": 10**6}, "more than the file has"),
        ({"captures": [{"header_bytes": "4"}]}, "must be a number"),
        (
            {
                "annotations": [
                    {"freq_lower_edge": hz, "freq_upper_edge": hz + 9e3} for hz in (0, 2e5)
                ]
            },
            "both",
        ),
    ],
)
def test_refusals(tmp_path, settings, message):
    with pytest.raises(ValueError, match=message):
        read_recording(pair(tmp_path, **settings))


def test_audio_and_oversized_archives_are_refused(tmp_path):
    wavfile.write(tmp_path / "voice.wav", 48000, tone()[:, 0])
    for name, kind in [("big", tarfile.REGTYPE), ("header", tarfile.XHDTYPE)]:
        member = tarfile.TarInfo("r/r.sigmf-data")
        member.size, member.type = 3 * 10**9, kind
        with tarfile.open(tmp_path / f"{name}.sigmf.gz", "w:gz") as archive:
            archive.fileobj.write(member.tobuf() + bytes(2048))
    for name, message in [
        ("voice.wav", "two channels"),
        ("big.sigmf.gz", "2 GB"),
        ("header.sigmf.gz", "64 kB"),
    ]:
        with pytest.raises(ValueError, match=message):
            read_recording(tmp_path / name)


def test_sigmf_without_a_rate_takes_the_one_that_is_given(tmp_path):
    path = pair(tmp_path, sample_rate=None)
    assert read_recording(path, sample_rate_hz=2e6).loop.seconds == COUNT / 2e6
    with pytest.raises(ValueError, match="does not state its sample rate"):
        read_recording(path)


@pytest.mark.parametrize(
    ("start", "offset", "order", "channels"),
    [(5000, "", "LSB", "IQ"), (2048, "", "MSB", "IQ"), (900, 'Offset="900"', "LSB", "QI")],
)
def test_a_dab_programs_recording_under_its_xml_header(tmp_path, start, offset, order, channels):
    listed = "".join(f'<Channel Value="{each}"/>' for each in channels)
    header = (
        '<?xml version="1.0"?><SDR><Sample><Samplerate Unit="KHz" Value="1000"/>'
        f'<Channels Container="int16" Ordering="{order}">{listed}</Channels></Sample>'
        f'<Datablocks><Datablock Count="{2 * COUNT}" {offset}/></Datablocks></SDR>\n'
    )
    samples = tone()[:, :: 1 if channels == "IQ" else -1].astype(">i2" if order == "MSB" else "<i2")
    (path := tmp_path / "a.uff").write_bytes(
        header.encode().ljust(start, b"\0") + samples.tobytes()
    )
    recording = open_recording(path)
    assert (recording.sample_rate_hz, recording.warnings) == (RATE_HZ, ())
    assert next(recording.chunks(COUNT)).view("f4").tolist() == tone().ravel().tolist()
