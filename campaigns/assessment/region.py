"""The map of a case: one grid for all its services, and the people on it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from campaigns.assessment.audience import Audience
from campaigns.assessment.case import Radio, Service, WholeCase
from campaigns.assessment.panel import Panel, sources_of
from campaigns.inputs.people.districts import Districts
from campaigns.inputs.people.rasters import Raster
from campaigns.inputs.people.reader import Settlements
from campaigns.refusals import located
from propagation.cautions import Caution
from propagation.figures import figure_text
from protection.coverage import extent
from protection.coverage.coverage import Coverage, broadcast_coverage
from protection.coverage.elevation import ElevationModel
from protection.coverage.grid import Grid
from protection.coverage.levels import Source
from protection.coverage.scene import Spread
from protection.coverage.sites import Site

_ROUGH_CELLS = 400  # of the maps that only find how far each service reaches
_AREAS_CUT_OFF = Caution(
    "the coverage reaches the edge of the map, so the areas and the farthest distance may be "
    "greater; the towns are judged wherever they lie",
    code="areas-cut-off",
    understates=True,
)


@dataclass(frozen=True, kw_only=True, eq=False)
class Mapped:
    grid: Grid
    cells: Panel  # by area
    counted: Panel  # by what the limit is in
    weights: np.ndarray  # of the counted places, in that unit
    names: Sequence[str] | None  # of those, if they are listed
    listeners_warnings: Sequence[Caution]

    @property
    def warnings(self) -> list[Caution]:
        case, found = self.cells.case, list(self.listeners_warnings)
        for radio in case.radios:
            sources = extreme_sources(case, radio)
            found += extent.model_warnings(sources, over_terrain=bool(case.terrain))
        return found

    def with_radios(self, case: WholeCase) -> Self:
        """Return this map under the radios of a case with the same services and region."""
        _check_radios(case)
        cells = self.cells.with_radios(case)
        counted = cells if self.counted is self.cells else self.counted.with_radios(case)
        return replace(self, cells=cells, counted=counted)


def map_region(case: WholeCase, spread: Spread, grid: Grid | None = None) -> Mapped:
    _check_radios(case)
    pairs, grid, warnings = _pairs(case), grid or region_grid(case, spread), []
    found = [_coverage(case, *pair, spread, grid=grid) for pair in pairs]
    for (service, audience), own in zip(pairs, found, strict=True):
        subject = f"{service.name}, {audience.reception_name}"
        warnings += [w.about(subject) if w.code == "nothing-covered" else w for w in own.warnings]
    scenes = [own.scene for own in found]
    centres_deg = np.reshape(grid.centres_deg(), (2, -1))
    cells = counted = Panel(case, scenes, centres_deg, grid.cell_areas_km2.ravel(), spread)
    people, weights, names = case.population, cells.weights, None
    if isinstance(people, Settlements):
        weights, names = people.people, people.names
        listed = [scene.for_listed(len(weights)) for scene in scenes]
        counted = Panel(case, listed, np.array(people[:2]), weights, spread)
        warnings += _unknown_warnings(people, counted)
    elif people is not None:
        weights = _people_in_cells(people, grid, cells, warnings)
    if not weights[counted.any_covered].sum():
        raise ValueError(
            "nobody has any of the services, even without the radios: check the positions and "
            "powers in their sites, and those of the people"
        )
    if isinstance(people, Settlements):  # They are judged wherever they lie, on the map or off it.
        is_cut_off = any(each.code == "truncated" for each in warnings)
        warnings = [each for each in warnings if each.code not in ("truncated", "unknown-area")]
        warnings += [_AREAS_CUT_OFF] if is_cut_off else []
    return Mapped(
        grid=grid,
        cells=cells,
        counted=counted,
        weights=weights,
        names=names,
        listeners_warnings=warnings,
    )


def _pairs(case: WholeCase) -> list[tuple[Service, Audience]]:
    return [(service, audience) for service in case.services for audience in service.audiences]


def extreme_sources(case: WholeCase, radio: Radio) -> list[Source]:
    """Return the radio's sources at its lowest and its highest position, for every audience."""
    heights_m = [sites[0].height_m for sites in radio.stations.sites]
    ends = int(np.argmin(heights_m)), int(np.argmax(heights_m))
    return [sources_of(case, radio, end, each)[0] for each in case.audiences for end in ends]


def _check_radios(case: WholeCase) -> None:
    """Refuse a radio whose paths follow the terrain, but which does not stand on it."""
    for number, radio in enumerate(case.radios, start=1):
        with located(f"[[radio]] {number}"):
            for position in range(len(radio.stations)):
                for source in sources_of(case, radio, position, case.audiences[0]):
                    if case.terrain and source.follows(case.terrain):
                        _require_ground(source.site, case.terrain.elevation)


def _require_ground(site: Site, elevation: ElevationModel) -> None:
    if np.isnan(elevation.heights_at_m(site.lat_deg, site.lon_deg)):
        raise ValueError(
            f"{site.name} may be at {site.lat_deg:.4f}, {site.lon_deg:.4f}, where "
            f"{elevation.name} has no height: check the position, or give more terrain. Off the "
            "terrain, an aircraft must be 300 m above the highest ground"
        )


def _coverage(
    case: WholeCase, service: Service, audience: Audience, spread: Spread, **extents: Any
) -> Coverage:
    with located(f"[[service]] {case.services.index(service) + 1}"):
        return broadcast_coverage(
            service.sites,
            **audience.listening._asdict(),
            model=case.region.wanted_model,
            elevation=case.terrain.elevation if case.terrain else None,
            sea_level_m=case.region.sea_level_m,
            spread=spread,
            **extents,
        )


def region_grid(case: WholeCase, spread: Spread) -> Grid:
    region, sites = case.region, [site for service in case.services for site in service.sites]
    if case.terrain:
        return extent.terrain_grid(sites, case.terrain.elevation, region.radius_km, region.cells)
    if region.radius_km:
        return extent.smooth_grid(sites, region.radius_km, region.cells)
    metres = extent.metre_grid(sites[0].lat_deg, sites[0].lon_deg)
    corners = [
        _coverage(case, *pair, spread, cells=_ROUGH_CELLS).grid.corners_deg()
        for pair in _pairs(case)
    ]
    places = np.concatenate([np.reshape(metres.row_column(*each), (2, -1)) for each in corners], 1)
    spans = (range(int(each.min()) - 1, int(each.max()) + 1) for each in places)
    return metres.window(*spans).resampled(region.cells)


def _people_in_cells(
    people: Raster | Districts, grid: Grid, cells: Panel, warnings: list[Caution]
) -> np.ndarray:
    per_cell, said = people.on(grid)
    warnings += said
    if (void := people.voids(grid) & cells.any_covered.reshape(grid.shape)).any():
        text = (
            f"{people.name} has no data in {figure_text(grid.area_km2(void))} km2 of the covered "
            "area; nobody is counted there"
        )
        warnings.append(Caution(text, code="population-void", understates=True))
    return per_cell.ravel()


def _unknown_warnings(people: Settlements, panel: Panel) -> list[Caution]:
    if not (count := people.people[panel.unknown].sum()):
        return []
    text = (
        f"{count:.0f} people live where a broadcast's path leaves the terrain, and are not "
        "judged for that service: give more terrain, or a larger radius_km"
    )
    return [Caution(text, code="people-outside", understates=True)]
