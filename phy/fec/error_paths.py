"""Sums over the ways in which the Viterbi decoder can go wrong.

An error path leaves the sent path and meets it again, and is taken if the soft bits in which the
two differ add up to less than zero. Given a factor for each bit of the mother code, these kernels
sum the product of those bits' factors over all error paths, by the step at which they end.
"""

import numpy as np

from phy.fec.convolutional import BRANCH_WORD, STATES, TAIL_BITS
from phy.numerics import simd
from phy.numerics.jit import inlined, kernel

LANES = 16  # sums side by side, or half as many complex ones: the real parts, then the imaginary
NODES = LANES // 2
_FLOOR = 1e-13  # keeps the sums clear of denormal numbers, which are slow
_BRANCHES = 2 * STATES * LANES  # where the work array holds the eight branches' factors


@kernel
def real_sums(factors: np.ndarray, with_tail: bool, ends: np.ndarray) -> None:
    """Sum over the error paths, from `factors` [4 step + output, lane] into `ends` [step, lane].

    No path starts in a tail.
    """
    work = np.zeros(_BRANCHES + 8 * LANES, np.float32)
    old, new = 0, STATES * LANES
    for step in range(len(ends)):
        at = 4 * step * LANES
        first = simd.load(factors, at, LANES) * simd.load(factors, at + 3 * LANES, LANES)
        simd.store(work, _BRANCHES, simd.splat(1, first))
        for n in range(3):
            factor = simd.load(factors, at + n * LANES, LANES) if n else first
            for word in range(1 << n):
                product = simd.load(work, _BRANCHES + word * LANES, LANES) * factor
                simd.store(work, _BRANCHES + (word + (1 << n)) * LANES, product)
        starts = not with_tail or step < len(ends) - TAIL_BITS
        simd.store(work, old, simd.splat(starts, first))
        for state in range(STATES // 2):
            low = simd.load(work, old + state * LANES, LANES)
            high = simd.load(work, old + (state + STATES // 2) * LANES, LANES)
            own = simd.load(work, _BRANCHES + BRANCH_WORD[state] * LANES, LANES)
            other = simd.load(work, _BRANCHES + (7 - BRANCH_WORD[state]) * LANES, LANES)
            simd.store(work, new + 2 * state * LANES, low * own + high * other + _FLOOR)
            simd.store(work, new + (2 * state + 1) * LANES, low * other + high * own + _FLOOR)
        last = simd.load(work, old + STATES // 2 * LANES, LANES)
        simd.store(ends, step * LANES, last * simd.load(work, _BRANCHES + 7 * LANES, LANES))
        old, new = new, old


@kernel
def complex_sums(factors: np.ndarray, with_tail: bool, ends: np.ndarray) -> None:
    """Sum over the error paths as `real_sums` does, but with complex factors."""
    work = np.zeros(_BRANCHES + 8 * LANES, np.float32)
    old, new = 0, STATES * LANES
    for step in range(len(ends)):
        first = _times(_load(factors, 4 * step * LANES), _load(factors, (4 * step + 3) * LANES))
        zero = simd.splat(0, first[0])
        _store(work, _BRANCHES, (zero + 1.0, zero))
        for n in range(3):
            factor = _load(factors, (4 * step + n) * LANES) if n else first
            for word in range(1 << n):
                product = _times(_load(work, _BRANCHES + word * LANES), factor)
                _store(work, _BRANCHES + (word + (1 << n)) * LANES, product)
        starts = not with_tail or step < len(ends) - TAIL_BITS
        _store(work, old, (simd.splat(starts, zero), zero))
        for state in range(STATES // 2):
            low = _load(work, old + state * LANES)
            high = _load(work, old + (state + STATES // 2) * LANES)
            own = _load(work, _BRANCHES + BRANCH_WORD[state] * LANES)
            other = _load(work, _BRANCHES + (7 - BRANCH_WORD[state]) * LANES)
            _store(work, new + 2 * state * LANES, _sum(_times(low, own), _times(high, other)))
            _store(work, new + (2 * state + 1) * LANES, _sum(_times(low, other), _times(high, own)))
        last = _load(work, old + STATES // 2 * LANES)
        _store(ends, step * LANES, _times(last, _load(work, _BRANCHES + 7 * LANES)))
        old, new = new, old


@inlined
def _load(array, at):  # type: ignore[no-untyped-def]
    return simd.load(array, at, NODES), simd.load(array, at + NODES, NODES)


@inlined
def _store(array, at, value):  # type: ignore[no-untyped-def]
    simd.store(array, at, value[0])
    simd.store(array, at + NODES, value[1])


@inlined
def _times(a, b):  # type: ignore[no-untyped-def]
    return a[0] * b[0] - a[1] * b[1], a[0] * b[1] + a[1] * b[0]


@inlined
def _sum(a, b):  # type: ignore[no-untyped-def]
    return a[0] + b[0] + _FLOOR, a[1] + b[1] + _FLOOR
