"""The information that each DVB-T2 codeword's soft bits hold about the bits that were sent.

It is taken at the scale that suits each codeword best, since the decoder hardly minds the scale.
A bit that is confidently wrong holds less than nothing.
"""

import numpy as np

from phy.fec.ldpc_decoder import STEPS_PER_LLR
from phy.numerics import simd
from phy.numerics.jit import inlined, kernel

_LANES = 16
# A bit's cost is drawn as straight lines between these sizes, so that a few sums serve any scale.
# That understates the information by up to 0.02, alike for all codewords of a case.
_KNOTS = np.array([-24, -9, -4, -1, 1, 4, 9, 24], np.float32)
_SCALES = np.geomspace(0.02, 4, 160)


def _bends() -> np.ndarray:
    """Return how much the cost in bits steepens at each knot, going down, as [knot, scale]."""
    slopes = _SCALES / STEPS_PER_LLR
    costs = np.logaddexp(0, -np.outer(_KNOTS, slopes)) / np.log(2)
    between = -np.diff(costs - costs[-1], axis=0) / np.diff(_KNOTS)[:, np.newaxis]
    return -np.diff(np.r_[[slopes / np.log(2)], between, [0 * slopes]], axis=0)


_BENDS = _bends()
_LEAST_COSTS = np.logaddexp(0, -_KNOTS[-1] * _SCALES / STEPS_PER_LLR) / np.log(2)


def information(llrs: np.ndarray, cell_words: np.ndarray, used: np.ndarray) -> np.ndarray:
    """Return the information of each codeword, in bits for each of its bits.

    `llrs` are the demapper's rows, and the rest is what `Constellation.in_demapped_order` gives.
    """
    sums = np.empty((len(llrs), len(_KNOTS), _LANES), np.float32)
    _shortfalls(llrs, cell_words, used, _KNOTS, sums)
    bits = llrs.shape[1] // len(used)
    padding = bits * (len(used) - float(used.sum())) * np.maximum(_KNOTS, 0)
    means = (sums.sum(axis=2, dtype=float) - padding) / (bits * float(used.sum()))
    # Not a matrix product: BLAS would start threads of its own beside the workers.
    return 1 - (np.einsum("wk,ks->ws", means, _BENDS) + _LEAST_COSTS).min(axis=1)


@kernel
def _shortfalls(
    llrs: np.ndarray, cell_words: np.ndarray, used: np.ndarray, knots: np.ndarray, sums: np.ndarray
) -> None:
    """Add up how far each soft bit falls short of each knot, taken with the sign that was sent."""
    cells = len(used)
    bits = llrs.shape[1] // cells
    for word in range(len(llrs)):
        a = b = c = d = e = f = g = h = simd.splat(0, simd.load(used, 0, _LANES))
        for bit in range(bits):
            for cell in range(0, cells, _LANES):
                sent = simd.convert(simd.load(cell_words, word * cells + cell, _LANES), np.uint32)
                scale = simd.load(used, cell, _LANES)
                sign = simd.reinterpret(sent >> (bits - 1 - bit) << 31, scale)
                at = (word * bits + bit) * cells + cell
                x = simd.convert(simd.load(llrs, at, _LANES), used) * (scale ^ sign)
                a, b = _added(a, x, knots[0]), _added(b, x, knots[1])
                c, d = _added(c, x, knots[2]), _added(d, x, knots[3])
                e, f = _added(e, x, knots[4]), _added(f, x, knots[5])
                g, h = _added(g, x, knots[6]), _added(h, x, knots[7])
        for knot, total in enumerate((a, b, c, d, e, f, g, h)):
            simd.store(sums, (word * len(knots) + knot) * _LANES, total)


@inlined
def _added(total, x, knot):  # type: ignore[no-untyped-def]
    return total + simd.maximum(simd.splat(knot, x) - x, 0)
