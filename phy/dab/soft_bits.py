"""Differential detection, and decoding single codewords from its soft bits."""

import functools

import numpy as np

from phy.dab import stages, weights
from phy.dab.protection import Puncturing
from phy.fec import convolutional
from phy.fec.convolutional import LANES, SOFT_LIMIT
from phy.modem import Truth
from phy.numerics import simd
from phy.numerics.jit import kernel
from phy.numerics.scratch import scratch
from phy.receiver.receivers import INT8_CLIP_LEVEL, Receiver


def soft_bits(carriers: np.ndarray, receiver: Receiver, truth: Truth) -> np.ndarray:
    """Return the soft bits, flattened from [frame, symbol - 1, carrier, (real, imaginary)]."""
    quantised = receiver.clip_level <= INT8_CLIP_LEVEL
    # A clean differential product has a magnitude of 1, which is the unit of the clip level.
    scale = SOFT_LIMIT / receiver.clip_level if quantised else 1.0
    frames, symbols, count = carriers.shape
    size = frames * (symbols - 1) * 2 * count
    soft = scratch("dab soft bits", size, np.int8 if quantised else np.float32)
    trust = weights.weights(carriers, receiver.weighting, truth)
    pairs = soft.reshape(frames, symbols - 1, -1)
    demodulate(carriers.view(np.float32), trust, scale, scale * receiver.clip_level, pairs)
    return soft


def soft_bits_as_sent(carriers: np.ndarray, receiver: Receiver) -> np.ndarray:
    """Return the soft bits of one frame's first symbols, in their order before interleaving."""
    pairs = soft_bits(np.ascontiguousarray(carriers), receiver, Truth())
    by_point = pairs.reshape(-1, stages.CARRIERS, 2)[:, stages.carrier_of_point()]
    return by_point.swapaxes(1, 2).ravel()


def decode_codewords(soft: np.ndarray, profile: Puncturing) -> np.ndarray:
    """Decode each row of soft bits into bytes. There may be up to LANES rows."""
    places, mother_bits = _mother_places(profile)
    mother = np.zeros((1, mother_bits, LANES), np.int16 if soft.dtype == np.int8 else soft.dtype)
    mother[0, places, : len(soft)] = soft[:, : len(places)].T
    return stages.disperse(convolutional.decode(mother)[: len(soft)])


@functools.cache
def _mother_places(profile: Puncturing) -> tuple[np.ndarray, int]:
    mother_bits = 128 * sum(blocks for blocks, _ in profile.runs) + 4 * convolutional.TAIL_BITS
    places = profile.puncture(np.arange(mother_bits), padding=-1)
    return places[places >= 0], mother_bits


@kernel
def demodulate(
    values: np.ndarray, trust: np.ndarray, scale: float, limit: float, soft: np.ndarray
) -> None:
    """Differential detection into soft [frame, symbol - 1, 2 carrier + (0 real, 1 imaginary)].

    `values` are the carriers as floats. `trust` holds a weight for each product, or is empty.
    """
    width = values.shape[2]
    for frame in range(len(values)):
        for symbol in range(1, values.shape[1]):
            for i in range(0, width, 32):
                at = (frame * values.shape[1] + symbol) * width + i
                real, imag = simd.deinterleave(simd.load(values, at, 32))
                old_real, old_imag = simd.deinterleave(simd.load(values, at - width, 32))
                turn = simd.interleave(
                    real * old_real + imag * old_imag, imag * old_real - real * old_imag
                )
                out = at - (frame + 1) * width
                if trust.size:
                    weight = simd.load(trust, out // 2, 16)
                    turn = turn * simd.interleave(weight, weight)
                turn = simd.minimum(simd.maximum(turn * scale, -limit), limit)
                simd.store(soft, out, simd.convert(turn, soft))
