"""The `zone` command as a Python function."""

from typing import Any

from campaigns.commands.typed import command
from campaigns.options.common import Folder
from campaigns.options.zone import ZoneOptions
from campaigns.results.basis import ExplainedDict
from campaigns.storage.strict_json import plain


class ZoneRequest(ZoneOptions):
    output: Folder = "zone"


class ZoneResult(ExplainedDict):
    area_km2: float
    area: str  # rounded, and "at least" where there may be more
    unknown_km2: float
    map_km2: float
    truncated: bool  # there is more beyond the map's edge
    cells: int
    unknown_cells: int
    cell_m: list[float]
    settings: dict[str, Any]
    sites: list[dict[str, Any]]
    files: list[str]


@command("zone", ZoneRequest)
def zone(request: ZoneRequest) -> ZoneResult:
    """Map where reception is at risk, into the folder `output`.

    `sites` is a file. Each `site` is a latitude, a longitude, a height in m and a power in W.

    >>> found = zone(site=[(59, 15, 10, 1)], sir_db=10, wanted_dbm=-80, rx_height_m=10,
    ...              model="plane-earth", cells=40_000)
    >>> round((found["area_km2"] / 3.14159) ** 0.5, 1)  # 120 dB is reached at 10 km
    10.0
    """
    from campaigns.maps.zone import map_zone
    from campaigns.report.maps.zone import area_text, write_zone
    from campaigns.storage.output_folder import require_free, writing

    require_free(request.output, "zone")
    found, sites, elevation, settings, warnings, basis = map_zone(request)
    with writing(request.output, "zone") as draft:
        files = write_zone(draft.folder, found, sites, elevation, settings, warnings, basis)
    figures = {
        "area_km2": found.area_km2,
        "area": area_text(found),
        "unknown_km2": found.unknown_km2,
        "map_km2": found.grid.cell_areas_km2.sum(),
        "truncated": found.truncated,
        "cells": found.at_risk.size,
        "unknown_cells": found.unknown.sum(),
        "cell_m": found.grid.cell_m(),
        "settings": settings,
        "sites": sites,
        "files": [str(draft.final(file)) for file in files],
    }
    return ZoneResult(**plain(figures, non_finite=float), warnings=warnings, basis=basis)
