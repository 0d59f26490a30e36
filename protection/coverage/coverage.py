"""Where a broadcast is received, and where interferers take it away."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from propagation.cautions import Caution
from propagation.registry import model_named
from protection import limits
from protection.coverage import extent
from protection.coverage.echoes import Guard
from protection.coverage.elevation import ElevationModel
from protection.coverage.grid import Grid
from protection.coverage.levels import ModelChoice, Source
from protection.coverage.ratios import Ratio, Tables
from protection.coverage.reception import Reception
from protection.coverage.scene import Progress, Scene, Spread, Verdicts, in_turn, judge_grid
from protection.coverage.sites import Site

INTERFERER_TIME_PCT = 1.0


class Fates(NamedTuple):
    covered: np.ndarray  # without the interferers
    lost: np.ndarray  # covered, but not with them
    unknown: np.ndarray  # a path is not known, and the others do not decide

    @property
    def kept(self) -> np.ndarray:
        return self.covered & ~self.lost & ~self.unknown

    @classmethod
    def of(cls, found: Verdicts, location_pct: float, *, power_sum: bool = False) -> "Fates":
        still_served = found.served_by_sum if power_sum else found.still_served
        covered, kept = (100 * share >= location_pct for share in (found.served, still_served))
        lost = covered & ~kept & ~found.wanted_missing
        return cls(covered, lost, np.where(kept, found.interference_missing, found.wanted_missing))


@dataclass(frozen=True, kw_only=True, eq=False)
class Coverage:
    """A map of where a broadcast is received, and of where the interferers take it away.

    Arrays are [row, column] of the grid, and hold for the centre of each cell.
    """

    grid: Grid
    scene: Scene = field(repr=False)
    verdicts: Verdicts = field(repr=False)
    fates: Fates = field(repr=False)
    interferer_models: str  # with commas between
    truncated: bool
    warnings: tuple[Caution, ...]


class Roamer(NamedTuple):
    site: Site
    ratio: Ratio
    span_m: tuple[float, float]  # of its height above the ground


def broadcast_coverage(
    broadcasts: Sequence[Site],
    interferers: Sequence[Site] = (),
    ratios: Sequence[Ratio] = (),
    *,
    roamer: Roamer | None = None,
    reception: Reception,
    noise_dbm: float,
    min_wanted_dbm: float,
    min_snr_db: float,
    guard: Guard,
    freq_mhz: float,
    model: str,
    interferer_model: str | None = None,
    time_pct: float | None = None,
    ratios_lack_noise: bool = False,
    power_sum: bool = False,
    elevation: ElevationModel | None = None,
    sea_level_m: float | None = None,
    radius_km: float | None = None,
    around: Sequence[Site] = (),
    cells: int | None = None,
    grid: Grid | None = None,
    paths: str = "shared",
    spread: Spread = in_turn,
    progress: Progress = lambda done, total: None,
    **settings: Any,
) -> Coverage:
    """Map where the broadcasts are received, and where the interferers take them away.

    The broadcasts are one single-frequency network at their median in time.

    `ratios` has one for each interferer, and `time_pct` is theirs. Levels are at the receiver's
    input. The map reaches `radius_km` from the sites in `around`, or else from the broadcasts.
    A `grid` replaces both.
    Ratios that lack the noise may have it added as a power: `power_sum` makes that the verdict.
    A `roamer` is only noted in the scene. `settings` are those of a `Path`.
    """
    limits.MIN_WANTED_DBM.check("min_wanted_dbm", min_wanted_dbm)
    settings |= {"freq_mhz": freq_mhz, "rx_height_m": reception.rx_height_m}
    sent = [_broadcast_source(site, model, elevation, settings) for site in broadcasts]
    extent.check(sent, elevation, sea_level_m, radius_km, cells)
    settings.pop("effective_height_m", None)  # that is the broadcasts'
    choice = ModelChoice(interferer_model or model, over_terrain=bool(elevation))
    heard = [interferer_source(site, choice, settings, time_pct) for site in interferers]
    if heard:
        extent.check(heard, elevation, sea_level_m, radius_km, cells)
    roaming: list[Source] = []  # at its lowest and at its highest
    if roamer:
        lowest = interferer_source(roamer.site, choice, settings, time_pct, roamer.span_m[0])
        roaming = [lowest, lowest.moved(roamer.site.lat_deg, roamer.site.lon_deg, roamer.span_m[1])]
    if elevation and not grid:
        grid = extent.terrain_grid(around or broadcasts, elevation, radius_km, cells)
    elif not grid:
        radii_km = radius_km or extent.radii_km(sent, _bounds_km(sent, reception, min_wanted_dbm))
        grid = extent.smooth_grid(around or broadcasts, radii_km, cells or extent.DEFAULT_CELLS)
    kinds = {
        ratio: n
        for n, ratio in enumerate(dict.fromkeys([*ratios, *([roamer.ratio] if roamer else [])]))
    }
    scene = Scene(
        broadcasts=sent,
        guard=guard,
        noise_dbm=noise_dbm,
        least_dbm=min_wanted_dbm,
        echo_ratio_db=min_snr_db,
        interferers=heard,
        kinds=np.array([kinds[ratio] for _, ratio in zip(heard, ratios, strict=True)], np.int64),
        tables=Tables.of(list(kinds)),
        reception=reception,
        terrain=extent.terrain_of(elevation, sea_level_m, paths),
        roamer=roaming[0] if roamer else None,
        roamer_kind=kinds[roamer.ratio] if roamer else 0,
        ratios_lack_noise=ratios_lack_noise,
        power_sum=power_sum,
    )
    found = judge_grid(scene, grid, spread, progress)
    covered, lost, unknown = fates = Fates.of(found, reception.location_pct)
    truncated, smooth = extent.reaches_edge(covered), not elevation
    beyond = "the coverage reaches the edge of the map, so there is more of it"
    if heard:
        beyond += (
            ", and perhaps more loss: near its edge, listeners are lost to distant interferers"
        )
    wanted = extent.path_warnings(
        sent, found.server[covered], found.server_km[covered], smooth=smooth
    )
    warnings = [
        *(elevation.warnings if elevation else ()),
        # Too little loss is safe for an interferer, but it flatters a broadcast.
        *(Caution(each, code=each.code, understates=True) for each in wanted),
    ]
    if truncated:
        warnings.append(Caution(beyond, code="truncated", understates=True))
    if not covered.any():
        text = "nothing is covered: check the broadcast's power, and the level needed"
        warnings.append(Caution(text, code="nothing-covered"))
    warnings += extent.model_warnings([*heard, *roaming[1:]], over_terrain=not smooth)
    if heard:
        warnings += extent.path_warnings(
            heard, found.culprit[lost], found.culprit_km[lost], smooth=smooth
        )
        missed = bool(extent.at_sites(interferers, grid, covered & ~lost).any())
        warnings += extent.coarse_warnings(grid, lost, missed)
    theirs = extent.model_names([*heard, *roaming])
    warnings += extent.ground_warnings(grid, unknown, scene.terrain, theirs)
    return Coverage(
        grid=grid,
        scene=scene,
        verdicts=found,
        fates=fates,
        interferer_models=theirs,
        truncated=truncated,
        warnings=tuple(dict.fromkeys(warnings)),
    )


def _broadcast_source(
    site: Site, model: str, elevation: ElevationModel | None, settings: Mapping[str, Any]
) -> Source:
    """Make the source of a broadcast site, which is no aircraft however tall its mast."""
    chosen = model_named(ModelChoice(model, over_terrain=bool(elevation)).of(site)[0])
    extent.require_following(chosen, elevation)
    if "base" in chosen.settings:
        settings = {**settings, "base": "tx"}
    return replace(Source.of(site, chosen, settings), harmless_beyond=True)


def interferer_source(
    site: Site,
    choice: ModelChoice,
    settings: Mapping[str, Any],
    time_pct: float | None,
    height_m: float | None = None,
) -> Source:
    source = Source.interfering(site, choice, settings, height_m)
    if time_pct is None and "time_pct" in source.model.settings:
        time_pct = INTERFERER_TIME_PCT
    if time_pct is not None:
        source = replace(source, path=replace(source.path, time_pct=time_pct))
    return replace(source, harmless_beyond=source.model.capped_at_horizon)


def median_allowance_db(reception: Reception) -> float:
    """Return by how much a lone signal's median must exceed the least level, to cover a place."""
    from scipy.special import ndtri

    sigma_db = math.hypot(reception.location_sigma_db, reception.building_sigma_db)
    return float(ndtri(reception.location_pct / 100)) * sigma_db


def _bounds_km(
    sources: Sequence[Source], reception: Reception, min_wanted_dbm: float
) -> list[float]:
    """Return each site's distance beyond which even the power of all sites would be too little."""
    total_dbm = 10 * math.log10(sum(10 ** (source.site.eirp_dbm / 10) for source in sources))
    allowance_db = median_allowance_db(reception)
    if len(sources) > 1:  # a sum varies less than its terms, and its median is above theirs
        allowance_db = min(allowance_db, 0) - reception.location_sigma_db**2 * math.log(10) / 20
    loss_db = total_dbm + reception.net_gain_db - min_wanted_dbm - allowance_db
    return [source.bound_km(loss_db) for source in sources]
