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
        """Return when each FFT window opens, as [frame, symbol]."""
        first_s = start_s + (self.lead_samples + self.guard_samples) / self.sample_rate_hz
        return first_s + np.add.outer(
            np.arange(frames) * self.frame_seconds, np.arange(self.symbols) * self.symbol_seconds
        )

    @property
    def spacing_hz(self) -> float:
        return self.sample_rate_hz / self.fft_size

    @property
    def bin_share(self) -> float:
        """The power on each carrier, of white noise that has a power of 1 in the samples."""
        return 1 / (self.fft_size * self.gain**2)

    @property
    def occupied_hz(self) -> float:
        return self.carriers * self.spacing_hz

    @property
    def carrier_offsets_hz(self) -> np.ndarray:
        below = self.carriers // 2
        # An even number of carriers leaves the centre empty.
        return np.r_[-below:0, 1 - self.carriers % 2 : below + 1] * self.spacing_hz

    def windows(self, samples: np.ndarray) -> np.ndarray:
        """A view of [frame, sample] as [frame, symbol, sample], guard intervals included."""
        return samples[:, self.lead_samples :].reshape(len(samples), self.symbols, -1)

    def modulate(self, carriers: np.ndarray, out: np.ndarray | None = None) -> np.ndarray:
        """Return samples [frame, sample], with zeros in the lead."""
        samples = (
            np.empty((len(carriers), self.frame_samples), np.complex64) if out is None else out
        )
        self._run(np.ascontiguousarray(carriers, np.complex64), samples, sending=True)
        samples[:, : self.lead_samples] = 0
        return samples

    def demodulate(self, samples: np.ndarray, out: np.ndarray | None = None) -> np.ndarray:
        """Return the carriers on the scale they were sent."""
        shape = (len(samples), self.symbols, self.carriers)
        carriers = np.empty(shape, np.complex64) if out is None else out
        self._run(carriers, np.ascontiguousarray(samples, np.complex64), sending=False)
        return carriers

    def _run(self, carriers: np.ndarray, samples: np.ndarray, *, sending: bool) -> None:
        # Describing a mode should not have to load numba.
        from phy.numerics import fft
        from phy.ofdm import kernels

        shapes = (len(carriers), self.frame_samples), (len(samples), self.symbols, self.carriers)
        whole = samples.flags.c_contiguous and carriers.flags.c_contiguous
        if (samples.shape, carriers.shape) != shapes or not whole:
            raise TypeError(f"expected contiguous arrays of the shapes {shapes}")
        kernels.transform_symbols(
            fft.plan(self.fft_size),
            carriers.reshape(-1).view(np.float32),
            samples.reshape(-1).view(np.float32),
            np.zeros(2 * self.fft_size, np.float32),
            (self.symbols, 2 * self.carriers, 2 * self.guard_samples, 2 * self.lead_samples),
            float(self.gain),
            sending,
        )
