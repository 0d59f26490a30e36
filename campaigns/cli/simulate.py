"""The commands that simulate: `run` and `ber`."""

import shutil
import textwrap
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import click

import campaigns
from campaigns.cli import options, terminal
from campaigns.cli.progress import progress_bar, run_bar
from campaigns.definition.effort import EFFORTS

_STAGE_NAMES = {"inner": "BEP before the outer code", "access-units": "Access units lost"}


@click.command()
@click.argument("campaign")
@click.option("-o", "--output", type=Path, help="The folder to write.  [default: results/CAMPAIGN]")
@click.option("--effort", type=click.Choice(list(EFFORTS)), help="[default: the campaign's]")
@options.workers
@options.scheduler
@click.option("--dry-run", is_flag=True, help="List the cases and estimate the time.")
@click.option("--table", is_flag=True, help="Print every row, not the summary.")
@terminal.json_option
def run(
    campaign: str,
    output: Path | None,
    scheduler: str | None,
    dry_run: bool,
    table: bool,
    as_json: bool,
    **settings: Any,
) -> None:
    """Run CAMPAIGN, a TOML file or a bundled name. Running again resumes."""
    if dry_run:
        _print_estimate(campaign, as_json, settings)
        return
    folder = output or Path("results", Path(campaign).stem)
    with run_bar() as (bar, outlook):

        def progress(done: int, total: int) -> None:
            terminal.warn([])  # how the files were read is worth knowing before a long run
            bar(done, total)

        results = campaigns.run(
            campaign, folder, scheduler=scheduler, progress=progress, outlook=outlook, **settings
        )
    if as_json:
        rows = results.distances()
        terminal.warn(warning for row in rows for warning in row["warnings"])
        terminal.print_json(
            {"name": results.campaign["name"], "output": str(folder), "distances": rows}
        )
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
    from campaigns.engine.dry_run import dry_run
    from campaigns.report.text_tables import case_table

    with progress_bar("cases"):
        found = dry_run(campaign, **settings)
    if as_json:
        terminal.print_json(found)
        return
    terminal.print_text_table(case_table(found["cases"]))
    click.echo(
        f"{len(found['cases'])} cases at effort {found['effort']}: about "
        f"{found['estimated_seconds'] / 60:.1f} minutes on {found['workers']} cores, within a "
        "factor of two, if none is stored yet."
    )


@click.command()
@options.signal
@click.option("--duty-cycle", type=float, help="Of each hopping net.  [default: 1]")
@options.receiver
@click.option("--bits", type=float, default=1e7, help="Rounded up to whole batches.")
@options.workers
@terminal.json_option
def ber(as_json: bool, **settings: Any) -> None:
    """Count the errors at one C/N and SIR. A hopper hops, unless --offset-khz parks it."""
    if settings["snr_db"] is None:
        raise click.UsageError("Missing option '--snr-db'.")
    with progress_bar("batches") as progress:
        result = campaigns.ber(progress=progress, **options.given(settings))
    terminal.warn(result.warnings)
    if as_json:
        terminal.print_json(result)
        return
    click.echo(_rate_line("BEP", vars(result), "bep"))
    for stage, counts in result.stages.items():
        click.echo(_rate_line(_STAGE_NAMES.get(stage, stage), counts, "bep"))
    if result.outages:
        click.echo(_rate_line("Errored-second ratio", result.outages, "errored_second_ratio"))
        click.echo(_rate_line("Error events per hour", result.outages, "events_per_hour"))
    if result.lock:
        click.echo(_rate_line("Losses of lock per hour", result.lock, "lock_losses_per_hour"))
        click.echo(_rate_line("Cold starts that fail", result.lock, "acquisition_failure_rate"))
    click.echo(
        f"{result.bit_errors} of {result.bits} bits and {result.block_errors} of {result.blocks} "
        f"blocks wrong; {result.signal_seconds:.3g} s of signal "
        f"in {result.cpu_seconds:.3g} s of CPU"
    )
    click.echo(", ".join(f"{key} {value}" for key, value in options.given(result.settings).items()))


def _rate_line(name: str, values: Mapping[str, Any], key: str) -> str:
    value, low, high = (values[key + end] for end in ("", "_low", "_high"))
    if not value:
        return f"{name}: below {high:.3g} (none seen)"
    return f"{name}: {value:.3g} (95 %: {low:.3g} to {high:.3g})"
