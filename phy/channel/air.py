"""The channel, the noise and the interferer between the antennas, running on in time."""

import functools
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from phy.channel.channels import Channel, Echoes
from phy.numerics.randomness import RandomSource, Sources, Stream
from phy.ofdm.grid import OfdmGrid
from phy.receiver.front_end import FrontEnd
from phy.receiver.receivers import Receiver


class InterferenceStream(Protocol):
    """One realisation of an interferer, with frequencies measured from the victim's centre."""

    white_per_hz: float  # the flat part of its density, over its total power

    def add_waveform(self, samples: np.ndarray, power: float) -> None:
        """Add the next samples, less the flat part, for a *total* power of `power` while on."""

    def power_shares(
        self, centres_hz: np.ndarray, width_hz: float, starts_s: np.ndarray
    ) -> np.ndarray:
        """Return the share of the total power in each band, less the flat part, as [..., band].

        Each share is taken over a time of 1 / `width_hz` from one of the starts.
        """

    def dwells(self, start_s: float, end_s: float) -> np.ndarray:
        """Return a row for each net and frequency in this time.

        A row is (start_s, end_s, offset_hz, share of the power that misses the occupied band). A
        distant net's offset may be NaN.
        """


class Interference(Protocol):
    def start(
        self, front_end: FrontEnd, source: RandomSource, seconds: float, draw: float | None
    ) -> InterferenceStream:
        """Start one realisation of the interferer, to last so many seconds.

        `draw`, from 0 to 1, may choose a frequency; a run of batches spreads it evenly.
        """

    def __hash__(self) -> int: ...


@dataclass(frozen=True, kw_only=True)
class Conditions:
    """The noise, the channel and the interferer that a link works under.

    `snr_db` is mean wanted power over the noise in the occupied bandwidth.

    `sir_db` is mean wanted power over one interferer's total power while it transmits.
    """

    snr_db: float
    channel: Channel = field(default_factory=Channel)
    interference: Interference | None = None
    sir_db: float = 0.0


class Air:
    def __init__(
        self,
        conditions: Conditions,
        grid: OfdmGrid,
        sources: Sources,
        *,
        carrier_power: float,
        receiver: Receiver | None,
        seconds: float,
        draw: float | None = 0.5,
    ) -> None:
        self._conditions, self._grid, self._sources = conditions, grid, sources
        self._seconds, self._draw = seconds, draw
        self.time_s = 0.0
        self.wanted_power = carrier_power * grid.carriers * grid.gain**2
        in_band = self.wanted_power * 10 ** (-conditions.snr_db / 10)
        self.noise_power = in_band * grid.sample_rate_hz / grid.occupied_hz
        self.interference_power = self.wanted_power * 10 ** (-conditions.sir_db / 10)
        self.front_end = FrontEnd(
            sample_rate_hz=grid.sample_rate_hz,
            occupied_hz=grid.occupied_hz,
            selectivity_db=receiver.selectivity_db if receiver else None,
            far_selectivity_db=receiver.far_selectivity_db if receiver else None,
            filters=bool(receiver and receiver.channel_filter),
        )

    @functools.cached_property
    def echoes(self) -> Echoes | None:
        return self._conditions.channel.realise(self._grid, self._sources[Stream.FADING])

    @functools.cached_property
    def interferer(self) -> InterferenceStream | None:
        if not (interference := self._conditions.interference):
            return None
        source = self._sources[Stream.INTERFERENCE]
        return interference.start(self.front_end, source, self._seconds, self._draw)

    @property
    def white_power(self) -> float:
        """The power of the flat part of the interference, over the sampled band."""
        per_hz = self.interferer.white_per_hz if self.interferer else 0.0
        return self.interference_power * per_hz * self._grid.sample_rate_hz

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

    def disturb(self, samples: np.ndarray, *, interference: bool = True) -> None:
        """Add the noise and the interferer to the frames that were last sent."""
        if interference:
            self.add_interferer(samples)
        white_power = self.noise_power + self.white_power * interference
        self._sources[Stream.NOISE].add_normal(samples, white_power)

    def add_interferer(self, samples: np.ndarray) -> None:
        """Add the interferer to the samples, less its flat part, which is drawn with the noise."""
        if self.interferer:
            self.interferer.add_waveform(samples.reshape(-1), self.interference_power)
            if self.front_end.far_selectivity_db is not None:
                self._add_neighbours(samples.reshape(-1))

    def _add_neighbours(self, samples: np.ndarray) -> None:
        """Add the extra noise from the nearest channels, which are rejected less than the rest."""
        firsts, ends, powers = self._outside(len(samples), self.front_end.extra_residue_per_hz)
        for first, end, density in np.c_[firsts, ends, powers][powers > 0]:
            part = samples[round(first) : round(end)]
            source = self._sources[Stream.INTERFERENCE].part(self.time_s, first, density)
            source.add_normal(part, density * self._grid.sample_rate_hz)

    def outside_powers(
        self, count: int, step: int, gain: Callable[[np.ndarray], np.ndarray]
    ) -> np.ndarray:
        """Return the power that misses the band, times its gain, in each step of the samples.

        The steps cover the last `count` samples.
        """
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

    def fill_carriers(self, carriers: np.ndarray, starts_s: np.ndarray) -> None:
        """Fill the carriers with independent Gaussians of the interference that falls on each.

        The flat part is left out.
        """
        assert self.interferer
        grid, carriers[:] = self._grid, 0
        shares = self.interferer.power_shares(grid.carrier_offsets_hz, grid.spacing_hz, starts_s)
        if shares.any():
            power = self.interference_power / grid.gain**2
            self._sources[Stream.INTERFERENCE].add_normal(carriers, power)
            carriers *= np.sqrt(shares).astype(np.float32)
