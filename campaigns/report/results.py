"""The results that users hold: a stored record that can also write its report."""

import os
from pathlib import Path
from typing import Any

from campaigns.ratios.measured import open_results
from campaigns.refusals import require_known
from campaigns.results.basis import Basis, stored_basis
from campaigns.results.record import Record
from campaigns.results.tables import TABLES, table_rows


class Results(Record):
    """The stored results of a campaign, which can also write their report.

    The supported members are `campaign`, `software`, `complete`, `curves`, `distances`, `findings`,
    and the methods here.
    """

    @property
    def basis(self) -> Basis:
        """The basis of the run that made the results.

        Formats 1 and 2 did not store the run's command and inputs.
        """
        return stored_basis(self.campaign, self.software, self.distances())

    def frame(self, table: str = "distances") -> Any:
        """A pandas frame of one of the CSV tables, by its name. It needs the extra `pandas`.

        >>> import campaigns
        >>> campaigns.read_results("example").frame("curves")["sir_db"].min().item()
        -60.0
        """
        require_known("table", table, TABLES)
        try:
            import pandas
        except ImportError:
            raise ValueError("frame needs the extra 'pandas': pip install '.[pandas]'") from None
        rows = table_rows(self, table, self.answers())
        columns = dict.fromkeys([*TABLES[table], *(name for row in rows for name in row)])
        return pandas.DataFrame(rows, columns=list(columns))

    def write_report(self, folder: str | os.PathLike, *, workers: int | None = None) -> Path:
        """Write report.html, with the tables and plots beside it; return its path.

        >>> import campaigns
        >>> campaigns.read_results("example").write_report("copy").name
        'report.html'
        """
        from campaigns.report.output_folder import write_outputs  # matplotlib is slow to import

        write_outputs(self, Path(folder), workers)
        return Path(folder, "report.html")


def read_results(path: str | os.PathLike) -> Results:
    """Open a results file, the folder that holds one, or a table of measured ratios.

    >>> read_results("example").complete
    True
    """
    return Results(**vars(open_results(path)))
