"""An emitter's signal at the victim, with frequencies measured from the victim's centre.

Only what lies within the sampled band is ever generated, so nothing aliases.
"""

import functools
from dataclasses import dataclass
from typing import Protocol

import numpy as np
import scipy.fft

from interferers.masks import Mask

_BLOCK_SECONDS = 8e-3  # about two of the longest OFDM symbols
_FADE_SHARE = 16


class NormalSource(Protocol):
    def add_normal(self, samples: np.ndarray, power: float) -> None:
        """Add circular Gaussian noise of a mean power to complex64 samples."""


@dataclass(frozen=True, kw_only=True)
class ParkedNoise:
    """Gaussian noise shaped by a mask, on one frequency."""

    mask: Mask
    offset_hz: float

    def power_shares(self, centres_hz: np.ndarray, width_hz: float) -> np.ndarray:
        return self.mask.power_shares(centres_hz - self.offset_hz, width_hz)

    def add_waveform(
        self, samples: np.ndarray, *, sample_rate_hz: float, power: float, source: NormalSource
    ) -> None:
        """Blocks of random spectra, cross-faded at constant power so that the joins are silent."""
        amplitudes = _bin_amplitudes(self, sample_rate_hz)
        size = len(amplitudes) // 2
        fade, rise = size // _FADE_SHARE, _rise(size // _FADE_SHARE)
        blocks = np.empty((4, size), np.complex64)  # the FFT is fastest on four at a time
        start = -fade
        while start < len(samples):
            blocks[:] = 0
            source.add_normal(blocks, power)
            blocks.view(np.float32)[:] *= amplitudes
            blocks = scipy.fft.ifft(blocks, norm="forward", overwrite_x=True)
            blocks[:, :fade] *= rise
            blocks[:, -fade:] *= rise[::-1]
            for block in blocks:
                target = samples[max(start, 0) : start + size]
                target += block[max(-start, 0) :][: len(target)]
                start += size - fade


@dataclass(frozen=True, kw_only=True)
class Floor:
    """What remains of an emitter that is far outside the band: white noise."""

    share_per_hz: float

    def power_shares(self, centres_hz: np.ndarray, width_hz: float) -> np.ndarray:
        return np.full(len(centres_hz), self.share_per_hz * width_hz)

    def add_waveform(
        self, samples: np.ndarray, *, sample_rate_hz: float, power: float, source: NormalSource
    ) -> None:
        source.add_normal(samples, power * self.share_per_hz * sample_rate_hz)


@functools.lru_cache(maxsize=32)
def _bin_amplitudes(signal: ParkedNoise, sample_rate_hz: float) -> np.ndarray:
    """Of a block's FFT bins, each given twice: for the real and the imaginary part."""
    size = 1 << round(np.log2(_BLOCK_SECONDS * sample_rate_hz))
    shares = signal.power_shares(np.fft.fftfreq(size, 1 / sample_rate_hz), sample_rate_hz / size)
    return np.repeat(np.sqrt(shares), 2).astype(np.float32)


@functools.cache
def _rise(samples: int) -> np.ndarray:
    """A smooth ramp whose square and whose mirror image's square add up to 1."""
    phase = (np.arange(samples) + 0.5) / samples
    return np.sin(np.pi / 2 * np.sin(np.pi / 2 * phase) ** 2).astype(np.float32)
