"""The `inspect` command."""

import os
from typing import Any

import click

import campaigns
from campaigns.cli import terminal
from campaigns.cli.generated import command

_USUAL_PICTURE = "inspection.png"
_LISTED_ROWS = 12
_UNITS = {
    **{"km2": "km²", "km_h": "km/h", "km": "km", "m": "m", "s": "s", "minutes": "minutes"},
    **{"dbw": "dBW", "dbi": "dBi", "dbsd": "dBsd", "db": "dB", "deg": "degrees", "pct": "%"},
    **{"mhz": "MHz", "khz": "kHz", "hz": "Hz"},
}
_WORDS = {"eirp": "EIRP", "snr": "C/N", "sir": "SIR", "freq": "frequency"}
_WORDS |= {"lat": "latitude", "lon": "longitude"}


@command()
def inspect(as_json: bool, **given: Any) -> None:
    """Say what FILE is and how it is understood, before a long run.

    It gives the totals and draws a picture, which is inspection.png unless you give --plot or
    --json. Write FILE#NAME for one sheet, layer, track or area of several.
    """
    from campaigns.commands.inspect import KINDS

    if not as_json and os.access(".", os.W_OK):
        given.setdefault("plot", _USUAL_PICTURE)
    result = campaigns.inspect(**given)
    terminal.warn(result.warnings)
    if as_json:
        terminal.print_json(result)
        return
    click.echo(f"It is read as {KINDS[result.kind]}.\n")
    totals = [(_label(key), _cell(value)) for key, value in result.totals.items() if value != 0]
    terminal.print_table(["Total", "Value"], totals)
    if rows := result.rows[:_LISTED_ROWS]:
        keys = [key for key in rows[0] if any(row[key] is not None for row in rows)]
        click.echo()
        terminal.print_table(list(map(_label, keys)), ([_cell(r[k]) for k in keys] for r in rows))
    if more := len(result.rows) - len(rows):
        click.echo(f"and {more} more, which --json lists")
    if result.files:
        click.echo(f"\nWrote {result.files[0]}")


def _label(key: str) -> str:
    """
    >>> _label("top_speed_km_h"), _label("eirp_dbw"), _label("sites")
    ('Top speed (km/h)', 'EIRP (dBW)', 'Sites')
    """
    unit = next((each for each in _UNITS if key.endswith(f"_{each}")), None)
    parts = key.removesuffix(f"_{unit}").split("_")
    name = " ".join(_WORDS.get(part, part) for part in parts)
    return name[0].upper() + name[1:] + (f" ({_UNITS[unit]})" if unit else "")


def _cell(value: Any) -> str:
    if isinstance(value, list):
        return " to ".join(dict.fromkeys(map(_cell, value)))
    if isinstance(value, str | None):
        return terminal.printable(value or "")
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.6g}"
