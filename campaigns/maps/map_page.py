"""A coverage map as one offline page, with every cell's figures in it."""

import base64
import zlib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import jinja2
import numpy as np

from campaigns.maps import coasts
from campaigns.maps.relief import hillshade
from campaigns.storage.safe_writing import replacing
from protection.zones.coverage import Coverage
from protection.zones.grid import unwrapped_deg

_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("campaigns.maps"), autoescape=True, undefined=jinja2.StrictUndefined
)
_NONE = -32768
_LATTICE = 33  # positions along each side, between which the pointer's is interpolated


def write_page(
    path: Path,
    found: Coverage,
    result: Mapping[str, Any],
    lines: Sequence[str],
    people: np.ndarray | None,
    picture: Path,
) -> None:
    grid, verdicts, scene = found.grid, found.verdicts, found.scene
    # The page has north up and east to the right, whichever way the raster runs.
    upright = np.s_[:: -1 if grid.step[1] > 0 else 1, :: -1 if grid.step[0] < 0 else 1]

    def packed(values: np.ndarray, scale: float = 10, kind: str = "<i2") -> str:
        steps = values[upright].astype(float) * scale
        if kind == "<i2":
            steps = np.where(np.isfinite(steps), np.rint(steps).clip(_NONE + 1, -_NONE - 1), _NONE)
        return base64.b64encode(zlib.compress(steps.astype(kind).tobytes(), 3)).decode()

    def on_page(lat_deg: Any, lon_deg: Any) -> list[Any]:
        rows, columns = np.nan_to_num(grid.row_column(lat_deg, lon_deg), posinf=-1e6, neginf=-1e6)
        rows = rows if upright[0].step > 0 else grid.shape[0] - rows
        columns = columns if upright[1].step > 0 else grid.shape[1] - columns
        return np.round([columns, rows], 2).T.tolist()

    covered, lost, unknown = found.fates
    cells = {
        "fate": packed(np.select([lost, unknown, covered], [2, 3, 1]), 1),
        "served": packed(verdicts.served, 1000),
        "stillServed": packed(verdicts.still_served, 1000),
        "wanted": packed(verdicts.wanted_dbm),
        "snr": packed(verdicts.snr_db),
        "signalMargin": packed(verdicts.signal_margin_db),
        "sirMargin": packed(verdicts.sir_margin_db),
        "server": packed(verdicts.server, 1),
        "culprit": packed(verdicts.culprit, 1),
    }
    if scene.terrain:
        cells["shade"] = packed(hillshade(scene.terrain.elevation, grid), 63)
    if people is not None:
        cells["people"] = packed(people, 1, "<f4")
    edge = np.linspace(0, 1, _LATTICE)
    lat_deg, lon_deg = grid.lat_lon_deg(grid.shape[0] * edge[:, None], grid.shape[1] * edge)
    outlines = {
        kind: [on_page(*line.T) for line in each] for kind, each in coasts.lines_on(grid).items()
    }
    data = {
        "shape": grid.shape,
        "cellM": grid.cell_m(),
        "cells": cells,
        "lat": lat_deg[upright].round(6).tolist(),
        "lon": unwrapped_deg(lon_deg, grid.centre_deg()[1])[upright].round(6).tolist(),
        "outlines": outlines,
    } | {
        role: [[s.site.name, *on_page(s.site.lat_deg, s.site.lon_deg)] for s in sources]
        for role, sources in (("broadcasts", scene.broadcasts), ("interferers", scene.interferers))
    }
    page = _TEMPLATES.get_template("coverage.html").render(
        data=data,
        lines=lines,
        result=result,
        credit=coasts.CREDIT * any(outlines.values()),
        picture=base64.b64encode(picture.read_bytes()).decode(),
    )
    with replacing(path) as draft:
        draft.write_text(page, "utf-8")
