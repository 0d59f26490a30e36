"""A map as one offline page, with every cell's figures in it."""

import base64
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from campaigns.report.basis_text import basis_rows
from campaigns.report.maps.picture import Marker
from campaigns.report.maps.places import verdict_text
from campaigns.report.maps.view_data import Field, ViewData
from campaigns.report.templating import templates_of
from campaigns.storage.safe_writing import replacing
from protection.coverage.elevation import ElevationModel
from protection.coverage.grid import Grid

_TEMPLATES = templates_of("campaigns.report.maps")
_LISTED_PLACES = 500


def write_page(
    path: Path,
    grid: Grid,
    fields: Mapping[str, Field],
    *,
    headline: Sequence[str],
    assumed: Sequence[str],
    result: Mapping[str, Any],
    picture: Path,
    elevation: ElevationModel | None,
    markers: Mapping[str, Sequence[Marker]],
    route: np.ndarray | None,
) -> None:
    view = ViewData(grid, elevation)
    page = _TEMPLATES.get_template("map.html").render(
        data=view.showing(fields, markers.values(), route),
        headline=_with_units_attached(headline),
        assumed=_with_units_attached(assumed),
        basis=basis_rows(result["basis"]),
        result=result,
        places=[(each, verdict_text(each)) for each in result["places"][:_LISTED_PLACES]],
        credit=view.credit,
        picture=base64.b64encode(picture.read_bytes()).decode(),
    )
    with replacing(path) as draft:
        draft.write_text(page, "utf-8")


def _with_units_attached(lines: Sequence[str]) -> list[str]:
    return [re.sub(r"(?<=\d) ", "\N{NO-BREAK SPACE}", line) for line in lines]
