"""A satellite's terrain shadow around a site."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from campaigns.inputs.elevation import Around, read_elevation
from campaigns.options.satlink import ShadowOptions
from campaigns.refusals import named
from protection.coverage.elevation import ElevationModel
from protection.satellite.shadow import Shadow, terrain_shadow


class ShadowMap(NamedTuple):
    elevation: ElevationModel
    shadow: Shadow
    cell: tuple[int, ...]  # of the site

    def figures(self) -> dict[str, Any]:
        grid, site = self.elevation.grid, "clear"
        if self.shadow.shadowed[self.cell]:
            site = "shadowed"
        elif self.shadow.unknown[self.cell]:
            site = "unknown"
        return {
            "site": site,
            "area_km2": float(grid.cell_areas_km2.sum()),
            "shadowed_km2": grid.area_km2(self.shadow.shadowed),
            "unknown_km2": grid.area_km2(self.shadow.unknown),
        }


def map_shadow(dem: str | Path, options: ShadowOptions, place: Mapping[str, float]) -> ShadowMap:
    """Map where the terrain around a site hides the satellite.

    `place` holds `lat_deg`, `lon_deg` and `sat_lon_deg`.
    """
    around = Around([place["lat_deg"]], [place["lon_deg"]], options.radius_km)
    elevation = read_elevation(dem, around=around, unit=options.dem_unit, crs=options.dem_crs)
    grid = elevation.grid
    cell = np.array(grid.row_column(place["lat_deg"], place["lon_deg"]))
    if not grid.holds(place["lat_deg"], place["lon_deg"]):
        lat_deg, lon_deg = grid.centre_deg()
        raise ValueError(
            f"{elevation.name} does not cover the site; give a {named('lat_deg')} and "
            f"{named('lon_deg')} near {lat_deg:.3f}, {lon_deg:.3f}"
        )
    shadow = terrain_shadow(
        elevation, sat_lon_deg=place["sat_lon_deg"], antenna_height_m=options.antenna_height_m
    )
    return ShadowMap(elevation, shadow, tuple(cell.astype(int)))
