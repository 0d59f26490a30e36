"""A layered decoder for the codes of `phy.fec.ldpc`.

A check sends its weakest input the box-plus of all the others, and the others the box-plus of
all (the A-min* rule), which is close to sum-product. int8 is too coarse for that, and uses offset
min-sum.

One *step* updates 64 neighbouring checks of a layer. Each group of beliefs is stored with a
copy of its start after its end, so that any cyclic shift is one unaligned load.
"""

import math
from typing import NamedTuple

import numpy as np

from phy import simd
from phy.fec.ldpc import GROUP, LdpcCode
from phy.jit import inlined, kernel
from phy.scratch import scratch

MAX_ITERATIONS = 50
STEPS_PER_LLR = 3  # of the input, and of int8 arithmetic
_FINE_STEPS = 4  # of wider arithmetic, to each of those
# Box-plus takes log(1 + exp(-x)) as (2 - x) / 4, and 2 is this many fine steps. That is a little
# low, which makes up for the others' messages including their own input.
_CORRECTION_REACH = 24
_QUICK_ITERATIONS = 25
_PROBE_WORDS = 4
_INT16_INPUT_LIMIT = 2700  # a third of the range, in fine steps
# A word is given up when many checks still fail, and their number has stopped falling.
_HOPELESS_SHARE, _PROGRESS, _STALLED_ITERATIONS = 0.25, 0.99, 10
_LANES = 64
_STRIDE = 576  # a group, its copy, and room on both sides for what the stores spill
_LANE_NUMBERS = np.arange(_LANES, dtype=np.uint8)


class _Schedule(NamedTuple):
    """Per step: `first_edge` and `live_lanes`. Per edge: where its beliefs are."""

    first_edge: np.ndarray
    live_lanes: np.ndarray
    address: np.ndarray
    copy_address: np.ndarray


class LdpcDecoder:
    def __init__(self, code: LdpcCode, llr_index: np.ndarray | None = None) -> None:
        """`llr_index[i]` says where bit i, in group order, lies in a row of the input."""
        self._code = code
        self._llr_index = (np.arange(code.length) if llr_index is None else llr_index).astype(
            np.uint16
        )
        self._schedule = _schedule(code)
        self._most_edges = int(np.diff(self._schedule.first_edge).max())

    def decode(self, llrs: np.ndarray) -> np.ndarray:
        """Decode [word, bit] into packed information bits. Positive means 0.

        Input is never limited: it is decoded in int16 if that has ample room, and otherwise in
        float32. Since int8 arithmetic is twice as fast, int8 input gets a first try in it,
        which counts only if it reaches a codeword: when
        strong wrong inputs meet saturated beliefs it fails where wider arithmetic would not.
        """
        if llrs.dtype not in (np.int8, np.float32) or llrs.shape[1] <= self._llr_index.max():
            raise TypeError("llrs must be int8 or float32, with a whole codeword in each row")
        packed = np.empty((len(llrs), self._code.information_bits // 8), np.uint8)
        if llrs.dtype == np.float32:
            fits = max(llrs.max(), -llrs.min()) < _INT16_INPUT_LIMIT
            self.run(llrs, np.int16 if fits else np.float32, MAX_ITERATIONS, packed)
            return packed
        # Try a few words first, so that a hopeless frame is not decoded twice.
        quick = True
        for part in (slice(_PROBE_WORDS), slice(_PROBE_WORDS, None)):
            words, out = llrs[part], packed[part]
            solved, _ = self.run(words, np.int8, _QUICK_ITERATIONS * quick, out)
            quick = bool(solved.any())
            retried = out[~solved]
            self.run(words[~solved], np.int16, MAX_ITERATIONS, retried)
            out[~solved] = retried
        return packed

    def run(
        self, llrs: np.ndarray, dtype: type, iterations: int, packed: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Decode in one arithmetic; return which words reached a codeword, and the iterations."""
        schedule = self._schedule
        buffers = (
            scratch("ldpc beliefs", (self._code.length // GROUP + 1) * _STRIDE, dtype),
            scratch("ldpc messages", len(schedule.address) * _LANES, dtype),
            scratch("ldpc inputs", self._most_edges * _LANES, dtype),
        )
        top = 1e30 if dtype is np.float32 else float(np.iinfo(dtype).max)
        return _decode(llrs, self._llr_index, schedule, buffers, top, iterations, packed)


def _schedule(code: LdpcCode) -> _Schedule:
    first_parity = code.information_bits // GROUP
    first_edge, live_lanes, address, copy_address = [0], [], [], []
    unused = code.length // GROUP * _STRIDE
    for layer in range(code.layers):
        own = first_parity + layer
        previous = (own - 1, 0) if layer else (first_parity + code.layers - 1, 1)
        edges = [previous, (own, 0)]
        edges += code.information_edges[code.information_edges[:, 0] == layer, 1:].tolist()
        for first_check in range(0, GROUP, _LANES):
            for group, shift in edges:
                start = (first_check - shift) % GROUP
                at = group * _STRIDE + _LANES + start
                wraps = start > GROUP - _LANES
                address.append(at)
                copy_address.append(
                    at + GROUP if start < _LANES else at - GROUP if wraps else unused
                )
            first_edge.append(len(address))
            live_lanes.append(min(_LANES, GROUP - first_check))
    columns = (first_edge, live_lanes, address, copy_address)
    return _Schedule(*(np.array(column, np.uint32) for column in columns))


@kernel
def _decode(
    llrs: np.ndarray,
    llr_index: np.ndarray,
    schedule: _Schedule,
    buffers: tuple[np.ndarray, np.ndarray, np.ndarray],
    top: float,
    max_iterations: int,
    packed: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    beliefs, messages, inputs = buffers
    solved, iterations = np.zeros(len(llrs), np.bool_), np.zeros(len(llrs), np.int64)
    for word in range(len(llrs)):
        _load_beliefs(llrs[word], llr_index, beliefs)
        messages[:] = 0
        fewest, stalled = math.inf, 0
        for _ in range(max_iterations):
            failing = _iterate(schedule, beliefs, messages, inputs, top)
            iterations[word] += 1
            solved[word] = _is_codeword(schedule, beliefs)
            if failing < _PROGRESS * fewest:
                fewest, stalled = failing, 0
            stalled += failing > _HOPELESS_SHARE
            if solved[word] or stalled > _STALLED_ITERATIONS:
                break
        _pack_signs(beliefs, packed[word])
    return solved, iterations


@kernel
def _load_beliefs(llrs: np.ndarray, llr_index: np.ndarray, beliefs: np.ndarray) -> None:
    for group in range(len(llr_index) // GROUP):
        at = group * _STRIDE + _LANES
        target, index = beliefs[at:], llr_index[group * GROUP :]
        for i in range(GROUP):
            value = llrs[index[i]] * (1 if beliefs.itemsize == 1 else _FINE_STEPS)
            target[i] = value if llrs.itemsize == 1 else np.rint(value)
        simd.store(beliefs, at + GROUP, simd.load(beliefs, at, _LANES))


@kernel
def _pack_signs(beliefs: np.ndarray, packed: np.ndarray) -> None:
    for group in range(8 * len(packed) // GROUP):
        source, target = beliefs[group * _STRIDE + _LANES :], packed[group * GROUP // 8 :]
        for i in range(GROUP // 8):
            byte = 0
            for bit in range(8):
                byte = 2 * byte + (source[8 * i + bit] < 0)
            target[i] = byte


@kernel
def _is_codeword(schedule: _Schedule, beliefs: np.ndarray) -> bool:
    first_edge, _, address, _ = schedule
    for step in range(len(first_edge) - 1):
        parity = np.uint64(0)
        for edge in range(first_edge[step], first_edge[step + 1]):
            parity ^= simd.bitmask(simd.load(beliefs, address[edge], _LANES) < 0)
        if step == 0:  # the first check has no previous parity bit
            parity ^= np.uint64(beliefs[address[0]] < 0)
        if parity << np.uint64(_LANES - schedule.live_lanes[step]):
            return False
    return True


@inlined
def _reduced(value, amount):  # type: ignore[no-untyped-def]
    return simd.maximum(simd.subtract_saturating(value, amount), 0)


@inlined
def _box_plus(a, b):  # type: ignore[no-untyped-def]
    """How sure the sum of two bits is, from how sure each is."""
    least, reach = simd.minimum(a, b), simd.splat(_CORRECTION_REACH, a)
    overstated = _reduced(reach, simd.maximum(a, b) - least) - _reduced(
        reach, simd.add_saturating(a, b)
    )
    return _reduced(least, simd.quarter(overstated))


@kernel
def _iterate(
    schedule: _Schedule,
    beliefs: np.ndarray,
    messages: np.ndarray,
    inputs: np.ndarray,
    top: float,
) -> float:
    """One pass over all layers. Returns about the share of checks that it found failing."""
    failing, coarse = 0, beliefs.itemsize == 1
    first_edge, live_lanes, address, copy_address = schedule
    zero = simd.splat(0, simd.load(beliefs, 0, _LANES))
    certain = simd.splat(top, simd.magnitude(zero))
    lane_numbers = simd.load(_LANE_NUMBERS, 0, _LANES)
    # The first check has no previous parity bit: a certain 0 stands in for it during step 0.
    last_parity = beliefs[address[0]]
    beliefs[address[0]], messages[0] = top, 0
    for step in range(len(live_lanes)):
        first, end = np.intp(first_edge[step]), np.intp(first_edge[step + 1])
        weakest = rest = certain
        signs = zero
        for edge in range(first, end):
            belief = simd.load(beliefs, address[np.uintp(edge)], _LANES)
            incoming = simd.subtract_saturating(belief, simd.load(messages, edge * _LANES, _LANES))
            simd.store(inputs, (edge - first) * _LANES, incoming)
            size = simd.magnitude(incoming)
            other = simd.maximum(weakest, size)
            rest = simd.minimum(rest, other) if coarse else _box_plus(rest, other)
            weakest = simd.minimum(weakest, size)
            signs = signs ^ incoming

        failing += simd.count(simd.sign_bit(signs))
        live = lane_numbers < live_lanes[step]
        if coarse:  # min-sum overstates a message, and most where the weakest two are close
            overall = _reduced(weakest, simd.where(rest - weakest < 2, simd.splat(2, certain), 1))
            rest = _reduced(rest, 1)
        else:
            overall = _box_plus(rest, weakest)
        to_others = simd.reinterpret(simd.where(live, overall, 0), zero)
        to_weakest = simd.reinterpret(simd.where(live, rest, 0), zero)

        for edge in range(first, end):
            incoming = simd.load(inputs, (edge - first) * _LANES, _LANES)
            size = simd.where(simd.magnitude(incoming) == weakest, to_weakest, to_others)
            message = simd.where(simd.sign_bit(signs ^ incoming), zero - size, size)
            # Read the belief again: a layer may meet one group twice.
            at = address[np.uintp(edge)]
            old = simd.load(messages, edge * _LANES, _LANES)
            without = simd.subtract_saturating(simd.load(beliefs, at, _LANES), old)
            belief = simd.add_saturating(without, message)
            # Remember what was really added, or saturation would later take away too much.
            simd.store(messages, edge * _LANES, belief - without)
            simd.store(beliefs, at, belief)
            simd.store(beliefs, copy_address[np.uintp(edge)], belief)
        if step == 0:
            beliefs[address[0]] = last_parity
    return failing / (len(live_lanes) * _LANES)
