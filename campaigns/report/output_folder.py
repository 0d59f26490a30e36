"""Everything that is derived from results.h5: tables, plots and the report."""

import re
from pathlib import Path

from campaigns.report.page import write_report
from campaigns.report.plots.curves import plot_curves
from campaigns.report.plots.levels import plot_levels
from campaigns.report.plots.noise import plot_noise
from campaigns.report.plots.offsets import plot_offsets
from campaigns.report.plots.published import plot_published
from campaigns.report.plots.sensitivity import plot_sensitivities
from campaigns.report.plots.spectra import plot_spectra
from campaigns.report.plots.style import Plot
from campaigns.results import rows
from campaigns.results.findings import findings
from campaigns.results.published import published_rows
from campaigns.results.record import Record
from campaigns.results.sensitivity import sensitivities
from campaigns.results.tables import TABLES, table_rows
from campaigns.statistics.case import NOISE_ALONE
from campaigns.storage.helpers import call_all, cores
from campaigns.storage.safe_writing import write_csv

_PLOTS_PER_PROCESS = 8  # that make up for its start
_OWN_PLOT = re.compile(
    r"((levels|noise|offsets|sensitivity|spectrum)-\d\d+-[a-z0-9-]*|\d\d+-[a-z0-9-]*-(sir|distance)|published-(distances|air-loss))\.(png|svg)"
)


def write_outputs(results: Record, folder: Path, workers: int | None) -> None:
    answers, scenarios = results.answers(), results.scenarios
    tables = {name: table_rows(results, name, answers) for name in TABLES}
    for name in (*tables, "published"):
        results.require_not_source(folder / f"{name}.csv")
    for name, table in tables.items():
        write_csv(folder / f"{name}.csv", table, TABLES[name])
    distances = tables["distances"]
    published = published_rows(distances) if results.campaign["compare_with"] else []
    if published:
        write_csv(folder / "published.csv", published)
    else:
        (folder / "published.csv").unlink(missing_ok=True)

    where, moved = folder / "plots", sensitivities(answers, scenarios[0])
    alone = [case for case in results.cases if case.measure == NOISE_ALONE]
    simulated = [answer for answer in answers if not answer.measured]
    plots = {
        "published": plot_published(published, where) if published else [],
        "curves": plot_offsets(answers, where)
        + plot_curves(simulated, scenarios, where)
        + plot_noise(rows.noise_rows(alone, results.ledger), where),
        "levels": plot_levels(answers, scenarios[0], where),
        "spectra": plot_spectra([answer.case for answer in simulated], results.campaign, where),
        "sensitivity": plot_sensitivities(moved, where),
    }
    every = [plot for group in plots.values() for plot in group]
    calls = [plot.draw for plot in every if plot.draw]
    call_all(calls, max(1, min(workers or cores(), len(calls) // _PLOTS_PER_PROCESS)))
    _remove_stale(where, every)
    write_report(
        folder / "report.html",
        results,
        distances=distances,
        found=findings(answers, scenarios),
        published=published,
        moved=moved,
        plots=plots,
    )


def _remove_stale(folder: Path, plots: list[Plot]) -> None:
    """Plots of an earlier version of the campaign would pass for current ones."""
    current = {plot.path.stem for plot in plots}
    for path in folder.glob("*"):
        if _OWN_PLOT.fullmatch(path.name) and path.stem not in current:
            path.unlink()
