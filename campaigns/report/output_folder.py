"""Everything that is derived from results.h5: tables, plots and the report."""

from pathlib import Path

from campaigns.report.page import write_report
from campaigns.report.plots.curves import plot_curves
from campaigns.report.plots.levels import plot_levels
from campaigns.report.plots.noise import plot_noise
from campaigns.report.plots.offsets import plot_offsets
from campaigns.report.plots.published import plot_published
from campaigns.report.plots.sensitivity import plot_sensitivities
from campaigns.report.plots.spectra import plot_spectra
from campaigns.results import rows
from campaigns.results.checkpoints import require_same_campaign
from campaigns.results.finding_rows import finding_rows
from campaigns.results.findings import findings
from campaigns.results.published import published_rows
from campaigns.results.record import Record
from campaigns.results.sensitivity import sensitivities
from campaigns.results.tables import TABLES, Table, optional_tables, table_rows
from campaigns.statistics.case import NOISE_ALONE
from campaigns.storage.helpers import call_all, cores
from campaigns.storage.input_files import note_input, noting_inputs
from campaigns.storage.output_folder import require_free, writing
from campaigns.storage.safe_writing import write_csv

_MOST_VARIED_CARDS = 12
_PLOTS_PER_PROCESS = 8  # that make up for its start


def write_outputs(results: Record, folder: Path, workers: int | None) -> None:
    with noting_inputs():
        if results.measured:  # it may have been read long before, by a caller in Python
            note_input(results.campaign["source"]["path"])
        require_free(folder, "report", also=optional_tables(results.campaign))
        require_same_campaign(folder, results)
        with writing(folder, "report") as draft:
            _write(results, draft.folder, workers)


def _write(results: Record, folder: Path, workers: int | None) -> None:
    answers, scenarios = results.answers(), results.scenarios
    found, distances = findings(answers, scenarios), rows.distance_rows(answers, scenarios)
    shown: dict[str, Table] = {"findings": finding_rows(found), "distances": distances}
    for name, columns in TABLES.items():
        table = shown[name] if name in shown else table_rows(results, name, answers)
        write_csv(folder / f"{name}.csv", table, columns)
    published = published_rows(distances) if results.campaign["compare_with"] else []
    if published:
        write_csv(folder / "published.csv", published)

    on_cards = [(each[0].answer, each[0].scenario) for each in found[:_MOST_VARIED_CARDS]]
    where, moved = folder / "plots", sensitivities(on_cards, answers)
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
    write_report(
        folder / "report.html",
        results,
        distances=distances,
        found=found,
        published=published,
        moved=moved,
        plots=plots,
    )
