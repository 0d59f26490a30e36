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
    written = campaigns.write_report(results, output=output)
    terminal.warn(written["warnings"])
    if as_json:
        terminal.print_json(written)
    else:
        click.echo(written["report"])
