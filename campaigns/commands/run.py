"""The `run` command as a Python function."""

from collections.abc import Callable
from dataclasses import field
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from campaigns.commands.typed import command
from campaigns.options.common import Campaign, Computing, Effort, Folder
from campaigns.results.basis import Basis, ExplainedDict, basis_of
from campaigns.results.named_dict import NamedDict
from propagation.settings import Setting

if TYPE_CHECKING:
    from campaigns.report.results import Results
    from campaigns.results.finding_rows import FindingRow


class EstimateRequest(Computing):
    campaign: Annotated[Campaign, Setting("A TOML file or a bundled name.", metavar="CAMPAIGN")] = (
        field(kw_only=False)
    )
    effort: Annotated[Effort | None, Setting(usual="the campaign's")] = None


class RunRequest(EstimateRequest):
    output_dir: Annotated[Folder, Setting(usual="results/CAMPAIGN")] = field(kw_only=False)
    outlook: Annotated[Callable[[Any], None] | None, Setting(incidental=True)] = None


class RunSummary(ExplainedDict):
    name: str
    output: str
    distances: list[dict[str, Any]]
    findings: "list[FindingRow]"


class Estimate(NamedDict):
    name: str
    effort: str
    cases: list[dict[str, Any]]
    scenarios: int
    workers: int
    estimated_cpu_seconds: float
    estimated_seconds: float
    basis: Basis


@command("run", RunRequest)
def run(request: RunRequest) -> "Results":
    """Simulate a campaign, and write its results, tables, plots and report.

    `campaign` is a TOML path, a bundled name, or a dict shaped like the file. Batches already in
    the folder's results.h5 are reused and kept. `progress` is called with the cases done and
    their total, and `outlook` with what is being done, the share done and the seconds left.

    >>> study = {"victim": "dab", "snr_db": 12, "interferer": "marlin-500", "offset_khz": 0}
    >>> results = run({"study": study}, "marlin", effort="quick")
    >>> [(row["scenario"], row["outcome"]) for row in results.distances()]
    [('ground', 'distance'), ('air', 'los-limited')]
    """
    from campaigns.running import run_into_folder

    return run_into_folder(**request.given())


def run_summary(results: "Results", folder: Path) -> RunSummary:
    """Return the summary that `coexsim run --json` prints."""
    rows = results.distances()
    return RunSummary(
        name=results.campaign["name"],
        output=str(folder),
        distances=rows,
        findings=results.findings(),
        warnings=list(dict.fromkeys(warning for row in rows for warning in row["warnings"])),
        basis=results.basis,
    )


@command("run", EstimateRequest)
def estimate(request: EstimateRequest) -> Estimate:
    """Return what a campaign would do, and about how long it would take on this machine."""
    from campaigns.definition.campaign_file import load_campaign
    from campaigns.engine.dry_run import DryRun

    found = DryRun(request.workers).described([load_campaign(request.campaign, request.effort)])
    return Estimate(**found, basis=basis_of())
