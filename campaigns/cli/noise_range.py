"""The `range` command."""

from pathlib import Path
from typing import Any

import click

import campaigns
from campaigns.cli import terminal


@click.command("range")
@click.argument("file", required=False)
@click.option("--receiver-db", type=float, help="The receiver's noise figure.")
@click.option("--exponent", type=float, help="Of the wanted signal's path loss.")
@click.option(
    "--environment-db", type=float, help="Noise factor of the surroundings.  [default: 0]"
)
@click.option("--environment", help="Or a preset: business, residential, rural, quiet-rural.")
@click.option("--emi-db", type=float, help="Noise factor of the platform's emissions.")
@click.option("--emi", help="Or a preset: re102-x3, class-b-x1, class-b-x3, cots-x3; add -open.")
@click.option("--freq-mhz", type=float, help="For presets and a nearby transmitter.")
@click.option("--snr-change-db", type=float, help="Positive improves the link.  [default: 0]")
@click.option("--max-loss-pct", type=float, help="Also find the emission that costs this much.")
@click.option("--interferer", help="A nearby transmitter; see `coexsim list`.")
@click.option("--distance-km", type=float, help="To it.")
@click.option("--offset-khz", type=float, help="The receiver's frequency less the transmitter's.")
@click.option("--interferer-mhz", type=float, help="Or the transmitter's own frequency.")
@click.option("--rf-channel", help="Or its Band III channel, such as 12B.")
@click.option("--radio", help="The receiver follows this emitter's hop channels, such as saturn's.")
@click.option("--campaign", metavar="FILE", help="Use the emitters and masks that it defines.")
@click.option("--rx-bandwidth-khz", type=float, help="[default: the radio's]")
@click.option("--mask", metavar="NAME|FILE", help="[default: the interferer's own]")
@click.option("--power-w", type=float, help="[default: the interferer's own]")
@click.option("--model", help="Of the path from it.  [default: free-space]")
@click.option("--tx-height-m", type=float, help="[default: 3]")
@click.option("--rx-height-m", type=float, help="[default: 3]")
@click.option("--tx-gain-dbi", type=float, help="[default: 0]")
@click.option("--rx-gain-dbi", type=float, help="[default: 0]")
@click.option("-o", "--output", type=Path, help="A folder for the curve, as a plot and a table.")
@terminal.json_option
def noise_range(file: str | None, as_json: bool, **options: Any) -> None:
    """Find how much range a radio loses to noise.

    FILE is a TOML file, or an example: vehicle, neighbour. Options replace its keys.
    """
    result = campaigns.noise_range(file, **options)
    terminal.warn(result["warnings"])
    if as_json:
        terminal.print_json(result)
    else:
        click.echo("\n".join(_lines(result)))


def _lines(result: dict[str, Any]) -> list[str]:
    sources = (
        "receiver {receiver_db:.1f} dB, environment {environment_db:.1f} dB ({environment_origin})"
    )
    for source in ("platform", "transmitter"):
        if (level_db := result[f"{source}_db"]) is not None:
            sources += f", {source} {level_db:.1f} dB"
    lines = [
        f"Noise: {sources.format(**result)}",
        "Total noise factor {total_db:.1f} dB; {background_db:.1f} dB without emissions",
        "Range fraction {range_fraction:.3f} of that in background noise, "
        "{receiver_range_fraction:.3f} of that in receiver noise alone",
    ]
    lines[1:] = [line.format(**result) for line in lines[1:]]
    if "lost_channels_pct" in result:
        lines.append(
            "{lost_channels_pct:.3g} % of the hop channels lose over {channel_loss_pct:g} % of "
            "their range, and the worst keeps {worst_range_fraction:.3f}".format(**result)
        )
    if "max_loss_pct" in result:
        background, receiver = (
            "none" if result[key] is None else f"{result[key]:.1f} dB"
            for key in ("allowed_emi_db", "receiver_allowed_emi_db")
        )
        lines.append(
            f"Emissions allowed by a loss of {result['max_loss_pct']:g} %: "
            f"{background} against background noise, {receiver} against receiver noise alone"
        )
    if "separation_km" in result:
        lines.append(_separation(result))
    return lines


def _separation(result: dict[str, Any]) -> str:
    from campaigns.report.wording import distance_with_outcome

    outcome = result["outcome"]
    if result["separation_km"] is None:
        return f"No distance to the transmitter was found that is enough for that ({outcome})"
    found = distance_with_outcome(result["separation_km"], outcome, result["uncapped_km"])
    return f"Against background noise, the transmitter must stay at {found}"
