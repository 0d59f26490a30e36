"""Frame building (clause 8): where pilots, signalling and payload cells go."""

import numpy as np

from phy.dvbt2 import coding, interleavers, signalling
from phy.dvbt2.baseband import scrambler_bits
from phy.dvbt2.constellation import Constellation
from phy.dvbt2.parameters import Dvbt2Parameters
from phy.dvbt2.pilots import pilot_layout


class FrameBuilder:
    """A builder of frames, which knows every cell's place on the flat [symbol, carrier] grid."""

    def __init__(self, mode: Dvbt2Parameters) -> None:
        self.mode = mode
        self.grid = mode.grid
        self.constellation = Constellation(mode.modulation, rotated=mode.rotation)
        self.pilots, data_mask = pilot_layout(mode)
        self.p1 = signalling.p1_samples(mode)

        unscrambled = interleavers.inverse(interleavers.frequency_permutation(mode))
        self.cell_places = np.flatnonzero(data_mask)[unscrambled]  # in frame-builder order
        pre, post = mode.l1_cells
        p2_cells = np.arange(sum(mode.symbol_cells[: mode.p2_symbols])).reshape(mode.p2_symbols, -1)
        self.p2_places = self.cell_places[p2_cells.T.ravel()]  # in the order that L1 fills them
        l1 = p2_cells.T.ravel()[: pre + post]
        self._l1_places = self.p2_places[: pre + post]
        free = np.delete(self.cell_places, l1)
        payload, self._dummy_places = np.split(
            free[: len(free) - mode.empty_cells], [mode.blocks * mode.block_cells]
        )
        places = payload[interleavers.inverse(interleavers.time_permutation(mode))]
        self.payload_places = places.reshape(mode.blocks, -1).astype(np.uint32)
        self._backgrounds: dict[int, np.ndarray] = {}

    @property
    def carrier_power(self) -> float:
        fixed_energy = np.sum(np.abs(self.background()) ** 2, dtype=float)
        return float(fixed_energy + self.payload_places.size) / self.pilots.size

    def background(self, frame: int = 0) -> np.ndarray:
        """Return all but the payload, as flat carriers: pilots, L1 signalling and dummy cells."""
        frame %= signalling.SUPERFRAME_FRAMES
        if frame not in self._backgrounds:
            carriers = self.pilots.ravel().astype(np.complex64)
            carriers[self._l1_places] = np.concatenate(signalling.l1_cells(self.mode, frame))
            carriers[self._dummy_places] = 1.0 - 2 * scrambler_bits(len(self._dummy_places))
            self._backgrounds[frame] = carriers
        return self._backgrounds[frame]

    def carriers(
        self, bch_words: np.ndarray, *, frame: int = 0, out: np.ndarray | None = None
    ) -> np.ndarray:
        """One frame [1, symbol, carrier] from its scrambled, BCH-coded baseband frames."""
        mode = self.mode
        words = coding.cell_words(bch_words, mode.fec_frame, mode.code_rate, mode.modulation)
        carriers = np.empty((1, *self.pilots.shape), np.complex64) if out is None else out
        carriers.reshape(-1)[:] = self.background(frame)
        self.constellation.map(words, self.payload_places, carriers.reshape(-1))
        return carriers
