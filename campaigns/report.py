"""report.html: one file that needs nothing else."""

import base64
import json
from collections.abc import Sequence
from pathlib import Path

import jinja2

from campaigns.files import replacing
from campaigns.plots.curves import Plot
from campaigns.results import Results
from campaigns.rows import Row
from campaigns.wording import distance_table

_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("campaigns"), autoescape=True, undefined=jinja2.StrictUndefined
)


def write_report(
    path: Path, results: Results, distances: Sequence[Row], plots: Sequence[Plot]
) -> None:
    headings, cells, shared, notes = distance_table(distances)
    page = _TEMPLATES.get_template("report.html").render(
        name=results.campaign["name"],
        headings=headings,
        cells=cells,
        shared=shared,
        notes=notes,
        plots=[(plot.title, base64.b64encode(plot.path.read_bytes()).decode()) for plot in plots],
        campaign=json.dumps(results.campaign, indent=1, ensure_ascii=False),
        software=results.software,
    )
    with replacing(path) as draft:
        draft.write_text(page, "utf-8")
