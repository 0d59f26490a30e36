"""Everything that is derived from results.h5: tables, plots and the report."""

import re
from pathlib import Path

from campaigns.report.page import write_report
from campaigns.report.plots.curves import plot_curves
from campaigns.report.plots.noise import plot_noise
from campaigns.report.plots.offsets import plot_offsets
from campaigns.report.plots.published import plot_published
from campaigns.report.plots.sensitivity import plot_sensitivities
from campaigns.report.plots.spectra import plot_spectra
from campaigns.report.plots.style import Plot
from campaigns.results import rows
from campaigns.results.published import published_rows
from campaigns.results.record import Record
from campaigns.results.sensitivity import sensitivities
from campaigns.statistics.case import NOISE_ALONE
from campaigns.storage.safe_writing import write_csv

_POINT_COLUMNS = ("victim", "interferer", "snr_db", "sir_db", "bits", "bit_errors")
_RATIO_COLUMNS = ("victim", "interferer", "snr_db", "offset_khz", "required_sir_db")
_OWN_PLOT = re.compile(
    r"((noise|offsets|sensitivity|spectrum)-\d\d+-[a-z0-9-]*|\d\d+-[a-z0-9-]*-(sir|distance)|published-(distances|air-loss))\.(png|svg)"
)


def write_outputs(results: Record, folder: Path) -> None:
    answers, scenarios = results.answers(), results.scenarios
    distances = rows.distance_rows(answers, scenarios)
    tables = {
        "distances": (distances, rows.DISTANCE_COLUMNS),
        "curves": (results.curves(), _POINT_COLUMNS),
        "measures": (rows.measure_rows(answers), _POINT_COLUMNS[:4]),
        "protection-ratios": (rows.ratio_rows(answers), _RATIO_COLUMNS),
        "noise": (rows.noise_rows(results.cases, results.ledger), ("victim",)),
        "offset-scan": (rows.scan_rows(results.cases, results.ledger), _POINT_COLUMNS),
    }
    for name in (*tables, "published"):
        results.require_not_source(folder / f"{name}.csv")
    for name, (table, columns) in tables.items():
        write_csv(folder / f"{name}.csv", table, columns)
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
        "spectra": plot_spectra([answer.case for answer in simulated], results.campaign, where),
        "sensitivity": plot_sensitivities(moved, where),
    }
    _remove_stale(where, [plot for group in plots.values() for plot in group])
    write_report(
        folder / "report.html",
        results,
        distances=distances,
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
