"""The conditions that can be set on radios, each as a ladder from none to the strictest."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

import numpy as np

from campaigns.assessment.case import Fleet, Radio, WholeCase
from campaigns.assessment.exposure import Encounter, Exposure
from campaigns.band_plan.guard_band import RASTER_MHZ, frequencies_mhz
from campaigns.options.case import FREQUENCIES, HEIGHT, POWER
from propagation.auto import AIRCRAFT_M

_POWERS_W = [step * 10.0**n for n in range(8, -13, -1) for step in (5, 2, 1)]
_LEVELS_M = (15_000, 10_000, 6000, 3000, 1500, 1000, 600, AIRCRAFT_M)
_MASTS_M = (200, 100, 50, 30, 20, 15, 10, 5, 3, 2)
_WIDER_KHZ = (0, 250, 500, 1000, 2000, 5000, 10_000, 20_000)  # than the least guard band
_WORTH_DB = 1.0  # that a wider guard band must gain somewhere
# Leaving out channels makes the others come up more often. A hopper keeps those near a broadcast
# only if it still has this share of them all, and is then judged as if it hit twice as often.
_LEAST_KEPT_SHARE, _CROWDED_TIMES = 0.9, 2


class Knob(NamedTuple):
    measure: str
    number: int  # of the fleet for frequencies, and otherwise of the radio


class Tuning(NamedTuple):
    """The frequencies that a fleet keeps, and how it then reaches each audience."""

    freqs_mhz: np.ndarray
    exposures: Sequence[Exposure]
    wider_khz: float = 0  # than the least guard band


@dataclass(frozen=True)
class Conditions:
    """A set of conditions on the radios. Made without arguments, it restricts nothing."""

    rungs: Mapping[Knob, int] = field(default_factory=dict)  # only those above 0
    barred: Mapping[int, frozenset[int]] = field(default_factory=dict)  # positions, by radio
    # Each is a hopping fleet, and the centre in MHz of a broadcast that gets no guard band from it.
    unguarded: frozenset[tuple[int, float]] = frozenset()

    def at(self, rungs: Mapping[Knob, int]) -> Self:
        changed = {knob: rung for knob, rung in {**self.rungs, **rungs}.items() if rung}
        unguarded = (each for each in self.unguarded if Knob(FREQUENCIES, each[0]) in changed)
        return replace(self, rungs=changed, unguarded=frozenset(unguarded))

    def unguarded_mhz(self, fleet: int) -> tuple[float, ...]:
        return tuple(sorted(mhz for number, mhz in self.unguarded if number == fleet))

    def admitting(self, tiles: Sequence[tuple[int, int]]) -> Self:
        """Return the conditions with these tiles no longer barred.

        Each tile is a radio's number and one of its positions.
        """
        left = {
            radio: own - {position for number, position in tiles if number == radio}
            for radio, own in self.barred.items()
        }
        return replace(self, barred={radio: own for radio, own in left.items() if own})


class Ladders:
    """The ladders of all the conditions on a case. Rung 0 is the radio as it was asked for."""

    def __init__(self, case: WholeCase) -> None:
        self.case = case
        self._dials = [_Dial(case, fleet) for fleet in case.fleets]
        self.tunings = [dial.ladder for dial in self._dials]
        self._limits: dict[Knob, list[float | None]] = {}
        for number, radio in enumerate(case.radios):
            powers_w = (
                w for w in _POWERS_W if radio.table.least_power_w <= w * (1 + 1e-9) < radio.power_w
            )
            heights_m = _LEVELS_M if radio.top_m >= AIRCRAFT_M else _MASTS_M
            self._limits[Knob(POWER, number)] = [None, *(float(f"{w:.1g}") for w in powers_w)]
            self._limits[Knob(HEIGHT, number)] = [None, *(m for m in heights_m if m < radio.top_m)]

    def strictest(self, measure: str) -> dict[Knob, int]:
        """The last rung of each ladder of this kind that has more than one."""
        lengths = {knob: len(own) for knob, own in self._limits.items()}
        lengths |= {Knob(FREQUENCIES, n): len(own) for n, own in enumerate(self.tunings)}
        return {knob: n - 1 for knob, n in lengths.items() if knob.measure == measure and n > 1}

    def limit(self, conditions: Conditions, measure: str, radio: int) -> float | None:
        knob = Knob(measure, radio)
        return self._limits[knob][conditions.rungs.get(knob, 0)]

    def tuning(self, conditions: Conditions, fleet: int) -> Tuning:
        guarded = self.tunings[fleet][conditions.rungs.get(Knob(FREQUENCIES, fleet), 0)]
        return self._dials[fleet].opened(guarded, conditions.unguarded_mhz(fleet))

    def with_one_guard_less(self, conditions: Conditions) -> Iterator[Conditions]:
        """Yield the conditions with one hopper's guard band around one broadcast lifted.

        Each set gives the hopper some channels back, and still leaves some out.
        """
        centres_mhz = sorted({audience.victim.centre_mhz for audience in self.case.audiences})
        for fleet, centre_mhz in itertools.product(range(len(self.tunings)), centres_mhz):
            if Knob(FREQUENCIES, fleet) in conditions.rungs:
                opened = replace(conditions, unguarded=conditions.unguarded | {(fleet, centre_mhz)})
                steps = conditions, opened, Conditions()
                before, after, asked = (len(self.tuning(each, fleet).freqs_mhz) for each in steps)
                if before < after < asked:
                    yield opened

    def cut_db(self, conditions: Conditions, radio: int) -> np.ndarray:
        """Return the dB that the power limit takes from each position: infinite if it is barred."""
        own = self.case.radios[radio]
        powers_w = np.array([sites[0].power_w for sites in own.stations.sites])
        limit_w = self.limit(conditions, POWER, radio) or own.power_w
        cut_db = 10 * np.log10(np.maximum(powers_w / limit_w, 1))
        cut_db[list(conditions.barred.get(radio, ()))] = np.inf
        return cut_db


def range_lost(radio: Radio, measure: str, limit: float) -> float:
    """Return roughly the share of its own range that a radio loses under a limit.

    The range goes by the plane earth or, aloft, by free space.
    """
    if measure == HEIGHT:
        return 1 - math.sqrt(limit / radio.top_m)
    return 1 - (limit / radio.power_w) ** (0.5 if radio.top_m >= AIRCRAFT_M else 0.25)


class _Dial:
    """The frequencies that one fleet can be given."""

    def __init__(self, case: WholeCase, fleet: Fleet) -> None:
        sender = fleet.transmitter
        self._asked_mhz, self._hops = sender.freqs_mhz, sender.emitter.hops
        self._encounters = [Encounter(case.vocabulary, a, sender.name) for a in case.audiences]
        self._centres_mhz = np.array([audience.victim.centre_mhz for audience in case.audiences])
        self._usable_mhz = self._asked_mhz
        if not self._hops:  # Its band may have been widened to hold a frequency off the raster.
            steps = frequencies_mhz(sender.emitter, [*self._asked_mhz]) / RASTER_MHZ
            self._usable_mhz = np.round(np.round(steps) * RASTER_MHZ, 6)
        self._opened: dict[tuple[float, tuple[float, ...]], Tuning] = {}
        self.ladder = self._ladder()

    def _ladder(self) -> list[Tuning]:
        """Return the fleet's tunings, from the one asked for to the one with the widest guard.

        From the first step on, the fleet reaches every service only as noise.
        """
        found = [self._tuned(self._asked_mhz, 0)]
        for wider_khz in _WIDER_KHZ:
            if not (kept_mhz := self._clear_mhz(wider_khz, ())).size:
                break
            if not self._hops:
                kept_mhz = kept_mhz[[np.abs(kept_mhz - self._asked_mhz[0]).argmin()]]
            if _gains(found[-1], tuning := self._tuned(kept_mhz, wider_khz)):
                found.append(tuning)
        return found

    def opened(self, guarded: Tuning, unguarded_mhz: tuple[float, ...]) -> Tuning:
        """Return a tuning without the guard bands of some broadcasts, where that can be judged."""
        if not (unguarded_mhz and self._hops):
            return guarded
        key = guarded.wider_khz, unguarded_mhz
        if key not in self._opened:
            kept_mhz, self._opened[key] = self._clear_mhz(*key), guarded
            if len(kept_mhz) >= _LEAST_KEPT_SHARE * len(self._asked_mhz):
                tuning = self._tuned(kept_mhz, guarded.wider_khz)
                crowded = [
                    each if each.as_noise else replace(each, times=_CROWDED_TIMES)
                    for each in tuning.exposures
                ]
                self._opened[key] = tuning._replace(exposures=crowded)
        return self._opened[key]

    def _clear_mhz(self, wider_khz: float, unguarded_mhz: Sequence[float]) -> np.ndarray:
        offsets_hz = np.abs(
            np.round(1e6 * np.subtract.outer(self._usable_mhz, self._centres_mhz), 3)
        )
        is_clear = offsets_hz - [each.clear_hz for each in self._encounters] >= 1e3 * wider_khz
        return self._usable_mhz[(is_clear | np.isin(self._centres_mhz, unguarded_mhz)).all(axis=1)]

    def _tuned(self, freqs_mhz: np.ndarray, wider_khz: float) -> Tuning:
        return Tuning(freqs_mhz, [each.exposure(freqs_mhz) for each in self._encounters], wider_khz)


def _gains(before: Tuning, after: Tuning) -> bool:
    if not all(exposure.as_noise for exposure in before.exposures):
        return True
    return any(
        max(old.leaks_db) - max(new.leaks_db) >= _WORTH_DB
        for old, new in zip(before.exposures, after.exposures, strict=True)
    )
