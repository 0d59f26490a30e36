"""A risk zone, from the user's sites and choice of victim to its files."""

import functools
import math
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from campaigns.inputs.elevation import Around, read_elevation
from campaigns.inputs.sites import parse_site, read_sites
from campaigns.inputs.tables import ByHand
from campaigns.maps.stored_case import choose_case
from campaigns.maps.zone_outputs import write_zone
from propagation.path import SETTINGS, require_within
from propagation.registry import model_named
from protection.zones.elevation import ElevationModel
from protection.zones.risk import Zone, risk_zone
from protection.zones.sites import Site

_SHORTHANDS = ("victim", "interferer", "snr_db", "measure", "scenario")
_DEFAULTS = {"freq_mhz": 225.0, "rx_height_m": 3.0, "rx_gain_dbi": 0.0}


class ZoneMap(NamedTuple):
    zone: Zone
    sites: list[Site]
    settings: dict[str, Any]
    files: list[Path]
    warnings: list[str]

    def summary(self) -> dict[str, Any]:
        zone = self.zone
        return {
            "area_km2": zone.area_km2,
            "unknown_km2": zone.unknown_km2,
            "map_km2": zone.grid.cell_areas_km2.sum(),
            "truncated": zone.truncated,
            "cells": zone.at_risk.size,
            "unknown_cells": zone.unknown.sum(),
            "cell_m": zone.grid.cell_m(),
            "settings": self.settings,
            "sites": self.sites,
            "files": list(map(str, self.files)),
            "warnings": self.warnings,
        }


def map_zone(
    site_list: Path | None,
    typed_sites: Sequence[str],
    folder: Path,
    *,
    results: Path | None,
    where: Sequence[str],
    dem: Sequence[str],
    progress: Callable[[int, int], None],
    columns: ByHand | None = None,
    crs: str | None = None,
    tx_height_m: float | None = None,
    power_w: float | None = None,
    dem_unit: str | None = None,
    dem_crs: str | None = None,
    **given: Any,
) -> ZoneMap:
    """`given` holds those other options of `coexsim zone` that were given."""
    if not site_list and any(each is not None for each in (columns, crs, tx_height_m, power_w)):
        raise ValueError("--column, --crs, --tx-height-m and --power-w need a SITES file")
    if not dem and (dem_unit or dem_crs):
        raise ValueError("--dem-unit and --dem-crs need --dem")
    if "radius_km" in given:
        require_within("radius_km", given["radius_km"], 0.01, 5000)

    @functools.cache
    def terrain(lat_deg: tuple[float, ...], lon_deg: tuple[float, ...]) -> ElevationModel:
        around = Around(lat_deg, lon_deg, given.get("radius_km"))
        return read_elevation(*dem, around=around, unit=dem_unit, crs=dem_crs)

    def ground_m(lat_deg: list[float], lon_deg: list[float]) -> list[float]:
        heights_m = terrain(tuple(lat_deg), tuple(lon_deg)).heights_at_m(lat_deg, lon_deg)
        return heights_m.clip(min=given.get("sea_level_m", -math.inf)).tolist()

    sites: list[Site] = []
    read: Sequence[str] = ()
    if site_list:
        sites, read = read_sites(
            site_list,
            columns=columns,
            crs=crs,
            height_m=tx_height_m,
            power_w=power_w,
            ground_m=ground_m if dem else None,
        )
    sites += [parse_site(text, f"site {n}") for n, text in enumerate(typed_sites, len(sites) + 1)]
    if not sites:
        raise ValueError("give a SITES file or --site LAT,LON,HEIGHT_M,POWER_W")
    settings, case, warnings = _victim(given, results, where)
    warnings[:0] = read
    if "time_pct" in model_named(settings["model"]).settings:
        settings.setdefault("time_pct", SETTINGS["time_pct"])
    places = zip(*((site.lat_deg, site.lon_deg) for site in sites), strict=True)
    elevation = terrain(*places) if dem else None
    zone = risk_zone(sites, elevation=elevation, progress=progress, **settings)
    warnings += zone.warnings
    settings |= case | {"terrain": elevation.name if elevation else "smooth earth"}
    files = write_zone(folder, zone, sites, elevation, settings, warnings)
    return ZoneMap(zone, sites, settings, files, warnings)


def _victim(
    given: dict[str, Any], results: Path | None, where: Sequence[str]
) -> tuple[dict[str, Any], dict[str, Any], list[str]]:
    """The arguments of the zone, the labels of the stored case, and warnings about that."""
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
    from campaigns.results.measured import open_results  # h5py is slow to import
    from campaigns.results.rows import distance_row

    stored = open_results(results)
    rows = [
        distance_row(answer, scenario) | {"warnings": answer.warnings}  # not the stored path's
        for answer in stored.answers()
        for scenario in stored.scenarios
    ]
    supplied, case, warnings = choose_case(rows, filters, given)
    if not stored.complete:
        warnings.append("the campaign is not finished, so the required SIR may still change")
    if "wanted_dbm" in given:
        warnings.append("the required SIR holds for the simulated C/N, which wanted_dbm may change")
    return supplied | given, case, warnings
