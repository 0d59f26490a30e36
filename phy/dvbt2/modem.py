"""The DVB-T2 link, a frame at a time."""

import numpy as np

from phy.dvbt2 import coding
from phy.dvbt2.baseband import PACKET_BYTES, BasebandFramer, scramble
from phy.dvbt2.equaliser import Equaliser, Response
from phy.dvbt2.frame import FrameBuilder
from phy.dvbt2.parameters import Dvbt2Parameters
from phy.dvbt2.synchroniser import Dvbt2Synchroniser
from phy.fec.ldpc_decoder import STEPS_PER_LLR, LdpcDecoder
from phy.modem import BlockErrors, Blocks, Truth, differing_bits
from phy.randomness import RandomSource
from phy.receivers import NOMINAL_CLIP_LLR, Receiver
from phy.sync.lock import Synchroniser


class Dvbt2Modem:
    frames = 1

    def __init__(self, mode: Dvbt2Parameters, *, passes: int) -> None:
        self.passes = passes
        self._mode = mode
        self._builder = builder = FrameBuilder(mode)
        self.grid = builder.grid
        self.blocks = mode.blocks
        self.block_bits = mode.code_table["K_bch"]
        self.carrier_power = builder.carrier_power
        self.lead: np.ndarray | None = builder.p1

        self._bch = coding.bch_code(mode.fec_frame, mode.code_rate)
        bit_index = coding.cell_bit_index(mode.fec_frame, mode.code_rate, mode.modulation)
        llr_index = np.empty(bit_index.size, int)
        llr_index[bit_index] = builder.constellation.llr_index(mode.block_cells)
        self._ldpc = LdpcDecoder(coding.ldpc_code(mode.fec_frame, mode.code_rate), llr_index)
        self._equaliser = Equaliser(builder)

    def transmit(self, source: RandomSource, carriers: np.ndarray) -> Blocks:
        framer = BasebandFramer(
            frame_bits=self.block_bits, high_efficiency=self._mode.high_efficiency
        )
        packets = source.bytes(framer.packets_needed(self.blocks) * PACKET_BYTES)
        frames = framer.next_frames(packets.reshape(-1, PACKET_BYTES), self.blocks)
        words = self._bch.encode(scramble(frames))
        self._builder.carriers(words, out=carriers)
        return {"output": frames, "inner": words}

    def receive(self, carriers: np.ndarray, receiver: Receiver, truth: Truth) -> Blocks:
        if truth.missed is not None and truth.missed[0]:
            sizes = {"output": self.block_bits, "inner": self._mode.code_table["K_ldpc"]}
            return {key: np.zeros((self.blocks, n // 8), np.uint8) for key, n in sizes.items()}
        weights, scale = self._equalise(carriers[0], receiver, truth)
        limit_steps = receiver.clip_level * NOMINAL_CLIP_LLR * STEPS_PER_LLR
        llrs = self._builder.constellation.demap(
            carriers.reshape(-1),
            weights.reshape(-1),
            self._builder.payload_places,
            steps_per_llr=STEPS_PER_LLR * scale,
            limit_steps=limit_steps,
            dtype=np.int8 if limit_steps <= 127 else np.float32,
        )
        words = self._ldpc.decode(llrs)
        return {"output": scramble(self._bch.decode(words)), "inner": words}

    def synchroniser(self, receiver: Receiver) -> Synchroniser:
        return Dvbt2Synchroniser(receiver, self._mode.bandwidth_mhz)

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

    def timeline(self, failed: np.ndarray) -> np.ndarray:
        sizes = self._mode.ti_block_sizes if self._mode.ti_blocks else [self.blocks]
        starts = np.cumsum([0, *sizes * self.passes])[:-1]
        return np.logical_or.reduceat(failed, starts)[np.newaxis]
