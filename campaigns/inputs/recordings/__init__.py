"""Recordings: SigMF, WAV, those with an XML header, and bare samples."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from campaigns.inputs.files.opening import open_input
from campaigns.inputs.readings import Reading, Taken
from campaigns.inputs.recordings import bare, sigmf, sigmf_files, uff, wav
from campaigns.inputs.recordings.recording import INT24, Recording, checked_rate_hz
from campaigns.refusals import located, named
from interferers.loops import Loop
from propagation.cautions import Caution

__all__ = ["SUFFIXES", "Recorded", "Recording", "accept", "open_recording", "read_recording"]

SUFFIXES = (sigmf_files.META, sigmf_files.DATA)
MAX_SAMPLES = 1 << 23
SECONDS = (1e-3, 20.0)


class Recorded(NamedTuple):
    loop: Loop
    files: tuple[Path, ...]
    warnings: tuple[Caution, ...]


def open_recording(path: Path, format: str | None = None) -> Recording:
    """Open a recording of any layout.

    Either file of a SigMF pair names it. `format` is for bare samples.
    """
    path.stat()  # so that a missing file is named as that
    with located(str(path)):
        if not path.is_file():
            raise ValueError("not a plain file")
        if path.name.lower().endswith(SUFFIXES + sigmf_files.ARCHIVES) and format in (
            None,
            "sigmf",
        ):
            return sigmf.read(path)
        with open_input(path) as file:
            head = file.read(12)
        if head.startswith(wav.MARKS) and head.endswith(b"WAVE"):
            if format not in (None, "wav"):
                raise ValueError("this is a WAV file, which states its own format")
            return wav.read(path)
        if head.startswith(uff.MARKS):
            if format is not None:
                raise ValueError("this recording has a header, which states its own format")
            return uff.read(path)
        return bare.read(path, format)


def accept(recording: Recording, rate_hz: float, *notes: str) -> tuple[Caution, ...]:
    """Verify a recording that is about to be used, say how it is read, and return its warnings."""
    with located(str(recording.files[-1])):
        recording.verify()
        warnings = [*recording.warnings, *_format_warnings(recording)]
    if recording.sample_rate_hz not in (None, rate_hz):
        warnings.append(
            Caution(
                f"the file states {recording.sample_rate_hz:.9g} Hz, which is not used",
                code="stated-rate-unused",
                understates=True,
            )
        )
    kind = "int24" if recording.dtype == INT24 else recording.dtype.name
    return Reading(
        file=str(recording.files[-1]),
        layout=recording.layout,
        taken=(Taken("samples", recording.files[0].name, f"pairs of {kind}"),),
        notes=(f"{recording.count} samples at {rate_hz:.9g} Hz", *recording.notes, *notes),
        warnings=tuple(warnings),
    ).logged()


def _format_warnings(recording: Recording) -> list[Caution]:
    first = next(recording.chunks(1 << 16), np.zeros(1, np.complex64))
    if np.ptp(first.real) and np.array_equal(first.real, first.imag):
        return [
            Caution(
                "I and Q are equal, as in audio: is it an IQ recording?",
                code="equal-i-and-q",
                understates=True,
            )
        ]
    # Bytes of the other signedness crowd both ends of the range, and leave its middle empty.
    if recording.dtype.itemsize == 1 and np.mean(abs(first.view(np.float32)) > 64) > 0.8:
        return [
            Caution(
                "most values lie near full scale: it is clipped, or cs8 and u8 are mixed up",
                code="samples-clipped",
                understates=True,
            )
        ]
    return []


def read_recording(
    path: Path,
    *,
    sample_rate_hz: float | None = None,
    format: str | None = None,
    centre_khz: float | None = None,
) -> Recorded:
    """Read a recording of an interferer, as a loop that is centred on it.

    The interferer lies `centre_khz` above the file's centre, or else where it is annotated.
    """
    recording = open_recording(path, format)
    count, rate_hz = recording.count, recording.sample_rate_hz
    with located(str(path)):
        if sample_rate_hz is not None:
            rate_hz = checked_rate_hz(sample_rate_hz, "the sample rate")
        if rate_hz is None:
            raise ValueError(
                f"it does not state its sample rate: give {named('waveform_rate_hz')}, "
                "or sample_rate_hz under [waveforms.NAME] in a campaign"
            )
        if count > MAX_SAMPLES or not SECONDS[0] <= count / rate_hz <= SECONDS[1]:
            raise ValueError(
                f"a recording must last from {SECONDS[0]:g} to {SECONDS[1]:g} s and hold at most "
                f"{MAX_SAMPLES} samples; this has {count}, or {count / rate_hz:.3g} s"
            )
        centre_hz = _annotated_hz(recording) if centre_khz is None else 1e3 * centre_khz
        if not abs(centre_hz) < rate_hz / 2:
            raise ValueError(f"the emitter's centre must lie within ±{rate_hz / 2e3:g} kHz")
    source = "its annotation" if centre_khz is None else "the option"
    moved = []
    if centre_hz:
        moved.append(f"the emitter is centred from {centre_hz / 1e3:+.6g} kHz, by {source}")
    warnings = accept(recording, rate_hz, *moved)
    with located(str(path)):
        (samples,) = recording.chunks(count)
        loop = Loop.of(samples, rate_hz)
    return Recorded(_centred(loop, centre_hz), recording.files, warnings)


def _annotated_hz(recording: Recording) -> float:
    """Return the emitter's offset from the recording's centre by its annotations, or else 0.

    Annotations of one emitter share a frequency, though their edges may differ.
    """
    if not recording.bands_hz:
        return 0.0
    centres_hz = np.mean(recording.bands_hz, axis=1)
    if np.ptp(centres_hz) > np.ptp(recording.bands_hz, axis=1).min() / 2:
        raise ValueError(
            f"its annotations lie both {centres_hz.min() / 1e3:+.6g} and "
            f"{centres_hz.max() / 1e3:+.6g} kHz from its centre; say where the emitter is with "
            f"{named('waveform_centre_khz')}, or centre_khz under [waveforms.NAME] in a campaign"
        )
    return float(np.median(centres_hz))


def _centred(loop: Loop, centre_hz: float) -> Loop:
    """Shift a loop so that `centre_hz` comes to 0 Hz.

    It moves by whole lines of its spectrum, in a band that is widened so that nothing wraps round.
    """
    from scipy import fft

    count = len(loop.samples)
    if not (lines := round(centre_hz * loop.seconds)):
        return loop
    spectrum = np.zeros(fft.next_fast_len(count + 2 * abs(lines) + 1), np.complex64)
    spectrum[fft.ifftshift(np.arange(count) - count // 2) - lines] = fft.fft(loop.samples)
    return Loop.of(fft.ifft(spectrum), len(spectrum) / loop.seconds)
