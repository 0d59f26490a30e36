"""The `mask` command."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from campaigns.cli import options, terminal

if TYPE_CHECKING:
    from campaigns.inputs.masks import MaskReading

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
    output: Path | None,
    plot: Path | None,
    as_json: bool,
    **settings: Any,
) -> None:
    """Read, plot and convert the emission mask in FILE.

    FILE is a table (CSV, TSV or xlsx), SEAMCAT text, or a spectrum analyser's trace.
    """
    from campaigns.inputs.mask_checks import floor_dbc_per_hz, floor_dbsd
    from campaigns.inputs.mask_export import write_mask
    from campaigns.inputs.masks import inspect_mask

    offsets_khz = None if at_khz is None else _offsets_khz(at_khz)
    reading = inspect_mask(file, **settings)
    found = reading.mask
    written = _destinations(file, output, plot)
    if output:
        write_mask(found, output)
    if plot:
        from campaigns.report.plots.mask import plot_mask

        plot_mask(found, plot, title=file.name)
    if offsets_khz is None:
        offsets_khz = [offset_hz / 1e3 for offset_hz in found.offsets_hz]
        levels_dbsd = list(found.levels_dbsd)
    else:
        levels_dbsd = found.level_dbsd([1e3 * offset for offset in offsets_khz]).tolist()
    result = {
        "offset_khz": offsets_khz,
        "level_dbsd": levels_dbsd,
        "layout": reading.layout,
        "level_unit": reading.level_unit,
        "centre_mhz": reading.centre_mhz,
        "equivalent_bandwidth_khz": found.equivalent_bandwidth_hz / 1e3,
        "floor_dbsd": floor_dbsd(found),
        "floor_dbc_per_hz": floor_dbc_per_hz(found),
        "files": [str(path) for path in written],
        "warnings": reading.warnings,
    }
    terminal.warn(reading.warnings)
    if as_json:
        terminal.print_json(result)
    else:
        _print(reading, result, listed=at_khz is not None or len(offsets_khz) <= _MAX_LISTED_POINTS)


def _offsets_khz(text: str) -> list[float]:
    try:
        offsets = [float(part.replace("\u2212", "-")) for part in text.split(",")]
    except ValueError:
        offsets = [math.nan]
    if not all(map(math.isfinite, offsets)):
        raise ValueError(f"--at-khz takes numbers between commas, as in -25,12.5; got {text!r}")
    return offsets


def _destinations(file: Path, output: Path | None, plot: Path | None) -> list[Path]:
    paths = [output] if output else []
    if plot:
        if plot.suffix.lower() not in (".png", ".svg", "") or not plot.name or plot.is_dir():
            raise ValueError(f"--plot takes a name that ends in .png or .svg, got {str(plot)!r}")
        paths += [plot.with_suffix(".png"), plot.with_suffix(".svg")]
    for path in paths:
        if path.exists() and path.samefile(file):
            raise ValueError(f"{path} is the file being read; choose another name to write to")
    return paths


def _print(reading: "MaskReading", result: dict[str, Any], *, listed: bool) -> None:
    offsets_hz = reading.mask.offsets_hz
    centre = f", centred on {reading.centre_mhz:.9g} MHz" if reading.centre_mhz else ""
    unit = f" in {reading.level_unit}" * (reading.layout != "seamcat")
    click.echo(
        f"Read as {_LAYOUTS[reading.layout]}{unit}{centre}.\n"
        f"{len(offsets_hz)} points from {offsets_hz[0] / 1e3:g} to {offsets_hz[-1] / 1e3:g} kHz; "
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
