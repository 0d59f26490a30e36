"""Running a receiver on a recording of any length."""

import contextlib
import math
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from campaigns.definition.campaign_file import read_campaign_file
from campaigns.definition.names import Definitions
from campaigns.inputs.recordings import Recording, accept, open_recording
from campaigns.options.bench import ReceiveOptions
from campaigns.refusals import located, look_up, named
from campaigns.storage.long_files import Write, opened_draft
from campaigns.storage.output_folder import require_free_files, writing_files
from phy.dab.mode import DabMode
from phy.dab.service_reader import DabReader
from phy.dvbt2.mode import Dvbt2Mode
from phy.dvbt2.service_reader import Dvbt2Reader
from phy.modem import Mode
from phy.numerics.randomness import RandomSource
from phy.numerics.resampling import Interpolator, shifted
from phy.ofdm.grid import OfdmGrid
from phy.receiver.gain_control import GainControl
from phy.receiver.receivers import Receiver
from phy.sync.lock import MOST_CLOCK
from phy.sync.samples import Samples
from propagation.cautions import Caution

NOT_FOUND = "signal-not-found"  # the code of the warning that says so
_CHUNK_SAMPLES = 1 << 18
_SPARE = 1.04  # the least sample rate, over the signal's width
_MISTUNING_HZ = 64e3  # that the channel filter leaves room for
_CLEAN_MER_DB = 9  # for DAB at its usual code rate
_SIZES = (1e-12, 1e12)  # of the largest sample, whose square must fit a float32


def receive_file(
    file: Path,
    options: ReceiveOptions,
    output: Path | None,
    progress: Callable[[int, int], None] | None,
) -> dict[str, Any]:
    """Run a receiver on a recording, and return the fields of a `ReceiveResult`.

    The output is written only if the signal is found.
    """
    campaign, offset_khz = options.campaign, options.offset_khz
    definitions = read_campaign_file(campaign)[1] if campaign else Definitions()
    victim = look_up("victim", options.victim, definitions.victims)
    receiver = definitions.receiver(options.receiver, victim)
    if not receiver.synchronises:
        able = [name for name, each in definitions.receivers.items() if each.synchronises]
        raise ValueError(
            f"receiver {options.receiver} must be told the timing; choose from {', '.join(able)}"
        )
    reader, grid = _reader(victim.mode, receiver, options.subchannel, options.bandwidth_mhz)
    recording = open_recording(file, options.format)
    rate_hz = options.sample_rate_hz or recording.sample_rate_hz or grid.sample_rate_hz
    if rate_hz < (least_hz := _SPARE * grid.occupied_hz + 2e3 * abs(offset_khz)):
        raise ValueError(
            f"{reader.name} at {offset_khz:g} kHz from the centre needs a sample rate of "
            f"{least_hz / 1e6:.3g} MHz or more, but the recording's is {rate_hz / 1e6:.6g} MHz"
        )
    unvouched = require_free_files([output], "receive") if output else []
    warnings = list(accept(recording, rate_hz))

    seconds = recording.count / rate_hz
    known = {"standard": reader.name, "signal_seconds": seconds}
    chunks = _checked(recording, lambda n: progress and progress(int(n / rate_hz), int(seconds)))
    samples = Samples(_tuned(chunks, rate_hz, 1e3 * offset_khz, grid, receiver))
    try:
        with _opened(output, unvouched) as write, located(str(file)):
            found = _decode(reader, samples, write)
    except _NotFoundError:
        warnings.append(Caution(_not_found(reader, recording, rate_hz), code=NOT_FOUND))
        return known | {"locked": False, "warnings": warnings}
    if output and not found["output_bytes"]:
        text = f"{output} is empty: too few frames in a row were decoded"
        warnings.append(Caution(text, code="empty-output"))
    warnings += _damage(reader, found)
    return known | found | {"locked": True, "output": output and str(output), "warnings": warnings}


class _NotFoundError(Exception):
    """The signal was not found. Raising this leaves the output unwritten."""


def _reader(
    mode: Mode, receiver: Receiver, subchannel: int | None, bandwidth_mhz: float | None
) -> tuple[DabReader | Dvbt2Reader, OfdmGrid]:
    if isinstance(mode, DabMode):
        if bandwidth_mhz is not None:
            raise ValueError(f"{named('bandwidth_mhz')} is for DVB-T2 only")
        return DabReader(receiver, subchannel), mode.grid
    if not isinstance(mode, Dvbt2Mode):
        raise ValueError(f"there is no receiver for the standard {mode.standard!r}")
    if subchannel is not None:
        raise ValueError(f"{named('subchannel')} is for DAB only")
    bandwidth_mhz = mode.bandwidth_mhz if bandwidth_mhz is None else bandwidth_mhz
    widest = Dvbt2Mode(
        bandwidth_mhz=bandwidth_mhz, extended_carriers=True, frame_symbols=2, ti_blocks=0
    )
    return Dvbt2Reader(receiver, bandwidth_mhz), widest.grid


def _checked(recording: Recording, report: Callable[[int], object]) -> Iterator[np.ndarray]:
    for number, chunk in enumerate(recording.chunks(_CHUNK_SAMPLES)):
        largest = np.abs(chunk.view(np.float32)).max()
        if largest and not _SIZES[0] <= largest <= _SIZES[1]:
            raise ValueError(
                f"near sample {number * _CHUNK_SAMPLES} the largest value is {largest:.3g}, not "
                f"from {_SIZES[0]:g} to {_SIZES[1]:g}: is the format right?"
            )
        report(number * _CHUNK_SAMPLES)
        yield chunk


def _tuned(
    chunks: Iterator[np.ndarray],
    rate_hz: float,
    offset_hz: float,
    grid: OfdmGrid,
    receiver: Receiver,
) -> Iterator[np.ndarray]:
    """Yield the samples centred, filtered, at the standard's rate, and through the gain control."""
    if offset_hz:
        chunks = (
            shifted(chunk, -offset_hz / rate_hz, number * _CHUNK_SAMPLES)
            for number, chunk in enumerate(chunks)
        )
    lower_hz = min(rate_hz, grid.sample_rate_hz)
    passed_hz = grid.occupied_hz / 2 + min(_MISTUNING_HZ, (lower_hz - grid.occupied_hz) / 4)
    if receiver.channel_filter or rate_hz != grid.sample_rate_hz:
        stopped_hz = lower_hz - passed_hz
        if receiver.channel_filter:
            stopped_hz = min(stopped_hz, grid.sample_rate_hz / 2)
        interpolator = Interpolator(passed_hz / rate_hz, stopped_hz / rate_hz)
        chunks = interpolator.stream(chunks, rate_hz / grid.sample_rate_hz)
    control = GainControl(receiver, grid.sample_rate_hz, RandomSource(seed=0, key=()))
    for chunk in chunks:
        control.run(chunk)
        yield chunk


@contextlib.contextmanager
def _opened(output: Path | None, unvouched: list[Path]) -> Iterator[Write | None]:
    if output is None:
        yield None
        return
    with (
        writing_files([output], "receive") as (staged,),
        opened_draft(staged, output, unvouched) as write,
    ):
        yield write


def _decode(
    reader: DabReader | Dvbt2Reader, samples: Samples, write: Write | None
) -> dict[str, Any]:
    lock, first, frames, written = reader.synchroniser, math.nan, 0, 0
    errors, signalled = np.zeros(2), 0
    for frame in lock.frames(samples):
        first, frames = first if frames else frame.start, frames + 1
        if frame.signalling:
            errors, signalled = errors + np.array([lock.frequency, lock.clock]), signalled + 1
        data = reader.read(frame)
        written += write(data) if write else 0
    if not signalled:
        raise _NotFoundError
    rest = reader.finish()
    frequency, clock = (errors / signalled).tolist()
    measured = reader.signal_power > 0 and reader.error_power > 0
    return {
        "frequency_offset_hz": frequency * lock.grid.sample_rate_hz,
        "clock_error_ppm": 1e6 * clock if lock.follows_clock else None,
        "mer_db": 10 * math.log10(reader.signal_power / reader.error_power) if measured else None,
        "services": reader.services,
        "signalling": reader.signalling,
        "first_frame_s": max(first, 0) / lock.grid.sample_rate_hz,
        "frames": frames,
        "lock_losses": lock.lock_losses,
        "blocks": reader.blocks,
        "failed_blocks": reader.failed_blocks,
        "output_bytes": written + (write(rest) if write else 0),
    }


def _not_found(reader: DabReader | Dvbt2Reader, recording: Recording, rate_hz: float) -> str:
    where = f"{recording.files[0]} ({recording.count / rate_hz:.3g} s at {rate_hz / 1e6:.7g} MHz)"
    if isinstance(reader, Dvbt2Reader) and reader.synchroniser.l1.pre:
        return f"DVB-T2 not found in {where}: there is a preamble, but no whole frame could be read"
    return (
        f"{reader.name} not found in {where}: check the victim, the sample rate, the offset, "
        "and that I and Q are not swapped"
    )


def _damage(reader: DabReader | Dvbt2Reader, figures: dict[str, Any]) -> list[Caution]:
    texts = {}
    if abs(figures["clock_error_ppm"] or 0) > 0.98e6 * MOST_CLOCK:
        texts["clock-at-limit"] = (
            "the clock error is all that can be followed, or more: check the sample rate"
        )
    if isinstance(reader, DabReader):
        if reader.skips:
            texts["frames-missing"] = (
                f"whole frames are missing in {reader.skips} places, and so in the output"
            )
        if (figures["mer_db"] or 0) < _CLEAN_MER_DB:
            texts["low-mer"] = (
                "the MER is low, so it reads too high, and the sub-channel may have errors: "
                "it has no check that would show them"
            )
    if losses := reader.synchroniser.lock_losses:
        texts["lock-lost"] = (
            f"lock was lost {losses} times: what was missed is left out of the output"
        )
    if reader.failed_blocks:
        fate = (
            "the sub-channel may have errors too"
            if isinstance(reader, DabReader)
            else "their packets are left out"
        )
        texts["blocks-failed"] = (
            f"{reader.failed_blocks} of {reader.blocks} {reader.block_name} failed: {fate}"
        )
    return [Caution(text, code=code) for code, text in texts.items()]
