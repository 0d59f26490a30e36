"""The `run` command."""

import shutil
import textwrap
from pathlib import Path
from typing import Any

import click

import campaigns
from campaigns.cli import terminal
from campaigns.cli.generated import command
from campaigns.cli.progress import progress_bar, run_bar


@command(optional=["output_dir"], as_flags=["output_dir"])
@click.option("--dry-run", is_flag=True, help="List the cases and estimate the time.")
@click.option("--table", is_flag=True, help="Print every row, not the summary.")
def run(
    campaign: str,
    dry_run: bool,
    table: bool,
    as_json: bool,
    output_dir: str | None = None,
    **settings: Any,
) -> None:
    """Run CAMPAIGN, a TOML file or a bundled name. Running again resumes."""
    if dry_run:
        _print_estimate(campaign, as_json, settings)
        return
    folder = Path(output_dir or Path("results", Path(campaign).stem))
    with run_bar() as (bar, outlook):

        def progress(done: int, total: int) -> None:
            terminal.warn([])  # how the files were read is worth knowing before a long run
            bar(done, total)

        results = campaigns.run(campaign, folder, progress=progress, outlook=outlook, **settings)
    if as_json:
        from campaigns.commands.run import run_summary

        summary = run_summary(results, folder)
        terminal.warn(summary.warnings)
        terminal.print_json(summary)
    elif table:
        terminal.print_distances(results.distances())
    else:
        _print_summary(results)
    if results.campaign["compare_with"] and not as_json:
        _print_published(results.distances(), table=table)
    terminal.note(
        f"\nThe report is {folder / 'report.html'}.\nEvery row is in distances.csv beside it."
    )


def _print_summary(results: "campaigns.Results") -> None:
    from campaigns.report.text_summary import summary_lines
    from campaigns.results.findings import findings

    width = min(shutil.get_terminal_size().columns, 100)
    for line in summary_lines(findings(results.answers(), results.scenarios), max(width, 40)):
        click.echo(line)


def _print_published(rows: list[dict[str, Any]], *, table: bool) -> None:
    from campaigns.report.text_tables import published_table
    from campaigns.results.published import AGREEMENT_FACTOR, agreement, published_rows

    cells = published_rows(rows)
    if table and (simulated := [cell for cell in cells if cell["agrees"] is not None]):
        terminal.print_text_table(published_table(simulated))
    click.echo(f"\nPublished cells within a factor of {AGREEMENT_FACTOR}:")
    for line in agreement(cells):
        click.echo(textwrap.fill(line, 80, initial_indent="  ", subsequent_indent="    "))


def _print_estimate(campaign: str, as_json: bool, settings: dict[str, Any]) -> None:
    from campaigns.commands.run import estimate
    from campaigns.report.text_tables import case_table

    with progress_bar("cases"):
        found = estimate(campaign, **settings)
    if as_json:
        terminal.print_json(found)
        return
    terminal.print_text_table(case_table(found["cases"]))
    click.echo(terminal.estimate_line(found))
