"""The positions from which one transmitter would take more than a share of the listeners."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
from scipy import special

from propagation.cautions import Caution
from propagation.figures import figure_text
from propagation.jit import kernel
from protection import limits
from protection.coverage import extent
from protection.coverage.coverage import Coverage
from protection.coverage.grid import Grid
from protection.coverage.levels import (
    Places,
    Source,
    Terrain,
    arc_km,
    arrival,
    ground_at_m,
    lifts_m,
    smooth_losses_db,
)
from protection.coverage.scene import Progress, Scene, Spread, input_dbm
from protection.roaming.listeners import Listeners, Tolerance, tolerance

SMOOTH_POSITIONS, TERRAIN_POSITIONS = 90_000, 2500
_LISTENERS, _MOST_LISTENERS = 16_384, 131_072
_AT_THE_LIMIT = 150  # listeners that make up the allowed share, if there are that many
_STRIDES, _DOUBT = (64, 16, 4), 1e-3  # a thinner sample decides if it is so sure
_MOST_CROWDS = 2000
_FEW_LOST = 30  # cells
_CHORDS, _ANGLES = 20_000, 2000


@dataclass(frozen=True, kw_only=True, eq=False)
class KeepOut:
    """A map of the share that one transmitter takes from each position, and where it is too much.

    Arrays are [row, column], and hold for a transmitter at each cell's centre, or amid the cell's
    crowd of listeners if it takes more there.
    """

    grid: Grid
    lost_pct: np.ndarray = field(repr=False)  # by the known paths; NaN where it cannot stand
    marked: np.ndarray = field(repr=False)
    unknown: np.ndarray = field(repr=False)
    truncated: bool
    warnings: tuple[Caution, ...]


class _Question(NamedTuple):
    scene: Scene
    roamer: Source
    listeners: Listeners  # whose weights are shares of all that is covered
    borne: Tolerance
    limit: float
    above_sea: bool


def keep_out(
    found: Coverage,
    listeners: Listeners,
    covered: float,
    *,
    max_lost_pct: float,
    clustered: bool,
    by_cells: bool,
    above_sea: bool,
    positions: int | None,
    spread: Spread,
    progress: Progress,
) -> KeepOut:
    """Map the positions from which the scene's roamer takes more than `max_lost_pct`.

    `covered` is what the share is of, in the listeners' unit. Listeners that are `clustered`, as
    people are, may lie between the positions. So a cell that holds many is also judged where most
    of them are. Listeners `by_cells` stand for the cells of the coverage.
    """
    scene, roamer, limit = found.scene, found.scene.roamer, max_lost_pct / 100
    assert roamer
    if listeners.weights.sum() <= limit * covered:
        raise ValueError(
            f"no more than {max_lost_pct:g} % is left to lose, so there is nothing to keep out of; "
            "check the coverage and the other interferers"
        )
    wanted = min(max(round(_AT_THE_LIMIT / max(limit, 1e-9)), _LISTENERS), _MOST_LISTENERS)
    sample = listeners.thinned(wanted if limit else _MOST_LISTENERS)
    sample = sample._replace(weights=sample.weights / covered)
    borne = tolerance(scene, sample.lat_deg, sample.lon_deg, spread)
    question, warnings = _Question(scene, roamer, sample, borne, limit, above_sea), []
    lifted = None if above_sea or roamer.follows(scene.terrain) else scene.terrain
    reach_km = _reach_km(question._replace(roamer=replace(roamer, lift_m=_most_lift_m(lifted))))
    if over_terrain := roamer.follows(scene.terrain):
        grid = found.grid.resampled(positions or TERRAIN_POSITIONS)
    else:
        grid = _around(found.grid, sample, reach_km).resampled(positions or SMOOTH_POSITIONS)
    crowded, amid_deg = _crowds(grid, sample, limit / 2 if clustered else math.inf)
    degrees = np.c_[np.reshape(grid.centres_deg(), (2, -1)), amid_deg]
    shares = _shares(question, degrees, lifts_m(lifted, *degrees), spread, progress)
    centres, amid = np.split(shares, [math.prod(grid.shape)])
    missed = bool(((amid[:, 0] > limit) & ~(centres[crowded, 0] > limit)).any())
    centres[crowded] = np.fmax(centres[crowded], amid)
    lost, unsure = centres.T.reshape(2, *grid.shape)
    marked = lost > limit
    unknown, truncated = ~marked & ~(lost + unsure <= limit), extent.reaches_edge(marked)
    if truncated:
        warnings.append(
            Caution(
                "the keep-out area reaches the edge of the map, so there is more",
                code="truncated",
                understates=True,
            )
        )
    if not over_terrain and reach_km > (end_km := roamer.model.search_km[1]):
        warnings.append(
            Caution(
                f"the path model ends at {end_km:g} km, and listeners may be lost from farther "
                "away, so the keep-out area may be larger",
                code="beyond-range",
                understates=True,
            )
        )
    if unknown.any():
        warnings.append(
            Caution(
                f"the keep-out is unknown in {figure_text(grid.area_km2(unknown), 4)} km2: "
                "paths from there are not known, or the ground is above the transmitter",
                code="unknown-area",
                understates=True,
            )
        )
    if missed or 0 < marked.sum() < extent.FEW_CELLS or extent.unsettled(marked):
        warnings.append(
            Caution(
                f"positions {max(grid.cell_m()):.0f} m apart may be too coarse for the keep-out "
                "area; give more positions",
                code="coarse-positions",
                understates=True,
            )
        )
    if by_cells:
        warnings += _listener_warnings(found.grid, listeners, limit * covered, reach_km)
    if over_terrain and scene.terrain and not above_sea:
        apart_m, finest_m = (max(each.cell_m()) for each in (grid, scene.terrain.elevation.grid))
        if apart_m > 2 * finest_m:
            warnings.append(
                Caution(
                    f"positions are {apart_m:.0f} m apart, and higher ground between them takes "
                    "more: check the chosen site as an interferer",
                    code="ground-between-positions",
                    understates=True,
                )
            )
    if above_sea and scene.terrain and not over_terrain:
        buried = np.mean(scene.terrain.elevation.heights_m > roamer.site.height_m)
        if buried:
            warnings.append(
                Caution(
                    f"{100 * buried:.3g} % of the ground lies above that altitude",
                    code="ground-above-altitude",
                )
            )
    farthest_km = min(reach_km, math.hypot(*np.multiply(grid.shape, grid.cell_m())) / 1e3)
    warnings += extent.warnings_at(roamer, float(farthest_km), smooth=not over_terrain)
    return KeepOut(
        grid=grid,
        lost_pct=100 * lost,
        marked=marked,
        unknown=unknown,
        truncated=truncated,
        warnings=tuple(warnings),
    )


def check(max_lost_pct: float, positions: int | None) -> None:
    limits.MAX_LOST_PCT.check("max_lost_pct", max_lost_pct)
    limits.POSITIONS.check("positions", positions)


def _most_lift_m(terrain: Terrain | None) -> float:
    if not terrain:
        return 0.0
    heights_m = terrain.elevation.heights_m
    top = np.add(np.unravel_index(np.nanargmax(heights_m), heights_m.shape), 0.5)
    return float(lifts_m(terrain, *terrain.elevation.grid.lat_lon_deg(*top)))


def _shares(
    question: _Question, degrees: np.ndarray, lifts: np.ndarray, spread: Spread, progress: Progress
) -> np.ndarray:
    """Return the shares that are lost and unknown, as [position, (lost, unknown)].

    Positions with the same lift share their tables.
    """
    over_terrain, found = question.roamer.follows(question.scene.terrain), np.empty((len(lifts), 2))
    parts = {
        lift_m: np.array_split(own, -(-len(own) // (25 if over_terrain else 3000)))
        for lift_m in np.unique(lifts).tolist()
        for own in [np.flatnonzero(lifts == lift_m)]
    }
    done, total = 0, sum(map(len, parts.values()))
    for lift_m, own in parts.items():
        asked = question._replace(roamer=replace(question.roamer, lift_m=lift_m))
        work = (_over_terrain, asked) if over_terrain else (_on_smooth_earth, _Flat.of(asked))
        results = spread(work[0], work[1], [degrees[:, part] for part in own])
        for part, result in zip(own, results, strict=True):
            found[part], done = result, done + 1
            progress(done, total)
    return found


def _reach_km(question: _Question) -> float:
    """Return a distance from beyond which the roamer can take no more than the allowed share."""
    order = np.argsort(question.borne.level_dbm)
    first = np.searchsorted(np.cumsum(question.listeners.weights[order]), question.limit, "right")
    borne_dbm = min(float(question.borne.level_dbm[order[min(int(first), len(order) - 1)]]), 100)
    roamer, gain_db = question.roamer, question.scene.reception.net_gain_db
    bound_km = roamer.bound_km(roamer.site.eirp_dbm + gain_db - borne_dbm)
    return float(extent.radii_km([roamer], [bound_km])[0])


def _listener_warnings(
    cells: Grid, listeners: Listeners, allowed: float, reach_km: float
) -> list[Caution]:
    """Warn if the share that may be lost is made up of too few cells.

    A loss of few cells is known only roughly, and so is the position that causes it.
    """
    weights, cell_m = listeners.weights, max(cells.cell_m())
    enough = allowed * weights.sum() >= _FEW_LOST * (weights @ weights)
    if enough or (not allowed and 1e3 * reach_km > _FEW_LOST * cell_m):
        return []
    text = (
        f"cells of {cell_m:.0f} m may be too coarse for the small share that may be lost; give "
        "more cells"
    )
    return [Caution(text, code="coarse-cells", understates=True)]


def _crowds(grid: Grid, listeners: Listeners, least: float) -> tuple[np.ndarray, np.ndarray]:
    """The cells that hold more than `least`, and the position of the heaviest listener in each."""
    degrees = np.array(listeners[:2])
    places = np.floor(grid.row_column(*degrees)).astype(int)
    cells = np.ravel_multi_index(tuple(places), grid.shape, mode="clip")
    _, same = np.unique(degrees, axis=1, return_inverse=True)
    order = np.argsort(-np.bincount(same.ravel(), listeners.weights)[same.ravel()], kind="stable")
    found, first = np.unique(cells[order], return_index=True)
    totals = np.bincount(cells, listeners.weights)[found]
    chosen = np.argsort(-totals, kind="stable")[: min(np.sum(totals > least), _MOST_CROWDS)]
    return found[chosen], degrees[:, order[first[chosen]]]


def _around(grid: Grid, listeners: Listeners, reach_km: float) -> Grid:
    lat_deg, lon_deg = grid.centre_deg()
    metres = extent.metre_grid(lat_deg, lon_deg)
    rows, columns = (
        range(math.floor(each.min() - margin_m), math.ceil(each.max() + margin_m))
        for each in metres.row_column(listeners.lat_deg, listeners.lon_deg)
        for margin_m in [1e3 * reach_km + 0.02 * np.ptp(each)]
    )
    return metres.window(rows, columns)


def _over_terrain(question: _Question, degrees: Sequence[np.ndarray]) -> np.ndarray:
    """Return the shares that are lost and unknown over terrain, as [position, (lost, unknown)]."""
    scene, roamer, listeners, borne, limit, above_sea = question
    whole, even = listeners.weights.sum(), not np.ptp(listeners.weights)
    strides = [stride for stride in _STRIDES if even and len(listeners.weights) >= 256 * stride]
    samples = [np.s_[stride // 2 :: stride] for stride in (*strides, 1)]
    places = [Places(listeners.lat_deg[s], listeners.lon_deg[s], scene.terrain) for s in samples]
    grounds_m = ground_at_m(scene.terrain, *degrees)
    found = np.full((len(grounds_m), 2), np.nan)
    for n, (lat_deg, lon_deg, ground_m) in enumerate(zip(*degrees, grounds_m, strict=True)):
        if not (height_m := roamer.site.height_m - above_sea * ground_m) > 0:
            continue
        source = roamer.moved(lat_deg, lon_deg, float(height_m)).over(scene.terrain)
        for sample, own in zip(samples, places, strict=True):
            levels_dbm = input_dbm(scene, arrival(source, own), borne.aimed_deg[sample])
            lost, weights = levels_dbm > borne.level_dbm[sample], listeners.weights[sample]
            found[n] = whole * np.array([lost, np.isnan(levels_dbm)]) @ weights / weights.sum()
            count, most = lost.sum(), (lost | np.isnan(levels_dbm)).sum()
            over = count and special.bdtrc(count - 1, len(lost), limit / whole) < _DOUBT
            if over or special.bdtr(most, len(lost), limit / whole) < _DOUBT:
                break
    return found


class _Flat(NamedTuple):
    """The tables that give the roamer's level at any listener on a smooth earth.

    There a level depends only on distance and direction, so the tables serve all pairs.
    """

    positions_m: np.ndarray  # [listener, axis], as are the next two
    ahead: np.ndarray
    aside: np.ndarray
    reaches_m2: np.ndarray  # the square of the longest chord over which each can be lost
    borne_dbm: np.ndarray
    weights: np.ndarray
    levels_dbm: np.ndarray  # by the chord, in even steps of its logarithm from 1 m
    step: float
    rejected_db: np.ndarray  # by the cosine of the angle off the antenna's axis

    @classmethod
    def of(cls, question: _Question) -> "_Flat":
        scene, roamer, listeners, borne = question[:4]
        places = Places(listeners.lat_deg, listeners.lon_deg, None)
        chords_m = np.geomspace(1, 1e3 * min(roamer.model.search_km[1], 5000), _CHORDS)
        losses_db = smooth_losses_db(
            replace(roamer, harmless_beyond=True), arc_km(chords_m, roamer.site.lat_deg)
        )
        levels_dbm = roamer.site.eirp_dbm + scene.reception.net_gain_db - losses_db.clip(max=1e3)
        outwards_dbm = np.maximum.accumulate(levels_dbm[::-1])
        last = np.minimum(_CHORDS - np.searchsorted(outwards_dbm, borne.level_dbm), _CHORDS - 1)
        sine, cosine = np.sin(np.radians(borne.aimed_deg)), np.cos(np.radians(borne.aimed_deg))
        axes = (
            sine * places.east + cosine * places.north,
            cosine * places.east - sine * places.north,
        )
        angles_deg = np.degrees(np.arccos(np.linspace(-1, 1, _ANGLES)))
        return cls(
            places.position_m.T.copy(), axes[0].T.copy(), axes[1].T.copy(),
            chords_m[last] ** 2, borne.level_dbm, listeners.weights,
            levels_dbm, math.log(chords_m[1]),
            np.zeros(_ANGLES) + scene.reception.discrimination_db(angles_deg),
        )  # fmt: skip


def _on_smooth_earth(flat: _Flat, degrees: Sequence[np.ndarray]) -> np.ndarray:
    lost = _lost(Places(degrees[0], degrees[1], None).position_m.T.copy(), flat)
    return np.c_[lost, 0 * lost]


@kernel
def _lost(origins_m: np.ndarray, flat: _Flat) -> np.ndarray:
    positions_m, ahead, aside, reaches_m2, borne_dbm, weights, levels_dbm, step, rejected_db = flat
    found, directional = np.zeros(len(origins_m)), rejected_db[0] > 0
    for n in range(len(origins_m)):
        for i in range(len(weights)):
            x = origins_m[n, 0] - positions_m[i, 0]
            y = origins_m[n, 1] - positions_m[i, 1]
            z = origins_m[n, 2] - positions_m[i, 2]
            chord_m2 = x * x + y * y + z * z + 1.0
            if chord_m2 >= reaches_m2[i]:
                continue
            place = math.log(chord_m2) / (2 * step)
            k = min(int(place), _CHORDS - 2)
            level_dbm = levels_dbm[k] + (place - k) * (levels_dbm[k + 1] - levels_dbm[k])
            if directional:
                front = x * ahead[i, 0] + y * ahead[i, 1] + z * ahead[i, 2]
                side = x * aside[i, 0] + y * aside[i, 1] + z * aside[i, 2]
                cosine = front / math.sqrt(front * front + side * side + 1e-9)
                level_dbm -= rejected_db[round((cosine + 1) / 2 * (_ANGLES - 1))]
            found[n] += weights[i] * (level_dbm > borne_dbm[i])
    return found
