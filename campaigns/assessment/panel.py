"""The listeners of a case, and what each position of each radio gives at their receivers."""

import copy
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from campaigns.assessment.audience import Audience
from campaigns.assessment.case import Radio, WholeCase
from propagation.cautions import Caution
from protection.coverage.coverage import interferer_source
from protection.coverage.levels import ModelChoice, Places, Source, Terrain
from protection.coverage.reception import Reception
from protection.coverage.scene import Heard, Scene, Spread, hear, medians, served_shares
from protection.roaming.stations import Reach, reach

MAX_LEVELS = 60_000_000  # positions times listeners, over all audiences
_PLACES_AT_ONCE = 20_000


@dataclass(frozen=True, kw_only=True, eq=False)
class Covered:
    """The places of a panel where one audience has its service. The arrays are for those alone."""

    audience: Audience
    scene: Scene
    places: np.ndarray
    heard: Heard
    served: np.ndarray  # the share of their locations
    wanted_dbm: np.ndarray
    snr_db: np.ndarray


class _Paths(NamedTuple):
    """All that a worker needs, for the audiences that share their height and frequency."""

    degrees: np.ndarray
    terrain: Terrain | None
    receptions: Sequence[tuple[Reception, np.ndarray, np.ndarray]]  # with places and their aims


class Panel:
    """Places with a weight each, in people or km2. `scenes` has one for each audience."""

    def __init__(
        self,
        case: WholeCase,
        scenes: Sequence[Scene],
        degrees: np.ndarray,
        weights: np.ndarray,
        spread: Spread,
    ) -> None:
        self.case, self.degrees, self.weights, self.spread = case, degrees, weights, spread
        self.covered: list[Covered] = []
        self.unknown = np.zeros(len(weights), bool)  # a broadcast's path is not known there
        for audience, scene in zip(case.audiences, scenes, strict=True):
            self._add(audience, scene)
        self.any_covered = self.joined([np.ones(len(own.places), bool) for own in self.covered])
        self._levels: dict[tuple[int, float | None], list[np.ndarray]] = {}
        self._is_flat = False
        self._guessed: set[int] = set()  # the radios for which free space has stood in
        self._check_size()

    def _check_size(self) -> None:
        positions = sum(len(radio.stations) for radio in self.case.radios)
        if (levels := positions * sum(len(own.places) for own in self.covered)) > MAX_LEVELS:
            raise ValueError(
                f"the radios' positions times the listeners' places may be {MAX_LEVELS:.0e}, got "
                f"{levels:.1e}: give fewer cells in [region], or fewer positions"
            )

    @property
    def warnings(self) -> list[Caution]:
        text = (
            "some paths leave the terrain or the model's reach, and are taken as free space, "
            "which may overstate the harm"
        )
        said = Caution(text, code="free-space-stands-in")
        return [said.about(self.case.radios[number].name) for number in sorted(self._guessed)]

    def with_radios(self, case: WholeCase) -> "Panel":
        """Return a panel of the same listeners under other radios, reusing unchanged paths."""
        other = copy.copy(self)
        other.case, other._levels, other._guessed = case, {}, set()
        other._check_size()
        for number, radio in enumerate(case.radios):
            for was, earlier in enumerate(self.case.radios):
                if (was, None) in self._levels and radio.has_the_paths_of(earlier):
                    more_db = (radio.eirps_dbm - earlier.eirps_dbm).astype("f4")[:, np.newaxis]
                    other._levels[number, None] = [own + more_db for own in self._levels[was, None]]
                    other._guessed |= {number} if was in self._guessed else set()
        return other

    def _add(self, audience: Audience, scene: Scene) -> None:
        parts = np.array_split(self.degrees, -(-len(self.weights) // _PLACES_AT_ONCE), axis=1)
        heard = Heard.joined(list(self.spread(_hear, scene, parts)))
        served, missing = served_shares(scene, heard).served, heard.missing.any(axis=0)
        is_covered = 100 * served >= scene.reception.location_pct
        self.unknown |= missing & ~is_covered
        places = np.flatnonzero(is_covered)
        heard = heard.of_places(places)
        wanted_dbm, snr_db, _ = medians(scene, heard)
        self.covered.append(
            Covered(
                audience=audience,
                scene=scene,
                places=places,
                heard=heard,
                served=served[places],
                wanted_dbm=wanted_dbm,
                snr_db=snr_db,
            )
        )

    def over_flat_ground(self) -> "Panel":
        """Return a panel of the same listeners on a smooth earth, with no hills to hide a radio."""
        flat = copy.copy(self)
        flat._levels, flat._guessed, flat._is_flat = {}, set(), True
        return flat

    def joined(self, masks: Sequence[np.ndarray]) -> np.ndarray:
        """Return, for each place, whether any audience's mask holds, so nobody counts twice."""
        found = np.zeros(len(self.weights), bool)
        for own, mask in zip(self.covered, masks, strict=True):
            found[own.places[mask]] = True
        return found

    def levels_dbm(self, radio: int, height_m: float | None) -> list[np.ndarray]:
        """Return a radio's levels for each audience, as [position, place].

        Any antenna above `height_m` is lowered to it.
        """
        if (radio, height_m) not in self._levels:
            if height_m is not None:  # Each radio keeps its own height, and one limit.
                kept = self._levels.items()
                self._levels = {k: v for k, v in kept if k[0] != radio or k[1] is None}
            self._levels[radio, height_m] = self._reached(radio, height_m)
        return self._levels[radio, height_m]

    def _reached(self, which: int, height_m: float | None) -> list[np.ndarray]:
        radio = self.case.radios[which]
        alike: dict[tuple[float, float], list[int]] = {}
        for number, own in enumerate(self.covered):
            ends = own.scene.reception.rx_height_m, own.audience.victim.centre_mhz
            alike.setdefault(ends, []).append(number)
        found = [np.empty((len(radio.stations), len(own.places)), "f4") for own in self.covered]
        for numbers in alike.values():
            group = [self.covered[number] for number in numbers]
            places = np.unique(np.concatenate([own.places for own in group]))
            if not places.size:
                continue
            receptions = [
                (own.scene.reception, np.searchsorted(places, own.places), own.heard.aimed_deg)
                for own in group
            ]
            paths = _Paths(self.degrees[:, places], group[0].scene.terrain, receptions)
            positions = [
                (
                    sources_of(
                        self.case, radio, position, group[0].audience, height_m, flat=self._is_flat
                    ),
                    radius_km,
                )
                for position, radius_km in enumerate(radio.stations.radii_km.tolist())
            ]
            for position, (rows, guessed) in enumerate(self.spread(_levels, paths, positions)):
                for number, row in zip(numbers, rows, strict=True):
                    found[number][position] = row
                if guessed:
                    self._guessed.add(which)
        return found


def sources_of(
    case: WholeCase,
    radio: Radio,
    position: int,
    audience: Audience,
    height_m: float | None = None,
    *,
    flat: bool = False,
) -> list[Source]:
    """Return the sources that stand for one position of a radio, each with its path model.

    `flat` gives a radio on the ground the model that `auto` has for terrain.
    """
    choice = ModelChoice(case.region.model, over_terrain=flat or bool(case.terrain))
    listening, found = audience.listening, []
    ends = {"freq_mhz": listening.freq_mhz, "rx_height_m": listening.reception.rx_height_m}
    for site in radio.stations.sites[position]:
        lowered = replace(site, height_m=min(site.height_m, height_m or site.height_m))
        source = interferer_source(lowered, choice, ends, None)
        if "time_pct" in source.model.settings:
            source = replace(source, path=replace(source.path, time_pct=case.region.time_pct))
        found.append(source)
    return found


def rejection_db(reception: Reception, reached: Reach, aimed_deg: np.ndarray) -> np.ndarray:
    """Return the least rejection by the listener's antenna of any bearing within the position."""
    aside_deg = np.abs((reached.bearing_deg - aimed_deg + 180) % 360 - 180) - reached.aside_deg
    return reception.discrimination_db(np.maximum(aside_deg, 0)) + np.zeros(len(aimed_deg))


def _hear(scene: Scene, degrees: np.ndarray) -> Heard:
    return hear(scene, Places(degrees[0], degrees[1], scene.terrain))


def _levels(paths: _Paths, position: tuple[list[Source], float]) -> tuple[list[np.ndarray], bool]:
    reached = reach(*position, Places(paths.degrees[0], paths.degrees[1], paths.terrain))
    rows = []
    for reception, places, aimed_deg in paths.receptions:
        own = Reach(*(each[places] for each in reached))
        rows.append(own.level_dbm + reception.net_gain_db - rejection_db(reception, own, aimed_deg))
    return rows, bool(reached.unknown.any())
