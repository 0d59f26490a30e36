"""What the link needs from a victim's standard."""

from typing import ClassVar, Protocol

import numpy as np

from phy.ofdm import OfdmGrid
from phy.randomness import RandomSource
from phy.receivers import Receiver

# Packed bytes [block, byte] by stage. "output" is what the receiver delivers; "inner" is the
# output of the Viterbi or LDPC decoder where an outer code follows.
Blocks = dict[str, np.ndarray]


class Modem(Protocol):
    grid: OfdmGrid
    frames: int  # in a batch
    carrier_power: float  # the mean over all carriers and symbols, pilots included
    block_bits: int
    blocks: int  # in a batch

    def transmit(self, source: RandomSource, carriers: np.ndarray) -> Blocks:
        """Fill `carriers` [frame, symbol, carrier] from a random payload, and return that."""

    def receive(self, carriers: np.ndarray, receiver: Receiver) -> Blocks:
        """Decode received carriers."""


class Mode(Protocol):
    """A frozen dataclass of a standard's parameters."""

    standard: ClassVar[str]
    stages: ClassVar[tuple[str, ...]]
    scan_offsets: ClassVar[int]  # how many to try when looking for the worst

    @property
    def burst_bits(self) -> float:
        """A generous mean of the errors in a failed block, for bounds where none was seen."""

    @property
    def channel_hz(self) -> float: ...

    def __hash__(self) -> int: ...

    def modem(self) -> Modem: ...
