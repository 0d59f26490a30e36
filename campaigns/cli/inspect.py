"""The `inspect` command."""

import os
from typing import Any

import click

import campaigns
from campaigns.cli import terminal
from campaigns.cli.generated import command

_USUAL_PICTURE = "inspection.png"


@command()
def inspect(as_json: bool, **given: Any) -> None:
    """Say what FILE is and how it is understood, before a long run.

    It gives the totals and draws a picture, which is inspection.png unless you give --plot or
    --json. Write FILE#NAME for one sheet, layer, track or area of several.
    """
    from campaigns.commands.inspect import KINDS
    from campaigns.report.inspection import inspection_blocks

    if not as_json and os.access(".", os.W_OK):
        given.setdefault("plot", _USUAL_PICTURE)
    result = campaigns.inspect(**given)
    terminal.warn(result.warnings)
    if as_json:
        terminal.print_json(result)
        return
    for block in inspection_blocks(result, KINDS[result.kind]):
        if isinstance(block, str):
            click.echo(block)
        else:
            click.echo()
            rows = (list(map(terminal.short_name, row)) for row in block.rows)
            terminal.print_table(block.headings, rows)
    if result.files:
        click.echo(f"\nWrote {result.files[0]}")
