"""Means and medians across carriers."""

import numpy as np

from phy.numerics import simd
from phy.numerics.jit import kernel

_LANES = 16


def moving_mean(values: np.ndarray, count: int) -> np.ndarray:
    """Return the moving mean of float32 values over an odd count along the last axis.

    The values are mirrored at the ends.
    """
    return _means(np.ascontiguousarray(values, np.float32), values.shape, count)


def mean_powers(cells: np.ndarray, count: int) -> np.ndarray:
    """Return the moving mean of the powers of complex64 cells, as `moving_mean` takes it."""
    return _means(np.ascontiguousarray(cells).view(np.float32), cells.shape, count)


def ranked(values: np.ndarray, share: float = 0.5) -> np.ndarray:
    """The value along the last axis that has this share below it. `np.median` is much slower.

    >>> ranked(np.array([[9, 1, 4], [2, 2, 0]]))
    array([4, 2])
    """
    rank = min(int(share * values.shape[-1]), values.shape[-1] - 1)
    return np.partition(values, rank)[..., rank]


def _means(values: np.ndarray, shape: tuple[int, ...], count: int) -> np.ndarray:
    if shape[-1] < max(count // 2, _LANES):
        raise TypeError("the rows are too short to average")
    means, row = np.empty(shape, np.float32), np.empty(shape[-1] + count, np.float32)
    _average(values.reshape(-1, values.shape[-1]), count, row, means.reshape(-1, shape[-1]))
    return means


@kernel
def _average(values: np.ndarray, count: int, row: np.ndarray, means: np.ndarray) -> None:
    width, half = means.shape[1], count // 2
    for n in range(len(values)):
        if values.shape[1] > width:
            for i in range(width):
                real, imag = values[n, 2 * i], values[n, 2 * i + 1]
                row[np.uintp(half + i)] = real * real + imag * imag
        else:
            for i in range(width):
                row[np.uintp(half + i)] = values[n, i]
        for i in range(half):
            row[half - 1 - i], row[half + width + i] = row[half + i], row[half + width - 1 - i]
        for start in range(0, width, _LANES):
            at = min(start, width - _LANES)
            total = simd.load(row, at, _LANES)
            for i in range(1, count):
                total = total + simd.load(row, at + i, _LANES)
            simd.store(means, n * width + at, total * (1 / count))
