"""The `list` command."""

from typing import Any

import click

import campaigns
from campaigns.cli import terminal


@click.command("list", short_help="List the built-in names, and what they stand for.")
@click.argument("kind", required=False)
@terminal.json_option
def list_(kind: str | None, as_json: bool) -> None:
    """List the built-in victims, interferers, masks, receivers, criteria, models and campaigns."""
    from campaigns.refusals import look_up

    kinds: dict[str, Any] = campaigns.catalogue()
    if kind is not None:
        kind = "interferers" if kind == "emitters" else kind  # A file defines them by that name.
        kinds = {kind: look_up("kind", kind, kinds)}
    if as_json:
        terminal.print_json(kinds)
        return
    for heading, items in kinds.items():
        terminal.print_table(
            [heading, ""], ([name, _summary(item)] for name, item in items.items())
        )
        click.echo()


def _summary(item: dict[str, Any]) -> str:
    if "offsets_hz" in item:
        points = zip(item["offsets_hz"], item["levels_dbsd"], strict=True)
        listed = ", ".join(f"{level:g} dB at {hz / 1e3:g}" for hz, level in points if hz > 0)
        return f"{listed} kHz, scaled from 25 kHz to the bandwidth"
    if "power_w" in item:
        hops = (
            f", {1e3 / item['dwell_ms']:g} hops/s on {item['channels']} channels"
            if item["dwell_ms"]
            else ""
        )
        return f"{item['description']}: {item['bandwidth_khz']:g} kHz, {item['power_w']:g} W{hops}"
    return item["description"]
