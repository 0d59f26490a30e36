"""Cyclic-prefix OFDM for any victim, with ideal timing and frequency."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True, kw_only=True)
class OfdmGrid:
    """A frame: `lead_samples` (DAB's null symbol, DVB-T2's P1), then `symbols` OFDM symbols.

    Carrier arrays are [frame, symbol, carrier], from the lowest frequency up.
    """

    sample_rate_hz: float
    fft_size: int
    guard_samples: int
    lead_samples: int
    symbols: int
    carriers: int
    gain: float  # a carrier of 1 becomes a tone of this amplitude

    @property
    def frame_samples(self) -> int:
        return self.lead_samples + self.symbols * (self.fft_size + self.guard_samples)

    @property
    def frame_seconds(self) -> float:
        return self.frame_samples / self.sample_rate_hz

    @property
    def symbol_seconds(self) -> float:
        return (self.fft_size + self.guard_samples) / self.sample_rate_hz

    def window_starts_s(self, frames: int, start_s: float) -> np.ndarray:
        """[frame, symbol]: when each FFT window opens."""
        first_s = start_s + (self.lead_samples + self.guard_samples) / self.sample_rate_hz
        return first_s + np.add.outer(
            np.arange(frames) * self.frame_seconds, np.arange(self.symbols) * self.symbol_seconds
        )

    @property
    def spacing_hz(self) -> float:
        return self.sample_rate_hz / self.fft_size

    @property
    def occupied_hz(self) -> float:
        return self.carriers * self.spacing_hz

    @property
    def carrier_offsets_hz(self) -> np.ndarray:
        below = self.carriers // 2
        return np.r_[-below:0, self._upper_bins] * self.spacing_hz

    @property
    def _upper_bins(self) -> slice:
        # An even number of carriers leaves the centre empty.
        return slice(1 - self.carriers % 2, self.carriers // 2 + 1)

    def windows(self, samples: np.ndarray) -> np.ndarray:
        """A view of [frame, sample] as [frame, symbol, sample], guard intervals included."""
        return samples[:, self.lead_samples :].reshape(len(samples), self.symbols, -1)

    def modulate(self, carriers: np.ndarray, out: np.ndarray | None = None) -> np.ndarray:
        """Return samples [frame, sample], with zeros in the lead."""
        samples = (
            np.empty((len(carriers), self.frame_samples), np.complex64) if out is None else out
        )
        samples[:, : self.lead_samples] = 0
        windows, below = self.windows(samples), self.carriers // 2
        bins = windows[..., self.guard_samples :]
        bins[..., 0] = 0
        bins[..., below + 1 : -below] = 0
        _scale(carriers[..., :below], self.gain, bins[..., -below:])
        _scale(carriers[..., below:], self.gain, bins[..., self._upper_bins])
        _transform(bins, inverse=True)
        windows[..., : self.guard_samples] = windows[..., -self.guard_samples :]
        return samples

    def demodulate(self, samples: np.ndarray, out: np.ndarray | None = None) -> np.ndarray:
        """Return the carriers on the scale they were sent. Overwrites `samples`."""
        shape = (len(samples), self.symbols, self.carriers)
        carriers = np.empty(shape, np.complex64) if out is None else out
        bins, below = self.windows(samples)[..., self.guard_samples :], self.carriers // 2
        _transform(bins, inverse=False)
        scale = 1 / (self.gain * self.fft_size)
        _scale(bins[..., -below:], scale, carriers[..., :below])
        _scale(bins[..., self._upper_bins], scale, carriers[..., below:])
        return carriers


def _scale(source: np.ndarray, factor: float, target: np.ndarray) -> None:
    np.multiply(source.view(np.float32), np.float32(factor), out=target.view(np.float32))


def _transform(bins: np.ndarray, *, inverse: bool) -> None:
    """An unscaled FFT along the last axis, in place."""
    from scipy import fft

    result = (
        fft.ifft(bins, norm="forward", overwrite_x=True)
        if inverse
        else fft.fft(bins, overwrite_x=True)
    )
    if not np.may_share_memory(result, bins):  # scipy may overwrite, but does not promise to
        bins[...] = result
