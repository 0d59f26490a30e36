"""Reading a campaign file, and resolving every name and default in it."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from campaigns import studies
from campaigns.definitions import Definitions
from campaigns.effort import EFFORTS
from campaigns.inputs.toml_files import read_toml
from campaigns.plain import canonical_json, plain
from campaigns.planning import MAX_CASES, Plan, plan_study
from campaigns.scenarios import expand_scenarios
from campaigns.schema import CampaignFile, Study
from campaigns.validation import located, require_known, unknown

CampaignSource = str | os.PathLike | Mapping[str, Any]


@dataclass(frozen=True, kw_only=True)
class Campaign:
    name: str
    effort: str
    plans: list[Plan]
    resolved: dict[str, Any]  # the campaign with nothing left to a default or a name


def read_campaign_file(source: CampaignSource) -> tuple[CampaignFile, Definitions, str]:
    """Take a path, a bundled name or a parsed file. Also return what to call it in messages."""
    if isinstance(source, Mapping):
        table, folder, label = dict(source), Path(), "campaign"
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


def load_campaign(source: CampaignSource, effort: str | None = None) -> Campaign:
    file, definitions, label = read_campaign_file(source)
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
                plans |= {
                    canonical_json(p.case): p for p in plan_study(study, definitions, file.seed)
                }
                if len(plans) > MAX_CASES:
                    raise ValueError(f"a campaign may have at most {MAX_CASES} cases")
        scenarios = expand_scenarios(file.scenario, definitions.folder)
    masks: dict[str, dict[str, Any]] = {}
    for plan in plans.values():
        masks.setdefault(plan.case.interferer, {})[plan.case.mask] = plan.interferer.emission.mask
    resolved = {
        "name": file.name,
        "seed": file.seed,
        "effort": effort,
        "study": resolved_studies,
        "scenario": scenarios,
        "victims": {
            plan.case.victim: definitions.victims[plan.case.victim] for plan in plans.values()
        },
        "emitters": {plan.case.interferer: plan.interferer.emitter for plan in plans.values()},
        "masks": masks,
        "waveforms": {p.case.waveform: p.interferer.emission.loop for p in plans.values()},
        "compare_with": file.compare_with,
        "receivers": {
            p.case.receiver: definitions.receivers[p.case.receiver] for p in plans.values()
        },
        "criteria": {plan.case.criterion: plan.case.rule for plan in plans.values()},
    }
    return Campaign(
        name=file.name, effort=effort, plans=list(plans.values()), resolved=plain(resolved)
    )
