"""A gain control that runs on in time, with the noise and the converter that follow it."""

import math

import numpy as np

from phy.numerics.jit import kernel
from phy.numerics.randomness import RandomSource
from phy.receiver.front_end import digitise
from phy.receiver.receivers import Receiver

STEP_SAMPLES = 64
_SETTLING_S = 5e-3
_SLACK = 10**0.1  # the gain stays put within 1 dB of the level, or it would ripple with the signal
_LEAST_POWER = 1e-30


class GainControl:
    """A gain control that brings what its detector sees to a power of 1.

    It starts settled on the first samples.
    """

    def __init__(self, receiver: Receiver, sample_rate_hz: float, noise: RandomSource) -> None:
        self._receiver, self._noise = receiver, noise
        step_ms = 1e3 * STEP_SAMPLES / sample_rate_hz
        self._attack, self._release = (
            -math.expm1(-step_ms / ms) for ms in (receiver.attack_ms, receiver.release_ms)
        )
        self._settling_steps = math.ceil(1e3 * _SETTLING_S / step_ms)
        self._levels = np.zeros(3)  # the detector's, the one held, and the one the gain is set for

    def __copy__(self) -> "GainControl":
        """Return a copy that runs on from here by itself."""
        twin = object.__new__(GainControl)
        vars(twin).update(vars(self), _levels=self._levels.copy())
        return twin

    def blocking_gain(self, offsets_hz: np.ndarray) -> np.ndarray:
        """The share of a signal outside the channel that the detector sees. NaN is any offset."""
        offsets_mhz, rejections_db = np.transpose(self._receiver.blocking_mhz_db)
        found_db = np.interp(np.abs(offsets_hz) / 1e6, offsets_mhz, rejections_db)
        return 10 ** (-np.where(np.isnan(offsets_hz), rejections_db.min(), found_db) / 10)

    def run(self, samples: np.ndarray, blockers: np.ndarray | float = 0.0) -> np.ndarray:
        """Pass the next samples, in place. Return the gain at the edges of their steps.

        `blockers` is the power in each step that reaches the detector, but not the samples.
        """
        receiver, values = self._receiver, samples.view(np.float32)
        powers = np.maximum(_step_powers(values) + blockers, _LEAST_POWER)
        if self._levels[0] <= _LEAST_POWER:
            self._levels[:] = powers[: self._settling_steps].mean()
        gains = _gains(powers, self._attack, self._release, self._levels)
        _scale(values, gains, False)
        self._noise.add_normal(samples, 10 ** (-receiver.dynamic_range_db / 10))
        if receiver.adc_bits:
            digitise(samples, receiver.adc_bits, power=1.0)
        if receiver.undoes_gain:
            _scale(values, gains, True)
        return gains


def _step_powers(values: np.ndarray) -> np.ndarray:
    whole = len(values) - len(values) % (2 * STEP_SAMPLES)
    steps, rest = values[:whole].reshape(-1, 2 * STEP_SAMPLES), values[whole:]
    powers = np.einsum("ij,ij->i", steps, steps).astype(float) / STEP_SAMPLES
    return np.r_[powers, 2 * np.mean(rest**2)] if len(rest) else powers


@kernel
def _gains(powers: np.ndarray, attack: float, release: float, levels: np.ndarray) -> np.ndarray:
    detected, held, applied = levels
    gains = np.empty(len(powers) + 1, np.float32)
    gains[0] = applied**-0.5
    for step in range(len(powers)):
        detected += attack * (powers[step] - detected)
        held = max(detected, held + release * (detected - held))
        applied = min(max(applied, held / _SLACK), held * _SLACK)
        gains[step + 1] = 1 / math.sqrt(applied)
    levels[0], levels[1], levels[2] = detected, held, applied
    return gains


@kernel
def _scale(values: np.ndarray, gains: np.ndarray, divide: bool) -> None:
    places = (np.arange(2 * STEP_SAMPLES) // 2 / STEP_SAMPLES).astype(np.float32)
    for step in range(len(gains) - 1):
        part = values[2 * STEP_SAMPLES * step : 2 * STEP_SAMPLES * (step + 1)]
        first, rise = gains[step], gains[step + 1] - gains[step]
        if divide:
            for i in range(len(part)):
                part[i] /= first + rise * places[i]
        else:
            for i in range(len(part)):
                part[i] *= first + rise * places[i]
