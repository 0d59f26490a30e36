"""The `init` command."""

from typing import Any

import click

import campaigns
from campaigns.cli import terminal
from campaigns.cli.generated import command


@command()
def init(as_json: bool, **given: Any) -> None:
    """Write a campaign FILE to start from, or with --case a case."""
    written = campaigns.init(**given)
    if as_json:
        terminal.print_json(written)
    else:
        step = "assess" if given.get("case") else "run"
        click.echo(f"Wrote {written.file}. Edit it, then: coexsim {step} {written.file}")
