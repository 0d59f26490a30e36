"""The tables of a results folder, by name."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from campaigns.results import rows
from campaigns.results.answers import Answer
from campaigns.results.finding_rows import FINDING_COLUMNS, finding_rows
from campaigns.results.findings import findings
from campaigns.results.record import Record

Table = Sequence[Mapping[str, Any]]
_POINT_COLUMNS = ("victim", "interferer", "snr_db", "sir_db", "bits", "bit_errors")
# Each table is listed with the columns that come first in it.
TABLES: dict[str, Sequence[str]] = {
    "findings": FINDING_COLUMNS,
    "distances": rows.DISTANCE_COLUMNS,
    "curves": _POINT_COLUMNS,
    "measures": _POINT_COLUMNS[:4],
    "protection-ratios": ("victim", "interferer", "snr_db", "offset_khz", "required_sir_db"),
    "noise": ("victim",),
    "offset-scan": _POINT_COLUMNS,
}


def optional_tables(campaign: Mapping[str, Any]) -> list[str]:
    """The files that this campaign writes beside those of TABLES."""
    return ["published.csv"] if campaign["compare_with"] else []


def table_rows(results: Record, name: str, answers: Sequence[Answer]) -> Table:
    makers: dict[str, Callable[[], Table]] = {
        "findings": lambda: finding_rows(findings(answers, results.scenarios)),
        "distances": lambda: rows.distance_rows(answers, results.scenarios),
        "curves": results.curves,
        "measures": lambda: rows.measure_rows(answers),
        "protection-ratios": lambda: rows.ratio_rows(answers),
        "noise": lambda: rows.noise_rows(results.cases, results.ledger),
        "offset-scan": lambda: rows.scan_rows(results.cases, results.ledger),
    }
    return makers[name]()
