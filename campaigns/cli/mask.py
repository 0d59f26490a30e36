"""The `mask` command."""

import math
from pathlib import Path
from typing import Any

import click

import campaigns
from campaigns.cli import options, terminal

_LAYOUTS = {
    "table": "a table",
    "seamcat": "SEAMCAT text (MHz, dBc, kHz)",
    "analyser": "an analyser trace",
}
_MAX_LISTED_POINTS = 40


@click.command()
@click.argument("file", type=Path)
@click.option("--at-khz", metavar="F[,F...]", help="Give the level at these offsets.")
@click.option("--offset-unit", metavar="UNIT", help="Hz, kHz, MHz or GHz, if FILE does not say.")
@click.option(
    "--level-unit", metavar="UNIT", help="Such as dBsd, dBc or dBm, if FILE does not say."
)
@click.option("--reference-bandwidth-khz", type=float, help="Of dBc levels, if FILE does not say.")
@click.option("--centre-mhz", type=float, help="The transmitter's, if FILE lists frequencies.")
@click.option("--trace", metavar="NAME|NUMBER", help="The one to use, if FILE has several.")
@options.columns
@click.option("-o", "--output", type=Path, help="Convert to .csv, or to .txt for SEAMCAT.")
@click.option("--plot", type=Path, help="Draw the mask to this file, as both .png and .svg.")
@terminal.json_option
def mask(
    file: Path,
    at_khz: str | None,
    as_json: bool,
    **settings: Any,
) -> None:
    """Read, plot and convert the emission mask in FILE.

    FILE is a table (CSV, TSV or xlsx), SEAMCAT text, or a spectrum analyser's trace.
    """
    offsets_khz = None if at_khz is None else _offsets_khz(at_khz)
    result = campaigns.mask(file, at_khz=offsets_khz, **settings)
    terminal.warn(result["warnings"])
    if as_json:
        terminal.print_json(result)
    else:
        _print(result, listed=at_khz is not None or result["points"] <= _MAX_LISTED_POINTS)


def _offsets_khz(text: str) -> list[float]:
    try:
        offsets = [float(part.replace("\u2212", "-")) for part in text.split(",")]
    except ValueError:
        offsets = [math.nan]
    if not all(map(math.isfinite, offsets)):
        raise ValueError(f"--at-khz takes numbers between commas, as in -25,12.5; got {text!r}")
    return offsets


def _print(result: dict[str, Any], *, listed: bool) -> None:
    centre = f", centred on {result['centre_mhz']:.9g} MHz" if result["centre_mhz"] else ""
    unit = f" in {result['level_unit']}" * (result["layout"] != "seamcat")
    click.echo(
        f"Read as {_LAYOUTS[result['layout']]}{unit}{centre}.\n"
        f"{result['points']} points from {result['span_khz'][0]:g} to "
        f"{result['span_khz'][1]:g} kHz; "
        f"equivalent bandwidth {result['equivalent_bandwidth_khz']:.5g} kHz.\n"
        f"Floor, held beyond them: {result['floor_dbsd']:.1f} dBsd "
        f"({result['floor_dbc_per_hz']:.1f} dBc/Hz)."
    )
    if listed:
        click.echo()
        points = zip(result["offset_khz"], result["level_dbsd"], strict=True)
        terminal.print_table(
            ["Offset (kHz)", "Level (dBsd)"], ([f"{khz:.9g}", f"{db:.2f}"] for khz, db in points)
        )
    for path in result["files"]:
        click.echo(f"Wrote {path}")
