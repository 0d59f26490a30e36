"""Between the antennas: the channel, the noise and the interferer, running on in time."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from phy.channels import Channel, Echoes
from phy.front_end import FrontEnd
from phy.ofdm import OfdmGrid
from phy.randomness import RandomSource, Stream
from phy.receivers import Receiver


class InterferenceStream(Protocol):
    """One realisation, with frequencies measured from the victim's centre."""

    white_per_hz: float  # the flat part of its density, over its total power

    def add_waveform(self, samples: np.ndarray, power: float) -> None:
        """Add the next samples, less the flat part, for a *total* power of `power` while on."""

    def power_shares(
        self, centres_hz: np.ndarray, width_hz: float, starts_s: np.ndarray
    ) -> np.ndarray:
        """Less the flat part, in each band for 1 / width from each start: [..., band]."""

    def dwells(self, start_s: float, end_s: float) -> np.ndarray:
        """Rows of (start_s, end_s, offset_hz, share of the power that misses the occupied band).

        One for each net and frequency in that time. A distant net's offset may be NaN.
        """


class Interference(Protocol):
    def start(
        self, front_end: FrontEnd, source: RandomSource, seconds: float, draw: float
    ) -> InterferenceStream:
        """`draw`, from 0 to 1, may choose a frequency; a run of batches spreads it evenly."""


@dataclass(frozen=True, kw_only=True)
class Conditions:
    """`snr_db` is mean wanted power over the noise in the occupied bandwidth.

    `sir_db` is mean wanted power over one interferer's total power while it transmits.
    """

    snr_db: float
    channel: Channel = field(default_factory=Channel)
    interference: Interference | None = None
    sir_db: float = 0.0
    echoes: Echoes | None = None  # a realisation of the channel, if one is chosen already


class Air:
    def __init__(
        self,
        conditions: Conditions,
        grid: OfdmGrid,
        sources: dict[Stream, RandomSource],
        *,
        carrier_power: float,
        receiver: Receiver | None,
        seconds: float,
        draw: float = 0.5,
    ) -> None:
        self._grid, self._sources = grid, sources
        self.time_s = 0.0
        self.wanted_power = carrier_power * grid.carriers * grid.gain**2
        in_band = self.wanted_power * 10 ** (-conditions.snr_db / 10)
        self.noise_power = in_band * grid.sample_rate_hz / grid.occupied_hz
        self.interference_power = self.wanted_power * 10 ** (-conditions.sir_db / 10)
        self.echoes = conditions.echoes or conditions.channel.realise(
            grid, sources[Stream.FADING].generator
        )
        self.front_end = FrontEnd(
            sample_rate_hz=grid.sample_rate_hz,
            occupied_hz=grid.occupied_hz,
            selectivity_db=receiver.selectivity_db if receiver else None,
            far_selectivity_db=receiver.far_selectivity_db if receiver else None,
            filters=bool(receiver and receiver.channel_filter),
        )
        self.interferer = None
        if conditions.interference:
            self.interferer = conditions.interference.start(
                self.front_end, sources[Stream.INTERFERENCE], seconds, draw
            )

    def send(
        self, carriers: np.ndarray, samples: np.ndarray, lead: np.ndarray | None = None
    ) -> None:
        """Fill `samples` [frame, sample] with the next frames after the channel."""
        if self.echoes:
            self.echoes.send(carriers, lead, self.time_s, samples)
        else:
            self._grid.modulate(carriers, out=samples)
            if lead is not None:
                samples[:, : len(lead)] = lead
        self.time_s += len(carriers) * self._grid.frame_seconds

    def disturb(
        self, samples: np.ndarray, *, noise: bool = True, interference: bool = True
    ) -> None:
        """Both at once need one draw less: the sum of two white noises is one."""
        white_power = self.noise_power * noise
        if self.interferer and interference:
            white_power += (
                self.interference_power * self.interferer.white_per_hz * self._grid.sample_rate_hz
            )
            self.interferer.add_waveform(samples.reshape(-1), self.interference_power)
            if self.front_end.far_selectivity_db is not None:
                self._add_neighbours(samples.reshape(-1))
        if white_power:
            self._sources[Stream.NOISE].add_normal(samples, white_power)

    def _add_neighbours(self, samples: np.ndarray) -> None:
        """The nearest channels are rejected less than the rest."""
        firsts, ends, powers = self._outside(len(samples), self.front_end.extra_residue_per_hz)
        for first, end, density in np.c_[firsts, ends, powers][powers > 0]:
            part = samples[round(first) : round(end)]
            self._sources[Stream.NOISE].add_normal(part, density * self._grid.sample_rate_hz)

    def outside_powers(
        self, count: int, step: int, gain: Callable[[np.ndarray], np.ndarray]
    ) -> np.ndarray:
        """In each step of the last `count` samples: what misses the band, times its gain."""
        changes = np.zeros(-(-count // step) + 1)
        if self.interferer:
            firsts, ends, powers = self._outside(count, gain)
            np.add.at(changes, np.rint(firsts / step).astype(int), powers)
            np.add.at(changes, np.rint(ends / step).astype(int), -powers)
        return np.maximum(np.cumsum(changes)[:-1], 0)

    def _outside(
        self, count: int, gain: Callable[[np.ndarray], np.ndarray]
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        assert self.interferer
        rate_hz = self._grid.sample_rate_hz
        start_s = self.time_s - count / rate_hz
        starts_s, ends_s, offsets_hz, shares = self.interferer.dwells(start_s, self.time_s).T
        firsts, ends = np.clip((np.array([starts_s, ends_s]) - start_s) * rate_hz, 0, count)
        return firsts, ends, self.interference_power * shares * gain(offsets_hz)

    def add_to_carriers(self, carriers: np.ndarray, starts_s: np.ndarray) -> None:
        """Independent Gaussian interference on each carrier, with the power that falls on it."""
        if self.interferer:
            grid, added = self._grid, np.zeros_like(carriers)
            self._sources[Stream.INTERFERENCE].add_normal(
                added, self.interference_power / grid.gain**2
            )
            shares = self.interferer.power_shares(
                grid.carrier_offsets_hz, grid.spacing_hz, starts_s
            )
            added *= np.sqrt(shares + self.interferer.white_per_hz * grid.spacing_hz).astype(
                np.float32
            )
            carriers += added
