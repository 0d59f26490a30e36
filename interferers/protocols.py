"""What an interferer needs from the simulator, which it does not import."""

from collections.abc import Callable
from typing import Protocol

import numpy as np


class SupportsDraws(Protocol):
    generator: np.random.Generator

    def uniforms(self, count: int) -> np.ndarray: ...

    def part(self, *name: float) -> "SupportsDraws":
        """The source for one named piece of a realisation."""

    def add_normal(self, samples: np.ndarray, power: float) -> None:
        """Add circular Gaussian noise of a mean power to complex64 samples."""

    def shaped_noise(
        self, amplitudes: np.ndarray, rise: np.ndarray
    ) -> Callable[[np.ndarray, float], None]:
        """Return a function that adds Gaussian noise whose FFT bins have these amplitudes.

        The noise comes in blocks that overlap by `rise`. Each call adds the next samples, times the
        square root of a power.
        """


class InputFilter(Protocol):
    @property
    def sample_rate_hz(self) -> float: ...

    @property
    def occupied_hz(self) -> float: ...

    @property
    def residue_per_hz(self) -> float:
        """The white density inside the occupied band for each unit of power outside it."""

    def power_gain(self, offsets_hz: np.ndarray) -> np.ndarray: ...

    def __hash__(self) -> int: ...
