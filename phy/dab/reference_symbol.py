"""What the phase reference symbol tells of frequency, timing and level."""

import functools

import numpy as np

from phy.dab import stages
from phy.dab.tables import GRID
from phy.numerics.smoothing import ranked

SIZE = GRID.fft_size
SHIFTS = np.fft.fftfreq(SIZE, 1 / SIZE)  # in carriers, for each bin of an FFT
_LEVEL_STEP = 10**0.05  # the most that a frame moves a level that the gain control leaves alone


@functools.cache
def reference_bins() -> np.ndarray:
    bins = np.zeros(SIZE, np.complex64)
    bins[np.rint(GRID.carrier_offsets_hz / GRID.spacing_hz).astype(int)] = stages.PHASORS[
        stages.reference_eighths()
    ]
    return bins


def _neighbour_turns(spectra: np.ndarray) -> np.ndarray:
    return spectra * np.roll(spectra, 1, axis=-1).conj()


@functools.cache
def _reference_turns() -> np.ndarray:
    return np.fft.fft(_neighbour_turns(reference_bins())).conj().astype(np.complex64)


def shift_likeness(spectra: np.ndarray) -> np.ndarray:
    """Return how like the reference symbol each FFT is, at any timing, as [..., shift].

    Noise gives about 1.
    """
    from scipy import fft

    turns = _neighbour_turns(spectra / (np.abs(spectra).max(axis=-1, keepdims=True) + 1e-30))
    chance = np.linalg.norm(turns, axis=-1, keepdims=True) + 1e-30
    return np.abs(fft.ifft(fft.fft(turns) * _reference_turns())) / chance


def impulse_response(spectra: np.ndarray) -> np.ndarray:
    """Return the magnitude of the impulse response, as [..., delay in samples]."""
    from scipy import fft

    return np.abs(fft.ifft(spectra * reference_bins().conj()))


class Level:
    """A level control that brings carriers to the size of 1, which limited soft bits expect."""

    def __init__(self) -> None:
        self._power = 1.0

    def normalise(self, carriers: np.ndarray, *, slowly: bool) -> None:
        """Scale the carriers in place. Following `slowly` keeps the knowledge of a weak frame."""
        some = np.abs(carriers[0, ::3, ::4]) ** 2
        # Take the median of five stretches, since a hop may cover any one of them, and then the
        # median over the carriers.
        power = float(ranked(np.sort(some[:25].reshape(5, 5, -1).mean(axis=1), axis=0)[2]))
        if slowly:
            power = min(max(power, self._power / _LEVEL_STEP), self._power * _LEVEL_STEP)
        self._power = power + 1e-30
        carriers *= np.float32(self._power**-0.5)
