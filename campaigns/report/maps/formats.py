"""One map in all its formats."""

import importlib.util
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple, Protocol

import numpy as np

from campaigns.inputs.geography import coasts
from campaigns.report.basis_text import gis_properties, ratio_line
from campaigns.report.maps import places
from campaigns.report.maps.features import area_features, markers, site_features
from campaigns.report.maps.gis_files import write_geojson, write_kml
from campaigns.report.maps.page import write_page
from campaigns.report.maps.picture import Layer, plot_map
from campaigns.report.maps.view_data import Field
from campaigns.storage.safe_writing import replacing
from propagation.cautions import Caution
from protection.coverage.coverage import Coverage
from protection.coverage.grid import Grid
from protection.roaming.people import People

_DRAWN_PLACES, _PAGE_PLACES = 20, 2000  # of each kind
_FORMATS = ("html", "geojson", "kml", "png", "svg")
_NO_RASTERIO = Caution(
    "no GeoTIFFs were written; they need the maps extra: pip install 'coexsim[maps]'",
    code="no-geotiffs",
)


class Service(Protocol):
    """A broadcast's service, which each map is drawn over."""

    @property
    def found(self) -> Coverage: ...

    @property
    def people(self) -> People | None: ...


class Band(NamedTuple):
    name: str  # of its file
    values: np.ndarray
    meaning: str
    unit: str


@dataclass(frozen=True, kw_only=True)
class Map:
    name: str  # of its files
    grid: Grid
    headline: list[str]
    exported: Sequence[Layer]
    drawn: Sequence[Layer]  # each over the one before
    fields: Mapping[str, Field]  # of the page
    bands: Sequence[Band]
    route: np.ndarray | None = None  # [point, (lat, lon)]


def file_names(name: str) -> list[str]:
    """Return the names of a map's files, without its rasters."""
    return [f"{name}.{end}" for end in _FORMATS]


def missing_extras(service: Service) -> list[Caution]:
    """Return a caution for each thing that the maps will lack because an extra is missing."""
    missing = []
    if not (service.found.scene.terrain or coasts.available()):
        missing.append(Caution(coasts.MISSING, code="no-coasts"))
    if not importlib.util.find_spec("rasterio"):
        missing.append(_NO_RASTERIO)
    return missing


def write_map(folder: Path, made: Map, service: Service, result: Mapping[str, Any]) -> list[Path]:
    """Write a map in all its formats, and return the files.

    `result` has the keys of the command's JSON.
    """
    grid, settings, basis = made.grid, result["settings"], result["basis"]
    scene = service.found.scene
    elevation = scene.terrain.elevation if scene.terrain else None
    sent, heard = ([s.site for s in each] for each in (scene.broadcasts, scene.interferers))
    bands = made.bands if importlib.util.find_spec("rasterio") else ()
    properties = gis_properties(settings, result["warnings"], basis)
    features = area_features(grid, made.exported, properties)
    features += site_features(sent, role="broadcast") + site_features(heard, role="interferer")
    features += places.features(result["places"])
    files = [folder / name for name in file_names(made.name)]
    write_geojson(files[1], features)
    write_kml(files[2], features, title=". ".join(made.headline))
    assumed = [line for line in (_assumed(settings), ratio_line(basis)) if line]
    sites = {"Broadcast": sent, "Interferer": heard}
    marks = {label: markers(each) for label, each in sites.items()}
    drawn, on_page = (
        marks
        | {
            label: list(map(places.marker, own))
            for label, own in places.by_mark(result["places"], most).items()
        }
        for most in (_DRAWN_PLACES, _PAGE_PLACES)
    )
    plot_map(
        files[3], grid, made.drawn, title="\n".join(made.headline + assumed),
        elevation=elevation, markers=drawn, route=made.route,
        background=made.fields["fate"].names[0],
    )  # fmt: skip
    write_page(
        files[0], grid, made.fields, headline=made.headline, assumed=assumed, result=result,
        picture=files[3], elevation=elevation, markers=on_page, route=made.route,
    )  # fmt: skip
    for band in bands:
        files.append(folder / f"{band.name}.tif")
        _write_geotiff(files[-1], grid, band, properties)
    return files


def _assumed(settings: Mapping[str, Any]) -> str:
    needed = settings["reception"] or f"{settings['min_wanted_dbm']:g} dBm"
    text = (
        f"{settings['victim']} at {settings['freq_mhz']:g} MHz, {needed}, "
        f"{settings['location_pct']:g} % of locations; {settings['model']}, {settings['terrain']}"
    )
    if "interferer_model" in settings:
        text += f"; interferers {settings['interferer_model']}"
        text += f" for {settings['time_pct']:g} % of time" if "time_pct" in settings else ""
    return text + (", added to the noise" if settings["power_sum"] else "")


def _write_geotiff(path: Path, grid: Grid, band: Band, properties: Mapping[str, Any]) -> None:
    import rasterio

    place = rasterio.Affine(grid.step[0], 0, grid.corner[0], 0, grid.step[1], grid.corner[1])
    with rasterio.MemoryFile() as memory:
        with memory.open(
            driver="GTiff", height=grid.shape[0], width=grid.shape[1], count=1, dtype="float32",
            crs=grid.crs, transform=place, nodata=np.nan, compress="deflate", zlevel=1,
        ) as raster:  # fmt: skip
            raster.write(band.values.astype(np.float32), 1)
            raster.descriptions, raster.units = [band.meaning], [band.unit]
            raster.update_tags(basis=properties["basis"], warnings=properties["warnings"])
        with replacing(path) as draft:
            draft.write_bytes(memory.read())
