"""What commands print. Results go to stdout; progress and warnings go to stderr."""

import contextlib
import json
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import click

from campaigns.inputs.readings import Reading, reading_log

if TYPE_CHECKING:
    from campaigns.report.text_tables import TextTable

REPEATED = "repeated"  # the key of the notes on flags that were given more than once
json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
_untold: list[list[Reading]] = []  # the log of the command that is running


@contextlib.contextmanager
def telling_inputs() -> Iterator[None]:
    """Say how files were read, unless the command fails: then its error is all that is said."""
    with reading_log() as log:
        _untold[:] = [log]
        yield
        tell_inputs()


def _take_untold() -> list[Reading]:
    readings = [reading for log in _untold for reading in log]
    for log in _untold:
        log.clear()
    return readings


def tell_inputs() -> None:
    for reading in _take_untold():
        note(str(reading))


def print_json(value: Any) -> None:
    from campaigns.storage.strict_json import plain

    inputs = {"inputs": readings} if (readings := _take_untold()) else {}
    click.echo(json.dumps(plain(value, non_finite=lambda _: None) | plain(inputs), indent=2))


def note(message: str) -> None:
    click.echo(message, err=True)


def _as_json() -> bool:
    context = click.get_current_context(silent=True)
    return bool(context and context.params.get("as_json"))


def warn(warnings: Iterable[str]) -> None:
    if not _as_json():
        tell_inputs()
    for warning in dict.fromkeys(warnings):
        note(f"warning: {warning}")


def print_table(headings: Sequence[str], cells: Iterable[Sequence[str]]) -> None:
    """Print a table, never narrower than its content, since a cut number would be a wrong one."""
    from rich import box
    from rich.console import Console
    from rich.table import Table

    table = Table(
        *headings, box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True
    )
    for row in cells:
        table.add_row(*row)
    Console(width=1000, markup=False, emoji=False, highlight=False).print(table)


def print_text_table(table: "TextTable") -> None:
    print_table(table.headings, table.cells)
    notes = [f"All rows: {note}" for note in table.common] + table.notes
    shared = ", ".join(f"{kind} {name}" for kind, name in table.shared.items())
    if footer := [f"All rows: {shared}.", *notes] if shared else notes:
        click.echo("\n".join(["", *footer]))


def short_name(name: str) -> str:
    from campaigns.refusals import printable

    return printable(name[:40])


def print_sites(sites: Sequence[Mapping[str, Any]], heading: str = "Site") -> None:
    def cells(site: Mapping[str, Any]) -> list[str]:
        lat_deg, lon_deg = site["lat_deg"], (site["lon_deg"] + 180) % 360 - 180
        return [
            short_name(site["name"]),
            f"{abs(lat_deg):.5f} {'NS'[lat_deg < 0]}",
            f"{abs(lon_deg):.5f} {'EW'[lon_deg < 0]}",
            f"{site['height_m']:.5g}",
            f"{10 * math.log10(site['power_w']) + site['gain_dbi']:.1f}",
        ]

    print_table([heading, "Latitude", "Longitude", "Above ground m", "EIRP dBW"], map(cells, sites))


def print_distances(rows: Sequence[Mapping[str, Any]]) -> None:
    from campaigns.report.text_tables import distance_table

    if rows:
        print_text_table(distance_table(rows))


def estimate_line(found: Mapping[str, Any]) -> str:
    return (
        f"{len(found['cases'])} cases at effort {found['effort']}: about "
        f"{found['estimated_seconds'] / 60:.1f} minutes on {found['workers']} cores, usually "
        "within a factor of two, if none is stored yet."
    )
