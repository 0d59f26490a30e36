"""A pass's soft bits beside the bits that were sent, codeword by codeword for every standard."""

import math
from typing import NamedTuple, Self

import numpy as np

from phy.modem import BlockErrors, Blocks, Modem, Truth


class SoftBits(NamedTuple):
    """The inner decoder's input, weighted, clipped and rounded as the receiver has it.

    `llrs` and `sent` are [codeword, bit], as are the modem's `bit_places`. A DAB codeword has all
    bits of the mother code, four to a step of the trellis. In DVB-T2 an LLR of 1 is STEPS_PER_LLR.
    DAB's values are the parts of the differential product, so they are only proportional to LLRs.
    """

    llrs: np.ndarray  # positive means 0; zero where punctured, or in a missed frame
    sent: np.ndarray
    payload: Blocks
    missed: np.ndarray | None  # by frame, if the receiver can be out of lock

    @classmethod
    def of(cls, modem: Modem, soft: np.ndarray, payload: Blocks, missed: np.ndarray | None) -> Self:
        """Arrange what `modem.soft_bits` gave by codeword, beside the bits that were sent."""
        # The place of a punctured bit is -1, which picks the zero at the end.
        llrs = np.append(soft, soft.dtype.type(0)).take(modem.bit_places.soft)
        return cls(llrs, modem.codewords(payload), payload, missed)

    @property
    def agreement(self) -> np.ndarray:
        """The LLRs as if only zeros had been sent: negative where one points the wrong way."""
        return self.llrs * (1 - 2 * self.sent.view(np.int8))

    def errors(self, modem: Modem) -> dict[str, BlockErrors]:
        """Decode the soft bits, and count the errors at each stage."""
        places = modem.bit_places
        soft = np.zeros(math.prod(places.soft_shape) + 1, self.llrs.dtype)
        soft[places.soft] = self.llrs
        truth = Truth(missed=self.missed, sent=self.payload)
        return modem.errors(self.payload, modem.decode(soft[:-1].reshape(places.soft_shape), truth))
