"""What `coexsim zone` writes."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from campaigns.report.basis_text import gis_properties, ratio_line
from campaigns.report.maps.features import area_features, markers, site_features
from campaigns.report.maps.gis_files import write_geojson, write_kml
from campaigns.report.maps.picture import Layer, plot_map
from campaigns.report.plots.style import COLOURS
from propagation.cautions import Caution
from propagation.figures import figure_text
from protection.coverage.elevation import ElevationModel
from protection.coverage.risk import Zone
from protection.coverage.sites import Site


def rounded_km2(area_km2: float) -> str:
    return f"{figure_text(area_km2)} km2"


def area_text(zone: Zone) -> str:
    bound = "at least " if zone.truncated or zone.unknown.any() else ""
    return f"{bound}{rounded_km2(zone.area_km2)}"


def write_zone(
    folder: Path,
    zone: Zone,
    sites: Sequence[Site],
    elevation: ElevationModel | None,
    settings: Mapping[str, Any],
    warnings: list[Caution],
    basis: Mapping[str, Any],
) -> list[Path]:
    """Write a zone as GeoJSON, KML and pictures, and return the files.

    The settings, the warnings and the basis travel with the polygons.
    """
    layers = [Layer("at risk", zone.at_risk, COLOURS[1])]
    if zone.unknown.any():
        layers.append(Layer("unknown", zone.unknown, COLOURS[0]))
    shared = gis_properties(settings, warnings, basis)
    features = area_features(zone.grid, layers, shared) + site_features(sites)
    time = f", {settings['time_pct']:g} % of time" if "time_pct" in settings else ""
    title = (
        f"Reception at risk in {area_text(zone)}\n{settings['model']}{time}, "
        f"{settings['terrain']}, "
        f"{settings['freq_mhz']:g} MHz\nSIR under {settings['sir_db']:.1f} dB for "
        f"{settings['wanted_dbm']:.1f} dBm at {settings['rx_height_m']:g} m above the ground"
    )
    if basis.get("cases"):
        title += f"\n{ratio_line(basis)}"
    files = [folder / f"zone.{suffix}" for suffix in ("geojson", "kml", "png", "svg")]
    write_geojson(files[0], features)
    write_kml(files[1], features, title=title.splitlines()[0])
    marked = {"Transmitter": markers(sites)}
    plot_map(files[2], zone.grid, layers, title=title, elevation=elevation, markers=marked)
    return files
