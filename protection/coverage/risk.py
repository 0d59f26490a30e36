"""Where some transmitters break a protection ratio, for a wanted signal that is level."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from propagation.auto import AUTO
from propagation.cautions import Caution
from propagation.registry import model_named
from protection.coverage import extent
from protection.coverage.elevation import ElevationModel
from protection.coverage.grid import Grid
from protection.coverage.levels import ModelChoice, Source
from protection.coverage.ratios import Ratio, Tables
from protection.coverage.reception import Reception
from protection.coverage.scene import Progress, Scene, Spread, in_turn, judge_grid
from protection.coverage.sites import Site
from protection.distances import tolerable_dbm


@dataclass(frozen=True, kw_only=True, eq=False)
class Zone:
    """A map of where some transmitters put reception at risk.

    Arrays are [row, column] of the grid, and hold for the centre of each cell.
    """

    grid: Grid
    margin_db: np.ndarray = field(repr=False)  # SIR over the required one; NaN if a path is unknown
    at_risk: np.ndarray = field(repr=False)
    unknown: np.ndarray = field(repr=False)  # a path is unknown, and the others do not decide
    sources: Sequence[Source] = field(repr=False)
    truncated: bool  # the risk reaches the edge of the grid
    warnings: tuple[Caution, ...]

    @property
    def area_km2(self) -> float:
        return self.grid.area_km2(self.at_risk)

    @property
    def unknown_km2(self) -> float:
        return self.grid.area_km2(self.unknown)


def risk_zone(
    sites: Sequence[Site],
    *,
    sir_db: float,
    wanted_dbm: float,
    model: str,
    freq_mhz: float,
    rx_height_m: float,
    rx_gain_dbi: float = 0.0,
    model_is_default: bool = False,
    ratios: Sequence[Ratio] | None = None,
    elevation: ElevationModel | None = None,
    sea_level_m: float | None = None,
    radius_km: float | None = None,
    cells: int | None = None,
    paths: str = "exact",
    spread: Spread = in_turn,
    progress: Progress = lambda done, total: None,
    **settings: Any,
) -> Zone:
    """Map where the sites put reception at risk, when they all transmit at once.

    Their powers add, unless `ratios` gives each its own, at one C/N, in place of `sir_db`.
    The grid covers `radius_km` around each site. Without it, that is the whole elevation model,
    or on a smooth earth all that can be at risk. Ground at or below `sea_level_m` is sea.
    A model that is only the default gives way for an aircraft that is too high for it.
    `settings` are those of a `Path`.
    """
    tolerable_dbm(sir_db=sir_db, wanted_dbm=wanted_dbm, rx_gain_dbi=rx_gain_dbi)  # checks them
    ratios = ratios or [Ratio.by_power(sir_db)] * len(sites)
    settings |= {"freq_mhz": freq_mhz, "rx_height_m": rx_height_m}
    if model != AUTO:
        extent.require_following(model_named(model), elevation)
    choice = ModelChoice(model, over_terrain=bool(elevation), is_default=model_is_default)
    sources = [Source.interfering(site, choice, settings) for site in sites]
    extent.check(sources, elevation, sea_level_m, radius_km, cells)
    if elevation:
        grid = extent.terrain_grid(sites, elevation, radius_km, cells)
    else:
        bounds_km = _bounds_km(sources, ratios, wanted_dbm - rx_gain_dbi)
        sources = [
            replace(s, harmless_beyond=math.isfinite(km))
            for s, km in zip(sources, bounds_km, strict=True)
        ]
        radii_km = radius_km or extent.radii_km(sources, bounds_km)
        grid = extent.smooth_grid(sites, radii_km, cells or extent.DEFAULT_CELLS)
    kinds = {ratio: n for n, ratio in enumerate(dict.fromkeys(ratios))}
    scene = Scene(
        level_dbm=wanted_dbm,
        noise_dbm=wanted_dbm,
        least_dbm=-math.inf,
        interferers=sources,
        kinds=np.array([kinds[ratio] for ratio in ratios]),
        tables=Tables.of(list(kinds)),
        reception=Reception(rx_height_m=rx_height_m, rx_gain_dbi=rx_gain_dbi, location_sigma_db=0),
        terrain=extent.terrain_of(elevation, sea_level_m, paths),
    )
    found = judge_grid(scene, grid, spread, progress)
    at_risk = found.sir_margin_db < 0
    unknown, truncated = found.interference_missing & ~at_risk, extent.reaches_edge(at_risk)
    warnings = [
        *(elevation.warnings if elevation else ()),
        *extent.model_warnings(sources, over_terrain=bool(elevation)),
        *extent.path_warnings(
            sources, found.culprit[at_risk], found.culprit_km[at_risk], smooth=not elevation
        ),
    ]
    if truncated:
        text = "the risk reaches the edge of the map, so the area is a lower bound"
        warnings.append(Caution(text, code="truncated", understates=True))
    warnings += [
        *extent.coarse_warnings(grid, at_risk, not extent.at_sites(sites, grid, at_risk).all()),
        *extent.ground_warnings(grid, unknown, scene.terrain, extent.model_names(sources)),
    ]
    return Zone(
        grid=grid,
        margin_db=np.where(found.interference_missing, np.nan, found.sir_margin_db),
        at_risk=at_risk,
        unknown=unknown,
        sources=sources,
        truncated=truncated,
        warnings=tuple(dict.fromkeys(warnings)),
    )


def _bounds_km(
    sources: Sequence[Source], ratios: Sequence[Ratio], wanted_dbm: float
) -> list[float]:
    """Return each site's distance beyond which it takes less than its part of the allowed errors.

    Beyond all these distances, the sites together stay within the allowance too.
    """
    powers = np.array([10 ** (source.site.eirp_dbm / 10) for source in sources])
    return [
        source.bound_km(source.site.eirp_dbm - wanted_dbm + ratio.most_db(powers.sum() / power))
        for source, ratio, power in zip(sources, ratios, powers, strict=True)
    ]
