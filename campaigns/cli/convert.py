"""The commands that turn an SIR into a distance: `distance` and `distances`."""

from pathlib import Path
from typing import Any

import click

import campaigns
from campaigns.cli import terminal
from campaigns.cli.path_options import path_options, path_settings, profile_columns


@click.command()
@click.option("--sir-db", type=float, required=True, help="The protection ratio.")
@click.option("--wanted-dbm", type=float, required=True, help="The wanted level at the receiver.")
@click.option("--power-w", type=float, required=True, help="The interferer's power.")
@click.option("--model", required=True, help="See `coexsim list`.")
@click.option("--freq-mhz", type=float, default=225.0)
@click.option("--tx-height-m", type=float, required=True)
@click.option("--rx-height-m", type=float, required=True)
@click.option("--tx-gain-dbi", type=float, default=0.0)
@click.option("--rx-gain-dbi", type=float, default=0.0, help="Towards the interferer.")
@path_options()
@terminal.json_option
def distance(as_json: bool, **budget: Any) -> None:
    """Turn a protection ratio into a distance."""
    import protection
    from campaigns.report.wording import distance_with_outcome

    found = protection.distance(**path_settings(budget))
    terminal.warn(found.warnings)
    if as_json:
        terminal.print_json(found)
        return
    text = distance_with_outcome(found.distance_km, found.outcome, found.uncapped_km)
    click.echo(f"{text}, for a path loss of {found.required_loss_db:.1f} dB")


@click.command()
@click.argument("results", type=Path)
@click.option("--scenario", metavar="NAME", help="Keep only this stored scenario.")
@click.option("--model")
@click.option("--freq-mhz", type=float)
@click.option("--tx-height-m", type=float)
@click.option("--rx-height-m", type=float)
@click.option("--power-w", type=float)
@click.option("--tx-gain-dbi", type=float)
@click.option("--rx-gain-dbi", type=float)
@click.option("--noise-dbm", type=float)
@path_options()
@click.option("--nets", type=int)
@click.option("--duty-cycle", type=float)
@click.option("-o", "--output", type=Path, help="Also write the rows to this CSV file.")
@terminal.json_option
def distances(
    results: Path,
    scenario: str | None,
    nets: int | None,
    duty_cycle: float | None,
    output: Path | None,
    as_json: bool,
    **changes: Any,
) -> None:
    """Work out distances from stored RESULTS. Options replace the stored settings."""
    from campaigns.inputs.validation import require_known
    from campaigns.results.rows import DISTANCE_COLUMNS
    from campaigns.storage.safe_writing import write_csv

    stored = campaigns.read_results(results)
    tables = stored.campaign["scenario"]
    if scenario is not None:
        require_known("scenario", scenario, {table["name"]: table for table in tables})
    changes = {key: value for key, value in changes.items() if value is not None}
    if by_hand := profile_columns(changes):
        changes["profile"] = {"file": changes["profile"], "columns": by_hand}
    tables = [table | changes for table in tables if scenario in (None, table["name"])]
    rows = stored.distances({repr(t): t for t in tables}.values(), nets=nets, duty_cycle=duty_cycle)
    if output:
        if output.suffix.lower() != ".csv":
            raise ValueError(f"--output must end in .csv, got {str(output)!r}")
        stored.require_not_source(output)
        write_csv(output, rows, DISTANCE_COLUMNS)
    if as_json:
        terminal.warn(warning for row in rows for warning in row["warnings"])
        terminal.print_json({"distances": rows})
    else:
        terminal.print_distances(rows)
