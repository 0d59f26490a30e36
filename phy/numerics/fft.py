"""A vectorised FFT for powers of two from 256 up, which kernels call while their data is in cache.

It is Stockham's self-sorting algorithm in radix 4, with real and imaginary parts in separate
planes. A pass of stride s turns four quarters of its input into runs of s outputs.
"""

import functools
from typing import Any, NamedTuple

import numpy as np

from phy.numerics import simd
from phy.numerics.jit import inlined, kernel, part
from phy.numerics.scratch import scratch

_LANES = 16
_PADDING = 80  # keeps the planes out of each other's cache sets


class FftPlan(NamedTuple):
    size: int
    plane: int  # the distance between planes in `work`
    short_twiddles: np.ndarray  # for strides 1 and 4, laid out as the vectors need them
    twiddles: np.ndarray  # exp(-2 pi j k / size)
    work: np.ndarray  # four planes: two to read and two to write


def plan(size: int) -> FftPlan:
    """Return a plan for this size, which is valid until this thread asks for another."""
    return FftPlan(
        size, size + _PADDING, *_twiddles(size), scratch("fft", 4 * (size + _PADDING), np.float32)
    )


@functools.cache
def _twiddles(size: int) -> tuple[np.ndarray, np.ndarray]:
    if size < 256 or size & (size - 1):
        raise ValueError(f"the FFT size must be a power of two from 256 up, got {size}")
    turns = np.exp(-2j * np.pi * np.arange(size) / size).astype(np.complex64)
    place = np.arange(size // 4).reshape(-1, 1, _LANES)
    short = np.array([turns[place // stride * stride * np.c_[1:4]] for stride in (1, 4)])
    return np.stack([short.real, short.imag], axis=-2).ravel(), turns


@kernel
def transform(
    fft: FftPlan, source: np.ndarray, first: Any, target: np.ndarray, to: Any, inverse: Any
) -> None:
    """An unscaled FFT of interleaved floats, from one flat place to another or to the same."""
    size, plane, short_twiddles, twiddles, work = fft
    # Swapping the real and imaginary planes on the way in and out gives the inverse.
    real, imag = (plane, 0) if inverse else (0, plane)
    for i in range(0, size, _LANES):
        reals, imags = simd.deinterleave(simd.load(source, first + 2 * i, 32))
        simd.store(work, real + i, reals)
        simd.store(work, imag + i, imags)
    at, stride = np.intp(0), np.intp(1)  # not literals, for which the passes would compile again
    while 4 * stride <= size:
        if stride < _LANES:
            _short_pass(work, at, 2 * plane - at, size, plane, short_twiddles, stride)
        else:
            _long_pass(work, at, 2 * plane - at, size, plane, twiddles, stride)
        at, stride = 2 * plane - at, 4 * stride
    if stride == size:
        for i in range(0, size, _LANES):
            pair = simd.load(work, at + real + i, _LANES), simd.load(work, at + imag + i, _LANES)
            simd.store(target, to + 2 * i, simd.interleave(*pair))
        return
    for i in range(0, stride, _LANES):  # an odd power of two ends with a pass of radix 2
        a = simd.load(work, at + real + i, _LANES), simd.load(work, at + imag + i, _LANES)
        b = (
            simd.load(work, at + real + stride + i, _LANES),
            simd.load(work, at + imag + stride + i, _LANES),
        )
        simd.store(target, to + 2 * i, simd.interleave(a[0] + b[0], a[1] + b[1]))
        simd.store(target, to + 2 * (stride + i), simd.interleave(a[0] - b[0], a[1] - b[1]))


@inlined
def _butterfly(work, at, quarter, plane):  # type: ignore[no-untyped-def]
    """The four-point FFT of one vector from each quarter, as (real, imaginary) pairs."""
    ar, ai = simd.load(work, at, _LANES), simd.load(work, at + plane, _LANES)
    br, bi = simd.load(work, at + quarter, _LANES), simd.load(work, at + quarter + plane, _LANES)
    at += 2 * quarter
    cr, ci = simd.load(work, at, _LANES), simd.load(work, at + plane, _LANES)
    dr, di = simd.load(work, at + quarter, _LANES), simd.load(work, at + quarter + plane, _LANES)
    sum_r, sum_i, odd_r, odd_i = ar + cr, ai + ci, br + dr, bi + di
    gap_r, gap_i, turned_r, turned_i = ar - cr, ai - ci, bi - di, dr - br
    return (
        (sum_r + odd_r, sum_i + odd_i),
        (gap_r + turned_r, gap_i + turned_i),
        (sum_r - odd_r, sum_i - odd_i),
        (gap_r - turned_r, gap_i - turned_i),
    )


@inlined
def _times(value, real, imag):  # type: ignore[no-untyped-def]
    return value[0] * real - value[1] * imag, value[0] * imag + value[1] * real


@part
def _short_pass(
    work: np.ndarray,
    source: Any,
    target: Any,
    size: int,
    plane: int,
    twiddles: np.ndarray,
    stride: Any,
) -> None:
    """Make one pass whose stride is shorter than a vector.

    Runs shorter than a vector are shuffled together before they are stored.
    """
    for i in range(0, size // 4, _LANES):
        a, b, c, d = _butterfly(work, source + i, size // 4, plane)
        at = 6 * i + 3 * size // 2 * (stride > 1)
        b = _times(b, simd.load(twiddles, at, _LANES), simd.load(twiddles, at + 16, _LANES))
        c = _times(c, simd.load(twiddles, at + 32, _LANES), simd.load(twiddles, at + 48, _LANES))
        d = _times(d, simd.load(twiddles, at + 64, _LANES), simd.load(twiddles, at + 80, _LANES))
        for half in range(2):
            if stride == 1:
                runs = simd.interleave(
                    simd.interleave(a[half], c[half]), simd.interleave(b[half], d[half])
                )
            else:
                even, odd = (
                    simd.interleave_fours(a[half], c[half]),
                    simd.interleave_fours(b[half], d[half]),
                )
                runs = simd.interleave_fours(even, odd)
            simd.store(work, target + half * plane + 4 * i, runs)


@part
def _long_pass(
    work: np.ndarray,
    source: Any,
    target: Any,
    size: int,
    plane: int,
    twiddles: np.ndarray,
    stride: Any,
) -> None:
    for run in range(0, size // 4, stride):
        one, two, three = twiddles[run], twiddles[2 * run], twiddles[3 * run]
        for i in range(0, stride, _LANES):
            a, b, c, d = _butterfly(work, source + run + i, size // 4, plane)
            b, c, d = (
                _times(b, one.real, one.imag),
                _times(c, two.real, two.imag),
                _times(d, three.real, three.imag),
            )
            at = target + 4 * run + i
            for value in (a, b, c, d):
                simd.store(work, at, value[0])
                simd.store(work, at + plane, value[1])
                at += stride
