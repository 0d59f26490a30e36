"""Finding a signal, following it frame by frame, and losing it."""

import abc
import functools
import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from phy.numerics.scratch import scratch
from phy.ofdm.grid import OfdmGrid
from phy.receiver.delay_profile import path_delays
from phy.receiver.receivers import Receiver
from phy.sync.samples import Samples

MOST_CLOCK = 2e-4
_KEPT_SAMPLES = 1 << 16  # behind the place that is searched or read
_RESTART_SAMPLES = 2552  # past the symbol that a search last went by
_WEAKEST_PATH = 3e-3  # beside the strongest: the FFT's window need not allow for less
_PATH_SAMPLES = 10  # how wide one path looks
_FREQUENCY_GAIN, _CLOCK_GAIN = 0.3, 0.15  # for each frame
_NEGLIGIBLE_RAD = 0.01  # that a clock error turns the outermost carrier in a symbol


class Frame(NamedTuple):
    start: float  # its first sample
    carriers: np.ndarray  # [1, symbol, carrier]
    signalling: Any  # what this frame says of the service; false if that could not be decoded
    fresh: bool = False  # the first after lock was gained


class Synchroniser(abc.ABC):
    """The part of a receiver that finds and follows a signal, given nothing but samples.

    Frequencies are in cycles a sample.
    """

    follows_clock = True  # or else only the timing of each frame

    def __init__(self, receiver: Receiver) -> None:
        self.receiver = receiver
        self.position = 0.0  # of the next frame's first path, or of the search
        self.frequency = 0.0
        self.clock = 0.0  # the share by which there are more samples than the standard has
        self.locked = False
        self.lock_losses = 0
        self.early_samples = 0  # by which the FFT's window opens before the guard ends
        self._misses = 0  # frames in a row without a sign of the signal

    @property
    @abc.abstractmethod
    def grid(self) -> OfdmGrid:
        """The grid of the signal that is being followed."""

    @abc.abstractmethod
    def _search(self, samples: Samples) -> bool:
        """Move the position on: to what may be a frame, or else past a stretch without one."""

    @abc.abstractmethod
    def _follow(self, samples: Samples) -> Frame | None:
        """Read the frame at about the position, and correct the position.

        Return None to give up.
        """

    @abc.abstractmethod
    def realign(self, samples: Samples) -> bool:
        """Read only the head of a frame, while in lock. Return whether it would go on."""

    def frames(self, samples: Samples) -> Iterator[Frame]:
        """Yield the frames that are received in lock.

        Each frame's carriers are valid until the next is asked for.
        """
        while samples.reach(self.position + 1):
            samples.forget(self.position - _KEPT_SAMPLES)
            searched = self.position
            if not self.locked and not self._search(samples):
                continue
            grid = self.grid
            length = grid.frame_samples * (1 + self.clock)
            if not samples.reach(self.position + length - grid.guard_samples):
                return
            start = self.position
            if frame := self._follow(samples):
                fresh, self.locked = not self.locked, True
                self.position += self.grid.frame_samples * (1 + self.clock)
                yield frame._replace(fresh=fresh)
            else:
                self.lock_losses += self.locked
                self.locked, self._misses = False, 0
                self.position = max(start + grid.lead_samples, searched) + _RESTART_SAMPLES

    def _carriers(self, samples: Samples, grid: OfdmGrid) -> np.ndarray:
        """The symbols of a grid from the position on, with the phase slope of an early FFT."""
        taken = scratch("synchronised samples", grid.frame_samples, np.complex64)
        start = self.position - self.early_samples
        samples.corrected(start, len(taken), self.frequency, self._clock_in_use(grid), taken)
        shape = (1, grid.symbols, grid.carriers)
        out = scratch("synchronised carriers", shape, np.complex64)
        return grid.demodulate(taken[np.newaxis], out=out)

    def _early_turns(self, grid: OfdmGrid) -> np.ndarray:
        """Return the factors that take away the phase slope of an early FFT window."""
        return _delay_turns(grid, self.early_samples)

    def _clock_in_use(self, grid: OfdmGrid) -> float:
        """Return the clock error to correct, or 0 if it is too small to do harm.

        Correcting it takes interpolation, which is dear.
        """
        turn_rad = math.pi * grid.occupied_hz * grid.symbol_seconds * self.clock
        return self.clock if abs(turn_rad) > _NEGLIGIBLE_RAD else 0.0

    def _place(self, responses: np.ndarray, period: float, guard: int) -> bool:
        """Move to the first path, and centre the paths in the guard interval.

        Return False if no path shows. `responses` are [symbol, carrier], on carriers whose delays
        repeat after `period` samples.
        """
        delays, powers = path_delays(responses, guard=guard / period)
        if not len(delays):
            return False
        order = np.argsort(-powers)[: np.count_nonzero(powers > _WEAKEST_PATH * powers.max())]
        delays = delays[order] * period
        first, last = np.minimum.accumulate(delays), np.maximum.accumulate(delays)
        fits = np.count_nonzero(last - first <= guard + _PATH_SAMPLES) - 1  # the strongest
        self.position = round(self.position + first[fits])
        self.early_samples = round((guard - last[fits] + first[fits]) / 2)
        return True

    def _steer(self, turns_rad: np.ndarray, carriers: np.ndarray) -> None:
        """Correct the frequency and the clock by how far two carriers turn from symbol to symbol.

        One carrier lies in each half of the band.
        """
        grid = self.grid
        spacings = turns_rad / (2 * math.pi * grid.symbol_seconds * grid.spacing_hz)
        slope = (spacings[1] - spacings[0]) / (carriers[1] - carriers[0])
        clock = min(max(self._clock_in_use(grid) - slope, -MOST_CLOCK), MOST_CLOCK)
        error = (spacings[0] - slope * carriers[0]) / grid.fft_size
        self.frequency += float(error) * (_FREQUENCY_GAIN if self.locked else 1)
        self.clock += float(clock - self.clock) * (_CLOCK_GAIN if self.locked else 1)

    def _holds(self, seen: bool, patience_frames: int) -> bool:
        """Note whether this frame showed the signal, and return whether the lock holds.

        The receiver runs on by its own clock until so many frames in a row have shown nothing.
        """
        self._misses = 0 if seen else self._misses + 1
        return self._misses < patience_frames


@functools.lru_cache(maxsize=16)
def _delay_turns(grid: OfdmGrid, samples: int) -> np.ndarray:
    cycles = grid.carrier_offsets_hz / grid.sample_rate_hz * samples
    return np.exp(2j * np.pi * cycles).astype(np.complex64)
