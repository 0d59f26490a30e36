"""The `coexsim` command. Each command imports what it needs, so that the quick ones stay quick."""

import importlib
import io
import pkgutil
import sys
from collections.abc import Sequence
from typing import NoReturn

import click

from campaigns.cli import terminal
from campaigns.version import VERSION

TASKS = {
    "Start here": ("assess", "serve", "init", "inspect", "list"),
    "Simulate protection ratios yourself": ("mask", "run", "report", "distances", "compare"),
    "Map who loses reception": ("coverage", "zone"),
    "Set rules for a radio": ("channels", "montecarlo", "track"),
    "Work out one figure": ("ber", "distance", "loss"),
    "Test a real receiver": ("iq", "receive", "measure"),
    "Check the radio's own link": ("range", "network", "satlink"),
}


class _ByTask(click.Group):
    def format_commands(self, context: click.Context, formatter: click.HelpFormatter) -> None:
        for task, names in TASKS.items():
            with formatter.section(task):
                width = formatter.width - 14
                formatter.write_dl(
                    [
                        (f"{name:10}", self.commands[name].get_short_help_str(width))
                        for name in names
                    ]
                )


@click.group(
    cls=_ByTask, context_settings={"help_option_names": ["-h", "--help"], "show_default": True}
)
@click.version_option(VERSION)
def coexsim() -> None:
    """How far must a radio transmitter stay from a DAB or DVB-T2 receiver?

    Most people need only the commands under "Start here". Each has its own --help.

    \b
    coexsim assess example   writes the memo of a made-up exercise
    coexsim init --case      writes a case file of your own to fill in
    """


for _module in pkgutil.iter_modules(__path__):
    if _module.name == "parameters":  # it holds no command, and waits until one is chosen
        continue
    for _command in vars(importlib.import_module(f"{__name__}.{_module.name}")).values():
        if isinstance(_command, click.Command):
            coexsim.add_command(_command)


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    if isinstance(sys.stdout, io.TextIOWrapper):  # a terminal may lack the letters of a name
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with terminal.telling_inputs():
            status = coexsim.main(arguments, "coexsim", standalone_mode=False)
    except click.exceptions.NoArgsIsHelpError as error:
        click.echo(error.format_message())
        status = 0
    except click.ClickException as error:
        _fail(ValueError(error.format_message()))
    except (ValueError, OSError, MemoryError) as error:
        _fail(error)
    except click.Abort:
        _fail(ValueError("interrupted"), status=130)
    sys.exit(status or 0)


def _fail(error: Exception, status: int = 2) -> NoReturn:
    from campaigns.refusals import one_line

    click.echo(f"coexsim: error: {one_line(error)}", err=True)
    sys.exit(status)
