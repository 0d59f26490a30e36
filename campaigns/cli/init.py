"""The `init` command."""

from importlib import resources
from pathlib import Path

import click

from campaigns.cli import terminal


@click.command()
@click.argument("file", type=Path, default="campaign.toml")
@terminal.json_option
def init(file: Path, as_json: bool) -> None:
    """Write a commented campaign FILE to start from."""
    try:
        with file.open("xb") as target:
            target.write(
                resources.files("campaigns.definition").joinpath("starter.toml").read_bytes()
            )
    except FileExistsError:
        raise ValueError(f"{file} exists already: choose another name") from None
    if as_json:
        terminal.print_json({"file": str(file)})
    else:
        click.echo(f"Wrote {file}. Edit it, then: coexsim run {file}")
