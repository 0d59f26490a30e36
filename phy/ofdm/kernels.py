"""OFDM a symbol at a time, so that each stays in cache. Arrays hold interleaved floats."""

import numpy as np

from phy.numerics import fft
from phy.numerics.jit import inlined, kernel


@inlined
def _copy(source, first, factor, target, to, count):  # type: ignore[no-untyped-def]
    for i in range(count):
        target[np.uintp(to + i)] = source[np.uintp(first + i)] * np.float32(factor)


@kernel
def transform_symbols(
    plan: fft.FftPlan,
    carriers: np.ndarray,
    samples: np.ndarray,
    bins: np.ndarray,
    layout: tuple[int, int, int, int],
    gain: float,
    sending: bool,
) -> None:
    """Transform flat carriers into samples, or back. Sending needs `bins` to be zero."""
    (symbols, count, guard, lead), size = layout, 2 * plan.size
    # An even number of carriers leaves the centre empty.
    below, first = count // 4 * 2, 2 - count % 4
    for symbol in range(len(carriers) // count):
        cells = symbol * count
        window = (symbol // symbols + 1) * lead + symbol * (size + guard) + guard
        if sending:
            _copy(carriers, cells, gain, bins, size - below, below)
            _copy(carriers, cells + below, gain, bins, first, count - below)
            fft.transform(plan, bins, np.intp(0), samples, window, sending)
            _copy(samples, window + size - guard, 1.0, samples, window - guard, guard)
        else:
            fft.transform(plan, samples, window, bins, np.intp(0), sending)
            scale = 1 / (gain * plan.size)
            _copy(bins, size - below, scale, carriers, cells, below)
            _copy(bins, first, scale, carriers, cells + below, count - below)
