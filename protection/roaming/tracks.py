"""For how long each place loses the broadcast, while one transmitter moves along a track."""

import itertools
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from propagation.auto import AIRCRAFT_M
from propagation.cautions import Caution
from propagation.figures import figure_text
from protection import limits
from protection.coverage import extent
from protection.coverage.grid import WGS84
from protection.coverage.levels import Places, Source, arrival, ground_at_m
from protection.coverage.scene import Progress, Scene, Spread, input_dbm
from protection.roaming.listeners import Tolerance, tolerance

_STEPS_AT_ONCE = 20
_SURE_DB = 60.0
_PEAK, _PEAK_M = 1.3, 10.0  # the factor and the metres by which a point may rise over its steps
_NEAR_STEPS, _SHORTEST_KM = 2, 0.005  # a step is halved for the places within so many lengths of it


@dataclass(frozen=True, kw_only=True, eq=False)
class Track:
    """The positions and heights of a moving transmitter, in time.

    Between its points the transmitter follows the geodesic, at an even speed.
    """

    times_s: np.ndarray  # from 0, and never falling
    lat_deg: np.ndarray
    lon_deg: np.ndarray
    heights_m: np.ndarray
    above_sea: bool
    as_logged: "Track | None" = None  # with its own heights, where others have replaced them

    @property
    def legs_km(self) -> np.ndarray:
        return np.array(WGS84.line_lengths(self.lon_deg, self.lat_deg)) / 1e3

    def _places(self, steps: int) -> np.ndarray:
        """Return where each step lies, counted in the track's points.

        The steps are spread by distance, time and climb.
        """
        so_far_km = np.r_[0, np.cumsum(self.legs_km)]
        climbed = np.r_[0, np.cumsum(np.abs(np.diff(np.log(np.maximum(self.heights_m, 1)))))]
        progress = so_far_km / (so_far_km[-1] or 1) + self.times_s / self.times_s[-1]
        progress += climbed / max(climbed[-1], 1)
        place = np.interp(np.linspace(0, progress[-1], steps + 1), progress, range(len(progress)))
        top = self.heights_m.argmax()
        if 0 < (nearest := np.abs(place - top).argmin()) < steps:
            place[nearest] = top
        return place

    def misses_peaks(self, steps: int) -> bool:
        """Whether some point lies far above the steps on both sides of it."""
        place, points = self._places(steps), np.arange(len(self.heights_m))
        stepped_m = np.interp(place, points, self.heights_m)
        after = np.searchsorted(place, points).clip(1, steps)
        beside_m = np.maximum(stepped_m[after - 1], stepped_m[after])
        return bool((self.heights_m > _PEAK * np.maximum(beside_m, 1) + _PEAK_M).any())

    def stepped(self, steps: int) -> np.ndarray:
        """Return the track at both ends of each step, as [(time, lat, lon, height), step]."""
        place, points = self._places(steps), range(len(self.times_s))
        leg = np.minimum(place.astype(int), len(points) - 2)
        start = self.lon_deg[leg], self.lat_deg[leg]
        azimuth_deg, _, length_m = WGS84.inv(*start, self.lon_deg[leg + 1], self.lat_deg[leg + 1])
        lon_deg, lat_deg, _ = WGS84.fwd(*start, azimuth_deg, (place - leg) * length_m)
        times_s, heights_m = (
            np.interp(place, points, each) for each in (self.times_s, self.heights_m)
        )
        return np.array([times_s, lat_deg, lon_deg, heights_m])


class Outages(NamedTuple):
    minutes: np.ndarray  # for each place
    unknown_minutes: np.ndarray
    missed_in_fewer: np.ndarray  # whether it is lost, but would not be in half the steps
    warnings: list[Caution]


class _Passage(NamedTuple):
    scene: Scene
    roamer: Source
    degrees: np.ndarray
    borne: Tolerance
    are_altitudes: bool  # the heights, for a model that follows no terrain


def check(steps: int) -> None:
    limits.STEPS.check("steps", steps)


def outages(
    scene: Scene, degrees: np.ndarray, track: Track, *,
    steps: int, spread: Spread, progress: Progress,
) -> Outages:  # fmt: skip
    """Work out for how many minutes each place loses the broadcast to the roamer on a track.

    `degrees` are [(lat, lon), place]. The scene's roamer transmits all the time.
    """
    assert scene.roamer
    stepped, over_terrain = track.stepped(steps), scene.roamer.follows(scene.terrain)
    warnings = []
    if over_terrain and track.above_sea:
        grounds_m = ground_at_m(scene.terrain, *stepped[1:3])
        if scene.roamer.on_the_ground and scene.terrain:  # an aircraft's path needs no terrain
            top_m = scene.terrain.elevation.highest_m
            grounds_m[np.isnan(grounds_m) & (stepped[3] - top_m >= AIRCRAFT_M)] = top_m
        stepped[3] -= grounds_m
    if (under := stepped[3] < 1).any():
        stepped[3, under] = 1
        warnings.append(
            Caution(
                f"{100 * under.mean():.3g} % of the track lies under 1 m above the ground, and is "
                "raised to that; for a vehicle give --tx-height-m",
                code="track-raised",
                understates=True,
            )
        )
    borne = tolerance(scene, degrees[0], degrees[1], spread)
    passage = _Passage(scene, scene.roamer, degrees, borne, track.above_sea and not over_terrain)
    parts = [stepped[:, n : n + _STEPS_AT_ONCE + 1] for n in range(0, steps, _STEPS_AT_ONCE)]
    totals, farthest_km = np.zeros((3, degrees.shape[1])), 0.0
    for done, (part, km) in enumerate(spread(_along, passage, parts), start=1):
        totals, farthest_km = totals + part, max(farthest_km, km)
        progress(done, len(parts))
    lost_s, unknown_s, seen = totals
    if unknown_s.any():
        warnings.append(
            Caution(
                f"for up to {figure_text(unknown_s.max() / 60)} minutes a path is not known, "
                "and not counted: the track leaves the terrain, or the model's reach",
                code="unknown-minutes",
                understates=True,
            )
        )
    highest = scene.roamer.moved(
        stepped[1, 0], stepped[2, 0], float(np.nan_to_num(stepped[3], nan=1).max())
    )
    warnings += extent.warnings_at(highest, float(farthest_km), smooth=not over_terrain)
    return Outages(lost_s / 60, unknown_s / 60, (lost_s > 0) & (seen == 0), warnings)


def _along(passage: _Passage, stepped: np.ndarray) -> tuple[np.ndarray, float]:
    """Return each place's totals over some steps, and the farthest that the harm reaches in km.

    The totals are [(seconds lost, seconds unknown, seen at even steps), place].
    """
    scene, roamer, degrees, borne, are_altitudes = passage
    everyone, farthest_km = np.arange(degrees.shape[1]), [0.0]
    all_places, totals = Places(degrees[0], degrees[1], scene.terrain), np.zeros((3, len(everyone)))

    def judged(point: np.ndarray, who: np.ndarray) -> np.ndarray:
        """Judge some places from one point, and return [(dB over what is borne, km), place]."""
        _, lat_deg, lon_deg, height_m = point.tolist()
        if math.isnan(height_m):
            return np.full((2, len(who)), np.nan)
        places = (
            all_places
            if who is everyone
            else Places(degrees[0, who], degrees[1, who], scene.terrain)
        )
        source = roamer.moved(lat_deg, lon_deg, height_m)
        arrived = arrival(source if are_altitudes else source.over(scene.terrain), places)
        over_db = input_dbm(scene, arrived, borne.aimed_deg[who]) - borne.level_dbm[who]
        farthest_km.append(arrived.distance_km[over_db > 0].max(initial=0))
        slant_km = np.hypot(arrived.distance_km, (height_m - roamer.path.rx_height_m) / 1e3)
        return np.array([over_db.clip(-_SURE_DB, _SURE_DB), slant_km])

    def add(start: np.ndarray, end: np.ndarray, ends: np.ndarray, who: np.ndarray) -> None:
        """Add one step's seconds to the totals, and halve the step for the places near it.

        A place beside the track could be lost between two steps, and at neither.
        """
        azimuth_deg, _, length_m = WGS84.inv(start[2], start[1], end[2], end[1])
        near = ends[:, 1].min(axis=0) < _NEAR_STEPS * length_m / 1e3 * (
            length_m > 1e3 * _SHORTEST_KM
        )
        share = _share_over(*ends[:, 0, ~near])
        totals[2, who[near]] = 1
        totals[:2, who[~near]] += (end[0] - start[0]) * np.array(
            [np.nan_to_num(share), np.isnan(share)]
        )
        if near.any():
            middle = (start + end) / 2
            middle[2:0:-1] = WGS84.fwd(start[2], start[1], azimuth_deg, length_m / 2)[:2]
            between = judged(middle, who[near])
            add(start, middle, np.array([ends[0][:, near], between]), who[near])
            add(middle, end, np.array([between, ends[1][:, near]]), who[near])

    steps = ((point, judged(point, everyone)) for point in stepped.T)
    for n, ((start, before), (end, after)) in enumerate(itertools.pairwise(steps)):
        add(start, end, np.array([before, after]), everyone)
        totals[2] += (after if n % 2 else before)[0] > 0
    return totals, max(farthest_km)


def _share_over(before_db: np.ndarray, after_db: np.ndarray) -> np.ndarray:
    """Return the share of a step in which the level is over what a place bears.

    The margin changes evenly, or else jumps halfway, as at a horizon.
    """
    high, low = np.maximum(before_db, after_db), np.minimum(before_db, after_db)
    high = np.where(low == -_SURE_DB, np.sign(high) * _SURE_DB, high)
    return np.clip(high / np.maximum(high - low, 1e-9), 0, 1)
