"""The DVB-T2 link, a frame at a time."""

import functools
from collections.abc import Callable, Iterable, Iterator

import numpy as np

from phy.dvbt2 import coding
from phy.dvbt2.baseband import PACKET_BYTES, BasebandFramer, scramble
from phy.dvbt2.equaliser import Equaliser, Response
from phy.dvbt2.frame import FrameBuilder
from phy.dvbt2.parameters import Dvbt2Parameters
from phy.dvbt2.synchroniser import Dvbt2Synchroniser
from phy.fec.ldpc_decoder import INT16_INPUT_LIMIT, STEPS_PER_LLR, LdpcDecoder, peaks
from phy.modem import BitPlaces, BlockErrors, Blocks, Truth, differing_bits
from phy.numerics.randomness import RandomSource
from phy.receiver.receivers import NOMINAL_CLIP_LLR, Receiver
from phy.sync.lock import Synchroniser

_WORDS_AT_ONCE = 22  # their soft bits stay in the cache


class Dvbt2Modem:
    frames = 1

    def __init__(self, mode: Dvbt2Parameters, *, passes: int) -> None:
        self.passes = passes
        self.mode = mode
        self._builder = builder = FrameBuilder(mode)
        self.grid = builder.grid
        self.blocks = mode.blocks
        self.block_bits = mode.code_table["K_bch"]
        self.carrier_power = builder.carrier_power
        self.lead: np.ndarray | None = builder.p1

        self._bch = coding.bch_code(mode.fec_frame, mode.code_rate)
        self._code = coding.ldpc_code(mode.fec_frame, mode.code_rate)
        self._bit_index = coding.cell_bit_index(mode.fec_frame, mode.code_rate, mode.modulation)
        self._llr_index = np.empty(self._bit_index.size, int)
        self._llr_index[self._bit_index] = builder.constellation.llr_index(mode.block_cells)
        self._ldpc = LdpcDecoder(self._code, self._llr_index)
        self._equaliser = Equaliser(builder)

    def transmit(self, source: RandomSource, carriers: np.ndarray) -> Blocks:
        framer = BasebandFramer(
            frame_bits=self.block_bits, high_efficiency=self.mode.high_efficiency
        )
        packets = source.bytes(framer.packets_needed(self.blocks) * PACKET_BYTES)
        frames = framer.next_frames(packets.reshape(-1, PACKET_BYTES), self.blocks)
        words = self._bch.encode(scramble(frames))
        self._builder.carriers(words, out=carriers)
        return {"output": frames, "inner": words}

    @functools.cached_property
    def bit_places(self) -> BitPlaces:
        shape = self.blocks, self._builder.constellation.row_length(self.mode.block_cells)
        soft = (shape[1] * np.arange(self.blocks)[:, np.newaxis] + self._llr_index).astype(np.int32)
        cell_of_bit = np.argsort(self._bit_index.ravel()) // self._bit_index.shape[1]
        cells = self._builder.payload_places[:, cell_of_bit].astype(np.int32, order="C")
        return BitPlaces(soft, cells, shape)

    def codewords(self, sent: Blocks) -> np.ndarray:
        """Return the LDPC codewords that were sent, in the group order of `phy.fec.ldpc`."""
        return self._code.encode(np.unpackbits(sent["inner"], axis=1))

    def receive(self, carriers: np.ndarray, receiver: Receiver, truth: Truth) -> Blocks:
        return self._decode(self._soft_parts(carriers, receiver, truth), truth)

    def soft_bits(self, carriers: np.ndarray, receiver: Receiver, truth: Truth) -> np.ndarray:
        return np.concatenate([part.copy() for part in self._soft_parts(carriers, receiver, truth)])

    def decode(self, soft: np.ndarray, truth: Truth) -> Blocks:
        return self._decode([soft], truth)

    def _soft_parts(
        self, carriers: np.ndarray, receiver: Receiver, truth: Truth
    ) -> Iterator[np.ndarray]:
        """Yield the soft bits, a few codewords at a time. Each part is valid until the next."""
        if _is_missed(truth):
            yield np.zeros(self.bit_places.soft_shape, np.int8)
            return
        weights, scale = self._equalise(carriers[0], receiver, truth)
        limit_steps = receiver.clip_level * NOMINAL_CLIP_LLR * STEPS_PER_LLR
        demap = functools.partial(
            self._builder.constellation.demap,
            carriers.reshape(-1),
            np.ascontiguousarray(weights, np.float32).reshape(-1),
            steps_per_llr=STEPS_PER_LLR * scale,
        )
        places = self._builder.payload_places
        for first in range(0, len(places), _WORDS_AT_ONCE):
            yield _narrowest(demap, places[first : first + _WORDS_AT_ONCE], limit_steps)

    def _decode(self, soft_parts: Iterable[np.ndarray], truth: Truth) -> Blocks:
        if _is_missed(truth):
            sizes = {"output": self.block_bits, "inner": self.mode.code_table["K_ldpc"]}
            return {key: np.zeros((self.blocks, n // 8), np.uint8) for key, n in sizes.items()}
        words = np.concatenate([self._ldpc.decode(part) for part in soft_parts])
        if truth.sent is None:
            return {"output": scramble(self._bch.decode(words)), "inner": words}
        output, wrong = truth.sent["output"].copy(), (words != truth.sent["inner"]).any(axis=1)
        output[wrong] = scramble(self._bch.decode(words[wrong]))
        return {"output": output, "inner": words}

    def compile_receiver(self, receiver: Receiver) -> None:
        self._bch.decode(np.ones((1, self.mode.code_table["K_ldpc"] // 8), np.uint8))
        for dtype in (np.int16, np.int8):
            self._ldpc.decode(np.ones((1, self._ldpc.row_length), dtype))
        carriers = self._builder.background().reshape(1, self.grid.symbols, -1).copy()
        self.receive(carriers, receiver, Truth())

    def synchroniser(self, receiver: Receiver) -> Synchroniser:
        return Dvbt2Synchroniser(receiver, self.mode.bandwidth_mhz)

    def whole_blocks(self, decoded: Blocks) -> np.ndarray:
        """Which blocks the BCH code vouches for."""
        wrong_bits = np.bitwise_count(
            self._bch.encode(scramble(decoded["output"])) ^ decoded["inner"]
        )
        return wrong_bits.sum(axis=1) <= self._bch.correctable

    def cell_errors(self, equalised: np.ndarray, decoded: Blocks) -> np.ndarray:
        """The mean squared distance of each block's cells from those that it decoded to."""
        sent = self._builder.carriers(self._bch.encode(scramble(decoded["output"])))
        return np.mean(
            np.abs((equalised - sent).ravel()[self._builder.payload_places]) ** 2, axis=1
        )

    def _equalise(
        self, cells: np.ndarray, receiver: Receiver, truth: Truth
    ) -> tuple[np.ndarray, float]:
        """Equalise in place. Weights times the scale give 1 / (noise power) of each cell."""
        if receiver.channel_knowledge == "pilots":
            response = self._equaliser.equalise(cells)
        elif truth.response is None:
            response = Response(np.ones(1, np.float32))
        else:
            known = truth.response[0] + np.float32(1e-6)  # a 0 dB echo makes exact nulls
            cells /= known
            response = Response(np.broadcast_to(np.abs(known) ** 2, cells.shape).copy())
        if truth.noise_power is not None:
            return response.gains / truth.noise_power[0], 1.0
        if receiver.weighting == "estimated":
            return response.gains / self._equaliser.local_noise(cells, response), 1.0
        if receiver.weighting == "averaged":
            return response.gains / self._equaliser.averaged_noise(cells, response), 1.0
        scale = 1 / self._equaliser.common_noise(cells, response)
        if receiver.weighting == "phase":  # the channel's gain does not enter the soft bits
            return np.atleast_1d(np.median(response.gains.ravel()[::97])), scale
        return response.gains, scale

    def errors(self, sent: Blocks, decoded: Blocks) -> dict[str, BlockErrors]:
        return differing_bits(sent, decoded)

    @property
    def slot_starts(self) -> np.ndarray:
        """The first codeword of each interleaving block."""
        sizes = self.mode.ti_block_sizes if self.mode.ti_blocks else [self.blocks]
        return np.cumsum([0, *sizes])[:-1]

    def timeline(self, failed: np.ndarray) -> np.ndarray:
        by_frame = failed.reshape(-1, self.blocks)
        return np.logical_or.reduceat(by_frame, self.slot_starts, axis=1).reshape(1, -1)

    @property
    def payload_symbols(self) -> np.ndarray:
        """The symbol that carries each cell, as [codeword, cell]."""
        return self._builder.payload_places // self.grid.carriers

    def sent_cells(self, sent: Blocks) -> tuple[np.ndarray, np.ndarray]:
        """Return the bits of each cell in the order of the soft bits, and which places are used.

        The second array is 0 where the soft bits are padding.
        """
        mode = self.mode
        words = coding.cell_words(sent["inner"], mode.fec_frame, mode.code_rate, mode.modulation)
        return self._builder.constellation.in_demapped_order(words)

    def fails(self, soft: np.ndarray, sent: np.ndarray) -> bool:
        """Whether one codeword keeps more errors than the BCH code corrects."""
        (decoded,) = self._ldpc.decode(soft[np.newaxis])
        return bool(np.bitwise_count(decoded ^ sent).sum() > self._bch.correctable)


def _is_missed(truth: Truth) -> bool:
    return truth.missed is not None and bool(truth.missed[0])


def _narrowest(demap: Callable, places: np.ndarray, limit_steps: float) -> np.ndarray:
    """Soft bits in the narrowest type that holds them.

    A codeword that fits in int16 is rounded even among floats, so its company changes nothing.
    """
    dtype = np.int8 if limit_steps <= 127 else np.int16
    llrs = demap(places, limit_steps=min(limit_steps, INT16_INPUT_LIMIT), dtype=dtype)
    if limit_steps <= INT16_INPUT_LIMIT or (fits := peaks(llrs) < INT16_INPUT_LIMIT).all():
        return llrs
    rounded = llrs[fits]  # a copy, since the demapper reuses its array
    llrs = demap(places, limit_steps=limit_steps)
    llrs[fits] = rounded
    return llrs
