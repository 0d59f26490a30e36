"""Who is affected, if the radios do the worst that some conditions allow.

Each net is taken to be where it harms a place most, and all nets to be on the air together.
"""

import copy
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from campaigns.assessment.case import WholeCase
from campaigns.assessment.panel import Panel
from campaigns.assessment.ratios import Asked, End, Ratios, worst
from campaigns.assessment.restrictions import Conditions, Ladders
from campaigns.assessment.shelf import Held, Need
from campaigns.options.case import FREQUENCIES, HEIGHT
from protection.coverage.ratios import Ratio, Tables
from protection.coverage.scene import Heard, Scene, in_turn, served_shares

_PLACES_AT_ONCE = 500
# A place is remembered as safe, or as affected, only so far from the verdict that the scatter of
# the location sums cannot matter. These are shares of the loss that it may have.
_SURELY_SAFE, _SURELY_AFFECTED = 0.7, 1.4


class Demands:
    """The protection ratio of each fleet against each audience, on each of its tunings."""

    def __init__(self, ladders: Ladders, ratios: Ratios) -> None:
        self.ladders, self.ratios, self._case = ladders, ratios, ladders.case
        self._ratios: dict[tuple[Asked, End], tuple[Ratio, list[Ratio]]] = {}
        # Nets that leave a channel still count for those that stay, so no step needs a new case.
        self._nets = [Counter[object]() for _ in self._case.audiences]
        for fleet, tunings in zip(self._case.fleets, ladders.tunings, strict=True):
            for counted, exposure in zip(self._nets, tunings[0].exposures, strict=True):
                counted[exposure.simulated] += fleet.nets

    def for_case(self, case: WholeCase) -> "Demands":
        """Return these demands for a case that differs only in its radios' judged positions."""
        other = copy.copy(self)
        other.ladders = copy.copy(self.ladders)
        other._case = other.ladders.case = case
        return other

    def asked(self, conditions: Conditions, fleet: int, audience: int) -> Asked:
        exposure = self.ladders.tuning(conditions, fleet).exposures[audience]
        nets = self._nets[audience][exposure.simulated] if exposure.nets_interact else 1
        duty_cycle = self._case.fleets[fleet].transmitter.duty_cycle
        return Asked(self._case.audiences[audience], exposure, nets, duty_cycle)

    def needs(self) -> list[Need]:
        """Return what the shelf must hold for the fleets as asked, and clear of the channels.

        A fleet that is clear of the channels needs the ratios against white noise.
        """
        clear = Conditions(self.ladders.strictest(FREQUENCIES))
        found = (
            self.asked(conditions, fleet, audience).need
            for conditions in (Conditions(), clear)
            for audience in range(len(self._case.audiences))
            for fleet in range(len(self._case.fleets))
        )
        return list(dict.fromkeys(found))

    def held(self) -> list[Held]:
        """Return the needed cases that the shelf already has."""
        found = (
            held
            for need in self.needs()
            for receiver in need.audience.receivers
            for held in self.ratios.shelf.cases(need, receiver)
        )
        return list({id(held): held for held in found}.values())

    def of_fleets(self, conditions: Conditions, audience: int) -> list[Ratio]:
        """Return each fleet's ratio, which at each C/N is that of the receiver that needs most."""
        return [most for most, _ in self._looked_up(conditions, audience, End.HIGH)]

    def by_receiver(self, conditions: Conditions, audience: int, end: End) -> list[list[Ratio]]:
        """Return the ratios at one end of their intervals, as [receiver, fleet]."""
        by_fleet = (own for _, own in self._looked_up(conditions, audience, end))
        return [list(ratios) for ratios in zip(*by_fleet, strict=True)]

    def _looked_up(
        self, conditions: Conditions, audience: int, end: End
    ) -> list[tuple[Ratio, list[Ratio]]]:
        keys = [(self.asked(conditions, n, audience), end) for n in range(len(self._case.fleets))]
        for key in keys:
            if key not in self._ratios:
                found = self.ratios.by_receiver(*key)
                most = worst(list(found.values()))
                self._ratios[key] = (
                    most,
                    [found.get(name, most) for name in key[0].audience.receivers],
                )
        return [self._ratios[key] for key in keys]


class _Memory(NamedTuple):
    """The remembered verdicts on one audience under one set of ratios.

    The levels are [place, net].
    """

    scenes: Sequence[Scene]
    last_dbm: np.ndarray
    last_affected: np.ndarray
    safe_dbm: np.ndarray
    affected_dbm: np.ndarray


class Judge:
    def __init__(self, panel: Panel, demands: Demands) -> None:
        self.panel, self.demands, self._case = panel, demands, panel.case
        nets = [fleet.nets for fleet in self._case.fleets]
        self.fleet_of_net = np.repeat(np.arange(len(nets)), nets)
        self._memories: dict[tuple, _Memory] = {}

    def position_levels_dbm(self, conditions: Conditions, radio: int, audience: int) -> np.ndarray:
        """Return one radio's levels under the conditions, as [position, place]."""
        ladders = self.demands.ladders
        height_m = ladders.limit(conditions, HEIGHT, radio)
        cut_db = ladders.cut_db(conditions, radio).astype("f4")
        return self.panel.levels_dbm(radio, height_m)[audience] - cut_db[:, np.newaxis]

    def net_levels_dbm(self, conditions: Conditions, audience: int) -> np.ndarray:
        """Return the level of each net under the conditions, as [place, net].

        A fleet's nets are its strongest radios, each at its worst position.
        """
        found = []
        for fleet in self._case.fleets:
            worst_dbm = []
            for radio in fleet.radios:
                levels_dbm = self.position_levels_dbm(conditions, radio, audience)
                for positions, count, _ in self._case.radios[radio].members:
                    worst_dbm += [levels_dbm[positions].max(axis=0)] * min(count, fleet.nets)
            found.append(np.sort(worst_dbm, axis=0)[::-1][: fleet.nets])
        return np.ascontiguousarray(np.concatenate(found).T, float)

    def scenes(self, conditions: Conditions, audience: int, end: End = End.HIGH) -> list[Scene]:
        """Return the audience's scene for each receiver, with that receiver's ratios."""
        return [
            replace(self.panel.covered[audience].scene, tables=Tables.of(ratios))
            for ratios in self.demands.by_receiver(conditions, audience, end)
        ]

    def still_served(
        self, scenes: Sequence[Scene], heard: Heard, levels_dbm: np.ndarray
    ) -> np.ndarray:
        """Return the share of each place's locations still served, with the worst receiver."""
        if not len(levels_dbm):
            return np.zeros(0)
        pieces = np.array_split(np.arange(len(levels_dbm)), -(-len(levels_dbm) // _PLACES_AT_ONCE))
        parts = [(heard.of_places(own), levels_dbm[own]) for own in pieces]
        spread = self.panel.spread if len(parts) > 1 else in_turn
        return np.concatenate(list(spread(_still_served, (scenes, self.fleet_of_net), parts)))

    def shares(
        self, conditions: Conditions, end: End = End.HIGH, stronger_db: float = 0
    ) -> list[np.ndarray]:
        """Return, for each audience, the share of each place that is still served.

        Nothing is taken from memory.
        """
        return [
            self.still_served(
                self.scenes(conditions, n, end),
                own.heard,
                self.net_levels_dbm(conditions, n) + stronger_db,
            )
            for n, own in enumerate(self.panel.covered)
        ]

    def affected(self, shares: Sequence[np.ndarray]) -> list[np.ndarray]:
        covered = self.panel.covered
        return [s < own.audience.least_share for s, own in zip(shares, covered, strict=True)]

    def first_affected(self, conditions: Conditions) -> list[np.ndarray]:
        """Return each audience's affected places, without those affected for an earlier audience.

        Joined, they are the places that `affected` gives, but a place is not judged again once it
        is found affected.
        """
        found, lost = [], np.zeros(len(self.panel.weights), bool)
        for number, own in enumerate(self.panel.covered):
            levels_dbm, earlier = self.net_levels_dbm(conditions, number), lost[own.places]
            for scene in self.scenes(conditions, number):
                left = np.flatnonzero(~lost[own.places])
                still = self.still_served([scene], own.heard.of_places(left), levels_dbm[left])
                lost[own.places[left]] = still < own.audience.least_share
            found.append(lost[own.places] & ~earlier)
        return found

    def affected_places(self, conditions: Conditions) -> np.ndarray:
        """Return whether each place of the panel is affected for any audience.

        The verdicts are those of `affected`, but earlier ones are reused. That suits a search,
        whose steps differ little.
        """
        numbers = range(len(self.panel.covered))
        return self.panel.joined([self._remembered(conditions, n) for n in numbers])

    def _remembered(self, conditions: Conditions, audience: int) -> np.ndarray:
        own, levels_dbm = self.panel.covered[audience], self.net_levels_dbm(conditions, audience)
        key = audience, *self.demands.of_fleets(conditions, audience)
        if key not in self._memories:
            last, safe, harmful = np.full((3, *levels_dbm.shape), np.nan)
            scenes = self.scenes(conditions, audience)
            self._memories[key] = _Memory(scenes, last, np.zeros(len(last), bool), safe, harmful)
        memory = self._memories[key]
        is_same = (levels_dbm == memory.last_dbm).all(axis=1)
        is_above = (levels_dbm >= memory.affected_dbm).all(axis=1)
        is_below = (levels_dbm <= memory.safe_dbm).all(axis=1)
        affected = np.where(is_same, memory.last_affected, is_above)
        new = np.flatnonzero(~(is_same | is_above | is_below))
        still = self.still_served(memory.scenes, own.heard.of_places(new), levels_dbm[new])
        affected[new] = memory.last_affected[new] = still < own.audience.least_share
        memory.last_dbm[new] = levels_dbm[new]
        used = (own.served[new] - still) / (own.served[new] - own.audience.least_share)
        safe, harmed = new[used < _SURELY_SAFE], new[used > _SURELY_AFFECTED]
        memory.safe_dbm[safe], memory.affected_dbm[harmed] = levels_dbm[safe], levels_dbm[harmed]
        return affected

    def worst_excess_db(self, conditions: Conditions) -> np.ndarray:
        """Return, for each place, the most by which a net leaves an audience short of its ratio."""
        found = np.full(len(self.panel.weights), -np.inf)
        for number, own in enumerate(self.panel.covered):
            for radio in range(len(self._case.radios)):
                most_db = self.excess_db(conditions, radio, number).max(axis=0)
                found[own.places] = np.maximum(found[own.places], most_db)
        return found

    def excess_db(self, conditions: Conditions, radio: int, audience: int) -> np.ndarray:
        """Return how far one net leaves the median SIR short of its ratio, as [position, place]."""
        own = self.panel.covered[audience]
        fleet = next(n for n, each in enumerate(self._case.fleets) if radio in each.radios)
        ratio_db = self.demands.of_fleets(conditions, audience)[fleet].alone_db(own.snr_db)
        return self.position_levels_dbm(conditions, radio, audience) + ratio_db - own.wanted_dbm


def _still_served(
    shared: tuple[Sequence[Scene], np.ndarray], part: tuple[Heard, np.ndarray]
) -> np.ndarray:
    scenes, kinds = shared
    return np.min([served_shares(scene, *part, kinds).still_served for scene in scenes], axis=0)
