"""`distances` and `findings`, which answer from stored results without a new simulation."""

from dataclasses import field
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from campaigns.commands.typed import command
from campaigns.options.common import DutyCycle, Nets, OutputFile, StoredResults
from campaigns.options.scenario import ScenarioOptions
from campaigns.refusals import named, require_known
from campaigns.results.basis import ExplainedDict, basis_of, of_rows
from propagation.settings import Setting

if TYPE_CHECKING:
    from campaigns.results.finding_rows import FindingRow


class FindingsRequest(ScenarioOptions):
    results: StoredResults = field(kw_only=False)
    scenario: Annotated[str | None, Setting("Keep only this stored scenario.", metavar="NAME")] = (
        None
    )
    nets: Annotated[Nets | None, Setting(usual="as stored")] = None
    duty_cycle: Annotated[DutyCycle | None, Setting(usual="as stored")] = None
    events_per_hour: Annotated[
        float | None,
        Setting(
            "The dropouts an hour that a criterion of them allows.", 1, 1000, usual="as stored"
        ),
    ] = None
    name: Annotated[str | None, Setting("Call the changed scenarios by this name.")] = None


class DistancesRequest(FindingsRequest):
    output: Annotated[OutputFile | None, Setting("Also write the rows to this CSV file.")] = None


class DistancesResult(ExplainedDict):
    distances: list[dict[str, Any]]  # the rows of distances.csv
    findings: "list[FindingRow]"


@command("distances", DistancesRequest)
def distances(request: DistancesRequest) -> DistancesResult:
    """Work out distances from stored results. Options replace the stored scenarios' settings.

    >>> distances("example", scenario="ground", power_w=5).distances[0]["power_w"]
    5.0
    """
    from campaigns.results.rows import DISTANCE_COLUMNS
    from campaigns.storage.output_folder import writing_files
    from campaigns.storage.safe_writing import write_csv

    found = _answered(request)
    if request.output:
        if Path(request.output).suffix.lower() != ".csv":
            raise ValueError(f"{named('output')} must end in .csv, got {str(request.output)!r}")
        with writing_files([request.output], "distances") as (staged,):
            write_csv(staged, found.distances, DISTANCE_COLUMNS)
    return found


@command("distances", FindingsRequest)
def findings(request: FindingsRequest) -> "list[FindingRow]":
    """The figures to plan with: one for each victim, interferer and name of a scenario.

    They head the report. With `lower_limit`, `plan_km` is not enough.

    >>> row = findings("example", scenario="ground")[0]
    >>> row["plan_km"] > 0, row["lower_limit"]
    (True, False)
    """
    return _answered(request).findings


def _answered(request: FindingsRequest) -> DistancesResult:
    from campaigns.report.results import read_results

    stored = read_results(request.results)
    tables = stored.campaign["scenario"]
    if request.scenario is not None:
        require_known("scenario", request.scenario, {table["name"]: table for table in tables})
        tables = [table for table in tables if table["name"] == request.scenario]
    changes = request.scenario_keys() | ({"name": request.name} if request.name else {})
    changed = list({repr(table | changes): table | changes for table in tables}.values())
    weighting = {key: getattr(request, key) for key in ("nets", "duty_cycle", "events_per_hour")}
    rows = stored.distances(changed, **weighting)
    return DistancesResult(
        distances=rows,
        findings=stored.findings(changed, **weighting),
        warnings=list(dict.fromkeys(warning for row in rows for warning in row["warnings"])),
        basis=basis_of(**of_rows(rows)),
    )
