"""A satellite's terrain shadow around a site: its figures and its files."""

from pathlib import Path
from typing import Any

import numpy as np

from campaigns.budgets.satlink import LinkFile
from campaigns.plots.style import COLOURS
from campaigns.plots.zone_map import Layer, Marker, plot_map
from campaigns.zone_files import Feature, write_geojson, write_kml
from protection.satellite.shadow import terrain_shadow
from protection.zones.elevation import read_elevation
from protection.zones.outlines import outline


def map_shadow(file: LinkFile, dem: str | Path, folder: Path | None) -> dict[str, Any]:
    elevation = read_elevation(dem, around=(file.lat_deg, file.lon_deg, file.radius_km))
    grid = elevation.grid
    place = np.array(grid.row_column(file.lat_deg, file.lon_deg))
    if not ((place >= 0) & (place < grid.shape)).all():
        raise ValueError(
            "{} does not cover the site; give a lat_deg and lon_deg near {:.3f}, {:.3f}".format(
                elevation.name, *grid.centre_deg()
            )
        )
    shadow = terrain_shadow(
        elevation, sat_lon_deg=file.sat_lon_deg, antenna_height_m=file.antenna_height_m
    )
    layers = [
        Layer("In shadow", shadow.shadowed, COLOURS[1]),
        Layer("Not known", shadow.unknown, COLOURS[0]),
    ]
    if folder:
        title = (
            f"{file.name}: shadow of the satellite at {abs(file.sat_lon_deg):g} degrees "
            f"{'west' if file.sat_lon_deg < 0 else 'east'}, antenna {file.antenna_height_m:g} m up"
        )
        site = Marker("", file.lat_deg, file.lon_deg)
        plot_map(
            folder / "shadow.png",
            grid,
            layers,
            title=title,
            elevation=elevation,
            markers=[site],
            marker_label="Site",
        )
        features = [
            Feature(
                name=label,
                geometry=outline(grid, mask),
                properties={"area_km2": grid.area_km2(mask)},
                colour=colour,
            )
            for label, mask, colour in layers
        ]
        write_geojson(folder / "shadow.geojson", features)
        write_kml(folder / "shadow.kml", features, title=title)
    cell = tuple(place.astype(int))
    return {
        "site": "shadowed"
        if shadow.shadowed[cell]
        else "unknown"
        if shadow.unknown[cell]
        else "clear",
        "area_km2": float(grid.cell_areas_km2.sum()),
        "shadowed_km2": grid.area_km2(shadow.shadowed),
        "unknown_km2": grid.area_km2(shadow.unknown),
    }
