"""The `loss` command."""

from pathlib import Path
from typing import Any

import click

import campaigns
from campaigns.cli import terminal
from campaigns.cli.path_options import path_options


@click.command(short_help="Give the path loss under one model, or compare several.")
@click.option("--model", required=True, metavar="NAME[,NAME...]", help="See `coexsim list`.")
@click.option("--freq-mhz", type=float, default=225.0)
@click.option("--tx-height-m", type=float, required=True)
@click.option("--rx-height-m", type=float, required=True)
@click.option("--distance-km", metavar="D[,D...]", help="[default: the end of the profile]")
@path_options()
@click.option("--plot", type=Path, metavar="FILE", help="Plot the losses against distance.")
@click.option("--profile-plot", type=Path, metavar="FILE", help="Plot the ray over the profile.")
@terminal.json_option
def loss(distance_km: str | None, as_json: bool, **options: Any) -> None:
    """Give the basic transmission loss under one model, or compare several."""
    found = campaigns.loss(distance_km=_distances_km(distance_km), **options)
    terminal.warn(found["warnings"])
    if as_json:
        terminal.print_json(found)
        return
    terminal.print_table(
        ["Distance km", *(f"{name} dB" for name in found["models"])],
        (
            [f"{km:g}", *(f"{loss_db:.2f}" for loss_db in row)]
            for km, *row in zip(found["distance_km"], *found["models"].values(), strict=True)
        ),
    )


def _distances_km(text: str | None) -> list[float] | None:
    try:
        return None if text is None else [float(part) for part in text.split(",")]
    except ValueError:
        raise ValueError(f"--distance-km must be numbers such as 1,2.5, got {text!r:.60}") from None
