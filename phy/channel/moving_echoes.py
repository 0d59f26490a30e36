"""OFDM symbols through taps that move, a symbol at a time so that each stays in the cache."""

import functools
from typing import Any

import numpy as np

from phy.numerics import fft, simd
from phy.numerics.jit import inlined, kernel
from phy.ofdm.grid import OfdmGrid
from phy.ofdm.kernels import transform_symbols

_LANES = 16
_STRAIGHT_CYCLES = 0.02  # in a symbol: up to here a straight line follows a tap to -60 dB


def modulate(
    grid: OfdmGrid,
    carriers: np.ndarray,
    tap_phases: np.ndarray,
    tones: tuple[np.ndarray, np.ndarray],
    middles_s: np.ndarray,
    out: np.ndarray,
) -> None:
    """Fill `out` [frame, sample] with the carriers, sent through moving taps.

    `middles_s` are the middles of each frame's first symbol. `tones` are the amplitudes and the
    shifts in Hz, each [tap, tone]. A symbol is sent through the channel as it is at two or three
    moments, and the results are blended along the symbol.
    """
    amplitudes, shifts_hz = (each[:, tones[0].any(axis=0)] for each in tones)
    cycles = shifts_hz * grid.symbol_seconds
    nodes, weights = _blend(grid, 2 if np.abs(cycles).max() <= _STRAIGHT_CYCLES else 3)
    at_starts = amplitudes * np.exp(2j * np.pi * np.multiply.outer(middles_s, shifts_hz))
    turns = np.exp(2j * np.pi * np.multiply.outer(np.r_[nodes, 1], cycles))
    out[:, : grid.lead_samples] = 0
    _send(
        fft.plan(grid.fft_size),
        np.ascontiguousarray(carriers, np.complex64).view(np.float32),
        np.stack([tap_phases.real, tap_phases.imag], axis=1),
        (np.ascontiguousarray(at_starts), np.ascontiguousarray(turns), weights),
        (2 * grid.guard_samples, 2 * grid.lead_samples, float(grid.gain)),
        out.view(np.float32),
    )


@functools.lru_cache(maxsize=8)
def _blend(grid: OfdmGrid, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Chebyshev's moments, in symbols from the middle, and their weights [moment, float]."""
    nodes = np.cos(np.pi * (np.arange(count) + 0.5) / count) / 2
    length = grid.fft_size + grid.guard_samples
    place = (np.arange(length) + 0.5) / length - 0.5
    weights = [
        np.prod([(place - other) / (node - other) for other in nodes if other != node], axis=0)
        for node in nodes
    ]
    return nodes, np.repeat(weights, 2, axis=1).astype(np.float32)


@kernel
def _send(
    plan: fft.FftPlan,
    carriers: np.ndarray,
    tap_phases: np.ndarray,
    motion: tuple[np.ndarray, np.ndarray, np.ndarray],
    layout: tuple[int, int, float],
    samples: np.ndarray,
) -> None:
    (at_starts, turns, weights), (guard, lead, gain) = motion, layout
    count, length = carriers.shape[2], weights.shape[1]
    one: Any = np.intp(1)  # not a literal, for which the transform would compile again
    faded, part = np.empty(count, np.float32), np.empty(length, np.float32)
    bins, gains = np.zeros(2 * plan.size, np.float32), np.empty(len(tap_phases), np.complex64)
    for frame in range(len(carriers)):
        tones = at_starts[frame]
        for symbol in range(carriers.shape[1]):
            target = samples[frame, lead + symbol * length :]
            for node in range(len(weights)):
                for tap in range(len(gains)):
                    total = 0j
                    for tone in range(tones.shape[1]):
                        total += tones[tap, tone] * turns[node, tap, tone]
                    gains[tap] = total
                _fade(carriers[frame, symbol], gains, tap_phases, faded)
                transform_symbols(
                    plan, faded, part, bins, (one, count, guard, one - 1), gain, one > 0
                )
                weight = weights[node]
                for i in range(length):
                    target[i] = part[i] * weight[i] + (target[i] if node else np.float32(0))
            for tap in range(len(gains)):
                for tone in range(tones.shape[1]):
                    tones[tap, tone] *= turns[-1, tap, tone]


@inlined
def _fade(carriers, gains, tap_phases, faded):  # type: ignore[no-untyped-def]
    count = tap_phases.shape[2]
    for start in range(0, count, _LANES):
        at = min(start, count - _LANES)
        real = imag = simd.splat(0, simd.load(tap_phases, 0, _LANES))
        for tap in range(len(gains)):
            cosine = simd.load(tap_phases, 2 * tap * count + at, _LANES)
            sine = simd.load(tap_phases, (2 * tap + 1) * count + at, _LANES)
            real = real + (cosine * gains[tap].real - sine * gains[tap].imag)
            imag = imag + (sine * gains[tap].real + cosine * gains[tap].imag)
        x, y = simd.deinterleave(simd.load(carriers, 2 * at, 32))
        simd.store(faded, 2 * at, simd.interleave(x * real - y * imag, x * imag + y * real))
