"""DAB synchronisation as open software receivers have it.

Each frame's timing and coarse frequency come from its own reference symbol, every sample and
carrier counts by its size, and one bad reference symbol ends the lock. The thresholds are those
that DAB-Radio uses; none is fitted.
"""

import math

import numpy as np

from phy.dab import reference_symbol as reference
from phy.dab.fic import valid_fibs
from phy.dab.reference_symbol import SHIFTS, SIZE, Level
from phy.dab.tables import GRID
from phy.ofdm.grid import OfdmGrid
from phy.receiver.receivers import Receiver
from phy.sync.lock import Frame, Synchroniser
from phy.sync.samples import Samples

_BLOCK_SAMPLES, _STRETCH_BLOCKS = 100, 640
_LEVEL_BLOCKS = 100  # the time constant of the mean level
_NULL_STARTS, _NULL_ENDS = 0.35, 0.75  # of that level
_PEAK_DB = 20.0  # above the impulse response's mean in dB
_DOUBT_DB_PER_SAMPLE = 0.03  # taken off a peak that is not where it was expected
_JUMP_CARRIERS = 1.5  # a coarse frequency this far from the last is believed at once
_COARSE_GAIN, _FINE_GAIN = 0.1, 0.9


class SimpleSynchroniser(Synchroniser):
    follows_clock = False

    def __init__(self, receiver: Receiver) -> None:
        super().__init__(receiver)
        self._level, self._in_null = Level(), False
        self._coarse = 0.0  # in carriers

    @property
    def grid(self) -> OfdmGrid:
        return GRID

    def _search(self, samples: Samples) -> bool:
        """Search for the end of a dip in the level."""
        start = round(self.position)
        values = samples.read(start, _STRETCH_BLOCKS * _BLOCK_SAMPLES).view(np.float32)
        levels = np.abs(values).reshape(_STRETCH_BLOCKS, -1).mean(axis=1)
        mean = np.average(levels, weights=np.exp(np.arange(_STRETCH_BLOCKS) / _LEVEL_BLOCKS))
        dipped = np.logical_or.accumulate(levels < _NULL_STARTS * mean) | self._in_null
        ends = np.flatnonzero(dipped & (levels > _NULL_ENDS * mean))
        self._in_null = bool(dipped[-1]) and not len(ends)
        if not len(ends):
            self.position += len(values) // 2
            return False
        self.position = start + (ends[0] + 1) * _BLOCK_SAMPLES - GRID.lead_samples
        return True

    def realign(self, samples: Samples) -> bool:
        """Take the timing and the coarse frequency from the reference symbol.

        Return False to give up.
        """
        start = round(self.position) + GRID.lead_samples
        self._find_coarse_frequency(np.fft.fft(samples.read(start, SIZE)))
        spectrum = np.fft.fft(samples.corrected(start, SIZE, self.frequency))
        response_db = 20 * np.log10(reference.impulse_response(spectrum) + 1e-30)
        delays = np.arange(SIZE) - GRID.guard_samples
        believed_db = response_db - _DOUBT_DB_PER_SAMPLE * np.abs(delays)
        if believed_db.max() < response_db.mean() + _PEAK_DB:
            return False
        self.position += delays[np.argmax(believed_db)]
        return True

    def _follow(self, samples: Samples) -> Frame | None:
        if not self.realign(samples):
            return None
        carriers = self._carriers(samples, GRID)
        self._level.normalise(carriers, slowly=self.locked and self.receiver.undoes_gain)
        self._find_fine_frequency(samples)
        return Frame(self.position, carriers, valid_fibs(carriers, self.receiver))

    def _find_coarse_frequency(self, spectrum: np.ndarray) -> None:
        likeness = reference.shift_likeness(spectrum)
        best = int(np.argmax(likeness))
        around = likeness.take([best - 1, best, best + 1], mode="wrap") + 1e-30
        found = float(SHIFTS[best] + (around[2] - around[0]) / around.sum())
        if self.locked and abs(found - self._coarse) < _JUMP_CARRIERS:
            self._coarse += _COARSE_GAIN * (found - self._coarse)
        else:
            self._coarse = found
            self.frequency *= self.locked
        self._move(0)

    def _find_fine_frequency(self, samples: Samples) -> None:
        """Correct the frequency by the angle between each guard interval and its copy.

        A narrow interferer pulls this estimate.
        """
        frame = samples.read(round(self.position), GRID.frame_samples)
        symbols = GRID.windows(frame[np.newaxis])[0]
        turns = np.einsum("ij,ij->i", symbols[:, SIZE:], symbols[:, : GRID.guard_samples].conj())
        errors_rad = np.angle(turns * np.exp(-2j * np.pi * self.frequency * SIZE))
        self._move(_FINE_GAIN * float(errors_rad.mean()) / (2 * math.pi))

    def _move(self, carriers: float) -> None:
        """Move the frequency by so many carriers.

        The fine part starts again from zero when it passes half a carrier.
        """
        fine = math.fmod(self.frequency * SIZE + carriers - self._coarse, 0.505)
        self.frequency = (self._coarse + fine) / SIZE
