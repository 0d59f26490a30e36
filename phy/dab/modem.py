"""The DAB link, a batch at a time.

The time interleaver runs cyclically over the batch. Every codeword still meets 16 different
steps, so no signal is spent on filling the interleaver. A timed batch leaves out the codewords
that wrap round, so that the rest see the interference in its true order.
"""

import math

import numpy as np

from phy import simd
from phy.dab import stages, weights
from phy.dab.ensemble import Ensemble
from phy.dab.tables import CIF_BITS, CIFS_PER_FRAME, GRID, INTERLEAVER_STEPS
from phy.fec import convolutional
from phy.fec.convolutional import LANES, SOFT_LIMIT
from phy.jit import inlined, kernel
from phy.modem import BlockErrors, Blocks, Truth, differing_bits
from phy.randomness import RandomSource
from phy.receivers import Receiver
from phy.scratch import scratch

_INT16_CLIP_LEVEL = 4.0  # beyond this, SOFT_LIMIT steps would be too coarse


class DabModem:
    """For an ensemble whose services all have one profile."""

    grid = GRID
    passes = 1
    carrier_power = 1.0

    def __init__(self, ensemble: Ensemble, *, steps: int, timed: bool) -> None:
        self._services, self._steps = len(ensemble.services), steps
        self._delivered_steps = steps - (INTERLEAVER_STEPS - 1) * timed
        self.frames = steps // CIFS_PER_FRAME
        self.block_bits = 8 * ensemble.services[0].frame_bytes
        self.blocks = steps * len(ensemble.services)
        mother_bits = 4 * (self.block_bits + convolutional.TAIL_BITS)
        self._shape = (-(-self.blocks // LANES), mother_bits, LANES)

        # Send each mother bit's index through the transmitter to learn where it lands.
        # The two indices after the last stand for a constant 0 and a constant 1.
        zero = math.prod(self._shape)
        index = np.arange(zero, dtype=np.uint32).reshape(self._shape).swapaxes(0, 1)
        index = index.reshape(mother_bits, -1)[:, : self.blocks]
        punctured = ensemble.services[0].profile.puncture(index, padding=zero).T
        subchannels = [
            stages.time_interleave(bits)
            for bits in punctured.reshape(-1, steps, punctured.shape[1])
        ]
        filler = zero + stages.dispersal_bits(CIF_BITS).astype(np.uint32)
        fic = zero + stages.coded_fic(ensemble, range(steps)).astype(np.uint32)
        cifs = stages.multiplex(ensemble, subchannels, filler=filler)
        self._sources = stages.bit_pairs(stages.frame_bits(fic, cifs))
        places = np.full(zero + 2, self._sources.size, np.uint32)  # unused lanes read a zero
        places[self._sources.ravel()] = np.arange(self._sources.size)
        rows = places[:zero].reshape(-1, LANES)
        self._sent_rows = rows.min(axis=1) < self._sources.size
        self._places = rows[self._sent_rows]

    def transmit(self, source: RandomSource, carriers: np.ndarray) -> Blocks:
        payload = source.bytes(self.blocks * self.block_bits // 8).reshape(self.blocks, -1)
        self.modulate(payload, carriers)
        return {"output": self.delivered(payload)}

    def modulate(self, payload: np.ndarray, carriers: np.ndarray) -> None:
        """Fill carriers from logical frames, ordered by sub-channel and then by step."""
        padded = np.zeros((self._shape[0] * LANES, payload.shape[1]), np.uint8)
        padded[: self.blocks] = stages.disperse(payload)
        mother = scratch("dab mother bits", math.prod(self._shape) + 2, np.uint8)
        mother[-2:] = 0, 1
        groups = np.ascontiguousarray(padded.reshape(-1, LANES, padded.shape[1]).swapaxes(1, 2))
        convolutional.encode_lanes(groups, mother[:-2].reshape(self._shape))
        _modulate(mother, self._sources, stages.reference_eighths(), carriers)

    def receive(self, carriers: np.ndarray, receiver: Receiver, truth: Truth) -> Blocks:
        quantised = receiver.clip_level <= _INT16_CLIP_LEVEL
        dtype = np.int16 if quantised else np.float32
        # A clean differential product has a magnitude of 1, which is the unit of the clip level.
        scale = SOFT_LIMIT / receiver.clip_level if quantised else 1.0
        soft = scratch("dab soft bits", self._sources.size + 1, dtype)
        soft[-1] = 0
        trust = np.empty((0, 0, 0), np.float32)
        if receiver.weighting == "estimated":
            trust = weights.estimated_weights(carriers)
        elif receiver.weighting == "known":
            trust = weights.known_weights(truth)
        pairs = soft[:-1].reshape(*self._sources.shape[:2], -1)
        demodulate(carriers, trust, scale, scale * receiver.clip_level, pairs)
        mother = scratch("dab soft mother bits", self._shape, dtype)
        _depuncture(soft, self._places, self._sent_rows, mother.reshape(-1))
        frames = stages.disperse(convolutional.decode(mother)[: self.blocks])
        return {"output": self.delivered(frames)}

    def delivered(self, blocks: np.ndarray) -> np.ndarray:
        """Those blocks, ordered by service and then by time, that count."""
        by_service = blocks.reshape(self._services, -1, blocks.shape[1])
        count = by_service.shape[1] * self._delivered_steps // self._steps
        return by_service[:, :count].reshape(-1, blocks.shape[1])

    def errors(self, sent: Blocks, decoded: Blocks) -> dict[str, BlockErrors]:
        return differing_bits(sent, decoded)

    def timeline(self, failed: np.ndarray) -> np.ndarray:
        return failed.reshape(self._services, -1)


@kernel
def _modulate(
    mother: np.ndarray, sources: np.ndarray, reference: np.ndarray, carriers: np.ndarray
) -> None:
    pairs, values = np.empty(2 * len(reference), np.uint8), carriers.view(np.float32)
    for frame in range(len(carriers)):
        eighths = reference.copy()
        for symbol in range(carriers.shape[1]):
            if symbol:
                _gather(mother, sources[frame, symbol - 1].ravel(), pairs)
            for k in range(0, len(eighths), 16):
                phase = simd.load(eighths, k, 16)
                if symbol:  # the bit pairs 00, 01, 10 and 11 turn by 1, 7, 3 and 5 eighths
                    real, imag = simd.deinterleave(simd.load(pairs, 2 * k, 32))
                    phase = phase + (imag << 2) + ((real ^ imag) << 1) + 1
                    simd.store(eighths, k, phase)
                at = 2 * ((frame * carriers.shape[1] + symbol) * len(eighths) + k)
                simd.store(values, at, simd.interleave(_cosine(phase), _cosine(phase - 2)))


@inlined
def _cosine(eighths):  # type: ignore[no-untyped-def]
    one = simd.splat(1, simd.convert(eighths, np.float32))
    size = simd.where((eighths & 1) == 1, one * 0.5**0.5, simd.where((eighths & 2) == 0, one, 0))
    return simd.where(((eighths + 2) & 7) < 5, size, size * -1.0)


@kernel
def demodulate(
    carriers: np.ndarray, trust: np.ndarray, scale: float, limit: float, soft: np.ndarray
) -> None:
    """Differential detection into soft [frame, symbol - 1, 2 carrier + (0 real, 1 imaginary)].

    `trust` holds a weight for each product, or is empty.
    """
    values = carriers.view(np.float32)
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


@kernel
def _depuncture(
    soft: np.ndarray, places: np.ndarray, sent_rows: np.ndarray, mother: np.ndarray
) -> None:
    taken, zeros = 0, simd.splat(0, simd.load(mother, 0, LANES))
    for row in range(len(sent_rows)):
        if sent_rows[row]:
            for lane in range(LANES):
                mother[np.uintp(row * LANES + lane)] = soft[places[taken, lane]]
            taken += 1
        else:
            simd.store(mother, row * LANES, zeros)


@kernel
def _gather(source: np.ndarray, index: np.ndarray, target: np.ndarray) -> None:
    for i in range(len(index)):
        target[i] = source[index[i]]
