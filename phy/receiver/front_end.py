"""The receiver before its FFT: the channel filter and the converter."""

import math
from dataclasses import dataclass

import numpy as np

_CHANNEL_WIDTHS = 1.1  # the spacing of channels, over their occupied band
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
    far_selectivity_db: float | None = None
    filters: bool = True

    def power_gain(self, offsets_hz: np.ndarray) -> np.ndarray:
        if self.selectivity_db is None or not self.filters:
            return np.ones(len(offsets_hz))
        beyond = (2 * np.abs(offsets_hz) - self.occupied_hz) / (
            self.sample_rate_hz - self.occupied_hz
        )
        return 10 ** (-min(self.selectivity_db, 3000) * np.maximum(beyond, 0) / 10)

    @property
    def residue_per_hz(self) -> float:
        """The density in the band for each unit of power far outside it."""
        if self.selectivity_db is None:
            return 0.0
        return (
            10 ** (-max(self.selectivity_db, self.far_selectivity_db or 0) / 10) / self.occupied_hz
        )

    def extra_residue_per_hz(self, offsets_hz: np.ndarray) -> np.ndarray:
        """Return what the two nearest channels add to `residue_per_hz`, at each offset.

        An offset that is NaN may be anywhere.
        """
        near_db, far_db = self.selectivity_db or math.inf, self.far_selectivity_db or 0
        if far_db <= near_db:
            return np.zeros(len(offsets_hz))
        channels = np.abs(np.nan_to_num(offsets_hz)) / (_CHANNEL_WIDTHS * self.occupied_hz)
        rejection_db = np.interp(channels, (1, 3), (near_db, far_db))
        return np.where(
            rejection_db < far_db,
            10 ** (-rejection_db / 10) / self.occupied_hz - self.residue_per_hz,
            0,
        )


def digitise(samples: np.ndarray, bits: int, power: float | None = None) -> None:
    """Clip and quantise in place, for an input of this power, or else of the mean of them all."""
    values = samples.reshape(-1).view(np.float32)
    rms = math.sqrt(np.mean(np.square(values), dtype=float) if power is None else power / 2)
    half = 2 ** (bits - 1)
    step = np.float32(rms * 10 ** (_HEADROOM_DB / 20) / half)
    values /= step
    np.clip(np.floor(values, out=values), -half, half - 1, out=values)
    values += 0.5
    values *= step
