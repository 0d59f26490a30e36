"""DAB synchronisation that leaves out the carriers and symbols that are disturbed.

It needs no null symbol, which an interferer fills, and no guard interval, which one pulls.
"""

from dataclasses import replace

import numpy as np

from phy.dab import reference_symbol as reference
from phy.dab.fic import valid_fibs
from phy.dab.reference_symbol import SHIFTS, SIZE, Level
from phy.dab.tables import GRID
from phy.numerics.smoothing import ranked
from phy.ofdm.grid import OfdmGrid
from phy.receiver.receivers import Receiver
from phy.sync.lock import Frame, Synchroniser
from phy.sync.samples import Samples
from phy.sync.spectra import peak_place, suppressed

_HOP, _WINDOWS = SIZE // 2, 24  # one of them then lies almost wholly in the reference symbol
_SEARCHED = np.flatnonzero(np.abs(SHIFTS) <= 100)
_LIKENESS = 3.6  # noise passes this about once in a frame, and is then turned down by the FIC
_PATIENCE_FRAMES = 4
_SIGNIFICANCE = 5.0  # standard deviations
_FIRST_SYMBOL = replace(GRID, symbols=1)
_USEFUL_START = GRID.lead_samples + GRID.guard_samples
_NUMBERS = np.rint(GRID.carrier_offsets_hz / GRID.spacing_hz).astype(int)


class RobustSynchroniser(Synchroniser):
    def __init__(self, receiver: Receiver) -> None:
        super().__init__(receiver)
        self._level = Level()
        self._frames_without_fic = 0

    @property
    def grid(self) -> OfdmGrid:
        return GRID

    def _search(self, samples: Samples) -> bool:
        """Search for a reference symbol, at any shift in frequency."""
        start = round(self.position)
        passed = np.flatnonzero(_likeness(samples, start, _WINDOWS).max(axis=1) > _LIKENESS)
        if not len(passed):
            self.position += _HOP * _WINDOWS
            return False
        # A window that holds only the symbol's start may favour a wrong shift.
        start += _HOP * int(passed[0])
        window, shift = divmod(int(np.argmax(_likeness(samples, start, 4))), len(_SEARCHED))
        start += _HOP * window
        self.frequency, delay = _tuned(samples, start, SHIFTS[_SEARCHED[shift]] / SIZE)
        latest = (SIZE + GRID.guard_samples) // 2
        self.position = start + (delay - latest) % SIZE + latest - SIZE - _USEFUL_START
        self.clock, self.early_samples = 0.0, GRID.guard_samples // 2
        return True

    def realign(self, samples: Samples) -> bool:
        """Take the timing from the reference symbol, as in lock.

        A symbol that shows no path is passed over.
        """
        self._find_paths(samples)
        return True

    def _follow(self, samples: Samples) -> Frame | None:
        seen = self._find_paths(samples)
        if not (seen or self.locked) or (
            seen and self._frames_without_fic > 1 and self._slipped(samples)
        ):
            return None
        if seen and (not self.locked or self._frames_without_fic > 1):
            # The data symbols show the frequency only to within a multiple of 200 Hz.
            start = round(self.position) + _USEFUL_START - self.early_samples
            found, _ = _tuned(samples, start, self.frequency)
            if not self.locked or abs(found - self.frequency) * SIZE > 0.1:
                self.frequency = found
        if not self.locked:
            self._measure_turns(self._carriers(samples, GRID)[0])
        carriers = self._carriers(samples, GRID)
        self._level.normalise(carriers, slowly=self.locked and self.receiver.undoes_gain)
        fibs = valid_fibs(carriers, self.receiver)
        self._frames_without_fic = 0 if fibs else self._frames_without_fic + 1
        self._measure_turns(carriers[0])
        holds = self._holds(seen or bool(fibs), _PATIENCE_FRAMES) if self.locked else fibs
        return Frame(self.position, carriers, fibs) if holds else None

    def _slipped(self, samples: Samples) -> bool:
        """Return whether the reference symbol shows much better one FFT earlier or later.

        After dropped samples, a delay may have been taken for one that is a whole FFT away.
        """
        from scipy import fft

        start = round(self.position) + _USEFUL_START - self.early_samples
        windows = [samples.corrected(start + n * SIZE, SIZE, self.frequency) for n in (0, -1, 1)]
        responses = reference.impulse_response(suppressed(fft.fft(np.array(windows))))
        here, *beside = responses.max(axis=1) / (responses.mean(axis=1) + 1e-30)
        return self.locked and max(beside) > 2 * here

    def _find_paths(self, samples: Samples) -> bool:
        carriers = self._carriers(samples, _FIRST_SYMBOL)[0] * self._early_turns(GRID)
        responses = suppressed(carriers) * reference.reference_bins()[_NUMBERS].conj()
        evenly = np.insert(responses, GRID.carriers // 2, 0, axis=1)
        return self._place(evenly, SIZE, GRID.guard_samples)

    def _measure_turns(self, carriers: np.ndarray) -> None:
        """Steer by the fourth power of the differential products, which the data leave at -1."""
        now, before = carriers[1::3], carriers[:-1:3]
        turns = now * before.conj()
        sizes = np.abs(turns) + np.float32(1e-30)
        # A tone's leakage turns as steadily as the signal, so strong carriers are left out.
        mean_sizes = sizes.mean(axis=0)
        usable = (mean_sizes < 1.5 * ranked(mean_sizes)) & (
            sizes < 4 * ranked(sizes[:, ::7].ravel())
        )
        turns *= usable / sizes
        turns *= turns
        halves = -(turns * turns).sum(axis=0).reshape(2, -1).sum(axis=1)
        counts = usable.sum(axis=0).reshape(2, -1)
        if np.any(np.abs(halves) <= _SIGNIFICANCE * np.sqrt(counts.sum(axis=1))):
            return
        middles = np.average(_NUMBERS.reshape(2, -1), axis=1, weights=counts)
        self._steer(np.angle(halves) / 4, middles)


def _likeness(samples: Samples, start: int, windows: int) -> np.ndarray:
    """Return how like the reference symbol each window is, as [window, searched shift]."""
    from scipy import fft

    stretch = samples.read(start, SIZE + _HOP * (windows - 1))
    spectra = fft.fft(np.lib.stride_tricks.sliding_window_view(stretch, SIZE)[::_HOP])
    return reference.shift_likeness(suppressed(spectra))[:, _SEARCHED]


def _tuned(samples: Samples, start: int, frequency: float) -> tuple[float, int]:
    """The frequency within a carrier of this one with the sharpest response, and its delay."""
    from scipy import fft

    trials = frequency + np.linspace(-1, 1, 17) / SIZE
    spectra = fft.fft(np.array([samples.corrected(start, SIZE, each) for each in trials]))
    responses = reference.impulse_response(suppressed(spectra))
    found = np.interp(peak_place(responses.max(axis=1)), np.arange(len(trials)), trials)
    return float(found), int(np.argmax(responses)) % SIZE
