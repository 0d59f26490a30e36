"""The commands that turn an SIR into a distance: `distance` and `distances`."""

from pathlib import Path
from typing import Any

import click

import campaigns
from campaigns.cli import terminal
from campaigns.cli.path_options import path_options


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
    from campaigns.report.wording import distance_with_outcome

    found = campaigns.distance(**budget)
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
@click.option("--stronger-db", type=float, help="Raise the wanted level, at the simulated ratio.")
@path_options()
@click.option("--nets", type=int)
@click.option("--duty-cycle", type=float)
@click.option("-o", "--output", type=Path, help="Also write the rows to this CSV file.")
@terminal.json_option
def distances(results: Path, as_json: bool, **changes: Any) -> None:
    """Work out distances from stored RESULTS. Options replace the stored settings."""
    rows = campaigns.distances(results, **changes)["distances"]
    if as_json:
        terminal.warn(warning for row in rows for warning in row["warnings"])
        terminal.print_json({"distances": rows})
    else:
        terminal.print_distances(rows)
