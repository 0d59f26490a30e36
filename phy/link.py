"""The link: payload, transmitter, noise, interference, receiver, and the errors that result."""

import functools
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from phy.modem import Mode, Modem
from phy.randomness import RandomSource, Stream
from phy.receivers import Receiver
from phy.scratch import scratch

INJECTIONS = ("waveform", "carrier")


class Interference(Protocol):
    """An interferer as the victim sees it, with frequencies measured from the victim's centre."""

    def add_waveform(
        self, samples: np.ndarray, *, sample_rate_hz: float, power: float, source: RandomSource
    ) -> None:
        """Add what falls in the sampled band, of a signal whose *total* power is `power`."""

    def power_shares(self, centres_hz: np.ndarray, width_hz: float) -> np.ndarray:
        """The share of the total power in each of these bands."""


class BlockErrors(NamedTuple):
    errors: np.ndarray  # wrong bits in each block
    block_bits: int


@functools.lru_cache(maxsize=8)
def modem_for(mode: Mode) -> Modem:
    return mode.modem()


@dataclass(frozen=True, kw_only=True)
class Link:
    """`snr_db` is mean wanted power over the noise in the occupied bandwidth.

    `sir_db` is mean wanted power over the interferer's total power while it transmits.
    """

    mode: Mode
    receiver: Receiver
    snr_db: float
    interference: Interference | None = None
    sir_db: float = 0.0
    injection: str = "waveform"

    @property
    def modem(self) -> Modem:
        return modem_for(self.mode)

    @property
    def batch_seconds(self) -> float:
        return self.modem.frames * self.modem.grid.frame_seconds

    def run_batch(self, *, seed: int, key: tuple[int, ...]) -> dict[str, BlockErrors]:
        """Simulate one batch. The same seed and key always give the same errors."""
        modem, grid = self.modem, self.modem.grid
        sources = {stream: RandomSource(seed=seed, key=(*key, stream)) for stream in Stream}
        carriers = scratch("carriers", (modem.frames, grid.symbols, grid.carriers), np.complex64)
        sent = modem.transmit(sources[Stream.PAYLOAD], carriers)
        self.disturb(carriers, sources)
        decoded = modem.receive(carriers, self.receiver)
        return {
            stage: BlockErrors(_differing_bits(blocks, decoded[stage]), 8 * blocks.shape[1])
            for stage, blocks in sent.items()
        }

    def disturb(self, carriers: np.ndarray, sources: dict[Stream, RandomSource]) -> None:
        """Replace sent carriers with received ones."""
        grid = self.modem.grid
        samples = scratch("samples", (len(carriers), grid.frame_samples), np.complex64)
        grid.modulate(carriers, out=samples)
        wanted = self.modem.carrier_power * grid.carriers * grid.gain**2
        noise = wanted * 10 ** ((self.receiver.margin_db - self.snr_db) / 10)
        sources[Stream.NOISE].add_normal(samples, noise * grid.sample_rate_hz / grid.occupied_hz)
        power, source = wanted * 10 ** (-self.sir_db / 10), sources[Stream.INTERFERENCE]
        if self.interference and self.injection == "waveform":
            self.interference.add_waveform(
                samples.reshape(-1), sample_rate_hz=grid.sample_rate_hz, power=power, source=source
            )
        grid.demodulate(samples, out=carriers)
        if self.interference and self.injection == "carrier":
            shares = self.interference.power_shares(grid.carrier_offsets_hz, grid.spacing_hz)
            added = scratch("samples", carriers.shape, np.complex64)
            added[:] = 0
            source.add_normal(added, power / grid.gain**2)
            added *= np.sqrt(shares).astype(np.float32)
            carriers += added


def _differing_bits(sent: np.ndarray, decoded: np.ndarray) -> np.ndarray:
    difference = sent ^ decoded
    errors = np.zeros(len(sent), np.int64)
    wrong = difference.max(axis=1) > 0
    errors[wrong] = np.bitwise_count(difference[wrong]).sum(axis=1)
    return errors
