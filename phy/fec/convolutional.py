"""The DAB mother code (EN 300 401 clause 11.1) and its soft-decision Viterbi decoder."""

import numpy as np

from phy.numerics import simd
from phy.numerics.jit import inlined, kernel, part
from phy.numerics.scratch import scratch

TAIL_BITS = 6
LANES = 32  # codewords decoded side by side
SOFT_LIMIT = 127  # the largest int16 soft bit; metrics then stay in range between rescalings

_TAP_DELAYS = ((0, 2, 3, 5, 6), (0, 1, 2, 3, 6), (0, 1, 4, 6), (0, 2, 3, 5, 6))
STATES = 64
_LANE_NUMBERS = np.arange(LANES, dtype=np.uint32)
# A state holds the last six inputs, the newest in bit 0. This is the output of the three
# distinct generators when state s < 32 takes a 0. Every generator taps both ends of the
# register, so the other three branches of the butterfly send this word or its complement.
BRANCH_WORD = np.array(
    [
        sum((sum(2 * state >> delay for delay in _TAP_DELAYS[n]) & 1) << n for n in range(3))
        for state in range(STATES // 2)
    ],
    np.uint8,
)


def encode(bits: np.ndarray) -> np.ndarray:
    """Encode [bit, ...] into [4 (bit + 6), ...].

    Only XOR is used, so each byte may hold eight independent codewords.
    """
    steps = len(bits) + TAIL_BITS
    coded = np.zeros((4, steps, *bits.shape[1:]), np.uint8)
    for output, delays in zip(coded, _TAP_DELAYS, strict=True):
        for delay in delays:
            output[delay : delay + len(bits)] ^= bits
    return coded.swapaxes(0, 1).reshape(4 * steps, *bits.shape[1:])


@kernel
def encode_lanes(packed: np.ndarray, coded: np.ndarray) -> None:
    """Encode as `encode` does, from bytes [group, bit / 8, LANES] into `coded`.

    `coded` is [group, 4 (bit + 6), LANES].
    """
    for group in range(len(packed)):
        source, target = packed[group], coded[group]
        d1 = d2 = d3 = d4 = d5 = d6 = zero = simd.splat(0, simd.load(source, 0, LANES))
        for step in range(len(target) // 4):
            d0 = zero
            if step < 8 * len(source):
                d0 = (simd.load(source, step // 8 * LANES, LANES) >> (7 - step % 8)) & 1
            ends = d0 ^ d6
            first = ends ^ d2 ^ d3 ^ d5
            for n, output in enumerate((first, ends ^ d1 ^ d2 ^ d3, ends ^ d1 ^ d4, first)):
                simd.store(target, (4 * step + n) * LANES, output)
            d1, d2, d3, d4, d5, d6 = d0, d1, d2, d3, d4, d5


def decode(soft: np.ndarray) -> np.ndarray:
    """Decode soft bits [group, 4 (bit + 6), LANES] into bytes [codeword, bit / 8].

    Positive means 0, and zero means punctured. int16 input must lie within SOFT_LIMIT;
    float32 input has no limit.
    """
    if soft.shape[2:] != (LANES,) or soft.shape[1] % 8 or soft.dtype not in (np.int16, np.float32):
        raise TypeError(f"soft bits must be int16 or float32, shaped [group, 8 n, {LANES}]")
    steps = soft.shape[1] // 4
    packed = np.empty((len(soft), LANES, -(-(steps - TAIL_BITS) // 8)), np.uint8)
    metrics = scratch("viterbi metrics", (2 * STATES + 16) * LANES, soft.dtype)
    decisions = scratch("viterbi decisions", (steps, STATES), np.uint32)
    impossible = -16000 if soft.dtype == np.int16 else -1e30
    _decode(np.ascontiguousarray(soft), float(impossible), metrics, decisions, packed)
    return packed.reshape(len(soft) * LANES, -1)


@kernel
def _decode(
    soft: np.ndarray,
    impossible: float,
    metrics: np.ndarray,
    decisions: np.ndarray,
    packed: np.ndarray,
) -> None:
    """Run the Viterbi decoder two steps at a time, keeping the metrics between in registers."""
    for group in range(len(soft)):
        for i in range(STATES * LANES):
            metrics[i] = impossible * (i >= LANES)
        old, new = 0, STATES * LANES
        for step in range(0, len(decisions), 2):
            for n in range(2):
                _branches(soft, (group * soft.shape[1] + 4 * (step + n)) * LANES, metrics, n)
            for state in range(STATES // 4):
                at = old + state * LANES
                a, c = simd.load(metrics, at, LANES), simd.load(metrics, at + 32 * LANES, LANES)
                at += 16 * LANES
                b, d = simd.load(metrics, at, LANES), simd.load(metrics, at + 32 * LANES, LANES)
                a, c = _butterfly(a, c, metrics, decisions, step, 0, state)
                b, d = _butterfly(b, d, metrics, decisions, step, 0, state + 16)
                a, b = _butterfly(a, b, metrics, decisions, step, 1, 2 * state)
                c, d = _butterfly(c, d, metrics, decisions, step, 1, 2 * state + 1)
                at = new + 4 * state * LANES
                simd.store(metrics, at, a)
                simd.store(metrics, at + LANES, b)
                simd.store(metrics, at + 2 * LANES, c)
                simd.store(metrics, at + 3 * LANES, d)
            old, new = new, old
            if step % 16 == 14:
                # Only differences matter. Rescaling keeps integers in range and floats precise.
                reference = simd.load(metrics, old, LANES)
                for at in range(old, old + STATES * LANES, LANES):
                    simd.store(metrics, at, simd.load(metrics, at, LANES) - reference)
        _trace_back(decisions, packed[group])


@inlined
def _branches(soft, at, metrics, n):  # type: ignore[no-untyped-def]
    first = simd.load(soft, at, LANES) + simd.load(soft, at + 3 * LANES, LANES)
    second, third = simd.load(soft, at + LANES, LANES), simd.load(soft, at + 2 * LANES, LANES)
    for word in range(8):
        branch = first * (1 - 2 * (word & 1)) + second * (1 - (word & 2))
        branch = branch + third * (1 - (word & 4) // 2)
        simd.store(metrics, (2 * STATES + 8 * n + word) * LANES, branch)


@inlined
def _butterfly(low, high, metrics, decisions, step, n, state):  # type: ignore[no-untyped-def]
    branch = simd.load(metrics, (2 * STATES + 8 * n + BRANCH_WORD[state]) * LANES, LANES)
    even_low, even_high, odd_low, odd_high = (
        low + branch,
        high - branch,
        low - branch,
        high + branch,
    )
    row, column = np.uintp(step + n), np.uintp(2 * state)
    decisions[row, column] = simd.bitmask(even_high > even_low)
    decisions[row, column + np.uintp(1)] = simd.bitmask(odd_high > odd_low)
    return simd.maximum(even_high, even_low), simd.maximum(odd_high, odd_low)


@inlined
def _pick(pairs, odd_lanes):  # type: ignore[no-untyped-def]
    even, odd = simd.deinterleave(pairs)
    return even ^ ((even ^ odd) & odd_lanes)


@part
def _trace_back(decisions: np.ndarray, packed: np.ndarray) -> None:
    """Trace back all lanes at once: each of s0 to s5 holds one bit of every lane's state.

    The decision taken at a step is the input of six steps before. The tail ends in state 0.
    """
    s0 = s1 = s2 = s3 = s4 = s5 = np.uint32(0)
    lanes, last_two = simd.load(_LANE_NUMBERS, 0, LANES), np.empty(2, np.uint32)
    octets, bytes_out = simd.splat(0, lanes), np.empty(LANES, np.uint8)
    for step in range(len(decisions) - 1, TAIL_BITS - 1, -1):
        choices = simd.load(decisions, step * STATES, STATES)
        simd.store(last_two, 0, _pick(_pick(_pick(_pick(_pick(choices, s0), s1), s2), s3), s4))
        inputs = np.uint32(last_two[0] ^ ((last_two[0] ^ last_two[1]) & s5))
        s0, s1, s2, s3, s4, s5 = s1, s2, s3, s4, s5, inputs
        octets = (octets >> 1) | ((simd.splat(inputs, lanes) >> lanes) & 1) << 7
        if (step - TAIL_BITS) % 8 == 0:
            simd.store(bytes_out, 0, simd.convert(octets, bytes_out))
            for lane in range(LANES):
                packed[lane, (step - TAIL_BITS) // 8] = bytes_out[lane]
