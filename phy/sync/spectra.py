"""Finding a signal's features beside an interferer that may be much stronger."""

import numpy as np

from phy.numerics.smoothing import ranked

_TINY = np.float32(1e-30)
_BLOCK = 1024
_LIMIT = 3.0  # times the median size of a bin: noise exceeds that once in 500


def suppressed(values: np.ndarray, times_median: float = 2.0) -> np.ndarray:
    """Scale down the values that exceed a limit, the more the further they exceed it.

    The limit is a multiple of the median size along the last axis.
    """
    sizes = np.abs(values) + _TINY
    some = sizes[..., :: max(1, sizes.shape[-1] // 400) | 1]
    limit = np.float32(times_median) * ranked(some)[..., np.newaxis]
    return values * np.minimum(limit / sizes, 1) ** 2


def whitened(samples: np.ndarray) -> np.ndarray:
    """Cut whatever stands out in time or in frequency down to the level of the rest."""
    from scipy import fft

    half, count = _BLOCK // 2, len(samples)
    window = np.sin(np.pi * (np.arange(_BLOCK) + 0.5) / _BLOCK).astype(np.float32)
    padded = np.pad(samples, (half, half + -count % half))
    spectra = fft.fft(np.lib.stride_tricks.sliding_window_view(padded, _BLOCK)[::half] * window)
    sizes = np.abs(spectra) + _TINY
    spectra *= np.minimum(np.float32(_LIMIT * np.median(sizes.ravel()[::37])) / sizes, 1)
    blocks = fft.ifft(spectra, overwrite_x=True) * window
    return (blocks[:-1, half:] + blocks[1:, :half]).ravel()[:count]


def peak_place(values: np.ndarray) -> float:
    """Return the place of the peak between indices, by a parabola through the largest value.

    The parabola also passes through that value's two neighbours.

    >>> peak_place(np.array([0.0, 3, 3, 0]))
    1.5
    """
    best = int(np.argmax(values))
    if not 0 < best < len(values) - 1:
        return float(best)
    before, top, after = map(float, values[best - 1 : best + 2])
    return best + 0.5 * (after - before) / (2 * top - before - after)
