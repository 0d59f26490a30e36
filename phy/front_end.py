"""The receiver before its FFT: the channel filter and the converter."""

import math
from dataclasses import dataclass

import numpy as np

_HEADROOM_DB = 12.0  # from the mean input power to full scale, on each of I and Q


@dataclass(frozen=True, kw_only=True)
class FrontEnd:
    """A filter, flat over the occupied band, that falls evenly in dB to half the sample rate.

    What it lets through of the power outside the band acts as white noise inside, as adjacent
    channel selectivity does in a sharing study. No selectivity means no receiver: a flat response.
    """

    sample_rate_hz: float
    occupied_hz: float
    selectivity_db: float | None

    def power_gain(self, offsets_hz: np.ndarray) -> np.ndarray:
        if self.selectivity_db is None:
            return np.ones(len(offsets_hz))
        beyond = (2 * np.abs(offsets_hz) - self.occupied_hz) / (
            self.sample_rate_hz - self.occupied_hz
        )
        return 10 ** (-min(self.selectivity_db, 3000) * np.maximum(beyond, 0) / 10)

    @property
    def residue_per_hz(self) -> float:
        """The density in the band for each unit of power outside it."""
        if self.selectivity_db is None:
            return 0.0
        return 10 ** (-self.selectivity_db / 10) / self.occupied_hz


def digitise(samples: np.ndarray, bits: int) -> None:
    """Clip and quantise in place, after a gain control that follows the mean of all the input."""
    values = samples.reshape(-1).view(np.float32)
    rms = math.sqrt(np.mean(np.square(values), dtype=float))
    half = 2 ** (bits - 1)
    step = np.float32(rms * 10 ** (_HEADROOM_DB / 20) / half)
    values /= step
    np.clip(np.floor(values, out=values), -half, half - 1, out=values)
    values += 0.5
    values *= step
