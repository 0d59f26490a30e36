"""Rotated QAM with cyclic Q delay (clauses 6.2 and 6.3), and its two-dimensional demapper."""

import math

import numpy as np

from phy.dvbt2.tables import table
from phy.numerics import simd
from phy.numerics.jit import inlined, kernel, part
from phy.numerics.scratch import scratch

_LANES = 16
_AHEAD = 32  # the time interleaver scatters a block over megabytes, so cells are fetched early
_FAR = 1e30
# Where a point's two halves are trusted this nearly alike, its axes are taken one at a time.
_SEPARABLE = 0.02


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
        """Return where `demap` puts each bit in a row, as [cell, bit].

        Even cells come before odd ones, which lays most codewords out in long runs.
        """
        order = np.arange(cells)
        slots = order // 2 + order % 2 * (_padded(cells) // 2)
        return slots[:, np.newaxis] + _padded(cells) * np.arange(self.bits)

    def in_demapped_order(self, words: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return `words` [block, cell] in the demapper's order, and which places are used.

        The second array is 1 at each place that holds a cell, and 0 at padding.
        """
        cells = _padded(words.shape[1])
        ordered, used = np.zeros((len(words), cells), np.uint8), np.zeros(cells, np.float32)
        for first, half in (0, words[:, 0::2]), (cells // 2, words[:, 1::2]):
            places = slice(first, first + half.shape[1])
            ordered[:, places], used[places] = half, 1
        return ordered, used

    def row_length(self, cells: int) -> int:
        """Return the length of the row that `demap` gives for a block.

        Places that `llr_index` does not name are padding.
        """
        return self.bits * _padded(cells)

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
        """Max-log LLRs [block, llr_index] of the equalised cells at `places`.

        `weights` holds 1 / (noise power), for each carrier or one for all. The two halves of a
        rotated point come from different cells, each with its own weight. The result is
        float32, or rounded if `dtype` is an integer, which needs a limit that fits.
        """
        cells = _padded(places.shape[1])
        llrs = scratch("llrs", (len(places), self.row_length(places.shape[1])), dtype)
        work = (
            scratch("demapper cells", (4, cells), np.float32),
            scratch("demapper distances", 2 * len(self._levels) * _LANES, np.float32),
        )
        work[0][:2], work[0][2:] = 0, weights[0]  # for the padding, and for one common weight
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


@part
def _collect(
    carriers: np.ndarray, weights: np.ndarray, places: np.ndarray, q_delay: int, cells: np.ndarray
) -> None:
    """Fill the rows of `cells` with I, Q, and the weight of each, undoing the Q delay."""
    count, half, each = len(places), cells.shape[1] // 2, len(weights) > 1
    before = np.uintp((count - 1) // 2 + (count - 1) % 2 * half)
    for i in range(count):
        ahead = places[np.uintp(min(i + _AHEAD, count - 1))]
        simd.prefetch(carriers, ahead)
        slot = np.uintp((i >> 1) + (i & 1) * half)
        owner, before, cell = before if q_delay else slot, slot, carriers[places[i]]
        cells[0, slot], cells[1, owner] = cell.real, cell.imag
        if each:
            simd.prefetch(weights, ahead)
            cells[2, slot] = cells[3, owner] = weights[places[i]]


@inlined
def _nearest_level(x, top):  # type: ignore[no-untyped-def]
    half = simd.minimum(simd.maximum(x * 0.5, -0.5 * top), 0.5 * top)
    return simd.nearest_integer(half - 0.5) * 2.0 + 1.0


@inlined
def _write_axis(x, weight, levels, limit, llrs, at, stride):  # type: ignore[no-untyped-def]
    """Write the LLRs of one axis alone.

    Gray labels mirror, so each fold brings the next bit's border to zero.
    """
    miss = x - _nearest_level(x, levels - 1.0)
    nearest = miss * miss
    while levels > 1:
        size = simd.magnitude(x)
        llr = simd.minimum(((size + 1.0) * (size + 1.0) - nearest) * weight, limit)
        simd.store(llrs, at, simd.convert(llr ^ size ^ x, llrs))
        levels >>= 1
        x, at = size - levels, at + stride


@inlined
def _nearest_per_level(own, other, cross, levels, distances):  # type: ignore[no-untyped-def]
    """Store, for each level u of one axis, the least weighted distance over the other's levels v.

    Up to a constant the distance is A u^2 - 2 a u + B v^2 - 2 b v + 2 C u v, with own = (A, a),
    other = (B, b) and cross = C. It is a parabola in v, so the best v is found by rounding.
    """
    inverse = simd.splat(1, cross) / other[0]
    for label in range(len(levels)):
        u = levels[label]
        pull = other[1] - cross * u
        v = _nearest_level(pull * inverse, len(levels) - 1.0)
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
            coupled = simd.bitmask(simd.magnitude(cross) > simd.minimum(u[0], v[0]) * _SEPARABLE)
            for _ in range(2):
                if coupled:
                    _nearest_per_level(u, v, cross, levels, distances)
                    _write_llrs(distances, levels, limit, llrs, at, 2 * count)
                else:
                    other = _nearest_level((v[1] - cross * u[1] / u[0]) / v[0], len(levels) - 1.0)
                    x = (u[1] - cross * other) / u[0]
                    _write_axis(x, u[0], len(levels), limit, llrs, at, 2 * count)
                u, v, at = v, u, at + count
