"""How deeply each of many realisations of a channel fades, in one kernel."""

import math

import numpy as np

from phy.channel.channels import Tones
from phy.numerics import simd
from phy.numerics.jit import kernel
from phy.ofdm.grid import OfdmGrid

_LANES = 16
_FREQUENCIES = 24
_LOOKS_PER_CYCLE = 3
_GOLDEN = (math.sqrt(5) - 1) / 2
_BRIDGED = 0.1  # of the mean power: a code bridges a notch, however deep it is
_FACTORS = 6  # so many powers are multiplied before a logarithm is taken


class Depth:
    """A measure of how deeply a realisation of a channel fades.

    It is minus the mean log gain over the band, in the worst stretch that the interleaver spans.
    """

    def __init__(self, tones: Tones, grid: OfdmGrid, seconds: float, interleaving_s: float) -> None:
        cycles = np.abs(tones.shifts_hz).max() * interleaving_s
        self._span = max(3, math.ceil(_LOOKS_PER_CYCLE * cycles))
        looks = max(self._span, round(self._span * seconds / interleaving_s))
        times_s = (np.arange(looks) + 0.5) * seconds / looks
        turns = np.exp(2j * np.pi * tones.shifts_hz * times_s[:, None, None])  # [look, tap, tone]
        self.live = tones.deviations > 0  # the tones that have a Gaussian part
        # The frequencies are unevenly spaced, since the taps' delays lie on a grid.
        offsets_hz = (np.arange(_FREQUENCIES) * _GOLDEN % 1 - 0.5) * grid.occupied_hz
        tables = (
            (tones.fixed * turns).sum(axis=2),
            (tones.deviations * turns)[:, self.live],
            np.exp(-2j * np.pi * np.outer(offsets_hz, tones.delays_s)),
        )
        fixed, turns, phases = (np.ascontiguousarray(each, np.complex64) for each in tables)
        self._tables = fixed, turns, phases
        self._ends = np.cumsum(self.live.sum(axis=1))

    def __call__(self, normals: np.ndarray) -> np.ndarray:
        """Return the depth of each realisation in `normals` [realisation, tap, tone]."""
        live = np.pad(normals[:, self.live].T, ((0, 0), (0, -len(normals) % _LANES)))
        return self.of_parts(np.stack([live.real, live.imag], axis=1))[: len(normals)]

    def of_parts(self, parts: np.ndarray) -> np.ndarray:
        """Return the depths from `parts` [live tone, (real, imaginary), realisation].

        The realisations must come in whole runs of 16.
        """
        looks, count = len(self._tables[0]), parts.shape[2]
        products = np.empty((looks, _FREQUENCIES // _FACTORS, count), np.float32)
        _products(np.ascontiguousarray(parts, np.float32), self._tables, self._ends, products)
        logs = np.log(products.prod(axis=1, dtype=float) + 1e-300) / _FREQUENCIES
        sums = np.cumsum(np.r_[np.zeros((1, count)), logs], axis=0)
        return -(sums[self._span :] - sums[: -self._span]).min(axis=0) / self._span


@kernel
def _products(
    parts: np.ndarray,
    tables: tuple[np.ndarray, np.ndarray, np.ndarray],
    ends: np.ndarray,
    products: np.ndarray,
) -> None:
    (fixed, turns, phases), count = tables, parts.shape[2]
    gains = np.empty(2 * len(ends) * _LANES, np.float32)
    powers = np.empty(len(phases) * _LANES, np.float32)
    zero = simd.splat(0, simd.load(gains, 0, _LANES))
    for first in range(0, count, _LANES):
        for look in range(len(fixed)):
            for tap in range(len(ends)):
                real, imag = zero + fixed[look, tap].real, zero + fixed[look, tap].imag
                for tone in range(ends[tap - 1] if tap else 0, ends[tap]):
                    x = simd.load(parts, 2 * tone * count + first, _LANES)
                    y = simd.load(parts, (2 * tone + 1) * count + first, _LANES)
                    turn = turns[look, tone]
                    real = real + (x * turn.real - y * turn.imag)
                    imag = imag + (x * turn.imag + y * turn.real)
                simd.store(gains, 2 * tap * _LANES, real)
                simd.store(gains, (2 * tap + 1) * _LANES, imag)
            total = zero
            for n in range(len(phases)):
                real = imag = zero
                for tap in range(len(ends)):
                    x = simd.load(gains, 2 * tap * _LANES, _LANES)
                    y = simd.load(gains, (2 * tap + 1) * _LANES, _LANES)
                    real = real + (x * phases[n, tap].real - y * phases[n, tap].imag)
                    imag = imag + (x * phases[n, tap].imag + y * phases[n, tap].real)
                power = real * real + imag * imag
                simd.store(powers, n * _LANES, power)
                total = total + power
            bridged = total * (_BRIDGED / len(phases))
            for group in range(products.shape[1]):
                product = zero + 1
                for n in range(group * _FACTORS, (group + 1) * _FACTORS):
                    product = product * (simd.load(powers, n * _LANES, _LANES) + bridged)
                simd.store(products, (look * products.shape[1] + group) * count + first, product)
