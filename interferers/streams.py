"""Interference as it runs on in time, a stretch of samples at a time."""

import functools
import itertools
import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from interferers.emission import Emission
from interferers.loops import Loop
from interferers.protocols import InputFilter, SupportsDraws

_BLOCK_SECONDS = 4e-3  # resolves the narrowest carrier spacing
_FADE_SHARE = 16
_PIECE_SAMPLES = 1 << 15
_SOMEWHERE_DISTANT = (-math.inf, math.inf, math.nan, 1.0)

# A piece is its first sample's number and its samples, at unit total power. Pieces come in the
# order of their starts.
Pieces = Iterator[tuple[int, np.ndarray]]

_cached_residue = functools.lru_cache(maxsize=256)(Emission.residue_per_hz)


class PieceStream:
    """A stream of samples that is the sum of overlapping pieces."""

    def __init__(self, pieces: Pieces) -> None:
        self._pieces, self._position = pieces, 0
        self._unfinished: list[tuple[int, np.ndarray]] = []

    def add_waveform(self, samples: np.ndarray, power: float) -> None:
        first, end, amplitude = (
            self._position,
            self._position + len(samples),
            np.float32(math.sqrt(power)),
        )
        earlier, self._unfinished, self._position = self._unfinished, [], end
        for start, piece in itertools.chain(earlier, self._pieces):
            if start + len(piece) > end:
                self._unfinished.append((start, piece))
            if start >= end:
                break
            part = piece[max(first - start, 0) : end - start].view(np.float32)
            samples[max(start - first, 0) :][: len(part) // 2].view(np.float32)[:] += (
                amplitude * part
            )


class WhiteStream:
    def __init__(self, white_per_hz: float) -> None:
        self.white_per_hz = white_per_hz

    def add_waveform(self, samples: np.ndarray, power: float) -> None:
        """Add nothing, since this stream has only a flat part."""

    def power_shares(
        self, centres_hz: np.ndarray, width_hz: float, starts_s: np.ndarray
    ) -> np.ndarray:
        return np.zeros(len(centres_hz))

    def dwells(self, start_s: float, end_s: float) -> np.ndarray:
        return np.array([_SOMEWHERE_DISTANT])


class ParkedStream:
    """Nets that stay on their offsets. `distant_nets` add only their floors.

    `entry`, from 0 to 1, is where the first net starts in a loop. The rest start at random.
    """

    def __init__(
        self,
        emission: Emission,
        offsets_hz: Sequence[float],
        front_end: InputFilter,
        source: SupportsDraws,
        *,
        distant_nets: int = 0,
        entry: float | None = None,
    ) -> None:
        # Nets on one frequency add their powers.
        self._emission, self._nets = emission, tuple(Counter(offsets_hz).items())
        self._front_end, self._distant_nets = front_end, distant_nets
        self.white_per_hz = distant_nets * (
            emission.mask.floor_share_per_hz + front_end.residue_per_hz
        ) + sum(
            count * (emission.floor_per_hz + _cached_residue(emission, front_end, offset_hz))
            for offset_hz, count in self._nets
        )
        self._parts: list[tuple[Callable[[np.ndarray, float], None], int]]
        if emission.loop:
            self._parts = []
            for offset_hz, count in self._nets:
                pieces = _looped(emission.loop, offset_hz, front_end, source, entry)
                self._parts.append((PieceStream(pieces).add_waveform, count))
                entry = None
        else:
            size = noise_block(front_end)
            amplitudes = _amplitudes(emission, front_end, self._nets, size)
            self._parts = [(source.shaped_noise(amplitudes, cross_fade(size)), 1)]

    def add_waveform(self, samples: np.ndarray, power: float) -> None:
        for add, count in self._parts:
            add(samples, count * power)

    def power_shares(
        self, centres_hz: np.ndarray, width_hz: float, starts_s: np.ndarray
    ) -> np.ndarray:
        emission = self._emission
        shares = (
            count * emission.shares_above(emission.floor_per_hz, centres_hz - offset_hz, width_hz)
            for offset_hz, count in self._nets
        )
        return np.sum(list(shares), axis=0)

    def dwells(self, start_s: float, end_s: float) -> np.ndarray:
        offsets_hz, counts = np.transpose(self._nets)
        shares = counts * self._emission.shares_outside(self._front_end, offsets_hz)
        parked = [(start_s, end_s, *net) for net in zip(offsets_hz, shares, strict=True)]
        return np.array(parked + [_SOMEWHERE_DISTANT] * self._distant_nets)


@functools.lru_cache(maxsize=32)
def _amplitudes(
    emission: Emission, front_end: InputFilter, nets: tuple[tuple[float, int], ...], size: int
) -> np.ndarray:
    powers = np.zeros(size)
    for offset_hz, count in nets:
        own = emission.bin_amplitudes(front_end, offset_hz, size, emission.floor_per_hz)
        powers += count * own.astype(float) ** 2
    return np.sqrt(powers).astype(np.float32)


def noise_block(front_end: InputFilter, at_most: float = math.inf) -> int:
    """Return the length of a block of shaped noise. A short hop needs no more than its own."""
    return max(
        256, 1 << round(math.log2(min(_BLOCK_SECONDS * front_end.sample_rate_hz, 1.5 * at_most)))
    )


def cross_fade(block: int) -> np.ndarray:
    """Return the rising fade that joins two blocks of noise.

    Its square and that of its mirror image add up to 1, so the joins are silent.
    """
    return np.sin(np.pi / 2 * ramp(block // _FADE_SHARE))


def random_start(source: SupportsDraws) -> int:
    """Draw the sample at which a loop is entered. That also gives the loop a random phase."""
    return int(source.generator.integers(1 << 32))


def _looped(
    loop: Loop, offset_hz: float, front_end: InputFilter, source: SupportsDraws, entry: float | None
) -> Pieces:
    first = random_start(source)
    if entry is not None:
        first = round(entry * loop.seconds * front_end.sample_rate_hz)
    phase = np.complex64(np.exp(2j * np.pi * source.generator.random()))
    for start in itertools.count(0, _PIECE_SAMPLES):
        yield start, phase * loop.piece(front_end, offset_hz, first + start, _PIECE_SAMPLES)


@functools.lru_cache(maxsize=8)
def ramp(samples: int) -> np.ndarray:
    """A raised cosine from 0 to 1."""
    return (np.sin(np.pi / 2 * (np.arange(samples) + 0.5) / max(samples, 1)) ** 2).astype(
        np.float32
    )
