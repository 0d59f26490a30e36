"""Moving samples in frequency, and to another clock at any ratio."""

import functools
import math
from collections.abc import Iterator

import numpy as np

from phy.numerics import simd
from phy.numerics.jit import kernel

_ATTENUATION_DB = 70.0
_PHASES = 4096  # of a filter that passes the whole band; the nearest one is good to -70 dB
_LANES = 16
_TURN_BLOCK = 512


def shifted(
    samples: np.ndarray, cycles_per_sample: float, first: float = 0, out: np.ndarray | None = None
) -> np.ndarray:
    """Return the samples moved up in frequency.

    `first` is the number of the first sample, which sets the phase.
    """
    out = np.empty(len(samples), np.complex64) if out is None else out
    fine = _turns(cycles_per_sample)
    cycles = first * cycles_per_sample % 1, _TURN_BLOCK * cycles_per_sample
    _shift(np.ascontiguousarray(samples, np.complex64), fine, *cycles, out)
    return out


@functools.lru_cache(maxsize=4)
def _turns(cycles_per_sample: float) -> np.ndarray:
    return np.exp(2j * np.pi * cycles_per_sample * np.arange(_TURN_BLOCK)).astype(np.complex64)


class Interpolator:
    """A low-pass filter that can be read at any time. Its edges are in cycles per input sample."""

    def __init__(self, passed: float, stopped: float) -> None:
        self._table = _kaiser_table(passed, stopped)
        self.reach = self._table.shape[1] // 4  # the samples that it needs on either side

    def at(self, samples: np.ndarray, first: float, step: float, out: np.ndarray) -> np.ndarray:
        """Fill `out` with the signal at the times first, first + step, and so on."""
        if first < self.reach - 1 or first + step * (len(out) - 1) >= len(samples) - self.reach:
            raise IndexError("the filter would reach beyond the samples")
        _interpolate(samples.view(np.float32), self._table, float(first), float(step), out)
        return out

    def stream(self, chunks: Iterator[np.ndarray], step: float) -> Iterator[np.ndarray]:
        """Resample a whole run of samples, as if silence lay around it."""
        kept, time = np.zeros(self.reach, np.complex64), float(self.reach)
        silence = np.zeros(self.reach + 1, np.complex64)
        for chunk in (each for part in (chunks, [silence]) for each in part):
            kept = np.concatenate([kept, chunk])
            count = math.ceil((len(kept) - self.reach - 1 - time) / step)
            if count > 0:
                yield self.at(kept, time, step, np.empty(count, np.complex64))
                time += count * step
            used = min(int(time) - self.reach, len(kept))
            kept, time = kept[used:], time - used


@functools.lru_cache(maxsize=4)
def _kaiser_table(passed: float, stopped: float) -> np.ndarray:
    """Return the filter's taps, as [fraction of a sample, tap].

    Each tap comes twice, for the real and the imaginary part.
    """
    taps = (_ATTENUATION_DB - 8) / (2.285 * 2 * math.pi * (stopped - passed))
    reach, band = 4 * math.ceil(taps / 8), passed + stopped
    phases = max(16, round(_PHASES * band))
    times = np.arange(1 - reach, reach + 1) - np.arange(phases + 1)[:, np.newaxis] / phases
    shape = 0.1102 * (_ATTENUATION_DB - 8.7)
    window = np.i0(shape * np.sqrt(np.maximum(1 - (times / reach) ** 2, 0))) / np.i0(shape)
    return np.repeat(band * np.sinc(band * times) * window, 2, axis=1).astype(np.float32)


@kernel
def _shift(
    samples: np.ndarray, fine: np.ndarray, cycles: float, block_cycles: float, out: np.ndarray
) -> None:
    for block in range(-(-len(samples) // len(fine))):
        coarse = np.complex64(np.exp(2j * np.pi * (cycles + block * block_cycles)))
        source, target = samples[block * len(fine) :], out[block * len(fine) :]
        for i in range(min(len(fine), len(source))):
            target[i] = source[i] * (coarse * fine[i])


@kernel
def _interpolate(
    values: np.ndarray, table: np.ndarray, first: float, step: float, out: np.ndarray
) -> None:
    phases, width = len(table) - 1, table.shape[1]
    sums = np.empty(_LANES, np.float32)
    for n in range(len(out)):
        time = first + n * step
        whole = int(time)
        row, at = int((time - whole) * phases + 0.5) * width, 2 * (whole + 1) - width // 2
        total = simd.load(values, at, _LANES) * simd.load(table, row, _LANES)
        for i in range(_LANES, width, _LANES):
            total = total + simd.load(values, at + i, _LANES) * simd.load(table, row + i, _LANES)
        simd.store(sums, 0, total)
        half = simd.load(sums, 0, 8) + simd.load(sums, 8, 8)
        simd.store(sums, 0, half)
        simd.store(sums, 0, simd.load(sums, 0, 4) + simd.load(sums, 4, 4))
        out[n] = complex(sums[0] + sums[2], sums[1] + sums[3])
