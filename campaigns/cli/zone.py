"""The `zone` command."""

from pathlib import Path
from typing import Any

import click

import campaigns
from campaigns.cli import terminal
from campaigns.cli.path_options import path_options, path_settings

_SHORTHANDS = ("victim", "interferer", "snr_db", "measure", "scenario")
_DEFAULTS = {"freq_mhz": 225.0, "rx_height_m": 3.0, "rx_gain_dbi": 0.0}


@click.command()
@click.argument("site_list", metavar="[SITES]", type=Path, required=False)
@click.option("--site", "typed", multiple=True, metavar="LAT,LON,HEIGHT_M,POWER_W")
@click.option("--sir-db", type=float, help="The protection ratio.")
@click.option("--wanted-dbm", type=float, help="The wanted level at the receiver.")
@click.option("--results", type=Path, help="Take both from these stored results.")
@click.option("--victim", help="This and the next five choose among the results.")
@click.option("--interferer")
@click.option("--snr-db", metavar="FLOAT")
@click.option("--measure")
@click.option("--scenario")
@click.option("--where", multiple=True, metavar="COLUMN=VALUE", help="Any of distances.csv.")
@click.option("--model", default="p1812", help="See `coexsim list`.")
@click.option("--freq-mhz", type=float, help="[default: the result's, or 225]")
@click.option("--rx-height-m", type=float, help="[default: the result's, or 3]")
@click.option("--rx-gain-dbi", type=float, help="[default: the result's, or 0]")
@click.option("--dem", metavar="FILE", help="A GeoTIFF of heights, or 'sample'.")
@click.option("--sea-level-m", type=float, help="Ground at or below this height is sea.")
@click.option("--radius-km", type=float, help="Map this far around each site.")
@click.option("--cells", type=int, help="[default: 250000, or the raster's own if fewer]")
@path_options(without=["profile", "lat_deg"])
@click.option("-o", "--output", type=Path, default=Path("zone"), help="The folder to write to.")
@terminal.json_option
def zone(
    site_list: Path | None,
    typed: tuple[str, ...],
    results: Path | None,
    where: tuple[str, ...],
    dem: str | None,
    output: Path,
    as_json: bool,
    **options: Any,
) -> None:
    """Map where reception is at risk from the transmitters in SITES.

    SITES is a table with the header name,lat_deg,lon_deg,height_m,power_w. For an example:

    coexsim zone --site 36.6,-84.2,15,20 --sir-db 10 --wanted-dbm -70 --dem sample
    """
    from campaigns.inputs.sites import parse_site, read_sites
    from campaigns.zone_outputs import area_text, write_zone
    from propagation.path import SETTINGS, require_within
    from propagation.registry import model_named
    from protection.zones.elevation import read_elevation
    from protection.zones.risk import risk_zone

    sites = read_sites(site_list) if site_list else []
    sites += [parse_site(text, f"site {n}") for n, text in enumerate(typed, start=len(sites) + 1)]
    if not sites:
        raise ValueError("give a SITES file or --site LAT,LON,HEIGHT_M,POWER_W")
    settings, case, warnings = _victim(path_settings(options), results, where)
    if "time_pct" in model_named(settings["model"]).settings:
        settings.setdefault("time_pct", SETTINGS["time_pct"])
    around = None
    if "radius_km" in settings:
        require_within("radius_km", settings["radius_km"], 0.01, 5000)
        around = [s.lat_deg for s in sites], [s.lon_deg for s in sites], settings["radius_km"]
    elevation = None if dem is None else read_elevation(dem, around=around)
    with terminal.progress_bar("sites") as progress:
        found = risk_zone(sites, elevation=elevation, progress=progress, **settings)
    warnings += found.warnings
    settings |= case | {"terrain": elevation.name if elevation else "smooth earth"}
    files = write_zone(output, found, sites, elevation, settings, warnings)
    terminal.warn(warnings)
    if not as_json:
        click.echo(f"Reception is at risk in {area_text(found)}.")
        click.echo(f"Wrote {', '.join(map(str, files))}")
        return
    terminal.print_json(
        {
            "area_km2": found.area_km2,
            "unknown_km2": found.unknown_km2,
            "map_km2": found.grid.cell_areas_km2.sum(),
            "truncated": found.truncated,
            "cells": found.at_risk.size,
            "unknown_cells": found.unknown.sum(),
            "cell_m": found.grid.cell_m(),
            "settings": settings,
            "sites": sites,
            "files": list(map(str, files)),
            "warnings": warnings,
        }
    )


def _victim(
    given: dict[str, Any], results: Path | None, where: tuple[str, ...]
) -> tuple[dict[str, Any], dict[str, Any], list[str]]:
    """The arguments of the zone, the labels of the stored case, and warnings about that."""
    from campaigns.zone_case import choose_case

    filters = {name: given.pop(name) for name in _SHORTHANDS if name in given}
    for text in where:
        column, equals, value = text.partition("=")
        if not equals:
            raise ValueError(f"--where must be COLUMN=VALUE, got {text!r:.60}")
        filters[column] = value
    if results is None:
        if filters:
            raise ValueError(f"choosing a case by {next(iter(filters))} needs --results")
        if not {"sir_db", "wanted_dbm"} <= given.keys():
            raise ValueError("give --sir-db and --wanted-dbm, or --results")
        return _DEFAULTS | given, {}, []
    if "sir_db" in given:
        raise ValueError("give --sir-db or --results, not both")
    stored = campaigns.read_results(results)
    supplied, case, warnings = choose_case(stored.distances(), filters, given)
    if not stored.complete:
        warnings.append("the campaign is not finished, so the required SIR may still change")
    if "wanted_dbm" in given:
        warnings.append("the required SIR holds for the simulated C/N, which wanted_dbm may change")
    return supplied | given, case, warnings
