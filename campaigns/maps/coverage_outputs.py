"""What `coexsim coverage` writes."""

import importlib.util
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from campaigns.maps import coasts
from campaigns.maps.features import area_features, markers, site_features
from campaigns.maps.gis_files import write_geojson, write_kml
from campaigns.maps.map_page import write_page
from campaigns.maps.map_plot import Layer, plot_map
from campaigns.maps.zone_outputs import rounded_km2
from campaigns.report.plots.style import COLOURS
from campaigns.storage.safe_writing import replacing
from protection.zones.coverage import Coverage
from protection.zones.grid import Grid

_NO_RASTERIO = "no GeoTIFFs were written; they need the maps extra: pip install 'coexsim[maps]'"


def headline(result: Mapping[str, Any]) -> list[str]:
    def amount(fate: str) -> str:
        people = result[f"{fate}_people"]
        area = rounded_km2(result[f"{fate}_km2"])
        return area + ("" if people is None else f" and {people:,.0f} people".replace(",", " "))

    bound = "at least " * bool(result["truncated"] or result["unknown_km2"])
    lines = [f"Covered: {bound}{amount('covered')}"]
    if result["interferers"]:
        share = 100 * result["lost_km2"] / (result["covered_km2"] or 1)
        lines.append(f"Lost: {bound}{amount('lost')}, or {share:.3g} % of the area")
    return lines


def write_coverage(
    folder: Path, found: Coverage, result: Mapping[str, Any], people: np.ndarray | None
) -> list[Path]:
    """`result` has the JSON's keys. What cannot be written is added to its warnings."""
    grid, verdicts, scene = found.grid, found.verdicts, found.scene
    covered, lost, unknown = found.fates
    elevation, settings = scene.terrain.elevation if scene.terrain else None, result["settings"]
    sent, heard = (
        [source.site for source in each] for each in (scene.broadcasts, scene.interferers)
    )
    writes_rasters = importlib.util.find_spec("rasterio") is not None
    result["warnings"].extend(
        [coasts.MISSING] * (not elevation and not coasts.available())
        + [_NO_RASTERIO] * (not writes_rasters)
    )
    layers = [
        Layer("covered", covered, COLOURS[2]),
        Layer("lost", lost, COLOURS[1]),
        Layer("unknown", unknown, COLOURS[0]),
    ]
    features = area_features(grid, layers, {**settings, "warnings": " | ".join(result["warnings"])})
    features += site_features(sent, role="broadcast") + site_features(heard, role="interferer")
    folder.mkdir(parents=True, exist_ok=True)
    files = [folder / f"coverage.{suffix}" for suffix in ("html", "geojson", "kml", "png", "svg")]
    lines = headline(result)
    write_geojson(files[1], features)
    write_kml(files[2], features, title=". ".join(lines))
    needed = settings["reception"] or f"{settings['min_wanted_dbm']:g} dBm"
    time = (
        f"; interferers for {settings['time_pct']:g} % of time"
        if heard and "time_pct" in settings
        else ""
    )
    lines.append(
        f"{settings['victim']} at {settings['freq_mhz']:g} MHz, {needed}, "
        f"{settings['location_pct']:g} % of locations; {settings['model']}, "
        f"{settings['terrain']}{time}"
    )
    shown = [
        Layer("still covered", covered & ~lost & ~unknown, COLOURS[2]),
        *(each for each in layers[1:] if each.mask.any()),
    ]
    marked = {"Broadcast": markers(sent), "Interferer": markers(heard)}
    plot_map(files[3], grid, shown, title="\n".join(lines), elevation=elevation, markers=marked)
    doubtful = verdicts.wanted_missing | verdicts.interference_missing
    margin_db = np.where(
        doubtful,
        np.nan,
        np.minimum(verdicts.signal_margin_db, verdicts.sir_margin_db).clip(-200, 200),
    )
    write_page(files[0], found, result, lines, people, files[3])
    if writes_rasters:
        files += [folder / "margin.tif", folder / "location-probability.tif"]
        _write_geotiff(files[-2], grid, margin_db, "margin at the median location", "dB")
        served_pct = np.where(doubtful, np.nan, 100 * verdicts.still_served)
        _write_geotiff(
            files[-1],
            grid,
            served_pct,
            "locations that are served, with the interferers",
            "percent",
        )
    return files


def _write_geotiff(path: Path, grid: Grid, values: np.ndarray, meaning: str, unit: str) -> None:
    import rasterio

    place = rasterio.Affine(grid.step[0], 0, grid.corner[0], 0, grid.step[1], grid.corner[1])
    with rasterio.MemoryFile() as memory:
        with memory.open(
            driver="GTiff", height=grid.shape[0], width=grid.shape[1], count=1, dtype="float32",
            crs=grid.crs, transform=place, nodata=np.nan, compress="deflate", zlevel=1,
        ) as raster:  # fmt: skip
            raster.write(values.astype(np.float32), 1)
            raster.descriptions, raster.units = [meaning], [unit]
        with replacing(path) as draft:
            draft.write_bytes(memory.read())
