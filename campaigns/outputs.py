"""Everything that is derived from results.h5: tables, plots and the report."""

from pathlib import Path

from campaigns import rows
from campaigns.files import write_csv
from campaigns.plots.curves import plot_curves
from campaigns.plots.offsets import plot_offsets
from campaigns.report import write_report
from campaigns.results import Results

_RATIO_COLUMNS = ("victim", "interferer", "snr_db", "offset_khz", "required_sir_db")
_POINT_COLUMNS = ("victim", "interferer", "snr_db", "sir_db", "bits", "bit_errors")


def write_outputs(results: Results, folder: Path) -> None:
    answers, scenarios = results.answers(), results.scenarios
    distances = [
        rows.distance_row(answer, scenario) for answer in answers for scenario in scenarios
    ]
    write_csv(folder / "distances.csv", distances, rows.DISTANCE_COLUMNS)
    write_csv(folder / "curves.csv", results.curves(), _POINT_COLUMNS)
    write_csv(folder / "noise.csv", rows.noise_rows(results.cases, results.ledger), ("victim",))
    write_csv(
        folder / "offset-scan.csv", rows.scan_rows(results.cases, results.ledger), _POINT_COLUMNS
    )
    write_csv(folder / "measures.csv", rows.measure_rows(answers), _POINT_COLUMNS[:4])
    write_csv(folder / "protection-ratios.csv", rows.ratio_rows(answers), _RATIO_COLUMNS)
    plots = plot_offsets(answers, folder / "plots") + plot_curves(
        answers, scenarios, folder / "plots"
    )
    write_report(folder / "report.html", results, distances, plots)
