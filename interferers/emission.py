"""What a transmitter radiates while it is on one frequency."""

import functools
from dataclasses import dataclass

import numpy as np

from interferers.loops import Loop
from interferers.masks import Mask
from interferers.protocols import InputFilter

_ROUNDING = 1e-3  # of the floor: a difference this small is none


@dataclass(frozen=True, kw_only=True)
class Emission:
    """What is radiated: Gaussian noise shaped by the mask, or a loop plus the mask's floor."""

    mask: Mask
    loop: Loop | None = None

    @functools.cached_property
    def extent_hz(self) -> float:
        """The offset from the centre beyond which there is only the floor."""
        return self.loop.sample_rate_hz / 2 if self.loop else max(map(abs, self.mask.offsets_hz))

    @functools.cached_property
    def floor_per_hz(self) -> float:
        """The flat part of the density, over the total power: the lowest level of the mask."""
        if self.loop:
            return self.mask.floor_share_per_hz
        return min(
            10 ** (min(self.mask.levels_dbsd) / 10) / self.mask.equivalent_bandwidth_hz,
            self.mask.floor_share_per_hz,
        )

    def shares_above(
        self, floor_per_hz: float, centres_hz: np.ndarray, width_hz: float
    ) -> np.ndarray:
        """Return the share of the total power in each band, less a flat density.

        The bands are measured from the emitter's centre.
        """
        if self.loop:
            return self.loop.power_shares(centres_hz, width_hz)
        shares = self.mask.power_shares(centres_hz, width_hz) - floor_per_hz * width_hz
        return np.where(shares > _ROUNDING * floor_per_hz * width_hz, shares, 0)

    @functools.cached_property
    def quantiles_hz(self) -> tuple[float, float, float]:
        """The offsets below which 5, 50 and 95 % of the power lie."""
        low, high = np.full(3, -self.extent_hz - 1), np.full(3, self.extent_hz + 1)
        whole_hz = 2 * self.extent_hz + 2
        wanted = np.array([0.05, 0.5, 0.95]) * self._shares(np.zeros(1), whole_hz)
        for _ in range(40):
            middle = (low + high) / 2
            below = [
                self._shares(np.array([(hz - whole_hz / 2) / 2]), hz + whole_hz / 2)
                for hz in middle
            ]
            short = np.concatenate(below) < wanted
            low, high = np.where(short, middle, low), np.where(short, high, middle)
        first, median, last = np.round(high).tolist()
        return first, median, last

    def densest(self, width_hz: float) -> tuple[float, float]:
        """The centre of the band of this width that holds most power, and its share of it."""
        step_hz = max(width_hz / 2, self.extent_hz / 2**17)
        centres_hz = step_hz * np.arange(-(count := int(self.extent_hz / step_hz) + 1), count + 1)
        shares = self._shares(centres_hz, max(width_hz, step_hz))
        flat_top = centres_hz[shares >= 0.999 * shares.max()]
        # Within that band, the centre of gravity finds a line to a fraction of the width.
        around_hz = flat_top[len(flat_top) // 2] + width_hz * np.linspace(-0.75, 0.75, 193)
        fine = self._shares(around_hz, around_hz[1] - around_hz[0])
        return float(np.round(np.average(around_hz, weights=fine + 1e-30))), float(shares.max())

    def _shares(self, centres_hz: np.ndarray, width_hz: float) -> np.ndarray:
        return self.shares_above(self.floor_per_hz, centres_hz, width_hz)

    def residue_per_hz(self, front_end: InputFilter, offset_hz: float) -> float:
        """What the receiver's filter lets in of the power that misses the occupied band."""
        outside = self.shares_outside(front_end, np.array([offset_hz])).item()
        return outside * front_end.residue_per_hz

    def shares_outside(self, front_end: InputFilter, offsets_hz: np.ndarray) -> np.ndarray:
        inside = self.shares_above(self.floor_per_hz, -offsets_hz, front_end.occupied_hz)
        return np.maximum(1 - inside, 0)

    def bin_amplitudes(
        self, front_end: InputFilter, offset_hz: float, size: int, floor_per_hz: float
    ) -> np.ndarray:
        """Return each bin's amplitude, for an unscaled inverse FFT of unit normals.

        Whatever lies outside the sampled band is left out.
        """
        centres_hz = np.fft.fftfreq(size, 1 / front_end.sample_rate_hz)
        width_hz = front_end.sample_rate_hz / size
        heard, amplitudes = np.ones(size, bool), np.zeros(size, np.float32)
        if floor_per_hz >= self.mask.floor_share_per_hz:  # then nothing lies beyond the mask
            heard = np.abs(centres_hz - offset_hz) < self.extent_hz + width_hz
        shares = self.shares_above(floor_per_hz, centres_hz[heard] - offset_hz, width_hz)
        amplitudes[heard] = np.sqrt(shares * front_end.power_gain(centres_hz[heard]))
        return amplitudes
