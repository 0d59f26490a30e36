"""The DVB-T2 link, a frame at a time."""

import math

import numpy as np

from phy.dvbt2 import coding
from phy.dvbt2.baseband import PACKET_BYTES, BasebandFramer, scramble
from phy.dvbt2.frame import FrameBuilder
from phy.dvbt2.mode import Dvbt2Mode
from phy.fec.ldpc_decoder import STEPS_PER_LLR, LdpcDecoder
from phy.modem import Blocks
from phy.randomness import RandomSource
from phy.receivers import NOMINAL_CLIP_LLR, Receiver

_NOISE_PILOTS = 16384  # enough to place the noise level within 0.05 dB


class Dvbt2Modem:
    frames = 1

    def __init__(self, mode: Dvbt2Mode) -> None:
        self._mode = mode
        self._builder = builder = FrameBuilder(mode)
        self.grid = builder.grid
        self.blocks = mode.blocks
        self.block_bits = mode.code_table["K_bch"]
        fixed_energy = np.sum(np.abs(builder.background()) ** 2, dtype=float)
        self.carrier_power = float(fixed_energy + builder.payload_places.size) / builder.pilots.size

        self._bch = coding.bch_code(mode.fec_frame, mode.code_rate)
        bit_index = coding.cell_bit_index(mode.fec_frame, mode.code_rate, mode.modulation)
        llr_index = np.empty(bit_index.size, int)
        llr_index[bit_index] = builder.constellation.llr_index(mode.block_cells)
        self._ldpc = LdpcDecoder(coding.ldpc_code(mode.fec_frame, mode.code_rate), llr_index)
        pilots = np.flatnonzero(builder.pilots)
        self._noise_places = pilots[:: -(-len(pilots) // _NOISE_PILOTS)]

    def transmit(self, source: RandomSource, carriers: np.ndarray) -> Blocks:
        framer = BasebandFramer(
            frame_bits=self.block_bits, high_efficiency=self._mode.high_efficiency
        )
        packets = source.bytes(framer.packets_needed(self.blocks) * PACKET_BYTES)
        frames = framer.next_frames(packets.reshape(-1, PACKET_BYTES), self.blocks)
        words = self._bch.encode(scramble(frames))
        self._builder.carriers(words, out=carriers)
        return {"output": frames, "inner": words}

    def receive(self, carriers: np.ndarray, receiver: Receiver) -> Blocks:
        cells = carriers.reshape(-1)
        limit_steps = receiver.clip_level * NOMINAL_CLIP_LLR * STEPS_PER_LLR
        llrs = self._builder.constellation.demap(
            cells,
            np.array([1 / self._noise_power(cells)], np.float32),
            self._builder.payload_places,
            steps_per_llr=STEPS_PER_LLR,
            limit_steps=limit_steps,
            dtype=np.int8 if limit_steps <= 127 else np.float32,
        )
        words = self._ldpc.decode(llrs)
        return {"output": scramble(self._bch.decode(words)), "inner": words}

    def _noise_power(self, cells: np.ndarray) -> float:
        """One level for all carriers. A median follows broadband interference, but not narrow."""
        errors = cells[self._noise_places] - self._builder.pilots.ravel()[self._noise_places]
        return max(float(np.median(np.abs(errors) ** 2)) / math.log(2), 1e-12)
