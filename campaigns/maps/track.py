"""The minutes of reception that a moving radio takes from each place."""

import functools
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from campaigns.maps.map_inputs import spreading
from campaigns.maps.people import worst_first
from campaigns.maps.power_sum import roamer_warnings
from campaigns.maps.results import TrackResult
from campaigns.maps.roamers import Roamers
from campaigns.maps.service import MappedService, map_service
from campaigns.options.common import unheard
from campaigns.options.service import ServiceOptions
from campaigns.refusals import named
from propagation.cautions import Caution
from protection.coverage import extent
from protection.coverage.coverage import Coverage, Fates
from protection.coverage.scene import Spread, judge_places
from protection.roaming import tracks
from protection.roaming.people import INTERRUPTED, UNKNOWN, People

_BESIDE = 200  # listeners along the track
_NARROW_CELLS = 10


class Followed(NamedTuple):
    service: MappedService
    minutes: np.ndarray  # that each cell loses; NaN where it has no service
    unsure: np.ndarray  # where the minutes are lower bounds
    result: TrackResult


def follow_track(
    options: ServiceOptions,
    route: tracks.Track,
    read: Sequence[Caution],
    *,
    power_w: float,
    tx_height_m: float | None,
    steps: int,
) -> Followed:
    """Work out the minutes of reception that a radio on a track takes from each cell and place.

    `read` are the warnings about the track's file.
    """
    progress = options.progress or unheard
    with spreading(options) as spread:
        _, lat_deg, lon_deg, heights_m = route.stepped(steps)
        heights_m = np.maximum(heights_m, 1)
        roamers = Roamers(heights_m, power_w, route.above_sea, degrees=(lat_deg, lon_deg))
        service = map_service(options, roamers, spread)
        grid, kept, people = service.found.grid, service.found.fates.kept, service.people
        if not kept.any():
            raise ValueError("nobody has the broadcast to lose; check the coverage")
        cells_deg, scene = np.array(grid.centres_deg())[:, kept], service.found.scene
        follow = functools.partial(tracks.outages, track=route, steps=steps, spread=spread)
        found = follow(
            scene, np.c_[cells_deg, _beside(route, service.found, spread)], progress=progress
        )
        listed = tracks.Outages(np.zeros(0), np.zeros(0), np.zeros(0, bool), [])
        if people and people.places and len(people.listeners.weights):
            listed_deg = np.array(people.listeners[:2])
            listed = follow(scene.for_listed(len(people.places)), listed_deg, progress=unheard)
    cells = cells_deg.shape[1]
    minutes, unsure = np.where(kept, 0.0, np.nan), np.zeros(grid.shape, bool)
    minutes[kept], beside_minutes = np.split(found.minutes, [cells])
    own_minutes, own_unknown = listed.minutes, listed.unknown_minutes
    unsure[kept] = found.unknown_minutes[:cells] > 0
    affected, counts, places = minutes > 0, None, list[dict[str, Any]]()
    if people and people.places:
        counts, places = people.listeners.weights, _places(people, own_minutes, own_unknown)
    elif people:
        counts, own_minutes = people.per_cell[kept], minutes[kept]
    warnings: list[Caution] = [*read, *found.warnings, *roamer_warnings(scene)]
    warnings += [each for each in listed.warnings if each.code not in {w.code for w in warnings}]
    warnings += _cell_warnings(service, np.nan_to_num(minutes), route, bool(beside_minutes.any()))
    missed = found.missed_in_fewer[:cells].sum() > extent.SETTLED * affected.sum()
    if missed or route.misses_peaks(steps):
        text = f"places are lost between the steps, so more may be; give more {named('steps')}"
        warnings.append(Caution(text, code="few-steps", understates=True))
    if route.above_sea and not service.found.scene.terrain and np.median(route.heights_m) < 1000:
        warnings.append(
            Caution(
                "the track's heights are above the sea, and count from a smooth earth; for a "
                f"vehicle give {named('tx_height_m')}",
                code="track-above-sea",
            )
        )
    area_km2 = grid.area_km2(affected)
    figures = service.figures(warnings, power_w=power_w, tx_height_m=tx_height_m, steps=steps)
    figures["places"] = places
    result = TrackResult(
        **figures,
        duration_minutes=float(route.times_s[-1] / 60),
        length_km=float(route.legs_km.sum()),
        most_lost_minutes=float(np.r_[found.minutes, listed.minutes].max()),
        unknown_minutes=float(np.r_[found.unknown_minutes, own_unknown].max()),
        affected_km2=area_km2,
        mean_lost_minutes=float((minutes * grid.cell_areas_km2)[affected].sum() / (area_km2 or 1)),
        affected_people=None if counts is None else float(counts[own_minutes > 0].sum()),
        lost_person_minutes=None if counts is None else float(counts @ own_minutes),
    )
    return Followed(service, minutes, unsure, result)


def _beside(route: tracks.Track, found: Coverage, spread: Spread) -> np.ndarray:
    """Return listeners along the track, as [(lat, lon), place].

    They may lose more than any cell's centre.
    """
    degrees = route.stepped(_BESIDE)[1:3]
    degrees = degrees[:, found.grid.holds(*degrees)]
    if not degrees.size:
        return degrees
    verdicts = judge_places(found.scene, degrees[0], degrees[1], spread)
    return degrees[:, Fates.of(verdicts, found.scene.reception.location_pct).kept]


def _places(people: People, minutes: np.ndarray, unknown: np.ndarray) -> list[dict[str, Any]]:
    """Return a row for every listed place, with the worst first.

    `minutes` and `unknown` cover only the places that have the broadcast.
    """
    rows = [
        {key: place[key] for key in ("name", "lat_deg", "lon_deg", "people")}
        | {"lost_minutes": 0.0, "unknown_minutes": 0.0, "verdict": place["verdict"]}
        for place in people.places
    ]
    for n, lost, unsure in zip(people.serving, minutes.tolist(), unknown.tolist(), strict=True):
        rows[n] |= {"lost_minutes": lost, "unknown_minutes": unsure}
        if lost or unsure:
            rows[n]["verdict"] = INTERRUPTED if lost else UNKNOWN
    return worst_first(rows)


def _cell_warnings(
    service: MappedService, minutes: np.ndarray, route: tracks.Track, lost_beside: bool
) -> list[Caution]:
    grid, affected, people = service.found.grid, minutes > 0, service.people
    if not (affected.any() or lost_beside):
        return []
    area_km2, cell_m = grid.area_km2(affected), max(grid.cell_m())
    # A strip along a row of cells can be off by a whole row, however many cells it has.
    length_km = min(route.legs_km.sum(), np.hypot(*grid.shape) * cell_m / 1e3) + area_km2**0.5
    narrow = 1e3 * area_km2 < _NARROW_CELLS * cell_m * length_km
    amounts = [affected, minutes]
    if people and not people.places:
        amounts.append(people.per_cell * affected)
    if not (narrow or affected.sum() < extent.FEW_CELLS or any(map(extent.unsettled, amounts))):
        return []
    text = (
        f"cells of {cell_m:.0f} m may be too coarse for the area that the radio affects; give a "
        f"smaller {named('radius_km')} or more {named('cells')}"
    )
    return [Caution(text, code="coarse-cells", understates=True)]
