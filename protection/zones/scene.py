"""The engine of all maps: from sites and a way of receiving to a verdict for each place."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from propagation.path import LIGHT_M_PER_S
from protection.zones import locations
from protection.zones.echoes import Guard, useful_shares
from protection.zones.grid import Grid
from protection.zones.levels import Arrival, Places, Source, Terrain, arrival
from protection.zones.ratios import Tables, margins_db
from protection.zones.reception import Reception

_TILE_SIDE = 192
_MOST_LEVELS = 1_500_000  # sites times places, in one piece of work

# Calls a function with one shared object and each item, perhaps in parallel, and yields in order.
Spread = Callable[[Callable[[Any, Any], Any], Any, Sequence[Any]], Iterable[Any]]
Progress = Callable[[int, int], None]


def in_turn(
    function: Callable[[Any, Any], Any], shared: Any, items: Sequence[Any]
) -> Iterator[Any]:
    return (function(shared, item) for item in items)


@dataclass(frozen=True, kw_only=True, eq=False)
class Scene:
    """Levels are at the receiver's input."""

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


class Verdicts(NamedTuple):
    """For each place. Levels and margins are those of its median location, by the known paths."""

    wanted_dbm: np.ndarray
    snr_db: np.ndarray  # with harmful echoes as noise
    signal_margin_db: np.ndarray
    sir_margin_db: np.ndarray
    served: np.ndarray  # the share of its locations, without the interferers
    still_served: np.ndarray  # and with them
    wanted_missing: np.ndarray  # whether a path is not known
    interference_missing: np.ndarray
    server: np.ndarray  # the strongest broadcast, and its distance
    server_km: np.ndarray
    culprit: np.ndarray  # the interferer that comes nearest to its ratio
    culprit_km: np.ndarray


def judge_grid(scene: Scene, grid: Grid, spread: Spread, progress: Progress) -> Verdicts:
    """As arrays [row, column]. The tiles do not depend on who works on them."""
    side = min(_TILE_SIDE, int(_most_places(scene) ** 0.5))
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
        np.array([lat_deg, lon_deg]), -(-len(lat_deg) // _most_places(scene)), axis=1
    )
    return Verdicts(*map(np.concatenate, zip(*spread(judge, scene, parts), strict=True)))


def _most_places(scene: Scene) -> int:
    return min(_MOST_LEVELS // (len(scene.broadcasts) + len(scene.interferers)), _TILE_SIDE**2)


def _judge_tile(scene: Scene, tile: Grid) -> Verdicts:
    return judge(scene, [each.ravel() for each in tile.centres_deg()])


def judge(scene: Scene, degrees: Sequence[np.ndarray]) -> Verdicts:
    places, count = Places(degrees[0], degrees[1], scene.terrain), len(degrees[0])
    sources, sent = [*scene.broadcasts, *scene.interferers], len(scene.broadcasts)
    arrived = Arrival(
        *map(np.array, zip(*(arrival(source, places) for source in sources), strict=True))
    )
    missing = np.isnan(arrived.level_dbm)
    levels_dbm = np.where(missing, -np.inf, arrived.level_dbm) + scene.reception.net_gain_db
    server, each = np.zeros(count, int), np.arange(count)
    if sent and scene.guard:
        server = levels_dbm[:sent].argmax(axis=0)
        levels_dbm -= _discrimination_db(scene, sources, arrived.bearing_deg, server)
        powers_mw = 10 ** (levels_dbm[:sent] / 10)
        delays_us = np.array([[source.site.delay_us or 0.0] for source in scene.broadcasts])
        arrivals_us = delays_us + 1e9 * arrived.distance_km[:sent] / LIGHT_M_PER_S
        useful_mw = powers_mw * useful_shares(powers_mw, arrivals_us, scene.guard)
        echo_mw = powers_mw - useful_mw
    else:
        useful_mw, echo_mw = np.full((1, count), 10 ** (scene.level_dbm / 10)), np.zeros((1, count))
    needs = locations.Needs(
        noise_mw=10 ** (scene.noise_dbm / 10),
        least_mw=10 ** (scene.least_dbm / 10),
        echo_ratio=10 ** (scene.echo_ratio_db / 10),
        sigma_db=float(scene.reception.location_sigma_db),
        building_sigma_db=float(scene.reception.building_sigma_db),
    )
    with np.errstate(divide="ignore"):
        wanted_dbm, echoes_mw = 10 * np.log10(useful_mw.sum(axis=0)), echo_mw.sum(axis=0)
        snr_db = wanted_dbm - 10 * np.log10(needs.noise_mw + echoes_mw)
        signal_db = wanted_dbm - 10 * np.log10(needs.least_mw + needs.echo_ratio * echoes_mw)
    theirs_dbm = np.ascontiguousarray(levels_dbm[sent:].T)
    sir_db = margins_db(scene.tables, snr_db, wanted_dbm, theirs_dbm, scene.kinds)
    served, still_served = signal_db >= 0, (signal_db >= 0) & (sir_db >= 0)
    if needs.sigma_db or needs.building_sigma_db:
        served, still_served = locations.probabilities(
            useful_mw.T.copy(), echo_mw.T.copy(), _groups(scene.broadcasts),
            theirs_dbm, scene.kinds, _groups(scene.interferers),
            scene.tables, needs, locations.draws(needs.sigma_db, needs.building_sigma_db),
        )  # fmt: skip
    culprit = np.zeros(count, int)
    if scene.interferers:
        ratios_db = np.array(
            [np.interp(snr_db, scene.tables.snrs_db, db) for db in scene.tables.alone_db]
        )
        culprit = (levels_dbm[sent:] + ratios_db[scene.kinds]).argmax(axis=0)
    figures = wanted_dbm, snr_db, signal_db, sir_db, served, still_served
    return Verdicts._make(
        [
            *(values.astype(np.float32) for values in figures),
            *(part.any(axis=0) for part in (missing[:sent], missing[sent:])),
            server.astype(np.int16),
            arrived.distance_km[server, each].astype(np.float32),
            culprit.astype(np.int16),
            arrived.distance_km[np.minimum(sent + culprit, len(sources) - 1), each].astype(
                np.float32
            ),
        ]
    )


def _discrimination_db(
    scene: Scene, sources: Sequence[Source], bearings_deg: np.ndarray, server: np.ndarray
) -> np.ndarray | float:
    if not (scene.reception.front_to_back_db or scene.reception.cross_polar_db):
        return 0.0
    aimed_deg = np.take_along_axis(bearings_deg, server[np.newaxis], axis=0)
    # A polarisation that is not known gives no discrimination.
    signs = np.array([{"V": 1, "H": -1}.get(source.site.pol or "", 0) for source in sources])
    crossed = signs[:, np.newaxis] * signs[server] < 0
    return scene.reception.discrimination_db(
        abs((bearings_deg - aimed_deg + 180) % 360 - 180), crossed
    )


def _groups(sources: Sequence[Source]) -> np.ndarray:
    numbers: dict[tuple[float, float], int] = {}
    positions = ((round(s.site.lat_deg, 4), round(s.site.lon_deg, 4)) for s in sources)
    return np.array(
        [numbers.setdefault(position, len(numbers)) for position in positions], np.int64
    )
