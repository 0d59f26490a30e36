"""The checks of a map's settings, the choice of its cells, and the warnings about both."""

import math
from collections.abc import Sequence

import numpy as np

from propagation import auto, horizon_km
from propagation.cautions import Caution
from propagation.figures import figure_text
from propagation.model import SETTINGS_IGNORED, Model
from propagation.registry import MODELS, default_for
from propagation.settings import require_within
from protection import limits
from protection.coverage.elevation import ElevationModel
from protection.coverage.grid import Grid
from protection.coverage.levels import Source, Terrain
from protection.coverage.sites import Site

DEFAULT_CELLS = 250_000
MAX_SITES = 1000
FEW_CELLS = 300  # a disc of fewer has an area error of over about 2 %
_MAY_FLY_M, _MUCH_LESS_DB = 100.0, 3.0
SETTLED = 0.1  # of a figure, by which it may differ on a coarser map or in fewer steps


def check(
    sources: Sequence[Source],
    elevation: ElevationModel | None,
    sea_level_m: float | None,
    radius_km: float | None,
    cells: int | None,
) -> None:
    """Refuse settings out of range, and a site off the terrain that its model follows."""
    require_within("the number of sites", len(sources), 1, MAX_SITES)
    limits.RADIUS_KM.check("radius_km", radius_km)
    limits.CELLS.check("cells", cells)
    if sea_level_m is not None:
        limits.SEA_LEVEL_M.check("sea_level_m", sea_level_m)
        if elevation is None:
            raise ValueError("sea_level_m needs an elevation model; on a smooth earth set ground")
    if elevation is None:
        return
    for site in (source.site for source in sources if source.model.terrain_loss_db):
        if np.isnan(elevation.heights_at_m(site.lat_deg, site.lon_deg)):
            raise ValueError(
                f"site {site.name!r} lies outside {elevation.name} or on a no-data cell; "
                "check its latitude and longitude"
            )


def require_following(model: Model, elevation: ElevationModel | None) -> None:
    if elevation and model.terrain_loss_db is None:
        able = ", ".join(name for name, other in MODELS.items() if other.terrain_loss_db)
        raise ValueError(f"model {model.name} cannot follow the terrain; choose from {able}")


def model_warnings(interferers: Sequence[Source], *, over_terrain: bool) -> list[Caution]:
    warnings = []
    for source in interferers:
        name = source.model_name
        warnings += auto.misfit_warnings(name, source.path.tx_height_m, over_terrain=over_terrain)
        if over_terrain and not source.model.terrain_loss_db:
            text = f"{name} ignores the terrain, and takes heights from a smooth earth"
            warnings.append(Caution(text, code="terrain-ignored", understates=True))
    return warnings


def model_names(sources: Sequence[Source]) -> str:
    return ", ".join(dict.fromkeys(source.model_name for source in sources))


def _coordinates(sites: Sequence[Site]) -> tuple[list[float], list[float]]:
    return [site.lat_deg for site in sites], [site.lon_deg for site in sites]


def metre_grid(lat_deg: float, lon_deg: float) -> Grid:
    """Return a grid whose rows and columns are metres south and east of a point."""
    crs = f"+proj=aeqd +lat_0={lat_deg} +lon_0={lon_deg} +datum=WGS84"
    return Grid(crs=crs, corner=(0, 0), step=(1, -1), shape=(1, 1))


def smooth_grid(sites: Sequence[Site], radii_km: np.ndarray | float, cells: int) -> Grid:
    metres = metre_grid(sites[0].lat_deg, sites[0].lon_deg)
    return metres.window(*metres.ranges_around(*_coordinates(sites), radii_km)).resampled(cells)


def terrain_grid(
    sites: Sequence[Site], elevation: ElevationModel, radius_km: float | None, cells: int | None
) -> Grid:
    """Return the raster's own cells, resampled if they are too many or `cells` is given."""
    grid = elevation.grid
    if radius_km:
        grid = grid.window(*grid.ranges_around(*_coordinates(sites), radius_km))
    if cells is None and min(grid.shape) > 1 and math.prod(grid.shape) <= DEFAULT_CELLS:
        return grid
    return grid.resampled(cells or DEFAULT_CELLS)


def radii_km(sources: Sequence[Source], bounds_km: Sequence[float]) -> np.ndarray:
    return 1.05 * np.clip(bounds_km, 0.01, [source.model.search_km[1] for source in sources])


def terrain_of(
    elevation: ElevationModel | None, sea_level_m: float | None, paths: str
) -> Terrain | None:
    if paths not in ("exact", "shared"):
        raise ValueError(f"paths must be exact or shared, got {paths!r:.40}")
    return Terrain(elevation, sea_level_m, paths == "shared") if elevation else None


def reaches_edge(mask: np.ndarray) -> bool:
    return bool(mask[[0, -1]].any() or mask[:, [0, -1]].any())


def at_sites(sites: Sequence[Site], grid: Grid, mask: np.ndarray) -> np.ndarray:
    """Return the mask's value in the cell of each site, or in the nearest cell."""
    rows, columns = (
        np.clip(place.astype(int), 0, count - 1)
        for place, count in zip(grid.row_column(*_coordinates(sites)), grid.shape, strict=True)
    )
    return mask[rows, columns]


def path_warnings(
    sources: Sequence[Source], leader: np.ndarray, leader_km: np.ndarray, *, smooth: bool
) -> list[Caution]:
    """Return the warnings about each site's paths, out to the farthest cell in which it leads."""
    farthest_km = np.zeros(len(sources))
    np.maximum.at(farthest_km, leader, leader_km)
    pairs = zip(sources, farthest_km.tolist(), strict=True)
    return [each for source, km in pairs for each in warnings_at(source, km, smooth=smooth)]


def warnings_at(source: Source, km: float, *, smooth: bool) -> list[Caution]:
    """Return the warnings about one site's paths, out to a distance."""
    warnings = list(source.model.warnings(source.path, km or 1.0))
    if source.on_the_ground:
        warnings += _rule_warnings(source, source.on_the_ground, km or 1.0)
    if not smooth and source.path.delta_h_m is not None:
        text = "over terrain delta_h_m is not used: each profile gives its own"
        warnings.append(Caution(text, code=SETTINGS_IGNORED))
    if smooth and source.model.capped_at_horizon and km > 0.97 * horizon_km(source.path):
        text = f"{source.model_name} is cut off at the radio horizon; p528 holds beyond it"
        warnings.append(Caution(text, code="cut-at-horizon", understates=True))
    return warnings


def _rule_warnings(source: Source, on_the_ground: str, km: float) -> list[Caution]:
    """Warn where the model that `auto` did not take may protect far more."""
    height_m, air = source.path.tx_height_m, auto.AIR_MODEL
    if source.model_name == "p1546" and height_m >= _MAY_FLY_M:
        text = (
            f"auto takes a transmitter under {auto.AIRCRAFT_M:g} m for a mast; if it flies, {air} "
            "may give several times the area"
        )
        return [Caution(text, code="mast-or-aircraft", understates=True)]
    other = MODELS[on_the_ground]
    if source.model_name != air or default_for("p1812", height_m) == air:
        return []
    km = min(km, other.reach_km(source.path), source.model.reach_km(source.path))
    if source.model.evaluate(source.path, km) - other.evaluate(source.path, km) < _MUCH_LESS_DB:
        return []
    text = (
        f"auto took {air}, which has no ducting; {other.name} gives less loss here, so try that too"
    )
    return [Caution(text, code="ground-model-reaches-farther", understates=True)]


def unsettled(amounts: np.ndarray) -> bool:
    """Whether some quarter of the cells [row, column], evenly spread, gives quite another sum."""
    whole = amounts.sum(dtype=float)
    quarters = [4 * amounts[i::2, j::2].sum(dtype=float) for i in (0, 1) for j in (0, 1)]
    return max(abs(quarter - whole) for quarter in quarters) > SETTLED * whole


def coarse_warnings(grid: Grid, marked: np.ndarray, missed: bool) -> list[Caution]:
    warning = Caution(
        f"cells of {max(grid.cell_m()):.0f} m may be too coarse for the zone around a site; "
        "give a smaller radius_km or more cells",
        code="coarse-cells",
        understates=True,
    )
    return [warning] if missed or marked.sum() < FEW_CELLS or unsettled(marked) else []


def ground_warnings(
    grid: Grid, unknown: np.ndarray, terrain: Terrain | None, model: str
) -> list[Caution]:
    warnings = []
    if unknown.any():
        cause = "meet no-data cells or leave the raster" if terrain else f"are too long for {model}"
        warnings.append(
            Caution(
                f"{figure_text(grid.area_km2(unknown), 4)} km2 is unknown and not counted: "
                f"paths there {cause}",
                code="unknown-area",
                understates=True,
            )
        )
    if terrain and terrain.sea_level_m is None and terrain.elevation.lowest_m <= 0:
        warnings.append(
            Caution(
                "ground at or below 0 m is taken as land; if it is sea, give sea_level_m",
                code="sea-as-land",
                understates=True,
            )
        )
    return warnings
