"""The results that users hold: a stored record that can also write its report."""

import os
from pathlib import Path

from campaigns.results.measured import open_results
from campaigns.results.record import Record


class Results(Record):
    """Supported: `campaign`, `software`, `complete`, `curves`, `distances` and `write_report`."""

    def write_report(self, folder: str | os.PathLike) -> Path:
        """Write report.html, with the tables and plots beside it; return its path.

        >>> import campaigns
        >>> campaigns.read_results("example").write_report("copy").name
        'report.html'
        """
        from campaigns.report.output_folder import write_outputs  # matplotlib is slow to import

        Path(folder).mkdir(parents=True, exist_ok=True)
        write_outputs(self, Path(folder))
        return Path(folder, "report.html")


def read_results(path: str | os.PathLike) -> Results:
    """Open a results file, the folder that holds one, or a table of measured ratios.

    >>> read_results("example").complete
    True
    """
    return Results(**vars(open_results(path)))
