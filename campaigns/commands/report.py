"""The `report` command, which is `write_report` in Python."""

from dataclasses import field
from pathlib import Path
from typing import Annotated

from campaigns.commands.typed import command
from campaigns.options.base import Options
from campaigns.options.common import Folder, StoredResults
from campaigns.results.basis import ExplainedDict, basis_of, of_rows
from propagation.cautions import Caution
from propagation.settings import Setting


class ReportRequest(Options):
    results: StoredResults = field(kw_only=False)
    output: Annotated[Folder | None, Setting(usual="that of the results")] = None


class ReportResult(ExplainedDict):
    report: str
    complete: bool


@command("report", ReportRequest)
def write_report(request: ReportRequest) -> ReportResult:
    """Write the tables, plots and report of stored results again.

    >>> write_report("example").complete
    True
    """
    from campaigns.report.results import read_results
    from campaigns.results.cautions import model_warnings

    stored, path = read_results(request.results), Path(request.results)
    folder = Path(request.output or (path if path.is_dir() else path.parent))
    if stored.measured and not request.output:
        folder /= f"{path.stem}-report"
    warnings: list[Caution] = []
    if not stored.complete:
        warnings.append(Caution("the run has not finished", code="unfinished", understates=True))
    warnings += dict.fromkeys(text for case in stored.cases for text in model_warnings(case))
    basis = basis_of(**of_rows(stored.distances()))
    page = stored.write_report(folder)
    return ReportResult(report=str(page), complete=stored.complete, warnings=warnings, basis=basis)
