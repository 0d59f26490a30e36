"""Waveforms that are played in a loop: a tone, a GMSK carrier, or a recording."""

import functools
import hashlib
import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from interferers.masks import Mask
from interferers.protocols import InputFilter

_GMSK_BT = 0.3
_GMSK_BANDWIDTH_PER_RATE = 0.91  # the 99 % bandwidth at this BT, over the symbol rate
_GMSK_SYMBOLS = 1 << 15
_GMSK_OVERSAMPLING = 8
_STRETCH_S, _STRETCH_SAMPLES, _BANDS = 0.1, 2048, 16
_SPARE_BAND = 1.25
_MARGIN_SAMPLES = 32  # at the loop's rate: where a piece fades in and out before it is filtered


@dataclass(frozen=True, kw_only=True)
class Loop:
    """Complex baseband samples of unit mean power. The digest stands for them in comparisons."""

    sample_rate_hz: float
    digest: str
    samples: np.ndarray = field(compare=False, repr=False)

    @classmethod
    def of(cls, samples: np.ndarray, sample_rate_hz: float, name: str | None = None) -> Self:
        power = float(np.mean(np.abs(samples.astype(complex)) ** 2)) if samples.size else 0.0
        if not 0 < power < math.inf:
            raise ValueError("the samples must be finite numbers, and not all zero")
        scaled = (samples / math.sqrt(power)).astype(np.complex64)
        digest = name or hashlib.sha256(samples.tobytes()).hexdigest()
        return cls(sample_rate_hz=sample_rate_hz, digest=digest, samples=scaled)

    @property
    def seconds(self) -> float:
        return len(self.samples) / self.sample_rate_hz

    @functools.cached_property
    def _band_powers(self) -> np.ndarray:
        """The loop's power, as [stretch of time, band].

        A stretch is long enough for noise to average out in it.
        """
        count = max(round(_STRETCH_S * self.sample_rate_hz), _STRETCH_SAMPLES) // _BANDS * _BANDS
        stretches = self.samples[: len(self.samples) // count * count].reshape(-1, count)
        powers = np.abs(np.fft.fftshift(np.fft.fft(stretches, norm="forward"), axes=1)) ** 2
        # Shift by half a band, so that a carrier at the centre is not split between two bands.
        powers = np.roll(powers, count // _BANDS // 2, axis=1)
        return powers.reshape(len(stretches), _BANDS, count // _BANDS).sum(axis=2)

    @functools.cached_property
    def steady(self) -> bool:
        """Whether each stretch is like the whole, in all bands that hold much of the power."""
        if len(powers := self._band_powers) < 2:
            return True
        powers = powers[:, powers.max(axis=0) > 0.03]
        return bool(np.all(powers.max(axis=0) < 3 * powers.min(axis=0)))

    @functools.cached_property
    def loudest(self) -> float:
        """The place, from 0 to 1, where the loop's loudest few stretches in a row begin."""
        powers = self._band_powers.sum(axis=1)
        return int(np.argmax(sum(np.roll(powers, -n) for n in range(4)))) / len(powers)

    @property
    def quartiles_hz(self) -> tuple[float, float]:
        """The offsets that have a quarter and three quarters of the power below them."""
        offsets_hz, below = _cumulative_spectrum(self)
        low, high = offsets_hz[np.searchsorted(below[1:], np.array([0.25, 0.75]) * below[-1])]
        return float(low), float(high)

    def power_shares(self, centres_hz: np.ndarray, width_hz: float) -> np.ndarray:
        offsets_hz, below = _cumulative_spectrum(self)
        low, high = (
            np.searchsorted(offsets_hz, centres_hz + side * width_hz / 2) for side in (-1, 1)
        )
        return below[high] - below[low]

    @functools.cached_property
    def outline(self) -> Mask:
        """The loop's spectrum in 255 bands, to keep with results and to draw."""
        width_hz = self.sample_rate_hz / 255
        centres_hz = np.arange(-127, 128) * width_hz
        shares = self.power_shares(centres_hz, width_hz)
        levels_db = 10 * np.log10(np.maximum(shares / shares.max(), 1e-15))
        return Mask.from_points(
            np.r_[centres_hz[0], centres_hz, centres_hz[-1]], np.r_[-150, levels_db.round(2), -150]
        )

    def piece(self, front_end: InputFilter, offset_hz: float, start: int, count: int) -> np.ndarray:
        """Return `count` samples of the loop from `start` on, moved to an offset and filtered.

        The move is made on the spectrum, where all that leaves the sampled band is dropped.
        """
        from scipy import fft

        rate_hz = front_end.sample_rate_hz
        looped, up, down = _at_simple_ratio(self, rate_hz)
        # One tick is `up` samples of the victim and `down` samples of the loop.
        margin = max(_MARGIN_SAMPLES, 256 // up)
        first = start // up - margin
        ticks = fft.next_fast_len(count // up + 2 * margin + 2)
        window, kept, bins, gains = _shifting(front_end, offset_hz, up, down, ticks, margin)
        begin = first * down % len(looped)
        segment = looped[begin : begin + len(window)]
        if len(segment) < len(window):
            segment = looped.take(begin + np.arange(len(window)), mode="wrap")
        spectrum = np.zeros(ticks * up, np.complex64)
        phase = np.complex64(np.exp(2j * np.pi * (offset_hz * first * up / rate_hz % 1)))
        spectrum[bins] = fft.fft(segment * window, norm="forward")[kept] * gains * phase
        return fft.ifft(spectrum, norm="forward")[start - first * up :][:count]


@functools.lru_cache(maxsize=8)
def _shifting(
    front_end: InputFilter, offset_hz: float, up: int, down: int, ticks: int, margin: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Return what all the pieces on one offset share.

    The four arrays are: a taper that also makes the part of the move that is less than a bin; which
    of the loop's bins stay in the sampled band; where they go; and the filter's gains there.
    """
    rate_hz, place = front_end.sample_rate_hz, np.arange(ticks * down)
    shift = round(offset_hz * ticks * up / rate_hz)
    angles = (2 * np.pi * (offset_hz * up / rate_hz - shift / ticks) / down * place).astype(
        np.float32
    )
    window = np.cos(angles) + 1j * np.sin(angles)
    rise = np.sin(
        np.pi / 2 * np.minimum((place[: margin * down] + 0.5) / (margin * down * 0.75), 1)
    )
    window[: len(rise)] *= rise**2
    window[-len(rise) :] *= rise[::-1] ** 2
    bins = (place + len(place) // 2) % len(place) - len(place) // 2 + shift
    kept = np.flatnonzero(np.abs(2 * bins) < ticks * up)
    gains = np.sqrt(front_end.power_gain(bins[kept] * rate_hz / (ticks * up)))
    return window, kept, bins[kept], gains.astype(np.float32)


class Tone(Loop):
    """An unmodulated carrier, whose pieces are computed directly.

    It needs no resampling, and the search for its worst offset tries a great many offsets.
    """

    def piece(self, front_end: InputFilter, offset_hz: float, start: int, count: int) -> np.ndarray:
        turn = offset_hz / front_end.sample_rate_hz
        gain = math.sqrt(front_end.power_gain(np.array([offset_hz]))[0]) * (abs(turn) < 0.5)
        coarse = gain * np.exp(2j * np.pi * (turn * start % 1 + turn * np.arange(0, count, 256)))
        fine = np.exp(2j * np.pi * turn * np.arange(256))
        return np.outer(coarse.astype(np.complex64), fine.astype(np.complex64)).ravel()[:count]


@functools.lru_cache(maxsize=4)
def _cumulative_spectrum(loop: Loop) -> tuple[np.ndarray, np.ndarray]:
    powers = np.abs(np.fft.fftshift(np.fft.fft(loop.samples, norm="forward"))) ** 2
    offsets_hz = np.fft.fftshift(np.fft.fftfreq(len(powers), 1 / loop.sample_rate_hz))
    return offsets_hz, np.r_[0, np.cumsum(powers, dtype=float)]


@functools.lru_cache(maxsize=4)
def _at_simple_ratio(loop: Loop, rate_hz: float) -> tuple[np.ndarray, int, int]:
    """Return the loop resampled to `rate_hz` * down / up, and then up and down.

    One of the two is 1, and the new rate leaves room to spare around the loop's band.
    """
    from scipy import signal

    ratio = rate_hz / (_SPARE_BAND * loop.sample_rate_hz)
    up, down = (min(2 ** int(math.log2(ratio)), 16), 1) if ratio >= 1 else (1, math.ceil(1 / ratio))
    count = round(len(loop.samples) * rate_hz * down / up / loop.sample_rate_hz)
    return signal.resample(loop.samples, count), up, down


@functools.cache
def tone(bandwidth_hz: float) -> Loop:
    return Tone.of(np.ones(16, np.complex64), 1e3, "cw")


@functools.lru_cache(maxsize=8)
def gmsk(bandwidth_hz: float) -> Loop:
    """A constant-envelope carrier with random data, and 99 % of its power in the bandwidth."""
    # There are as many ones as zeros, so that the phase ends where it began.
    symbols = np.random.default_rng(0).permutation(np.resize([1.0, -1.0], _GMSK_SYMBOLS))
    steps = np.fft.rfft(np.repeat(symbols, _GMSK_OVERSAMPLING))
    per_symbol = np.arange(len(steps)) / _GMSK_SYMBOLS
    smoothed = np.fft.irfft(steps * 2 ** (-0.5 * (per_symbol / _GMSK_BT) ** 2))
    phase = np.pi / 2 * np.cumsum(smoothed) / _GMSK_OVERSAMPLING
    rate_hz = _GMSK_OVERSAMPLING * bandwidth_hz / _GMSK_BANDWIDTH_PER_RATE
    return Loop.of(np.exp(1j * phase), rate_hz, "gmsk")


# Each builds a loop for a channel bandwidth. Noise is drawn afresh instead.
WAVEFORMS: dict[str, tuple[str, Callable[[float], Loop | None]]] = {
    "noise": ("Gaussian noise shaped by the mask", lambda _: None),
    "cw": ("An unmodulated carrier, with the mask's floor", tone),
    "gmsk": ("Constant-envelope GMSK with BT 0.3, with the mask's floor", gmsk),
}
