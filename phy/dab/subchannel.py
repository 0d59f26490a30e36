"""Decoding one sub-channel from frames as they come."""

import numpy as np

from phy.dab import stages
from phy.dab.fic import FIC_SYMBOLS, Subchannel
from phy.dab.soft_bits import decode_codewords
from phy.dab.tables import CIF_BITS, CU_BITS, INTERLEAVER_STEPS


class SubchannelDecoder:
    def __init__(self, subchannel: Subchannel) -> None:
        self.subchannel, self._profile = subchannel, subchannel.profile
        self._steps: list[np.ndarray] = []

    def logical_frames(self, soft: np.ndarray, *, follows: bool) -> np.ndarray:
        """Return the logical frames that one frame's soft bits complete.

        `follows` is false after a gap.
        """
        cifs = soft[FIC_SYMBOLS * 2 * stages.CARRIERS :].reshape(-1, CIF_BITS)
        own = cifs[:, self.subchannel.start_cu * CU_BITS :][:, : self._profile.size_cu * CU_BITS]
        self._steps = [*self._steps[1 - INTERLEAVER_STEPS :] * follows, *own.copy()]
        count = len(self._steps) - INTERLEAVER_STEPS + 1
        if count < 1:
            return np.empty((0, 3 * self.subchannel.bitrate_kbps), np.uint8)
        received, words = np.array(self._steps), np.empty((count, own.shape[1]), soft.dtype)
        for phase, delay in enumerate(stages.DELAY_STEPS):
            words[:, phase::16] = received[delay : delay + count, phase::16]
        return decode_codewords(words, self._profile)
