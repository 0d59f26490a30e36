"""Monte Carlo: some transmitters somewhere in an area, and one listener who had service."""

import itertools
import operator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from propagation.cautions import Caution
from propagation.settings import require_within
from protection import limits
from protection.coverage import extent
from protection.coverage.grid import Grid
from protection.coverage.levels import Arrival, Places, arrival, ground_at_m, lifts_m
from protection.coverage.scene import Progress, Scene, Spread, hear, input_dbm, served_shares
from protection.intervals import interval_of_sums, run_sums
from protection.roaming.listeners import Listeners
from protection.roaming.regions import Region

_HEIGHTS = 64  # equally likely ones, so that on a smooth earth many paths share a model's set-up
_SMOOTH_PATHS, _TERRAIN_PATHS = 50_000, 500  # in one piece of work
_DISTANCES_KM = np.geomspace(1e-3, 2e4, 2000)

Span = tuple[float, float]


@dataclass(frozen=True, kw_only=True)
class Fleet:
    """Some radios that are somewhere in a region.

    Each radio draws its own figures, evenly between the ends of each span.
    """

    region: Region
    radios: int
    height_m: Span
    power_w: Span  # radiated
    duty_cycle: Span  # the chance that it is on
    above_sea: bool = False

    def __post_init__(self) -> None:
        limits.RADIOS.check("radios", self.radios)
        spans = {"height_m": limits.ROAMER_HEIGHT_M, "power_w": limits.POWER_W}
        for name, setting in (spans | {"duty_cycle": limits.ROAMER_DUTY_CYCLE}).items():
            low, high = getattr(self, name)
            setting.check(name, low)
            replace(setting, low=low).check(f"the upper {name}", high)


class Chance(NamedTuple):
    """The chance that a location with service is without it at some moment, with 95 % limits."""

    value: float
    low: float
    high: float  # as if every trial with an unknown path had failed
    value_by_sum: float  # with noise and interference added as powers
    warnings: list[Caution]


class _Tally(NamedTuple):
    """The sums over some trials. Further trials add to them, so memory does not grow."""

    lost: np.ndarray  # as `run_sums` gives them
    at_worst: np.ndarray
    lost_by_sum: float
    unknown: int
    hits: np.ndarray  # by the distance of the nearest radio


class _Study(NamedTuple):
    scene: Scene
    listeners: Listeners
    fleet: Fleet
    seed: int
    cells: Grid | None


def check(trials: int, seed: int) -> None:
    limits.TRIALS.check("trials", trials)
    require_within("seed", seed, 0, 2**63)


def chance(
    scene: Scene, listeners: Listeners, fleet: Fleet, *,
    cells: Grid | None, trials: int, seed: int, spread: Spread, progress: Progress,
) -> Chance:  # fmt: skip
    """Estimate the chance that the fleet takes the broadcast from a location with service.

    Listeners that stand for `cells` are drawn anywhere in them, so the cells may be large.
    """
    assert scene.roamer
    over_terrain = scene.roamer.follows(scene.terrain)
    if scene.terrain:  # scattered places have no radials to share
        scene = replace(scene, terrain=scene.terrain._replace(shared=False))
    size = max((_TERRAIN_PATHS if over_terrain else _SMOOTH_PATHS) // fleet.radios, 1)
    batches = [(n, min(size, trials - first)) for n, first in enumerate(range(0, trials, size))]
    whole = _Tally(np.zeros(6), np.zeros(6), 0.0, 0, np.zeros(len(_DISTANCES_KM)))
    parts = spread(_batch, _Study(scene, listeners, fleet, seed, cells), batches)
    for done, part in enumerate(parts, start=1):
        whole = _Tally._make(map(operator.add, whole, part))
        progress(done, len(batches))
    _, lost, had, *_ = whole.lost
    if not had:
        raise ValueError("no listener that was drawn has service; check the coverage")
    low, high = interval_of_sums(whole.lost, trials)[0], interval_of_sums(whole.at_worst, trials)[1]
    farthest_km, so_far = 1.0, np.cumsum(whole.hits)
    if so_far[-1]:
        farthest_km = _DISTANCES_KM[np.searchsorted(so_far, 0.95 * so_far[-1])]
    assert scene.roamer
    site = scene.roamer.site
    highest = scene.roamer.moved(site.lat_deg, site.lon_deg, site.height_m)
    warnings = extent.warnings_at(highest, float(farthest_km), smooth=not over_terrain)
    if whole.unknown:
        warnings.append(
            Caution(
                f"{100 * whole.unknown / trials:.3g} % of the trials have a path that is not "
                "known, or a radio under the ground: only the interval's upper end counts them "
                "as lost",
                code="unknown-trials",
                understates=True,
            )
        )
    return Chance(float(lost / had), low, high, float(whole.lost_by_sum / had), warnings)


def _batch(study: _Study, batch: tuple[int, int]) -> _Tally:
    (scene, listeners, fleet, seed, cells), (number, count) = study, batch
    rng = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(number,)))
    chosen, shape = listeners.at_quantiles(rng.random(count)), (count, fleet.radios)
    places_deg = np.array([listeners.lat_deg[chosen], listeners.lon_deg[chosen]])
    origins_deg = np.reshape(fleet.region.draw(count * fleet.radios, rng), (2, *shape))
    heights_m = np.interp(rng.integers(_HEIGHTS, size=shape) + 0.5, (0, _HEIGHTS), fleet.height_m)
    powers_w = rng.uniform(*fleet.power_w, shape)
    on = rng.random(shape) < rng.uniform(*fleet.duty_cycle, shape)
    if cells:
        within = rng.uniform(-0.5, 0.5, (2, count))
        places_deg = np.array(cells.lat_lon_deg(*(cells.row_column(*places_deg) + within)))

    heard, trial = hear(scene, Places(places_deg[0], places_deg[1], scene.terrain)), on.nonzero()[0]
    arrived = _arrivals(scene, places_deg[:, trial], origins_deg[:, on], heights_m[on], fleet)
    levels_dbm, distances_km = np.full(shape, -np.inf), np.full(shape, np.inf)
    assert scene.roamer
    levels_dbm[on] = input_dbm(scene, arrived, heard.aimed_deg[trial])
    levels_dbm += 10 * np.log10(powers_w / scene.roamer.site.power_w)
    distances_km[on], unknown = arrived.distance_km, np.isnan(levels_dbm)
    before = served_shares(scene, heard)
    after = served_shares(scene, heard, np.where(unknown, -np.inf, levels_dbm))
    had = before.still_served
    lost, unsure = np.maximum(had - after.still_served, 0), unknown.any(axis=1) & (had > 0)
    nearest = np.searchsorted(_DISTANCES_KM[:-1], distances_km.min(axis=1)[lost > had / 2])
    return _Tally(
        lost=run_sums(lost, had),
        at_worst=run_sums(np.where(unsure, had, lost), had),
        lost_by_sum=float(np.maximum(before.served_by_sum - after.served_by_sum, 0).sum()),
        unknown=int(unsure.sum()),
        hits=np.bincount(nearest, minlength=len(_DISTANCES_KM)),
    )


def _arrivals(
    scene: Scene,
    places_deg: np.ndarray,
    origins_deg: np.ndarray,
    heights_m: np.ndarray,
    fleet: Fleet,
) -> Arrival:
    """Return the roamer's arrival for each pair of a place and an origin."""
    roamer = scene.roamer
    assert roamer
    found = np.full((3, len(heights_m)), np.nan)
    if roamer.follows(scene.terrain):
        heights_m = heights_m - fleet.above_sea * ground_at_m(scene.terrain, *origins_deg)
        for n in np.flatnonzero(heights_m > 0):
            source = roamer.moved(origins_deg[0, n], origins_deg[1, n], float(heights_m[n]))
            place = Places(places_deg[0, [n]], places_deg[1, [n]], scene.terrain)
            found[:, [n]] = arrival(source.over(scene.terrain), place)
        return Arrival(*found)
    lifts = lifts_m(None if fleet.above_sea else scene.terrain, *origins_deg)
    pairs = itertools.product(np.unique(heights_m).tolist(), np.unique(lifts).tolist())
    for height_m, lift_m in pairs:
        source = roamer.moved(roamer.site.lat_deg, roamer.site.lon_deg, height_m)
        source, own = replace(source, lift_m=lift_m), (heights_m == height_m) & (lifts == lift_m)
        if not own.any():
            continue
        places, origins = (Places(d[0, own], d[1, own], None) for d in (places_deg, origins_deg))
        found[:, own] = arrival(source, places, origins)
    return Arrival(*found)
