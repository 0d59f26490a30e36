"""How a batch's soft bits are distributed, on each carrier and in each kind of symbol.

A soft bit is taken with the sign of the bit that was sent, so a negative one points the wrong way.
Symbols are of one kind if they are about equally disturbed, and lie under the same long hops.
"""

from typing import NamedTuple, Self

import numpy as np

from phy.dab.tables import GRID
from phy.fec.convolutional import SOFT_LIMIT
from phy.fec.error_paths import LANES
from phy.numerics import simd
from phy.numerics.jit import kernel
from phy.numerics.smoothing import ranked

# Small soft bits keep their exact values, since those in a channel's notch are all small.
_SIZES = np.r_[0:11, np.geomspace(11, SOFT_LIMIT, 21).round()]
_STEPS = np.r_[-_SIZES[:0:-1], _SIZES]
LEVELS = _STEPS / SOFT_LIMIT  # in units of the clip level
_LEVEL_OF = np.abs(np.arange(256, dtype=np.uint8).view(np.int8)[:, None] - _STEPS).argmin(axis=1)
# This table is indexed by the bit that was sent, and then by the soft bit's byte.
_LEVEL_TABLE = np.r_[_LEVEL_OF, len(LEVELS) - 1 - _LEVEL_OF].astype(np.uint8)
# A symbol's disturbance is the mean of exp(-tilt * soft bit), over that of the quiet symbols.
_DISTURBANCE_TILT, _QUIET_SHARE = 3.0, 0.1
_DISTURBANCE_EDGES = np.array([1.25, 1.6, 2.2, 3.3, 5.5, 10, 20, 45])


class Laws(NamedTuple):
    counts: np.ndarray  # [kind * carriers + carrier, level]
    kinds: np.ndarray  # [frame, symbol after the reference]
    stretches: np.ndarray  # of each kind
    clean: float  # the size of an undisturbed differential product, in clip levels

    @classmethod
    def of(cls, soft: np.ndarray, sent: np.ndarray, stretches: np.ndarray, clean: float) -> Self:
        """Count the levels of the soft bits, on each carrier and in each kind of symbol.

        `soft` and the `sent` bits are flat. Symbols are pooled within their `stretches`.
        """
        levels = np.empty((stretches.size, 2 * GRID.carriers), np.uint8)
        harm = np.exp(-_DISTURBANCE_TILT * np.maximum(LEVELS / clean, -1)).astype(np.float32)
        disturbance = _levels(
            soft.view(np.uint8).reshape(levels.shape), sent.reshape(levels.shape), harm, levels
        )
        grades = np.digitize(disturbance / ranked(disturbance, _QUIET_SHARE), _DISTURBANCE_EDGES)
        labels = stretches.ravel() * (len(_DISTURBANCE_EDGES) + 1) + grades
        used, kinds = np.unique(labels, return_inverse=True)
        counts = np.zeros((len(used) * GRID.carriers, len(LEVELS) + 1), np.uint16)
        _count(levels, kinds, np.argsort(kinds, kind="stable"), counts)
        return cls(
            counts, kinds.reshape(stretches.shape), used // (len(_DISTURBANCE_EDGES) + 1), clean
        )

    def means(self, values: np.ndarray) -> np.ndarray:
        """Return the mean of `values` [level, lane] under each law.

        The result is [kind * carriers + carrier, lane].
        """
        found = np.empty((len(self.counts), LANES), np.float32)
        _means(self.counts, np.ascontiguousarray(values, np.float32), found)
        return found


@kernel
def _levels(soft: np.ndarray, sent: np.ndarray, harm: np.ndarray, levels: np.ndarray) -> np.ndarray:
    """Fill in the levels, and return each symbol's harm."""
    harms = np.empty(len(soft))
    for symbol in range(len(soft)):
        even = odd = np.float32(0)
        for i in range(0, soft.shape[1], 2):
            real = _LEVEL_TABLE[np.uintp(sent[symbol, i]) << np.uintp(8) | soft[symbol, i]]
            imag = _LEVEL_TABLE[np.uintp(sent[symbol, i + 1]) << np.uintp(8) | soft[symbol, i + 1]]
            levels[symbol, i], levels[symbol, i + 1] = real, imag
            even, odd = even + harm[real], odd + harm[imag]
        harms[symbol] = even + odd
    return harms


@kernel
def _count(levels: np.ndarray, kinds: np.ndarray, order: np.ndarray, counts: np.ndarray) -> None:
    carriers = levels.shape[1] // 2
    for symbol in order:
        own, row = counts[kinds[symbol] * carriers :], levels[symbol]
        for carrier in range(carriers):
            own[carrier, row[2 * carrier]] += 1
            own[carrier, row[2 * carrier + 1]] += 1


@kernel
def _means(counts: np.ndarray, values: np.ndarray, found: np.ndarray) -> None:
    third = len(LEVELS) // 3  # which is whole
    for law in range(len(counts)):
        # Three sums run side by side, since each addition must wait for the one before it.
        low = middle = high = simd.splat(0, simd.load(values, 0, LANES))
        count, own = 0, counts[law]
        for level in range(third):
            low = low + simd.load(values, level * LANES, LANES) * own[level]
            middle = middle + simd.load(values, (third + level) * LANES, LANES) * own[third + level]
            last = 2 * third + level
            high = high + simd.load(values, last * LANES, LANES) * own[last]
        for level in range(len(values)):
            count += own[level]
        simd.store(found, law * LANES, (low + middle + high) / count)
