"""Filling the report's template."""

import base64
import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from campaigns.report import summary
from campaigns.report.basis_text import basis_rows
from campaigns.report.names import plain_name
from campaigns.report.plots.live import inline_svg
from campaigns.report.plots.style import Plot
from campaigns.report.templating import templates_of
from campaigns.report.text_tables import TextTable, distance_table, published_table
from campaigns.report.what_if import what_if_tables
from campaigns.results.basis import stored_basis
from campaigns.results.cautions import model_warnings
from campaigns.results.findings import Finding
from campaigns.results.published import AGREEMENT_FACTOR, agreement
from campaigns.results.record import Record
from campaigns.results.rows import Row
from campaigns.results.sensitivity import Sensitivity
from campaigns.storage.safe_writing import replacing

_FILTERS = ("scenario", "victim", "interferer", "receiver", "measure")
_ROWS_AT_A_GLANCE = 40
_MAX_CARDS = 40
_TEMPLATES = templates_of("campaigns.report")
_TEMPLATES.filters["png"] = lambda plot: base64.b64encode(plot.path.read_bytes()).decode()
_TEMPLATES.filters["svg"] = lambda plot: inline_svg(plot.path.with_suffix(".svg"), plot.path.stem)
_TEMPLATES.filters["plain"] = lambda name, kind: plain_name(kind, name)


def write_report(
    path: Path,
    results: Record,
    *,
    distances: Sequence[Row],
    found: Sequence[Sequence[Finding]],
    published: Sequence[Row],
    moved: Sequence[Sensitivity],
    plots: Mapping[str, Sequence[Plot]],
) -> None:
    campaign = results.campaign
    choices = {name: list(dict.fromkeys(row[name] for row in distances)) for name in _FILTERS}
    table = _in_plain_words(distance_table(distances))
    old_model = dict.fromkeys(text for case in results.cases for text in model_warnings(case))
    said = list(dict.fromkeys([*table.common, *old_model, *summary.shared_cautions(found)]))
    page = _TEMPLATES.get_template("report.html").render(
        campaign=campaign,
        complete=results.complete,
        measured=bool(results.measured),
        synchronises=["lock" in case.burst_bits for case in results.cases],
        model_warnings=old_model,
        software=results.software,
        cards=[summary.card(each, said) for each in found[:_MAX_CARDS]],
        more_cards=max(len(found) - _MAX_CARDS, 0),
        said=[text for text in said if text not in old_model],
        what_if=what_if_tables(found, results.scenarios)
        | {"source": "TABLE" if results.measured else "results.h5"},
        table=table,
        names={"receiver": choices["receiver"], "measure": choices["measure"]},
        rows=distances,
        filters={name: values for name, values in choices.items() if len(values) > 1},
        crowded=len(distances) > _ROWS_AT_A_GLANCE,
        published=published and published_table(published),
        agreement=agreement(published),
        agreement_factor=AGREEMENT_FACTOR,
        moved=list(zip(moved, plots["sensitivity"], strict=True)),
        plots=plots,
        assumptions={
            "Basis": basis_rows(stored_basis(results.campaign, results.software, distances))
        }
        | _assumptions(campaign),
        resolved=json.dumps(
            {k: v for k, v in campaign.items() if k != "source"}, ensure_ascii=False
        ),
    )
    with replacing(path) as draft:
        draft.write_text(page, "utf-8")


def _in_plain_words(table: TextTable) -> TextTable:
    kinds = [heading.lower() for heading in table.headings]
    cells = [[plain_name(*cell) for cell in zip(kinds, row, strict=True)] for row in table.cells]
    shared = {kind: plain_name(kind, name) for kind, name in table.shared.items()}
    return table._replace(cells=cells, shared=shared)


def _assumptions(campaign: Mapping[str, Any]) -> dict[str, list[tuple[str, str]]]:
    """What each name stood for, as one line of settings."""
    victims = {
        name: {key: value for key, value in victim.items() if key not in ("mode", "study_receiver")}
        | victim["mode"]
        for name, victim in campaign["victims"].items()
    }
    sections = {
        "Victims": victims.items(),
        "Receivers": (
            (f"{name} for {victim}", settings)
            for victim, each in campaign["receivers"].items()
            for name, settings in each.items()
        ),
        "Interferers": campaign["emitters"].items(),
        "Masks": (
            (f"{name} of {emitter}", mask)
            for emitter, each in campaign["masks"].items()
            for name, mask in each.items()
        ),
        "Criteria": campaign["criteria"].items(),
        "Scenarios": (
            (s["name"], {k: v for k, v in s.items() if k != "name"}) for s in campaign["scenario"]
        ),
    }
    return {
        title: [(name, _line(settings)) for name, settings in items]
        for title, items in sections.items()
    }


def _line(settings: Mapping[str, Any]) -> str:
    def text(value: Any) -> str:
        if isinstance(value, Mapping):
            return str(value.get("name"))
        if isinstance(value, list):
            return (
                f"[{', '.join(map(text, value))}]"
                if len(value) <= 12
                else f"{len(value)} values (see the resolved campaign)"
            )
        return f"{value:g}" if isinstance(value, float) else str(value)

    return "; ".join(
        f"{key} {text(value)}" for key, value in settings.items() if value not in (None, "", [])
    )
