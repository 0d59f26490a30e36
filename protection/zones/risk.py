"""Where the summed interference of some transmitters breaks a protection ratio."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from propagation import Path, horizon_km
from propagation.crossing import outermost_crossing_km
from propagation.model import Model
from propagation.path import require_within
from propagation.registry import MODELS, model_named
from protection.distances import tolerable_dbm
from protection.zones.elevation import ElevationModel
from protection.zones.grid import WGS84, Grid
from protection.zones.sites import Site
from protection.zones.terrain_paths import NEAREST_KM, terrain_losses_db

DEFAULT_CELLS = 250_000
MAX_CELLS = 4_000_000
MAX_SITES = 1000
_RADIAL_POINTS = 5000
_FEW_CELLS = 300  # a disc of fewer has an area error of over about 2 %


@dataclass(frozen=True, kw_only=True, eq=False)
class Zone:
    """Arrays are [row, column] of the grid, and hold for the centre of each cell."""

    grid: Grid
    margin_db: np.ndarray = field(repr=False)  # SIR over the required one; NaN if a path is unknown
    at_risk: np.ndarray = field(repr=False)
    unknown: np.ndarray = field(repr=False)  # a path is unknown, and the others do not decide
    truncated: bool  # the risk reaches the edge of the grid
    warnings: tuple[str, ...]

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
    elevation: ElevationModel | None = None,
    sea_level_m: float | None = None,
    radius_km: float | None = None,
    cells: int | None = None,
    progress: Callable[[int, int], None] = lambda done, total: None,
    **settings: Any,
) -> Zone:
    """All sites transmit at once, and their powers add. `settings` are those of a `Path`.

    The grid covers `radius_km` around each site. Without it, that is the whole elevation model,
    or on a smooth earth all that can be at risk. Ground at or below `sea_level_m` is sea.
    """
    chosen = model_named(model)
    _check(sites, chosen, elevation, sea_level_m, radius_km, cells)
    limit_dbm = tolerable_dbm(sir_db=sir_db, wanted_dbm=wanted_dbm, rx_gain_dbi=rx_gain_dbi)
    settings |= {"freq_mhz": freq_mhz, "rx_height_m": rx_height_m}
    paths = [_path(site, chosen, settings) for site in sites]
    if elevation:
        grid = _terrain_grid(sites, elevation, radius_km, cells)
    else:
        # Beyond where each site would be harmless with the power of all, so is their sum.
        total_dbm = 10 * math.log10(sum(10 ** (site.eirp_dbm / 10) for site in sites))
        bounds_km = [_bound_km(chosen, path, total_dbm - limit_dbm) for path in paths]
        radii_km = radius_km or 1.05 * np.clip(bounds_km, 0.01, chosen.search_km[1])
        grid = _smooth_grid(sites, radii_km, cells or DEFAULT_CELLS)

    lat_deg, lon_deg = (part.ravel() for part in grid.centres_deg())
    load, strongest, strongest_km = np.zeros((3, len(lat_deg)))  # 1 is just tolerable
    culprit, missing = np.zeros(len(lat_deg), int), np.zeros(len(lat_deg), bool)
    for n, (site, path) in enumerate(zip(sites, paths, strict=True)):
        progress(n, len(sites))
        origin = np.full(len(lat_deg), site.lon_deg), np.full(len(lat_deg), site.lat_deg)
        distance_km = np.maximum(WGS84.inv(*origin, lon_deg, lat_deg)[2] / 1e3, NEAREST_KM)
        if elevation and chosen.terrain_loss_db:
            losses_db = terrain_losses_db(
                chosen.terrain_loss_db, path, site, (lat_deg, lon_deg), elevation, sea_level_m
            )
        else:
            losses_db = _smooth_losses_db(chosen, path, distance_km, math.isfinite(bounds_km[n]))
        missing |= np.isnan(losses_db)
        share = np.nan_to_num(10 ** ((site.eirp_dbm - losses_db - limit_dbm) / 10))
        load += share
        leads = share > strongest
        strongest[leads], strongest_km[leads], culprit[leads] = share[leads], distance_km[leads], n

    at_risk = load > 1
    warnings = list(elevation.warnings) if elevation else []
    for n, path in enumerate(paths):
        farthest_km = strongest_km[at_risk & (culprit == n)].max(initial=0) or 1.0
        warnings += chosen.warnings(path, farthest_km)
        if not elevation and chosen.capped_at_horizon and bounds_km[n] == horizon_km(path):
            warnings.append(f"{model} is cut off at the radio horizon; p528 holds beyond it")
    with np.errstate(divide="ignore"):
        margin_db = np.where(missing, np.nan, -10 * np.log10(load))
    at_risk, unknown = at_risk.reshape(grid.shape), (missing & ~at_risk).reshape(grid.shape)
    truncated = bool(at_risk[[0, -1]].any() or at_risk[:, [0, -1]].any())
    warnings += _map_warnings(sites, grid, at_risk, truncated)
    if unknown.any():
        cause = (
            "meet no-data cells or leave the raster" if elevation else f"are too long for {model}"
        )
        warnings.append(
            f"{grid.area_km2(unknown):.4g} km2 is unknown and not counted: paths there {cause}"
        )
    if elevation and sea_level_m is None and np.nanmin(elevation.heights_m) <= 0:
        warnings.append("ground at or below 0 m is taken as land; if it is sea, give sea_level_m")
    return Zone(
        grid=grid,
        margin_db=margin_db.reshape(grid.shape),
        at_risk=at_risk,
        unknown=unknown,
        truncated=truncated,
        warnings=tuple(dict.fromkeys(warnings)),
    )


def _check(
    sites: Sequence[Site],
    model: Model,
    elevation: ElevationModel | None,
    sea_level_m: float | None,
    radius_km: float | None,
    cells: int | None,
) -> None:
    require_within("the number of sites", len(sites), 1, MAX_SITES)
    if radius_km is not None:
        require_within("radius_km", radius_km, 0.01, 5000)
    if cells is not None:
        require_within("cells", cells, 100, MAX_CELLS)
    if sea_level_m is not None:
        require_within("sea_level_m", sea_level_m, -500, 9000)
        if elevation is None:
            raise ValueError("sea_level_m needs an elevation model; on a smooth earth set ground")
    if elevation is None:
        return
    if model.terrain_loss_db is None:
        able = ", ".join(name for name, other in MODELS.items() if other.terrain_loss_db)
        raise ValueError(f"model {model.name} cannot follow the terrain; choose from {able}")
    for site in sites:
        if np.isnan(elevation.heights_at_m(site.lat_deg, site.lon_deg)):
            raise ValueError(
                f"site {site.name!r} lies outside {elevation.name} or on a no-data cell; "
                "check its latitude and longitude"
            )


def _path(site: Site, model: Model, settings: dict[str, Any]) -> Path:
    if "profile" in settings:
        raise ValueError("a zone takes no profile; give an elevation model")
    climate: dict[str, Any] = {"lat_deg": site.lat_deg} if "lat_deg" in model.settings else {}
    return Path(tx_height_m=site.height_m, **climate | settings)


def _bound_km(model: Model, path: Path, required_db: float) -> float:
    crossing_km = outermost_crossing_km(model, path, required_db)
    return min(crossing_km, horizon_km(path)) if model.capped_at_horizon else crossing_km


def _coordinates(sites: Sequence[Site]) -> tuple[list[float], list[float]]:
    return [site.lat_deg for site in sites], [site.lon_deg for site in sites]


def _smooth_grid(sites: Sequence[Site], radii_km: np.ndarray | float, cells: int) -> Grid:
    crs = f"+proj=aeqd +lat_0={sites[0].lat_deg} +lon_0={sites[0].lon_deg} +datum=WGS84"
    metres = Grid(crs=crs, corner=(0, 0), step=(1, -1), shape=(1, 1))
    return metres.window(*metres.ranges_around(*_coordinates(sites), radii_km)).resampled(cells)


def _terrain_grid(
    sites: Sequence[Site], elevation: ElevationModel, radius_km: float | None, cells: int | None
) -> Grid:
    """The raster's own cells, unless they are too many or another number is asked for."""
    grid = elevation.grid
    if radius_km:
        grid = grid.window(*grid.ranges_around(*_coordinates(sites), radius_km))
    if cells is None and min(grid.shape) > 1 and math.prod(grid.shape) <= DEFAULT_CELLS:
        return grid
    return grid.resampled(cells or DEFAULT_CELLS)


def _smooth_losses_db(
    model: Model, path: Path, distance_km: np.ndarray, harmless_beyond: bool
) -> np.ndarray:
    losses_db = np.full(len(distance_km), math.inf if harmless_beyond else math.nan)
    within = distance_km <= (horizon_km(path) if model.capped_at_horizon else model.reach_km(path))
    if model.capped_at_horizon:  # free space takes the distance along the ray
        distance_km = np.hypot(distance_km, (path.tx_height_m - path.rx_height_m) / 1e3)
    distance_km = distance_km[within]
    if model.terrain_loss_db and len(distance_km) > _RADIAL_POINTS:
        # These build a profile for every distance, and have no lobes: one radial serves all cells.
        radial_km = np.geomspace(distance_km.min(), distance_km.max(), _RADIAL_POINTS)
        losses_db[within] = np.interp(distance_km, radial_km, model.evaluate(path, radial_km))
    else:
        losses_db[within] = model.evaluate(path, distance_km)
    return losses_db


def _map_warnings(
    sites: Sequence[Site], grid: Grid, at_risk: np.ndarray, truncated: bool
) -> list[str]:
    warnings = []
    if truncated:
        warnings.append("the risk reaches the edge of the map, so the area is a lower bound")
    rows, columns = (
        np.clip(place.astype(int), 0, count - 1)
        for place, count in zip(grid.row_column(*_coordinates(sites)), grid.shape, strict=True)
    )
    if at_risk.sum() < _FEW_CELLS or not at_risk[rows, columns].all():
        warnings.append(
            f"cells of {max(grid.cell_m()):.3g} m may be too coarse for the zone around a site; "
            "give a smaller radius_km or more cells"
        )
    return warnings
