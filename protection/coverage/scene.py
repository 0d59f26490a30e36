"""The engine of all maps: from sites and a way of receiving to a verdict for each place."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from propagation.path import LIGHT_M_PER_S
from protection.coverage import locations
from protection.coverage.echoes import Guard, useful_shares
from protection.coverage.grid import Grid
from protection.coverage.levels import Arrival, Places, Source, Terrain, arrival
from protection.coverage.location_block import Needs
from protection.coverage.location_draws import draws
from protection.coverage.ratios import Tables, loads, margins_db
from protection.coverage.reception import Reception

_TILE_SIDE = 192
_MOST_EXACT_PLACES = 10_000
_MOST_LEVELS = 1_500_000  # sites times places, in one piece of work

# A Spread calls a function with one shared object and each item, perhaps in parallel, and yields
# the results in order.
Spread = Callable[[Callable[[Any, Any], Any], Any, Sequence[Any]], Iterable[Any]]
Progress = Callable[[int, int], None]


def in_turn(
    function: Callable[[Any, Any], Any], shared: Any, items: Sequence[Any]
) -> Iterator[Any]:
    return (function(shared, item) for item in items)


@dataclass(frozen=True, kw_only=True, eq=False)
class Scene:
    """The transmitters, the way of receiving and the ground, by which any place is judged.

    Levels are at the receiver's input.
    """

    broadcasts: Sequence[Source] = ()
    level_dbm: float = 0.0  # of the wanted signal everywhere, if there are no broadcasts
    guard: Guard | None = None
    noise_dbm: float
    least_dbm: float  # of the wanted signal
    echo_ratio_db: float = 0.0
    interferers: Sequence[Source]
    kinds: np.ndarray  # the ratio of each, in the tables
    tables: Tables
    reception: Reception
    terrain: Terrain | None
    roamer: Source | None = None  # an interferer whose position is left open
    roamer_kind: int = 0
    # A ratio that was found at a C/N allows for the noise, and a bare figure does not.
    ratios_lack_noise: bool = False
    power_sum: bool = False  # whether the verdict then adds the two, or tests them apart

    def for_listed(self, places: int) -> "Scene":
        """Return the scene in which to judge this many listed places.

        A listed place has a verdict of its own, so it gets exact paths unless there are many.
        """
        if not self.terrain or places > _MOST_EXACT_PLACES:
            return self
        return replace(self, terrain=self.terrain._replace(shared=False))


class Heard(NamedTuple):
    """What some places receive, at the receiver's input."""

    useful_mw: np.ndarray  # [place, broadcast]
    echo_mw: np.ndarray
    levels_dbm: np.ndarray  # [place, interferer]
    missing: np.ndarray  # [site, place]
    distance_km: np.ndarray
    server: np.ndarray  # [place]
    aimed_deg: np.ndarray  # the bearing of the server

    @classmethod
    def level(cls, wanted_dbm: np.ndarray) -> "Heard":
        """Return what is heard at places with these wanted levels, and no echoes or interferers."""
        useful_mw, none = 10 ** (wanted_dbm[:, np.newaxis] / 10), np.zeros((0, len(wanted_dbm)))
        nowhere = np.zeros(len(wanted_dbm))
        return cls(
            useful_mw, 0 * useful_mw, none.T, none.astype(bool), none, nowhere.astype(int), nowhere
        )

    @classmethod
    def joined(cls, parts: Sequence["Heard"]) -> "Heard":
        by_site = ("missing", "distance_km")
        return cls._make(
            np.concatenate(arrays, axis=int(name in by_site))
            for name, *arrays in zip(cls._fields, *parts, strict=True)
        )

    def of_places(self, chosen: np.ndarray) -> "Heard":
        return Heard(
            self.useful_mw[chosen],
            self.echo_mw[chosen],
            self.levels_dbm[chosen],
            self.missing[:, chosen],
            self.distance_km[:, chosen],
            self.server[chosen],
            self.aimed_deg[chosen],
        )


class Verdicts(NamedTuple):
    """The levels, margins and served shares of each place.

    Levels and margins are those of its median location, by the known paths.
    """

    wanted_dbm: np.ndarray
    snr_db: np.ndarray  # with harmful echoes as noise
    signal_margin_db: np.ndarray
    sir_margin_db: np.ndarray
    served: np.ndarray  # the share of its locations, without the interferers
    still_served: np.ndarray  # and with them
    served_by_sum: np.ndarray  # and with their power added to the noise
    served_apart: np.ndarray  # and with the two tested apart; one of these is `still_served`
    wanted_missing: np.ndarray  # whether a path is not known
    interference_missing: np.ndarray
    server: np.ndarray  # the strongest broadcast, and its distance
    server_km: np.ndarray
    culprit: np.ndarray  # the interferer that comes nearest to its ratio
    culprit_km: np.ndarray


def judge_grid(scene: Scene, grid: Grid, spread: Spread, progress: Progress) -> Verdicts:
    """Judge the centre of every cell, and return the verdicts as arrays [row, column].

    The work is cut into tiles, which do not depend on who works on them.
    """
    side = min(_TILE_SIDE, int(most_places(scene) ** 0.5))
    spans = [np.array_split(np.arange(count), -(-count // side)) for count in grid.shape]
    tiles = [(range(r[0], r[-1] + 1), range(c[0], c[-1] + 1)) for r in spans[0] for c in spans[1]]
    whole: list[np.ndarray] = []
    progress(0, len(tiles))
    results = spread(_judge_tile, scene, [grid.window(*tile) for tile in tiles])
    for done, ((rows, columns), part) in enumerate(zip(tiles, results, strict=True), start=1):
        whole = whole or [np.empty(grid.shape, each.dtype) for each in part]
        for target, values in zip(whole, part, strict=True):
            target[rows.start : rows.stop, columns.start : columns.stop] = values.reshape(
                len(rows), -1
            )
        progress(done, len(tiles))
    return Verdicts(*whole)


def judge_places(
    scene: Scene, lat_deg: np.ndarray, lon_deg: np.ndarray, spread: Spread
) -> Verdicts:
    parts = np.array_split(
        np.array([lat_deg, lon_deg]), -(-len(lat_deg) // most_places(scene)), axis=1
    )
    return Verdicts(*map(np.concatenate, zip(*spread(judge, scene, parts), strict=True)))


def most_places(scene: Scene) -> int:
    return min(_MOST_LEVELS // (len(scene.broadcasts) + len(scene.interferers)), _TILE_SIDE**2)


def _judge_tile(scene: Scene, tile: Grid) -> Verdicts:
    return judge(scene, [each.ravel() for each in tile.centres_deg()])


def hear(scene: Scene, places: Places) -> Heard:
    interferers = [source.over(scene.terrain) for source in scene.interferers]
    sources, sent = [*scene.broadcasts, *interferers], len(scene.broadcasts)
    arrived = Arrival(
        *map(np.array, zip(*(arrival(each, places) for each in sources), strict=True))
    )
    missing, count = np.isnan(arrived.level_dbm), len(places.degrees[0])
    levels_dbm = np.where(missing, -np.inf, arrived.level_dbm) + scene.reception.net_gain_db
    server = levels_dbm[:sent].argmax(axis=0) if sent else np.zeros(count, int)
    aimed_deg = arrived.bearing_deg[server, np.arange(count)]
    if sent and scene.guard:
        # A polarisation that is not known gives no discrimination.
        signs = np.array([{"V": 1, "H": -1}.get(source.site.pol or "", 0) for source in sources])
        crossed = signs[:, np.newaxis] * signs[server] < 0
        levels_dbm -= scene.reception.discrimination_db(arrived.bearing_deg - aimed_deg, crossed)
        powers_mw = 10 ** (levels_dbm[:sent] / 10)
        delays_us = np.array([[source.site.delay_us or 0.0] for source in scene.broadcasts])
        arrivals_us = delays_us + 1e9 * arrived.distance_km[:sent] / LIGHT_M_PER_S
        useful_mw = powers_mw * useful_shares(powers_mw, arrivals_us, scene.guard)
        echo_mw = powers_mw - useful_mw
    else:
        useful_mw, echo_mw = np.full((1, count), 10 ** (scene.level_dbm / 10)), np.zeros((1, count))
    ours, echoes, theirs = (each.T.copy() for each in (useful_mw, echo_mw, levels_dbm[sent:]))
    return Heard(ours, echoes, theirs, missing, arrived.distance_km, server, aimed_deg)


def input_dbm(scene: Scene, arrived: Arrival, aimed_deg: np.ndarray) -> np.ndarray:
    """A roamer's level at the receivers. Its polarisation is not known."""
    rejected_db = scene.reception.discrimination_db(arrived.bearing_deg - aimed_deg)
    return arrived.level_dbm + scene.reception.net_gain_db - rejected_db


class Shares(NamedTuple):
    """The shares of each place's locations that are served, as in `Verdicts`."""

    served: np.ndarray
    still_served: np.ndarray
    served_by_sum: np.ndarray
    served_apart: np.ndarray


def served_shares(
    scene: Scene,
    heard: Heard,
    roamers_dbm: np.ndarray | None = None,
    roamer_kinds: np.ndarray | None = None,
) -> Shares:
    """Return the shares of each place's locations that are served, with any roamers added.

    The roamers' levels are [place, roamer]. Without kinds of their own they have the scene's.
    """
    levels_dbm, kinds, groups = heard.levels_dbm, scene.kinds, _groups(scene.interferers)
    if roamers_dbm is not None:
        more = np.arange(roamers_dbm.shape[1])
        levels_dbm = np.ascontiguousarray(np.c_[levels_dbm, roamers_dbm])
        if roamer_kinds is None:
            roamer_kinds = np.full_like(more, scene.roamer_kind)
        kinds = np.r_[kinds, roamer_kinds]
        groups = np.r_[groups, len(groups) + more]
    needs = _needs(scene)
    if not (needs.sigma_db or needs.building_sigma_db):
        wanted_dbm, snr_db, signal_db = medians(scene, heard)
        taken = loads(scene.tables, snr_db, wanted_dbm, levels_dbm, kinds)
        by_noise = 10 ** (-signal_db / 10) if needs.adds_noise else 0
        served = signal_db >= 0
        found = 1.0 * np.array([served, served & (taken <= 1), served & (taken + by_noise <= 1)])
    else:
        wanted_groups = _groups(scene.broadcasts) if scene.broadcasts else np.zeros(1, np.int64)
        found = locations.probabilities(
            heard.useful_mw, heard.echo_mw, wanted_groups, levels_dbm, kinds, groups,
            scene.tables, needs, draws(needs.sigma_db, needs.building_sigma_db),
        )  # fmt: skip
    return Shares(found[0], found[2 if scene.power_sum else 1], found[2], found[1])


def judge(scene: Scene, degrees: Sequence[np.ndarray]) -> Verdicts:
    heard = hear(scene, Places(degrees[0], degrees[1], scene.terrain))
    sent, each = len(scene.broadcasts), np.arange(len(degrees[0]))
    wanted_dbm, snr_db, signal_db = medians(scene, heard)
    sir_db = margins_db(scene.tables, snr_db, wanted_dbm, heard.levels_dbm, scene.kinds)
    if scene.power_sum and scene.ratios_lack_noise:  # the noise has taken its part of the room
        sir_db += 10 * np.log10(np.maximum(1 - 10 ** (-np.maximum(signal_db, 0) / 10), 1e-20))
    culprit = np.zeros(len(each), int)
    if scene.interferers:
        tables = scene.tables
        ratios_db = np.array([np.interp(snr_db, tables.snrs_db, db) for db in tables.alone_db])
        culprit = (heard.levels_dbm.T + ratios_db[scene.kinds]).argmax(axis=0)
    figures = wanted_dbm, snr_db, signal_db, sir_db, *served_shares(scene, heard)
    culprit_km = heard.distance_km[(sent + culprit) % len(heard.missing), each]
    return Verdicts._make(
        [
            *(values.astype(np.float32) for values in figures),
            *(part.any(axis=0) for part in (heard.missing[:sent], heard.missing[sent:])),
            heard.server.astype(np.int16),
            heard.distance_km[heard.server, each].astype(np.float32),
            culprit.astype(np.int16),
            culprit_km.astype(np.float32),
        ]
    )


def _needs(scene: Scene) -> Needs:
    return Needs(
        noise_mw=10 ** (scene.noise_dbm / 10),
        least_mw=10 ** (scene.least_dbm / 10),
        echo_ratio=10 ** (scene.echo_ratio_db / 10),
        sigma_db=float(scene.reception.location_sigma_db),
        building_sigma_db=float(scene.reception.building_sigma_db),
        adds_noise=scene.ratios_lack_noise,
    )


def medians(scene: Scene, heard: Heard) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the wanted level, the C/N and the signal's margin, at each place's median location."""
    needs, echoes_mw = _needs(scene), heard.echo_mw.sum(axis=1)
    with np.errstate(divide="ignore"):
        wanted_dbm = 10 * np.log10(heard.useful_mw.sum(axis=1))
        snr_db = wanted_dbm - 10 * np.log10(needs.noise_mw + echoes_mw)
        signal_db = wanted_dbm - 10 * np.log10(needs.least_mw + needs.echo_ratio * echoes_mw)
    return wanted_dbm, snr_db, signal_db


def _groups(sources: Sequence[Source]) -> np.ndarray:
    numbers: dict[tuple[float, float], int] = {}
    positions = ((round(s.site.lat_deg, 4), round(s.site.lon_deg, 4)) for s in sources)
    return np.array(
        [numbers.setdefault(position, len(numbers)) for position in positions], np.int64
    )
