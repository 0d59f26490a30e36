"""The `coexsim` command. Each command imports what it needs, so that the quick ones stay quick."""

import importlib
import io
import pkgutil
import sys
from collections.abc import Sequence
from typing import NoReturn

import click

from campaigns.cli import terminal


@click.group(context_settings={"help_option_names": ["-h", "--help"], "show_default": True})
@click.version_option(package_name="coexsim")
def coexsim() -> None:
    """How far must a radio transmitter stay from a DAB or DVB-T2 receiver?

    Start with: coexsim run quickstart
    """


for _module in pkgutil.iter_modules(__path__):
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
        _fail(error.format_message())
    except ValueError as error:
        _fail(str(error))
    except OSError as error:
        _fail(f"{error.filename}: {error.strerror}" if error.filename else str(error))
    except MemoryError:
        _fail("there is not enough memory; give a smaller area, file or number of workers")
    except click.Abort:
        _fail("interrupted", status=130)
    sys.exit(status or 0)


def _fail(message: str, status: int = 2) -> NoReturn:
    one_line = "".join(c if c.isprintable() else " " for c in " ".join(message.split()))
    click.echo(f"coexsim: error: {one_line}", err=True)
    sys.exit(status)
