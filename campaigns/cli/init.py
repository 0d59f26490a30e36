"""The `init` command."""

from pathlib import Path

import click

import campaigns
from campaigns.cli import terminal


@click.command()
@click.argument("file", type=Path, default="campaign.toml")
@terminal.json_option
def init(file: Path, as_json: bool) -> None:
    """Write a commented campaign FILE to start from."""
    written = campaigns.init(file)
    if as_json:
        terminal.print_json(written)
    else:
        click.echo(f"Wrote {file}. Edit it, then: coexsim run {file}")
