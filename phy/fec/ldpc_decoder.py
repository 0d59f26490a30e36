"""A layered decoder for the codes of `phy.fec.ldpc`.

A check sends its weakest input the box-plus of all the others, and the others the box-plus of
all (the A-min* rule), which is close to sum-product. int8 is too coarse for that, and uses offset
min-sum. It is twice as fast, so it gets a first try, which counts only if it reaches a codeword.
A word that fails is tried again in int16, and given up after 10 iterations without progress.
`blind` never uses int8.
"""

import math
from typing import NamedTuple

import numpy as np

from phy.fec.ldpc import GROUP, LdpcCode
from phy.fec.ldpc_schedule import CHUNKS, LANES, STRIDE, Schedule, input_runs, schedule_for
from phy.numerics import simd
from phy.numerics.jit import inlined, kernel, part, vector_bits
from phy.numerics.scratch import scratch

STEPS_PER_LLR = 3  # of the input
INT16_INPUT_LIMIT = 10_900  # a third of the range
# Box-plus takes log(1 + exp(-x)) as (2 - x) / 4. That is a little low, which makes up for the
# others' messages including their own input.
_CORRECTION_REACH = 2 * STEPS_PER_LLR
# An iteration has stalled if so many checks fail, and their number has stopped falling. It counts
# four times if they have never been fewer than nearly as many as chance would give.
_HOPELESS_SHARE, _CHANCE_SHARE, _PROGRESS = 0.25, 0.42, 0.99
_EDGE = CHUNKS * LANES
_RUNS = 2 if vector_bits() == 512 else 1  # chunks at a time: as many as the registers hold
_WIDE = _RUNS * LANES


class Rule(NamedTuple):
    steps: int  # of the arithmetic, to one of the input
    iterations: int
    stalls: int  # after more, the word is given up


QUICK, FINE, COARSE = Rule(1, 25, 4), Rule(4, 50, 10), Rule(1, 50, 10)


class LdpcDecoder:
    def __init__(self, code: LdpcCode, llr_index: np.ndarray | None = None) -> None:
        """Prepare a decoder for one code.

        `llr_index[i]` says where bit i, in group order, lies in a row of the input.
        """
        self._code, self._schedule = code, schedule_for(code)
        index = np.arange(code.length) if llr_index is None else llr_index
        self._runs, self.row_length = input_runs(index), int(index.max()) + 1
        self._most_edges = int(np.diff(self._schedule.first_edge).max())

    def decode(self, llrs: np.ndarray) -> np.ndarray:
        """Decode [word, bit] into packed information bits. Positive means 0.

        Input is never limited: a word gets arithmetic with ample room for it. Saturated int8
        fails where wider arithmetic would not, so a failure in it never counts.
        """
        if llrs.dtype not in (np.int8, np.int16, np.float32) or llrs.shape[1] < self.row_length:
            raise TypeError("llrs must be int8, int16 or float32, with a codeword in each row")
        packed = np.empty((len(llrs), self._code.information_bits // 8), np.uint8)
        if llrs.dtype == np.int8:
            left = self._try(llrs, np.ones(len(llrs), bool), np.int8, QUICK, packed)
            self._try(llrs, left, np.int16, FINE, packed)
            return packed
        sizes = peaks(llrs)
        small, huge = FINE.steps * sizes <= INT16_INPUT_LIMIT, sizes > INT16_INPUT_LIMIT
        self._try(llrs, small, np.int16, FINE, packed)
        self._try(llrs, ~small & ~huge, np.int16, COARSE, packed)
        self._try(llrs, huge, np.float32, FINE, packed)
        return packed

    def _try(
        self, llrs: np.ndarray, words: np.ndarray, dtype: type, rule: Rule, packed: np.ndarray
    ) -> np.ndarray:
        """Decode some words; return those of them that did not reach a codeword."""
        left = words.copy()
        if words.any():
            chosen, found = llrs if words.all() else llrs[words], packed[words]
            if chosen.dtype == np.float32 and dtype is np.int16:
                chosen = np.rint(chosen)
            left[words] = ~self.run(chosen, dtype, rule, found)[0]
            packed[words] = found
        return left

    def run(
        self, llrs: np.ndarray, dtype: type, rule: Rule, packed: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Decode in one arithmetic; return which words reached a codeword, and the iterations."""
        buffers = (
            scratch("ldpc beliefs", (self._code.length // GROUP + 1) * STRIDE, dtype),
            scratch("ldpc messages", len(self._schedule.writes) * _EDGE, dtype),
            scratch("ldpc work", (2 * self._most_edges + 3) * _EDGE, dtype),
        )
        top = 1e30 if dtype is np.float32 else float(np.iinfo(dtype).max)
        solved, iterations = np.zeros(len(llrs), np.bool_), np.zeros(len(llrs), np.int64)
        _decode(
            llrs.astype(dtype, copy=False), self._runs, self._schedule, buffers, top, rule,
            (packed, solved, iterations),
        )  # fmt: skip
        return solved, iterations


def peaks(llrs: np.ndarray) -> np.ndarray:
    """The largest size in each row."""
    return np.maximum(llrs.max(axis=1, initial=0), -llrs.min(axis=1, initial=0).astype(float))


@kernel
def _decode(
    llrs: np.ndarray,
    runs: np.ndarray,
    schedule: Schedule,
    buffers: tuple[np.ndarray, np.ndarray, np.ndarray],
    top: float,
    rule: Rule,
    results: tuple[np.ndarray, np.ndarray, np.ndarray],
) -> None:
    (beliefs, messages, work), (packed, solved, iterations) = buffers, results
    for word in range(len(llrs)):
        _load_beliefs(llrs, word, runs, rule.steps, beliefs)
        for i in range(len(messages)):
            messages[i] = 0
        fewest, stalls, reads = math.inf, 0, schedule.first_reads
        while iterations[word] < rule.iterations and stalls <= rule.stalls and not solved[word]:
            failing = _iterate(schedule, reads, beliefs, messages, work, top, rule.steps)
            iterations[word] += 1
            solved[word], reads = _is_codeword(schedule, beliefs), schedule.later_reads
            if failing < _PROGRESS * fewest:
                fewest, stalls = failing, 0
            stalls += (failing > _HOPELESS_SHARE) + 3 * (fewest > _CHANCE_SHARE)
        _pack_signs(beliefs, schedule.bit_reads, packed, word)


@inlined
def _load_beliefs(llrs, word, runs, scale, beliefs):  # type: ignore[no-untyped-def]
    for run in range(len(runs)):
        target, source, length = runs[run, 0], runs[run, 1], np.intp(runs[run, 2])
        if length < LANES:
            for i in range(length):
                beliefs[np.uintp(target + i)] = llrs[word, np.uintp(source + i)] * scale
        else:
            for i in range(0, length, LANES):
                at = min(i, length - LANES)
                values = simd.load(llrs, word * llrs.shape[1] + source + at, LANES)
                simd.store(beliefs, target + at, values * scale)
    for at in range(0, len(beliefs), STRIDE):
        simd.store(beliefs, at + GROUP, simd.load(beliefs, at, LANES))


@inlined
def _pack_signs(beliefs, reads, packed, word):  # type: ignore[no-untyped-def]
    for group in range(8 * packed.shape[1] // GROUP):
        for chunk in range(CHUNKS):
            signs = simd.load(beliefs, reads[group, chunk], LANES) < 0
            bits, first = simd.bitmask(simd.reverse_eights(signs)), group * GROUP + chunk * LANES
            for byte in range(min(LANES, GROUP - chunk * LANES) // 8):
                packed[word, np.uintp(first // 8 + byte)] = bits >> np.uint64(8 * byte)


@inlined
def _is_codeword(schedule, beliefs):  # type: ignore[no-untyped-def]
    first_edge, reads = schedule.first_edge, schedule.final_reads
    zero = simd.splat(0, simd.load(beliefs, 0, LANES))
    for layer in range(len(first_edge) - 1):
        for chunk in range(CHUNKS):
            signs = zero
            for edge in range(first_edge[layer], first_edge[layer + 1]):
                signs = signs ^ simd.load(beliefs, reads[edge, chunk], LANES)
            parity = simd.bitmask(simd.sign_bit(signs))
            if layer + chunk == 0:  # the first check has no previous parity bit
                first = simd.sign_bit(simd.load(beliefs, reads[0, 0], LANES))
                parity ^= simd.bitmask(first) & np.uint64(1)
            if parity << np.uint64(max((chunk + 1) * LANES - GROUP, 0)):
                return False
    return True


@inlined
def _reduced(value, amount):  # type: ignore[no-untyped-def]
    return simd.maximum(simd.subtract_saturating(value, amount), 0)


@inlined
def _box_plus(a, b, reach):  # type: ignore[no-untyped-def]
    """How sure the sum of two bits is, from how sure each is."""
    least = simd.minimum(a, b)
    overstated = _reduced(reach, simd.maximum(a, b) - least) - _reduced(
        reach, simd.add_saturating(a, b)
    )
    return _reduced(least, simd.quarter(overstated))


@part
def _iterate(
    schedule: Schedule,
    reads: np.ndarray,
    beliefs: np.ndarray,
    messages: np.ndarray,
    work: np.ndarray,
    top: float,
    steps: int,
) -> float:
    """Make one pass over all layers, and return roughly the share of checks found failing."""
    first_edge, writes, repeats = schedule.first_edge, schedule.writes, schedule.repeats
    zero, failing = simd.splat(0, simd.load(beliefs, 0, _WIDE)), 0
    certain = simd.splat(top, simd.magnitude(zero))
    min_sum, reach = simd.lane_bits(zero) == 8, simd.splat(_CORRECTION_REACH * steps, certain)
    # `work` holds three results for each check, a layer's inputs, and its repeats' old messages.
    inputs, olds = 3 * _EDGE, (len(work) + 3 * _EDGE) // 2
    # The first check has no previous parity bit: a certain 0 stands in for it in the first layer.
    last_parity = beliefs[reads[0, 0]]
    beliefs[reads[0, 0]], messages[0] = top, 0
    for layer in range(len(first_edge) - 1):
        first, end = np.intp(first_edge[layer]), np.intp(first_edge[layer + 1])
        for lane in range(0, _EDGE, _WIDE):
            weakest, rest, signs = certain, certain, zero
            for edge in range(first, end):
                incoming = simd.subtract_saturating(
                    simd.load_runs(beliefs, reads, CHUNKS * edge + lane // LANES, _RUNS, LANES),
                    simd.load(messages, edge * _EDGE + lane, _WIDE),
                )
                simd.store(work, inputs + (edge - first) * _EDGE + lane, incoming)
                size = simd.magnitude(incoming)
                other = simd.maximum(weakest, size)
                rest = simd.minimum(rest, other) if min_sum else _box_plus(rest, other, reach)
                weakest, signs = simd.minimum(weakest, size), signs ^ incoming
            odd = simd.sign_bit(signs)
            failing += simd.count(odd)
            if min_sum:  # it overstates a message, and most where the weakest two are close
                offset = simd.where(rest - weakest < 2, simd.splat(2, certain), 1)
                overall, rest = _reduced(weakest, offset), _reduced(rest, 1)
            else:
                overall = _box_plus(rest, weakest, reach)
            simd.store(work, lane, simd.reinterpret(weakest, zero))
            simd.store(work, _EDGE + lane, _negated(odd, simd.reinterpret(rest, zero)))
            simd.store(work, 2 * _EDGE + lane, _negated(odd, simd.reinterpret(overall, zero)))

        repeated = range(schedule.first_repeat[layer], schedule.first_repeat[layer + 1])
        for repeat in repeated:
            for at in range(repeats[repeat, 0] * _EDGE, (repeats[repeat, 0] + 1) * _EDGE, _WIDE):
                simd.store(work, olds + at - first * _EDGE, simd.load(messages, at, _WIDE))

        for edge in range(first, end):
            group = writes[np.uintp(edge)]
            for lane in range(0, _EDGE, _WIDE):
                incoming = simd.load(work, inputs + (edge - first) * _EDGE + lane, _WIDE)
                sent = simd.where(
                    simd.magnitude(incoming)
                    == simd.reinterpret(simd.load(work, lane, _WIDE), certain),
                    simd.load(work, _EDGE + lane, _WIDE),
                    simd.load(work, 2 * _EDGE + lane, _WIDE),
                )
                message = _negated(simd.sign_bit(incoming), sent)
                _update(beliefs, group + lane, messages, edge * _EDGE + lane, incoming, message)
            simd.store(beliefs, group + GROUP, simd.load(beliefs, group, LANES))
        if layer == 0:
            beliefs[writes[0]] = beliefs[writes[0] + GROUP] = last_parity

        for repeat in repeated:  # these must add to what the group's first edge has left
            at, group = repeats[repeat, 0] * _EDGE, repeats[repeat, 1]
            for chunk in range(CHUNKS):
                belief = simd.load(beliefs, repeats[repeat, 2 + chunk], LANES)
                old = simd.load(work, olds + at - first * _EDGE + chunk * LANES, LANES)
                simd.store(work, chunk * LANES, simd.subtract_saturating(belief, old))
            for lane in range(0, _EDGE, _WIDE):
                without, message = (
                    simd.load(work, lane, _WIDE),
                    simd.load(messages, at + lane, _WIDE),
                )
                _update(beliefs, group + lane, messages, at + lane, without, message)
            simd.store(beliefs, group + GROUP, simd.load(beliefs, group, LANES))
    return failing / ((len(first_edge) - 1) * _EDGE)


@inlined
def _negated(mask, value):  # type: ignore[no-untyped-def]
    return simd.where(mask, simd.splat(0, value) - value, value)


@inlined
def _update(beliefs, place, messages, at, without, message):  # type: ignore[no-untyped-def]
    belief = simd.add_saturating(without, message)
    # Remember what was really added, or saturation would later take away too much.
    simd.store(messages, at, belief - without)
    simd.store(beliefs, place, belief)
