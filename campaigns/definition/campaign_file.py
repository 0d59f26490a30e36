"""Reading a campaign file, and resolving every name and default in it."""

import json
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from campaigns import studies
from campaigns.definition.effort import EFFORTS
from campaigns.definition.names import Definitions
from campaigns.definition.planning import MAX_CASES, Plan, plan_study
from campaigns.definition.scenarios import (
    Scenario,
    check_noise_levels,
    expand_scenarios,
    with_heights,
)
from campaigns.definition.schema import CampaignFile, Study
from campaigns.inputs.files.text import decode
from campaigns.inputs.files.toml_files import read_toml
from campaigns.refusals import located, require_known, unknown
from campaigns.storage.strict_json import canonical_json, plain

MAX_ROWS = 200_000

CampaignSource = str | os.PathLike | Mapping[str, Any]


@dataclass(frozen=True, kw_only=True)
class Campaign:
    name: str
    effort: str
    plans: list[Plan]
    resolved: dict[str, Any]  # the campaign with nothing left to a default or a name


def read_campaign_file(
    source: CampaignSource, folder: Path = Path()
) -> tuple[CampaignFile, Definitions, str]:
    """Return a campaign's tables, its definitions, and what to call it in messages.

    `source` is a path, a bundled name or a parsed file. `folder` is where the paths of a parsed
    file start.
    """
    if isinstance(source, Mapping):
        table, label = dict(source), "campaign"
    else:
        path, label = _find(Path(source)), os.fspath(source)
        with located(label):
            table, folder = read_toml(path), path.parent
    with located(label):
        file = CampaignFile.model_validate(table)
        return file, Definitions(file, folder), label


def _find(path: Path) -> Path:
    if path.is_file():
        return path
    if str(path) in studies.bundled_names():
        return studies.FOLDER / f"{path}.toml"
    if path.suffix or path.exists() or len(path.parts) > 1:
        raise ValueError(f"there is no campaign file {str(path)!r}")
    raise unknown("campaign", str(path), studies.bundled_names())


def load_campaign(
    source: CampaignSource, effort: str | None = None, folder: Path = Path()
) -> Campaign:
    file, definitions, label = read_campaign_file(source, folder)
    return resolve_campaign(source, file, definitions, label, effort)


def resolve_campaign(
    source: CampaignSource,
    file: CampaignFile,
    definitions: Definitions,
    label: str,
    effort: str | None = None,
) -> Campaign:
    """Plan a campaign's cases and scenarios, for a caller that has read its definitions."""
    effort = effort or file.effort
    plans: dict[str, Plan] = {}
    resolved_studies = []
    with located(label):
        require_known("effort", effort, EFFORTS)
        if not file.study:
            raise ValueError("at least one [[study]] table is required")
        for number, table in enumerate(file.study, start=1):
            with located(f"study {number}"):
                study = Study.model_validate(table)
                resolved_studies.append(study.model_dump(exclude_none=True))
                if study.channel_by_reception:
                    del resolved_studies[-1]["channel"]
                plans |= {
                    canonical_json(p.case): p for p in plan_study(study, definitions, file.seed)
                }
                if len(plans) > MAX_CASES:
                    raise ValueError(f"a campaign may have at most {MAX_CASES} cases")
        scenarios = with_heights(
            expand_scenarios(file.scenario, definitions.folder),
            [plan.case for plan in plans.values()],
            required="scenario" in file.model_fields_set,
        )
        _check_as_a_whole(file, list(plans.values()), scenarios)
    resolved: dict[str, Any] = {
        "name": file.name,
        "seed": file.seed,
        "effort": effort,
        "compare_with": file.compare_with,
    }
    resolved["source"] = _as_written(source)
    resolved |= {"study": resolved_studies, "scenario": scenarios} | _used(
        plans.values(), definitions
    )
    return Campaign(
        name=file.name, effort=effort, plans=list(plans.values()), resolved=plain(resolved)
    )


def _as_written(source: CampaignSource) -> dict[str, str]:
    if isinstance(source, Mapping):
        return {"format": "json", "text": json.dumps(plain(source, non_finite=float), indent=1)}
    return {"format": "toml", "text": decode(_find(Path(source)).read_bytes())}


def _check_as_a_whole(file: CampaignFile, plans: list[Plan], scenarios: list[Scenario]) -> None:
    if len(plans) * len(scenarios) > MAX_ROWS:
        raise ValueError(f"cases times scenarios may be at most {MAX_ROWS}")
    if file.compare_with is not None:
        require_known("compare_with", file.compare_with, [studies.PUBLISHED])
    check_noise_levels(file.study or (), scenarios)


def _used(plans: Iterable[Plan], definitions: Definitions) -> dict[str, Any]:
    """Return what each name stood for. Receivers are by victim, and masks by interferer."""
    used: dict[str, Any] = {
        kind: {} for kind in ("victims", "receivers", "criteria", "emitters", "masks", "waveforms")
    }
    for plan in plans:
        case, interferer, victim = (
            plan.case,
            plan.setup.interferer,
            definitions.victims[plan.case.victim],
        )
        used["victims"][case.victim] = vars(victim) | {
            "occupied_khz": victim.mode.grid.occupied_hz / 1e3
        }
        used["receivers"].setdefault(case.victim, {})[case.receiver] = plan.setup.noise.receiver
        if interferer:
            loop = interferer.emission.loop
            used["criteria"][case.criterion] = case.rule
            used["emitters"][case.interferer] = interferer.emitter
            used["masks"].setdefault(case.interferer, {})[case.mask] = interferer.emission.mask
            used["waveforms"].setdefault(case.interferer, {})[case.waveform] = loop and plain(
                loop
            ) | {"spectrum": loop.outline}
    return used
