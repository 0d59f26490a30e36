"""The conditions that can be set on radios, each as a ladder from none to the strictest."""

import math
from collections.abc import Mapping, Sequence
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


class Knob(NamedTuple):
    measure: str
    number: int  # of the fleet for frequencies, and otherwise of the radio


class Tuning(NamedTuple):
    """The frequencies that a fleet keeps, and how it then reaches each audience."""

    freqs_mhz: np.ndarray
    exposures: Sequence[Exposure]


@dataclass(frozen=True)
class Conditions:
    """Without arguments, there are none."""

    rungs: Mapping[Knob, int] = field(default_factory=dict)  # only those above 0
    barred: Mapping[int, frozenset[int]] = field(default_factory=dict)  # positions, by radio

    def at(self, rungs: Mapping[Knob, int]) -> Self:
        changed = {**self.rungs, **rungs}
        return replace(self, rungs={knob: rung for knob, rung in changed.items() if rung})

    def admitting(self, tiles: Sequence[tuple[int, int]]) -> Self:
        """Each tile is a radio's number and one of its positions."""
        left = {
            radio: own - {position for number, position in tiles if number == radio}
            for radio, own in self.barred.items()
        }
        return replace(self, barred={radio: own for radio, own in left.items() if own})


class Ladders:
    """Rung 0 of each is the radio as it was asked for."""

    def __init__(self, case: WholeCase) -> None:
        self.case = case
        self.tunings = [_tunings(case, fleet) for fleet in case.fleets]
        self._limits: dict[Knob, list[float | None]] = {}
        for number, radio in enumerate(case.radios):
            powers_w = (
                w for w in _POWERS_W if radio.least_power_w <= w * (1 + 1e-9) < radio.power_w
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
        return self.tunings[fleet][conditions.rungs.get(Knob(FREQUENCIES, fleet), 0)]

    def cut_db(self, conditions: Conditions, radio: int) -> np.ndarray:
        """What a limit on the power takes from each position. Where it is barred, all is taken."""
        own = self.case.radios[radio]
        powers_w = np.array([sites[0].power_w for sites in own.stations.sites])
        limit_w = self.limit(conditions, POWER, radio) or own.power_w
        cut_db = 10 * np.log10(np.maximum(powers_w / limit_w, 1))
        cut_db[list(conditions.barred.get(radio, ()))] = np.inf
        return cut_db


def range_lost(radio: Radio, measure: str, limit: float) -> float:
    """Roughly the share of the radio's own range, by the plane earth or, aloft, by free space."""
    if measure == HEIGHT:
        return 1 - math.sqrt(limit / radio.top_m)
    return 1 - (limit / radio.power_w) ** (0.5 if radio.top_m >= AIRCRAFT_M else 0.25)


def _tunings(case: WholeCase, fleet: Fleet) -> list[Tuning]:
    """From the first step on, the fleet reaches every service only as noise."""
    sender = fleet.transmitter
    encounters = [Encounter(case.vocabulary, each, sender.name) for each in case.audiences]

    def tuned(freqs_mhz: np.ndarray) -> Tuning:
        return Tuning(freqs_mhz, [encounter.exposure(freqs_mhz) for encounter in encounters])

    found = [tuned(sender.freqs_mhz)]
    hops = sender.emitter.hops
    usable_mhz = sender.freqs_mhz if hops else frequencies_mhz(sender.emitter, [*sender.freqs_mhz])
    if not hops:  # Its band may have been widened to hold a frequency that is off the raster.
        usable_mhz = np.round(np.round(usable_mhz / RASTER_MHZ) * RASTER_MHZ, 6)
    centres_mhz = np.array([audience.victim.centre_mhz for audience in case.audiences])
    offsets_hz = np.abs(np.round(1e6 * (usable_mhz[:, np.newaxis] - centres_mhz), 3))
    beyond_hz = (offsets_hz - [encounter.clear_hz for encounter in encounters]).min(axis=1)
    for wider_khz in _WIDER_KHZ:
        if not (kept_mhz := usable_mhz[beyond_hz >= 1e3 * wider_khz]).size:
            break
        if not hops:
            kept_mhz = kept_mhz[[np.abs(kept_mhz - sender.freqs_mhz[0]).argmin()]]
        if _gains(found[-1], tuning := tuned(kept_mhz)):
            found.append(tuning)
    return found


def _gains(before: Tuning, after: Tuning) -> bool:
    if not all(exposure.as_noise for exposure in before.exposures):
        return True
    return any(
        max(old.leaks_db) - max(new.leaks_db) >= _WORTH_DB
        for old, new in zip(before.exposures, after.exposures, strict=True)
    )
