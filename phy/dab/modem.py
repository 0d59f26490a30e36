"""The DAB link, a batch at a time.

The time interleaver runs cyclically over the batch. Every codeword still meets 16 different
steps, so no signal is spent on filling the interleaver. A timed batch leaves out the codewords
that wrap round, so that the rest see the interference in its true order.
"""

import functools
import math

import numpy as np

from phy.dab import stages
from phy.dab.deinterleaver import Deinterleaver
from phy.dab.ensemble import Ensemble
from phy.dab.robust_sync import RobustSynchroniser
from phy.dab.simple_sync import SimpleSynchroniser
from phy.dab.soft_bits import soft_bits
from phy.dab.tables import CIF_BITS, CIFS_PER_FRAME, GRID, INTERLEAVER_STEPS
from phy.fec import convolutional
from phy.fec.convolutional import LANES
from phy.modem import BitPlaces, BlockErrors, Blocks, Truth, differing_bits
from phy.numerics import simd
from phy.numerics.jit import inlined, kernel
from phy.numerics.randomness import RandomSource
from phy.numerics.scratch import scratch
from phy.receiver.receivers import Receiver
from phy.sync.lock import Synchroniser


def synchroniser(receiver: Receiver) -> Synchroniser:
    simple = receiver.synchronisation == "simple"
    return SimpleSynchroniser(receiver) if simple else RobustSynchroniser(receiver)


class DabModem:
    """The DAB transmitter and receiver for an ensemble whose services all have one profile."""

    grid = GRID
    passes = 1
    carrier_power = 1.0
    lead: np.ndarray | None = None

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
        zero, index = math.prod(self._shape), self._mother_index()
        punctured = ensemble.services[0].profile.puncture(index, padding=zero).T
        subchannels = [
            stages.time_interleave(bits)
            for bits in punctured.reshape(-1, steps, punctured.shape[1])
        ]
        filler = zero + stages.dispersal_bits(CIF_BITS).astype(np.uint32)
        fic = zero + stages.coded_fic(ensemble, range(steps)).astype(np.uint32)
        cifs = stages.multiplex(ensemble, subchannels, filler=filler)
        self._sources = np.ascontiguousarray(stages.bit_pairs(stages.frame_bits(fic, cifs)))
        # These are the places [mother bit, service] of each service's first frame among the soft
        # bits, or -1 where punctured.
        self.first_places = self._soft_places(index[:, ::steps])
        self._deinterleaver = Deinterleaver(self.first_places, steps, self._delivered_steps)

    def _mother_index(self) -> np.ndarray:
        """Return where the encoder puts each bit, as [mother bit, block]."""
        index = np.arange(math.prod(self._shape), dtype=np.uint32).reshape(self._shape)
        return index.swapaxes(0, 1).reshape(self._shape[1], -1)[:, : self.blocks]

    def _soft_places(self, mother_index: np.ndarray) -> np.ndarray:
        places = np.full(math.prod(self._shape) + 2, -1)
        places[self._sources.ravel()] = np.arange(self._sources.size)
        return places[mother_index]

    @functools.cached_property
    def bit_places(self) -> BitPlaces:
        soft = self._soft_places(self.delivered(self._mother_index().T)).astype(np.int32, order="C")
        # Each frame begins with the phase reference, which has no soft bits.
        references = 1 + soft // self._sources[0].size
        cells = np.where(soft < 0, -1, soft // 2 + references * GRID.carriers)
        return BitPlaces(soft, cells, (self._sources.size,))

    def codewords(self, sent: Blocks) -> np.ndarray:
        logical_frames = sent.get("inner", sent["output"])
        return np.ascontiguousarray(stages.mother_codewords(logical_frames).T)

    def transmit(self, source: RandomSource, carriers: np.ndarray) -> Blocks:
        payload = self._random_frames(source)
        self.modulate(payload, carriers)
        return {"output": self.delivered(payload)}

    def line_bits(self, source: RandomSource) -> np.ndarray:
        """Return the bits that `transmit` sends from such a source, in the soft bits' order."""
        bits = scratch("dab line bits", self._sources.size, np.uint8)
        _gather(self._mother_bits(self._random_frames(source)), self._sources.ravel(), bits)
        return bits

    def _random_frames(self, source: RandomSource) -> np.ndarray:
        return source.bytes(self.blocks * self.block_bits // 8).reshape(self.blocks, -1)

    def modulate(self, payload: np.ndarray, carriers: np.ndarray) -> None:
        """Fill carriers from logical frames, ordered by sub-channel and then by step."""
        work = np.empty(2 * GRID.carriers, np.uint8), np.empty(GRID.carriers, np.uint8)
        mother, values = self._mother_bits(payload), carriers.view(np.float32)
        _modulate(mother, self._sources.ravel(), stages.reference_eighths(), work, values)

    def _mother_bits(self, payload: np.ndarray) -> np.ndarray:
        padded = np.zeros((self._shape[0] * LANES, payload.shape[1]), np.uint8)
        padded[: self.blocks] = stages.disperse(payload)
        mother = scratch("dab mother bits", math.prod(self._shape) + 2, np.uint8)
        mother[-2:] = 0, 1
        groups = np.ascontiguousarray(padded.reshape(-1, LANES, padded.shape[1]).swapaxes(1, 2))
        convolutional.encode_lanes(groups, mother[:-2].reshape(self._shape))
        return mother

    def receive(self, carriers: np.ndarray, receiver: Receiver, truth: Truth) -> Blocks:
        return self.decode(self.soft_bits(carriers, receiver, truth), truth)

    def soft_bits(self, carriers: np.ndarray, receiver: Receiver, truth: Truth) -> np.ndarray:
        return soft_bits(carriers, receiver, truth)

    def decode(self, soft: np.ndarray, truth: Truth) -> Blocks:
        decoded = self._deinterleaver.decode(soft)
        frames = stages.disperse(decoded.reshape(-1, decoded.shape[2]))
        if truth.missed is not None:
            frames[np.tile(self.spoilt_steps(truth.missed), self._services)] = 0
        return {"output": frames}

    def spoilt_steps(self, missed: np.ndarray) -> np.ndarray:
        """Which of a service's logical frames have bits in a frame that was missed."""
        steps = np.repeat(missed, CIFS_PER_FRAME)
        spoilt = np.any([np.roll(steps, -delay) for delay in range(INTERLEAVER_STEPS)], axis=0)
        return spoilt[: self._delivered_steps]

    def compile_receiver(self, receiver: Receiver) -> None:
        carriers = np.ones((self.frames, GRID.symbols, GRID.carriers), np.complex64)
        self.receive(carriers, receiver, Truth(noise_power=carriers.real.copy()))

    def synchroniser(self, receiver: Receiver) -> Synchroniser:
        return synchroniser(receiver)

    def delivered(self, blocks: np.ndarray) -> np.ndarray:
        """Keep the blocks that count, of blocks that are ordered by service and then by time."""
        by_service = blocks.reshape(self._services, -1, blocks.shape[1])
        count = by_service.shape[1] * self._delivered_steps // self._steps
        return by_service[:, :count].reshape(-1, blocks.shape[1])

    def errors(self, sent: Blocks, decoded: Blocks) -> dict[str, BlockErrors]:
        return differing_bits(sent, decoded)

    def timeline(self, failed: np.ndarray) -> np.ndarray:
        return failed.reshape(self._services, -1)


@kernel
def _gather(values: np.ndarray, places: np.ndarray, found: np.ndarray) -> None:
    for i in range(len(found)):
        found[i] = values[places[i]]


@kernel
def _modulate(
    mother: np.ndarray,
    sources: np.ndarray,
    reference: np.ndarray,
    work: tuple[np.ndarray, np.ndarray],
    values: np.ndarray,
) -> None:
    (pairs, eighths), symbols, taken = work, values.shape[1], 0
    for frame in range(len(values)):
        for symbol in range(symbols):
            if symbol:
                _gather(mother, sources[taken:], pairs)
                taken += len(pairs)
            for k in range(0, len(eighths), 16):
                phase = simd.load(eighths if symbol else reference, k, 16)
                if symbol:  # the bit pairs 00, 01, 10 and 11 turn by 1, 7, 3 and 5 eighths
                    real, imag = simd.deinterleave(simd.load(pairs, 2 * k, 32))
                    phase = phase + (imag << 2) + ((real ^ imag) << 1) + 1
                simd.store(eighths, k, phase)
                at = 2 * ((frame * symbols + symbol) * len(eighths) + k)
                simd.store(values, at, simd.interleave(_cosine(phase), _cosine(phase - 2)))


@inlined
def _cosine(eighths):  # type: ignore[no-untyped-def]
    one = simd.splat(1, simd.convert(eighths, np.float32))
    size = simd.where((eighths & 1) == 1, one * 0.5**0.5, simd.where((eighths & 2) == 0, one, 0))
    return simd.where(((eighths + 2) & 7) < 5, size, size * -1.0)
