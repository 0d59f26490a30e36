"""The commands on a broadcast's coverage: `coverage`, `montecarlo` and `track`."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import click

import campaigns
from campaigns.cli import terminal
from campaigns.cli.generated import command
from campaigns.cli.progress import progress_bar

_NAMED_PLACES = 10


@command(
    short_help="Map who receives a broadcast, and who loses it.", defaults={"output": "coverage"}
)
def coverage(broadcast_sites: str, as_json: bool, **settings: Any) -> None:
    """Map who receives the broadcast from BROADCAST_SITES, and who loses it to interferers.

    Both are lists of sites, as for `zone`. For an example: coexsim coverage example
    """
    from campaigns.report.maps import headlines

    with progress_bar("parts") as progress:
        result = campaigns.coverage(broadcast_sites, progress=progress, **settings)
    _show(result, as_json, headlines.keep_out(vars(result)) if "keep_out" in settings else [])


@command(short_help="Find how likely radios at random places are to disturb.")
def montecarlo(broadcast_sites: str, as_json: bool, **settings: Any) -> None:
    """Find how likely radios at random in an area are to take the broadcast from a listener.

    For example: coexsim montecarlo example --area 36.6,-84.2,5 --tx-height-m 3,15 --power-w 20
    """
    from campaigns.report.maps import headlines

    with progress_bar("parts") as progress:
        result = campaigns.montecarlo(broadcast_sites, progress=progress, **settings)
    _show(result, as_json, headlines.montecarlo(vars(result)))


@command(
    short_help="Map the minutes of reception that a moving radio takes.",
    defaults={"output": "track"},
)
def track(broadcast_sites: str, track_file: str, as_json: bool, **settings: Any) -> None:
    """Map the minutes of reception that a radio takes as it moves along TRACK.

    TRACK is GPX, or a table such as time,lat_deg,lon_deg,altitude_m.
    """
    from campaigns.report.maps import headlines

    with progress_bar("parts") as progress:
        result = campaigns.track(broadcast_sites, track_file, progress=progress, **settings)
    _show(result, as_json, headlines.track(vars(result)))


def _show(result: Any, as_json: bool, lines: list[str]) -> None:
    terminal.warn(result.warnings)
    if as_json:
        terminal.print_json(result)
    else:
        _print_result(vars(result), lines)


def _print_result(result: Mapping[str, Any], lines: list[str]) -> None:
    from campaigns.report.maps import headlines, places

    terminal.print_sites(result["sites"], "Broadcast")
    if result["interferers"]:
        click.echo()
        terminal.print_sites(result["interferers"], "Interferer")
    used = result["settings"]
    click.echo(
        f"\n{used['victim']} needs a median of {used['min_median_dbuv_m']:.1f} dBuV/m at "
        f"{used['rx_height_m']:g} m for {used['location_pct']:g} % of locations."
    )
    for line in headlines.coverage(result) + lines:
        click.echo(f"{line}.")
    harmed = places.harmed(result["places"])
    for place in harmed[:_NAMED_PLACES]:
        name, count = terminal.short_name(place["name"]), headlines.people(place["people"])
        click.echo(f"  {name}, {count}: {places.verdict_text(place).lower()}")
    if len(harmed) > _NAMED_PLACES:
        click.echo(f"  and {len(harmed) - _NAMED_PLACES} more places")
    if pages := [name for name in result["files"] if name.endswith(".html")]:
        terminal.note(
            f"\nThe maps are in {Path(pages[0]).parent}; start with {Path(pages[-1]).name}."
        )
