"""OFDM a symbol at a time, so that each stays in cache. Arrays hold interleaved floats."""

import numpy as np

from phy import fft
from phy.jit import kernel


@kernel
def _copy(source: np.ndarray, factor: float, target: np.ndarray) -> None:
    scale = np.float32(factor)
    for i in range(len(target)):
        target[i] = source[i] * scale


@kernel
def modulate(
    plan: fft.Plan, carriers: np.ndarray, gain: float, guard: int, lead: int, samples: np.ndarray
) -> None:
    size, count = 2 * plan.size, carriers.shape[2]
    below, first = (
        count // 4 * 2,
        2 - count % 4,
    )  # an even number of carriers leaves the centre empty
    for frame in range(len(carriers)):
        samples[frame, : 2 * lead] = 0
        for symbol in range(carriers.shape[1]):
            window = samples[frame, 2 * lead + symbol * (size + 2 * guard) :]
            cells, bins = carriers[frame, symbol], window[2 * guard : 2 * guard + size]
            bins[:first], bins[below + 2 : size - below] = 0, 0
            _copy(cells, gain, bins[size - below :])
            _copy(cells[below:], gain, bins[first : below + 2])
            fft.transform(plan, bins, bins, True)
            _copy(bins[size - 2 * guard :], 1.0, window[: 2 * guard])


@kernel
def demodulate(
    plan: fft.Plan, samples: np.ndarray, gain: float, guard: int, lead: int, carriers: np.ndarray
) -> None:
    size, count = 2 * plan.size, carriers.shape[2]
    below, first = count // 4 * 2, 2 - count % 4
    bins = np.empty(size, np.float32)
    for frame in range(len(carriers)):
        for symbol in range(carriers.shape[1]):
            start = 2 * (lead + guard) + symbol * (size + 2 * guard)
            fft.transform(plan, samples[frame, start:], bins, False)
            _copy(bins[size - below :], 1 / (gain * plan.size), carriers[frame, symbol, :below])
            _copy(bins[first:], 1 / (gain * plan.size), carriers[frame, symbol, below:])
