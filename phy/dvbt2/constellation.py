"""Rotated QAM with cyclic Q delay (clauses 6.2 and 6.3), and its two-dimensional demapper."""

import math

import numpy as np

from phy import simd
from phy.dvbt2.tables import table
from phy.jit import inlined, kernel
from phy.scratch import scratch

_LANES = 16
_AHEAD = 32  # the time interleaver scatters a block over megabytes, so cells are fetched early
_FAR = 1e30


class Constellation:
    def __init__(self, modulation: str, *, rotated: bool) -> None:
        entry = table("bicm")["constellations"][modulation]
        self.bits: int = entry["bits_per_cell"]
        self.q_delay = int(rotated)
        self._angle_rad = math.radians(entry["rotation_deg"]) * rotated
        self._levels = np.array(entry["axis_levels"], np.float32)
        self._unit = entry["mean_energy"] ** -0.5
        word_bits = (np.arange(1 << self.bits)[:, np.newaxis] >> np.arange(self.bits)[::-1]) & 1
        weights = 1 << np.arange(self.bits // 2)[::-1]
        real, imag = (self._levels[word_bits[:, axis::2] @ weights] for axis in (0, 1))
        turn = self._unit * np.exp(1j * self._angle_rad)
        self.points = ((real + 1j * imag) * turn).astype(np.complex64)

    def map(self, words: np.ndarray, places: np.ndarray, carriers: np.ndarray) -> None:
        """Write the cell for each of `words` [block, cell] to its place in flat `carriers`."""
        _map(words, self.points, self.q_delay, places, carriers)

    def llr_index(self, cells: int) -> np.ndarray:
        """[cell, bit]: where `demap` puts each bit in a row."""
        return np.arange(cells)[:, np.newaxis] + _padded(cells) * np.arange(self.bits)

    def demap(
        self,
        carriers: np.ndarray,
        weights: np.ndarray,
        places: np.ndarray,
        *,
        steps_per_llr: float = 1.0,
        limit_steps: float = math.inf,
        dtype: type = np.float32,
    ) -> np.ndarray:
        """Exact max-log LLRs [block, llr_index] of the equalised cells at `places`.

        `weights` holds 1 / (noise power), for each carrier or one for all. The two halves of a
        rotated point come from different cells, each with its own weight. The result is
        float32, or rounded if `dtype` is int8, which needs a limit that fits.
        """
        cells = _padded(places.shape[1])
        llrs = scratch("llrs", (len(places), self.bits * cells), dtype)
        work = (
            scratch("demapper cells", (4, cells), np.float32),
            scratch("demapper distances", 2 * len(self._levels) * _LANES, np.float32),
        )
        geometry = (math.cos(self._angle_rad), math.sin(self._angle_rad), self._unit)
        scaling = (float(steps_per_llr), float(limit_steps))
        _demap(carriers, weights, places, self.q_delay, self._levels, geometry, scaling, work, llrs)
        return llrs


def _padded(cells: int) -> int:
    return -(-cells // _LANES) * _LANES


@kernel
def _map(
    words: np.ndarray, points: np.ndarray, q_delay: int, places: np.ndarray, carriers: np.ndarray
) -> None:
    for block in range(len(words)):
        previous = points[words[block, -1]]
        for cell in range(words.shape[1]):
            simd.prefetch(carriers, places[block, min(cell + _AHEAD, words.shape[1] - 1)])
            point = points[words[block, cell]]
            carriers[places[block, cell]] = complex(
                point.real, previous.imag if q_delay else point.imag
            )
            previous = point


@kernel
def _collect(
    carriers: np.ndarray, weights: np.ndarray, places: np.ndarray, q_delay: int, cells: np.ndarray
) -> None:
    """Fill the rows of `cells` with I, Q, and the weight of each, undoing the Q delay."""
    count, (real, imag, weight_i, weight_q) = len(places), (cells[0], cells[1], cells[2], cells[3])
    cells[:2, count:], cells[2:, count:] = 0, 1
    each = len(weights) > 1
    for i in range(count):
        ahead = places[min(i + _AHEAD, count - 1)]
        simd.prefetch(carriers, ahead)
        simd.prefetch(weights, ahead * each)
        cell, weight = carriers[places[i]], weights[places[i] * each]
        owner = np.uintp(i - q_delay if i >= q_delay else count - 1)
        real[i], weight_i[i], imag[owner], weight_q[owner] = cell.real, weight, cell.imag, weight


@inlined
def _nearest_per_level(own, other, cross, levels, distances):  # type: ignore[no-untyped-def]
    """For each level u of one axis, the least weighted distance over the other axis's levels v.

    Up to a constant the distance is A u^2 - 2 a u + B v^2 - 2 b v + 2 C u v, with own = (A, a),
    other = (B, b) and cross = C. It is a parabola in v, so the best v is found by rounding.
    """
    top = len(levels) - 1.0
    inverse = simd.splat(0.5, cross) / other[0]
    for label in range(len(levels)):
        u = levels[label]
        pull = other[1] - cross * u
        half = simd.minimum(simd.maximum(pull * inverse, -0.5 * top), 0.5 * top)
        v = simd.nearest_integer(half - 0.5) * 2.0 + 1.0
        distance = (own[0] * u - (own[1] + own[1])) * u + (other[0] * v - (pull + pull)) * v
        simd.store(distances, label * _LANES, distance)


@inlined
def _write_llrs(distances, levels, limit, llrs, at, stride):  # type: ignore[no-untyped-def]
    """Compare the halves of the labels for the top bit, merge them, and repeat."""
    half, first = len(levels) // 2, 0
    while half:
        zeros = ones = simd.splat(_FAR, simd.load(distances, 0, _LANES))
        for label in range(half):
            with_zero = simd.load(distances, (first + label) * _LANES, _LANES)
            with_one = simd.load(distances, (first + half + label) * _LANES, _LANES)
            zeros, ones = simd.minimum(zeros, with_zero), simd.minimum(ones, with_one)
            simd.store(
                distances, (first + 2 * half + label) * _LANES, simd.minimum(with_zero, with_one)
            )
        llr = simd.minimum(simd.maximum(ones - zeros, -limit), limit)
        simd.store(llrs, at, simd.convert(llr, llrs))
        at += stride
        half, first = half // 2, first + 2 * half


@kernel
def _demap(
    carriers: np.ndarray,
    weights: np.ndarray,
    places: np.ndarray,
    q_delay: int,
    levels: np.ndarray,
    geometry: tuple[float, float, float],
    scaling: tuple[float, float],
    work: tuple[np.ndarray, np.ndarray],
    llrs: np.ndarray,
) -> None:
    (cos, sin, unit), (steps_per_llr, limit), (cells, distances) = geometry, scaling, work
    count = cells.shape[1]
    for block in range(len(places)):
        _collect(carriers, weights, places[block], q_delay, cells)
        for i in range(0, count, _LANES):
            # Work in level units, in which the points lie on the odd integers.
            weight_i = simd.load(cells, 2 * count + i, _LANES) * (steps_per_llr * unit * unit)
            weight_q = simd.load(cells, 3 * count + i, _LANES) * (steps_per_llr * unit * unit)
            real = simd.load(cells, i, _LANES) * weight_i * (1 / unit)
            imag = simd.load(cells, count + i, _LANES) * weight_q * (1 / unit)
            u = (weight_i * (cos * cos) + weight_q * (sin * sin), real * cos + imag * sin)
            v = (weight_i * (sin * sin) + weight_q * (cos * cos), imag * cos - real * sin)
            cross = (weight_q - weight_i) * (cos * sin)
            at = block * llrs.shape[1] + i
            for own, other in ((u, v), (v, u)):
                _nearest_per_level(own, other, cross, levels, distances)
                _write_llrs(distances, levels, limit, llrs, at, 2 * count)
                at += count
