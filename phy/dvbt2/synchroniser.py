"""DVB-T2 synchronisation: P1, the guard interval, L1, and tracking on the pilots.

The simple receiver must find P1 and decode L1 in every frame, and lets every sample and pilot count
by its size. The robust one leaves out what is disturbed, and keeps the last L1 that it decoded.
"""

import functools
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from phy.dvbt2 import p1_search
from phy.dvbt2.l1_decoder import L1, Preamble, preamble_for
from phy.dvbt2.parameters import P1_SAMPLES, Dvbt2Parameters
from phy.dvbt2.pilots import pilot_layout
from phy.dvbt2.tables import table
from phy.ofdm.grid import OfdmGrid
from phy.receiver.receivers import Receiver
from phy.sync.lock import Frame, Synchroniser
from phy.sync.samples import Samples
from phy.sync.spectra import suppressed, whitened

_STRETCH, _MARGIN = 1 << 16, 3 * P1_SAMPLES
_GUARD_SYMBOLS, _GUARD_SAMPLES = 8, 1 << 16  # the least that a guard interval is fitted on
_PATIENCE_FRAMES = 3
_SIGNIFICANCE = 5.0  # standard deviations
_STEADY = 0.7  # of the usual agreement between two symbols' pilots


class Dvbt2Synchroniser(Synchroniser):
    """A DVB-T2 synchroniser. It is told the channel's bandwidth, which is not signalled."""

    def __init__(self, receiver: Receiver, bandwidth_mhz: float) -> None:
        super().__init__(receiver)
        self._robust = receiver.synchronisation == "robust"
        self.mode = preamble_for(bandwidth_mhz, "1K", "1/4").mode  # until L1 tells better
        self.l1 = L1({}, {})  # the last that was decoded

    @property
    def grid(self) -> OfdmGrid:
        return self.mode.grid

    def _search(self, samples: Samples) -> bool:
        first = round(self.position) - _MARGIN
        stretch = samples.read(first, _STRETCH + 2 * _MARGIN)
        stretch = whitened(stretch) if self._robust else stretch
        p1 = p1_search.find_p1(stretch, _MARGIN - P1_SAMPLES // 2, _MARGIN + _STRETCH)
        if not p1:
            self.position += _STRETCH
            return False
        searched, size = self.position, table("ofdm")["fft"][p1.fft]["N_fft"]
        count = max(_GUARD_SYMBOLS * size, _GUARD_SAMPLES)
        symbols = samples.corrected(first + p1.start + P1_SAMPLES, count, p1.frequency)
        fit = max(
            p1_search.fit_guard(symbols, size, name, by_phase=self._robust)
            for name in table("ofdm")["allowed_pilot_patterns_siso"][p1.fft]
        )
        preamble = preamble_for(self.mode.bandwidth_mhz, p1.fft, fit.guard_interval)
        guard = preamble.grid.guard_samples
        # P1 gives the frequency to a few tens of Hz, which may be a carrier out in the long modes.
        for carriers in (0, -1, 1):
            self.position = first + p1_search.first_path(stretch, p1, guard)
            self.frequency, self.clock = p1.frequency + fit.frequency + carriers / size, fit.clock
            self.early_samples = 0
            if (l1 := self._read_preamble(samples, preamble)) is not None and l1.pre:
                self._adopt(l1, preamble)
                return True
        self.position = max(first + p1.start, searched) + P1_SAMPLES
        return False

    def _follow(self, samples: Samples) -> Frame | None:
        preamble = preamble_for(self.mode.bandwidth_mhz, self.mode.fft, self.mode.guard_interval)
        if not self.locked:
            self._track_pilots(self._carriers(samples, self.grid)[0])
        elif not (self._robust or self._p1_is_there(samples)):
            return None
        l1 = self._read_preamble(samples, preamble)
        if l1 is not None and l1.pre:
            self._adopt(l1, preamble)
        if not l1 and not (self._robust and self.locked):
            return None
        carriers = self._carriers(samples, self.grid)
        carriers *= self._early_turns(self.grid)
        self._track_pilots(carriers[0])
        # Pilots are no proof of lock: they also show if samples were dropped, a symbol at a time.
        seen = l1 is not None and bool(l1.pre)
        return Frame(self.position, carriers, l1) if self._holds(seen, _PATIENCE_FRAMES) else None

    def realign(self, samples: Samples) -> bool:
        """Read only P1 and P2 of a frame, while in lock. Return whether it would go on."""
        preamble = preamble_for(self.mode.bandwidth_mhz, self.mode.fft, self.mode.guard_interval)
        if self._robust:
            self._place_window(samples, preamble)
            return True
        return self._p1_is_there(samples) and bool(self._read_preamble(samples, preamble))

    def _p1_is_there(self, samples: Samples) -> bool:
        stretch = samples.read(round(self.position) - _MARGIN, 2 * _MARGIN + P1_SAMPLES)
        return bool(
            p1_search.find_p1(stretch, _MARGIN - P1_SAMPLES // 2, _MARGIN + P1_SAMPLES // 2)
        )

    def _read_preamble(self, samples: Samples, preamble: Preamble) -> L1 | None:
        """Place the FFT's window by the P2 symbols, and decode them.

        Return None if they do not show.
        """
        if not self._place_window(samples, preamble):
            return None
        return preamble.decode(self._p2_carriers(samples, preamble), weighted=self._robust)

    def _place_window(self, samples: Samples, preamble: Preamble) -> bool:
        grid, responses = preamble.grid, preamble.responses(self._p2_carriers(samples, preamble))
        responses = suppressed(responses) if self._robust else responses
        return self._place(responses, grid.fft_size / preamble.pilot_spacing, grid.guard_samples)

    def _p2_carriers(self, samples: Samples, preamble: Preamble) -> np.ndarray:
        return self._carriers(samples, preamble.grid)[0] * self._early_turns(preamble.grid)

    def _adopt(self, l1: L1, preamble: Preamble) -> None:
        if l1.unsupported:
            raise ValueError(
                f"DVB-T2 was found, but it has {l1.unsupported}, which is not supported"
            )
        if l1 or not self.locked:
            self.l1, self.mode = l1, l1.mode(preamble.mode)

    def _track_pilots(self, carriers: np.ndarray) -> None:
        """Steer by the pilots that follow one another, and take out each symbol's common phase."""
        pairs = _pilot_pairs(replace(self.mode, fec_blocks=1, ti_blocks=0))
        flat = carriers.reshape(-1)
        turns = flat[pairs.places] * flat[pairs.places - carriers.shape[1]].conj() * pairs.factors
        turns = (suppressed(turns, 3.0) if self._robust else turns).astype(complex)
        sizes, upper = np.abs(turns) + 1e-300, pairs.carriers > 0
        halves = np.array([turns[~upper].sum(), turns[upper].sum()])
        if np.abs(halves).min() <= _SIGNIFICANCE * np.linalg.norm(sizes) / 2**0.5:
            return
        middles = [
            np.average(pairs.carriers[half], weights=sizes[half]) for half in (~upper, upper)
        ]
        self._steer(np.angle(halves), np.array(middles))
        steps = np.add.reduceat(turns, pairs.firsts)
        if self._robust:  # a symbol under a hop must not turn all that follow it
            agreement = np.abs(steps) / np.add.reduceat(sizes, pairs.firsts)
            steps[agreement < _STEADY * np.median(agreement)] = halves.sum()
        carriers[1:] *= np.exp(-1j * np.cumsum(np.angle(steps))).astype(np.complex64)[:, None]


class _PilotPairs(NamedTuple):
    """The pilots whose carrier had one in the symbol before."""

    places: np.ndarray
    factors: np.ndarray  # that take out their signs and boosts
    carriers: np.ndarray  # from the centre
    firsts: np.ndarray  # of each symbol but the first


@functools.lru_cache(maxsize=8)
def _pilot_pairs(mode: Dvbt2Parameters) -> _PilotPairs:
    pilots, _ = pilot_layout(mode)
    products = pilots[1:] * pilots[:-1]
    symbols, carriers = np.nonzero(products)
    return _PilotPairs(
        (symbols + 1) * mode.carriers + carriers,
        1 / products[symbols, carriers],
        carriers - mode.carriers // 2,
        np.searchsorted(symbols, np.arange(len(products))),
    )
