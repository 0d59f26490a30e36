"""The signals of a batch before they are added up.

All is linear up to the receiver, so the wanted signal and the interferer are each made once, and
then serve every SIR and C/N. Arrays are [pass, frame, ...]: carriers where the receiver's FFT is
linear too, and otherwise samples.
"""

from typing import NamedTuple

import numpy as np

from phy.channel.air import Air, InterferenceStream
from phy.modem import Blocks, Modem
from phy.numerics.randomness import RandomSource
from phy.numerics.scratch import scratch
from phy.ofdm.grid import OfdmGrid

_STREAM_BYTES = 300_000  # what an interferer's stream may hold on to


class Wanted(NamedTuple):
    sent: list[Blocks]  # by pass
    signal: np.ndarray
    responses: list[np.ndarray] | None  # of the channel, where a receiver is told them

    @property
    def nbytes(self) -> int:
        blocks = [each for sent in self.sent for each in sent.values()]
        return sum(array.nbytes for array in (self.signal, *blocks, *(self.responses or ())))


class Unwanted(NamedTuple):
    """The interfering signal of a batch, at an SIR of 0 dB."""

    signal: np.ndarray | None
    white_power: float  # what is left to be drawn with the noise
    stream: InterferenceStream | None

    @property
    def nbytes(self) -> int:
        return _STREAM_BYTES + (0 if self.signal is None else self.signal.nbytes)


def make_wanted(
    modem: Modem, air: Air, payload: RandomSource, out: np.ndarray, *, lead: bool, told: bool
) -> Wanted:
    grid, sent, responses = modem.grid, [], []
    for part in out:
        if told and air.echoes:
            starts_s = grid.window_starts_s(modem.frames, air.time_s)
            responses.append(air.echoes.response(starts_s + 0.5 / grid.spacing_hz))
        if part.ndim == 2:
            carriers = scratch("carriers", (len(part), grid.symbols, grid.carriers), np.complex64)
            sent.append(modem.transmit(payload, carriers))
            air.send(carriers, part, modem.lead if lead else None)
            continue
        sent.append(modem.transmit(payload, part))
        if air.echoes:
            samples = scratch("samples", (len(part), grid.frame_samples), np.complex64)
            air.send(part, samples)
            grid.demodulate(samples, out=part)
    return Wanted(sent, out, responses or None)


def make_unwanted(
    grid: OfdmGrid, air: Air, out: np.ndarray, *, injection: str, white: RandomSource | None
) -> Unwanted:
    """Make a batch's interfering signal in `out`.

    If `white` is given, the flat part is drawn from it into the signal.
    """
    heard = False
    for frame in out.reshape(-1, 1, *out.shape[2:]):  # one at a time stays in the cache
        starts_s = grid.window_starts_s(1, air.time_s)
        air.time_s += grid.frame_seconds
        samples = frame
        if injection == "carrier":
            air.fill_carriers(frame, starts_s)
        else:
            if frame.ndim == 3:
                samples = scratch("samples", (1, grid.frame_samples), np.complex64)
            samples.view(np.uint8).fill(0)
            air.add_interferer(samples)
        on = _has_power(samples)
        heard |= on
        if samples is not frame and on:
            grid.demodulate(samples, out=frame)
        elif samples is not frame:
            frame.view(np.uint8).fill(0)
    if white and air.white_power:
        white.add_normal(out, air.white_power * (grid.bin_share if out.ndim == 4 else 1))
        return Unwanted(out, 0.0, air.interferer)
    return Unwanted(out if heard else None, air.white_power, air.interferer)


def slid(every_bin: Unwanted, grid: OfdmGrid, carriers: int) -> Unwanted:
    """Return the interferer on the grid's carriers, moved up by so many `carriers`.

    `every_bin` holds it on all of the FFT's bins but the farthest.
    """
    if (bins := every_bin.signal) is None:
        return every_bin
    out = scratch("slid", (*bins.shape[:-1], grid.carriers), np.complex64)
    places = np.rint(grid.carrier_offsets_hz / grid.spacing_hz).astype(int) - carriers
    places = np.minimum((places + bins.shape[-1] // 2) % grid.fft_size, bins.shape[-1] - 1)
    for run in np.split(np.arange(len(places)), np.flatnonzero(np.diff(places) != 1) + 1):
        out[..., run[0] : run[-1] + 1] = bins[..., places[run[0]] : places[run[-1]] + 1]
    return every_bin._replace(signal=out)


def _has_power(samples: np.ndarray) -> bool:
    words = samples.reshape(-1).view(np.uint64)
    return bool(words[::4099].any() or words.max())
