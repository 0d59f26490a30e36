"""A batch of samples through a tuner and a receiver that must synchronise on them."""

import copy
import functools

import numpy as np

from phy.channel.air import Air
from phy.modem import Modem
from phy.numerics.randomness import RandomSource
from phy.numerics.resampling import shifted
from phy.receiver.gain_control import STEP_SAMPLES, GainControl
from phy.receiver.receivers import Receiver
from phy.sync.lock import Synchroniser
from phy.sync.samples import Samples

STAGES = ("lock", "acquisition")
_LOCKING_FRAMES = 4


class SynchronisedBatch:
    """The reception of one batch by a receiver that synchronises.

    The receiver has locked before the batch, on the same broadcast without any disturbance.
    """

    def __init__(
        self, modem: Modem, receiver: Receiver, samples: np.ndarray, air: Air, source: RandomSource
    ) -> None:
        self._modem, self._receiver, self._source = modem, receiver, source
        control = GainControl(receiver, modem.grid.sample_rate_hz, source)
        blockers: np.ndarray | float = 0.0
        if receiver.blocking_mhz_db:
            blockers = air.outside_powers(len(samples), STEP_SAMPLES, control.blocking_gain)
        control.run(samples, blockers)
        self._samples = mistuned(samples, receiver, modem.grid.sample_rate_hz)
        self._frame_samples = _frame_samples(modem, receiver)
        self._synchroniser = copy.deepcopy(locked_synchroniser(modem, receiver))
        self._frames = self._synchroniser.frames(Samples([self._samples]))
        self._waiting, self._done = next(self._frames, None), 0

    @property
    def lock_losses(self) -> int:
        return self._synchroniser.lock_losses

    def next_frames(self, carriers: np.ndarray) -> np.ndarray:
        """Fill [frame, symbol, carrier] with what the receiver delivers; return which it missed."""
        missed = np.ones(len(carriers), bool)
        while frame := self._waiting:
            number = round(frame.start / self._frame_samples) - self._done
            if number >= len(carriers):
                break
            if number >= 0 and frame.carriers.shape[1:] == carriers.shape[1:]:
                carriers[number], missed[number] = frame.carriers[0], False
            self._waiting = next(self._frames, None)
        carriers[missed], self._done = 0, self._done + len(carriers)
        return missed

    def acquires(self, frames: int) -> bool:
        """Whether a receiver switched on in the first of so many frames gets their signalling."""
        return self.seconds_to_lock(frames) is not None

    def seconds_to_lock(self, frames: int) -> float | None:
        """Return how long a receiver that is switched on in the first frame takes to lock.

        The time runs to the end of the first frame whose signalling it gets. It is None if that
        does not happen within so many frames.
        """
        start = round(self._source.generator.random() * self._frame_samples)
        heard = Samples([self._samples[start : round(frames * self._frame_samples)]])
        cold = self._modem.synchroniser(self._receiver)
        grid, half = self._modem.grid, self._frame_samples / 2
        for frame in cold.frames(heard):
            # It may have found an interfering broadcast instead.
            late = (start + frame.start + half) % self._frame_samples - half
            error_hz = cold.frequency * grid.sample_rate_hz - self._receiver.tuning_error_hz
            own = abs(late) < 2 * grid.guard_samples and abs(error_hz) < grid.spacing_hz
            if own and frame.signalling:
                return (frame.start + self._frame_samples) / grid.sample_rate_hz
        return None


def _frame_samples(modem: Modem, receiver: Receiver) -> float:
    return modem.grid.frame_samples * (1 + 1e-6 * receiver.clock_error_ppm)


def mistuned(samples: np.ndarray, receiver: Receiver, rate_hz: float) -> np.ndarray:
    """Apply the receiver's clock error and tuning error to the samples.

    With positive errors the signal lies above the centre, and gets more samples.
    """
    if stretch := 1e-6 * receiver.clock_error_ppm:
        count = round(len(samples) * (1 + stretch))
        samples = Samples([samples]).corrected(0, count, 0, 1 / (1 + stretch) - 1)
    if receiver.tuning_error_hz:
        shifted(samples, receiver.tuning_error_hz / rate_hz, out=samples)
    return samples


@functools.lru_cache(maxsize=16)
def locked_synchroniser(modem: Modem, receiver: Receiver) -> Synchroniser:
    grid, source = modem.grid, RandomSource(seed=0, key=())
    carriers = np.empty((modem.frames, grid.symbols, grid.carriers), np.complex64)
    modem.transmit(source, carriers)
    frame = grid.modulate(carriers[:1])[0]
    if modem.lead is not None:
        frame[: len(modem.lead)] = modem.lead
    samples = np.tile(frame, _LOCKING_FRAMES)
    GainControl(receiver, grid.sample_rate_hz, source).run(samples)
    synchroniser = modem.synchroniser(receiver)
    for _ in synchroniser.frames(Samples([mistuned(samples, receiver, grid.sample_rate_hz)])):
        pass
    synchroniser.position -= _LOCKING_FRAMES * _frame_samples(modem, receiver)
    if not synchroniser.locked:
        raise ValueError("this receiver cannot lock on the victim even without noise")
    synchroniser.lock_losses = 0
    return synchroniser
