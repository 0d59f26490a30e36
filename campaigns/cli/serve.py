"""The `serve` command."""

import json
from typing import Any

import click

import campaigns
from campaigns.cli import terminal
from campaigns.cli.generated import command


@command(short_help="Work on cases in the browser, with a map.")
def serve(as_json: bool, **given: Any) -> None:
    """Open a workbench for the cases in FOLDER, which is the current one unless you name it.

    It listens on this machine alone, and only its link opens it. Stop it with Ctrl-C.
    """

    def ready(serving: Any) -> None:
        click.echo(json.dumps(serving) if as_json else serving.link)
        terminal.note("Open that link in a browser on this machine. Stop with Ctrl-C.")

    campaigns.serve(on_ready=ready, **given)
