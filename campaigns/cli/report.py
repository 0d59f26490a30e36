"""The `report` command."""

from pathlib import Path

import click

import campaigns
from campaigns.cli import terminal


@click.command()
@click.argument("results", type=Path)
@click.option("-o", "--output", type=Path, help="The folder to write.  [default: that of RESULTS]")
@terminal.json_option
def report(results: Path, output: Path | None, as_json: bool) -> None:
    """Write the tables, plots and report of stored RESULTS again."""
    from campaigns.results.cautions import model_warnings

    stored = campaigns.read_results(results)
    folder = output or (results if results.is_dir() else results.parent)
    if stored.measured and not output:
        folder /= f"{results.stem}-report"
    page = stored.write_report(folder)
    terminal.warn([] if stored.complete else ["the run has not finished"])
    terminal.warn(text for case in stored.cases for text in model_warnings(case))
    if as_json:
        terminal.print_json({"report": str(page), "complete": stored.complete})
    else:
        click.echo(page)
