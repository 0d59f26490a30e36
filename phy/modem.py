"""What the link needs from a victim's standard."""

from collections.abc import Mapping, Sequence
from typing import ClassVar, NamedTuple, Protocol

import numpy as np

from phy.numerics.randomness import RandomSource
from phy.ofdm.grid import OfdmGrid
from phy.receiver.receivers import Receiver
from phy.sync.lock import Synchroniser

# Packed bytes [block, byte] by stage. "output" is what the receiver delivers; "inner" is the
# output of the Viterbi or LDPC decoder where an outer code follows.
Blocks = dict[str, np.ndarray]


class BlockErrors(NamedTuple):
    errors: np.ndarray  # wrong bits, or other units, in each block
    block_bits: int


class Truth(NamedTuple):
    """What a decoder is told beside its carriers."""

    # Only an idealised receiver gets these two. Both broadcast to [frame, symbol, carrier].
    response: np.ndarray | None = None
    noise_power: np.ndarray | None = None
    missed: np.ndarray | None = None  # by frame, while out of lock: blocks that need one are blank
    sent: Blocks | None = None  # only to skip an outer code where it has nothing to correct


class BitPlaces(NamedTuple):
    """Where the bits of a pass's codewords are: both [codeword, bit], and -1 where punctured.

    The codewords are those of the inner code, in the order of the blocks that they decode to.
    """

    soft: np.ndarray  # among the modem's flat soft bits
    # On the flat [frame, symbol, carrier] grid. A bit also rests on one other cell: in DAB on that
    # of the symbol before, and in rotated DVB-T2 on that of the codeword's next point.
    cells: np.ndarray
    soft_shape: tuple[int, ...]


class Modem(Protocol):
    grid: OfdmGrid
    frames: int  # sent and received at a time
    passes: int  # such rounds in a batch
    carrier_power: float  # the mean over all carriers and symbols, pilots included
    lead: np.ndarray | None  # the samples before each frame's first symbol, unless it is silent

    def __hash__(self) -> int: ...

    def transmit(self, source: RandomSource, carriers: np.ndarray) -> Blocks:
        """Fill `carriers` [frame, symbol, carrier] from a random payload, and return that."""

    def receive(self, carriers: np.ndarray, receiver: Receiver, truth: Truth) -> Blocks:
        """Decode the soft bits that `soft_bits` gives for these carriers."""

    def soft_bits(self, carriers: np.ndarray, receiver: Receiver, truth: Truth) -> np.ndarray:
        """Return all the soft bits that the decoder gets, in its own order and type.

        Positive means 0. The carriers may be overwritten. The result is valid until this thread
        makes another.
        """

    def decode(self, soft: np.ndarray, truth: Truth) -> Blocks: ...

    def codewords(self, sent: Blocks) -> np.ndarray:
        """The bits [codeword, bit] into which the inner code turns what `transmit` returned."""

    @property
    def bit_places(self) -> BitPlaces: ...

    def compile_receiver(self, receiver: Receiver) -> None:
        """Use the receiver's kernels once, the last ones first, so that they are in the cache."""

    def synchroniser(self, receiver: Receiver) -> Synchroniser:
        """Return a synchroniser that knows the standard, and nothing of this mode."""

    def errors(self, sent: Blocks, decoded: Blocks) -> dict[str, BlockErrors]: ...

    def timeline(self, failed: np.ndarray) -> np.ndarray:
        """Turn the failed output blocks of a batch in time order into [service, slot]."""


class Mode(Protocol):
    """A frozen dataclass of a standard's parameters."""

    standard: ClassVar[str]
    scan_offsets: ClassVar[int]  # the most to spread over the channel when looking for the worst
    lock_frames: ClassVar[int]  # enough for a receiver to lose lock in, or to gain it
    frames_stand_alone: ClassVar[bool]  # so that an untimed batch can count error events

    @property
    def grid(self) -> OfdmGrid: ...

    @property
    def channel_hz(self) -> float: ...

    @property
    def net_rate_bps(self) -> float: ...

    @property
    def burst_bits(self) -> Mapping[str, float]:
        """A generous mean of the errors in a failed block, by stage, for error-free bounds."""

    @property
    def services(self) -> int:
        """The number of services that a listener or viewer could choose among.

        Each has errors of its own.
        """

    @property
    def slot_seconds(self) -> float:
        """The time step in which a service's output is either whole or not."""

    @property
    def blocks_per_slot(self) -> int:
        """The number of one service's blocks that a short interferer can spoil all at once."""

    @property
    def interleaving_seconds(self) -> float:
        """The time over which a block's bits are spread."""

    @property
    def weak_carriers_hz(self) -> Sequence[float]:
        """Offsets of each kind of carrier on which others depend, where a tone may do most harm."""

    @property
    def timed_frames(self) -> int:
        """The length of a batch that delivers one slot and then a second of output."""

    def __hash__(self) -> int: ...

    def modem(self, *, timed: bool = False) -> Modem:
        """Return a modem for this mode.

        A timed modem keeps blocks in real time order, for interference that varies.
        """


def differing_bits(sent: Blocks, decoded: Blocks) -> dict[str, BlockErrors]:
    found = {}
    for stage, blocks in sent.items():
        difference = blocks ^ decoded[stage]
        errors = np.zeros(len(blocks), np.int64)
        wrong = difference.max(axis=1) > 0
        errors[wrong] = np.bitwise_count(difference[wrong]).sum(axis=1)
        found[stage] = BlockErrors(errors, 8 * blocks.shape[1])
    return found
