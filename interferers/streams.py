"""Interference as it runs on in time, a stretch of samples at a time."""

import functools
import itertools
import math
from collections.abc import Iterator

import numpy as np
import scipy.fft

from interferers.emission import Emission
from interferers.protocols import FrontEnd, Source

_BLOCK_SECONDS = 8e-3  # about two of the longest OFDM symbols
_FADE_SHARE = 16
_LOOP_BLOCK_SAMPLES = 1 << 16

# Each gives its first sample's number and its samples, at unit total power, in order of start.
Pieces = Iterator[tuple[int, np.ndarray]]


class PieceStream:
    """Overlapping pieces, over white noise."""

    def __init__(self, pieces: Pieces, white_share: float, source: Source) -> None:
        self._pieces, self._white_share, self._source = pieces, white_share, source
        self._position = 0
        self._unfinished: list[tuple[int, np.ndarray]] = []

    def add_waveform(self, samples: np.ndarray, power: float) -> None:
        if self._white_share:
            self._source.add_normal(samples, power * self._white_share)
        first, end, amplitude = (
            self._position,
            self._position + len(samples),
            np.float32(math.sqrt(power)),
        )
        earlier, self._unfinished, self._position = self._unfinished, [], end
        for start, piece in itertools.chain(earlier, self._pieces):
            if start + len(piece) > end:
                self._unfinished.append((start, piece))
            if start >= end:
                break
            part = piece[max(first - start, 0) : end - start].view(np.float32)
            samples[max(start - first, 0) :][: len(part) // 2].view(np.float32)[:] += (
                amplitude * part
            )


class WhiteStream(PieceStream):
    def __init__(self, share_per_hz: float, front_end: FrontEnd, source: Source) -> None:
        super().__init__(iter(()), share_per_hz * front_end.sample_rate_hz, source)
        self._share_per_hz = share_per_hz

    def power_shares(
        self, centres_hz: np.ndarray, width_hz: float, starts_s: np.ndarray
    ) -> np.ndarray:
        return np.full(len(centres_hz), self._share_per_hz * width_hz)


class ParkedStream(PieceStream):
    def __init__(
        self, emission: Emission, offset_hz: float, front_end: FrontEnd, source: Source
    ) -> None:
        self._emission, self._offset_hz = emission, offset_hz
        self._residue_per_hz = emission.residue_per_hz(front_end, offset_hz)
        if emission.loop:
            white_per_hz = emission.mask.floor_share_per_hz + self._residue_per_hz
            pieces = _looped(emission, offset_hz, front_end, source)
            super().__init__(pieces, white_per_hz * front_end.sample_rate_hz, source)
        else:
            super().__init__(_shaped_noise(emission, offset_hz, front_end, source), 0.0, source)

    def power_shares(
        self, centres_hz: np.ndarray, width_hz: float, starts_s: np.ndarray
    ) -> np.ndarray:
        shares = self._emission.power_shares(centres_hz - self._offset_hz, width_hz)
        return shares + self._residue_per_hz * width_hz


def random_start(source: Source) -> int:
    """Where a loop is entered. That also gives it a random phase."""
    return int(source.generator.integers(1 << 32))


def _looped(emission: Emission, offset_hz: float, front_end: FrontEnd, source: Source) -> Pieces:
    assert emission.loop
    entry, phase = (
        random_start(source),
        np.complex64(np.exp(2j * np.pi * source.generator.random())),
    )
    for start in itertools.count(0, _LOOP_BLOCK_SAMPLES):
        yield (
            start,
            phase * emission.loop.piece(front_end, offset_hz, entry + start, _LOOP_BLOCK_SAMPLES),
        )


def _shaped_noise(
    emission: Emission, offset_hz: float, front_end: FrontEnd, source: Source
) -> Pieces:
    """Blocks of random spectra, cross-faded at constant power so that the joins are silent."""
    size = 1 << round(math.log2(_BLOCK_SECONDS * front_end.sample_rate_hz))
    amplitudes, fade = _paired_amplitudes(emission, offset_hz, front_end, size), size // _FADE_SHARE
    rise = np.sin(np.pi / 2 * ramp(fade))
    starts = itertools.count(-fade, size - fade)
    while True:
        blocks = np.zeros((4, size), np.complex64)  # the FFT is fastest on four at a time
        source.add_normal(blocks, 1.0)
        blocks.view(np.float32)[:] *= amplitudes
        blocks = scipy.fft.ifft(blocks, norm="forward", overwrite_x=True)
        blocks[:, :fade] *= rise
        blocks[:, -fade:] *= rise[::-1]
        for block in blocks:
            yield next(starts), block


@functools.lru_cache(maxsize=32)
def _paired_amplitudes(
    emission: Emission, offset_hz: float, front_end: FrontEnd, size: int
) -> np.ndarray:
    return np.repeat(emission.bin_amplitudes(front_end, offset_hz, size, floor=True), 2)


@functools.lru_cache(maxsize=8)
def ramp(samples: int) -> np.ndarray:
    """A raised cosine from 0 to 1."""
    return (np.sin(np.pi / 2 * (np.arange(samples) + 0.5) / max(samples, 1)) ** 2).astype(
        np.float32
    )
