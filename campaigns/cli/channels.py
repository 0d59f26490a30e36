"""The `channels` command."""

import itertools
from typing import Any

import click

import campaigns
from campaigns.cli import terminal
from campaigns.cli.generated import command
from campaigns.cli.progress import progress_bar


@command(
    short_help="Find the distance on every channel, and the hops to leave out.",
    defaults={"output": "channels"},
    without=["profile", "columns", "name"],
)
@click.option("--dry-run", is_flag=True, help="Only estimate the time.")
def channels(as_json: bool, dry_run: bool, **given: Any) -> None:
    """Find an emitter's distance for every channel of Band III, and what it must leave out.

    For example: coexsim channels --interferer saturn --victim dab --max-distance-km 1
    """
    given |= {key: given[key].split(",") for key in ("victim", "protect") if key in given}
    if dry_run:
        _print_estimate(as_json, {key: value for key, value in given.items() if key != "output"})
        return

    def tell(remedy: dict[str, Any]) -> None:
        terminal.note(f"{_remedy_text(remedy)}\nThe table of every channel follows.")

    with progress_bar("cases") as progress:
        result = campaigns.channels(progress=progress, on_remedy=tell, **given)
    terminal.warn(result.warnings)
    if as_json:
        terminal.print_json(result)
        return
    _print_rows(result.rows)
    if result.left_out_mhz is not None:
        click.echo(f"\n{_remedy_text(vars(result))}")
    terminal.note(f"\nWrote {', '.join(result.files)}")


def _remedy_text(remedy: dict[str, Any]) -> str:
    from propagation.figures import figure_text

    advice = "Nothing needs to be left out."
    if runs := ", ".join(f"{low:.7g} to {high:.7g}" for low, high in remedy["left_out_mhz"]):
        advice = (
            f"Leave out {runs} MHz, which is {remedy['left_out_pct']:.3g} % of the channels, for a "
            f"guard band of {remedy['guard_khz']:g} kHz."
        )
    return f"{advice}\nThe distance is then at most {figure_text(remedy['distance_high_km'])} km."


def _print_estimate(as_json: bool, given: dict[str, Any]) -> None:
    from campaigns.commands.channels import estimate

    with progress_bar("cases"):
        found = estimate(**given)
    if as_json:
        terminal.print_json(found)
        return
    click.echo(terminal.estimate_line(found))
    if found["guard_band_seconds"]:
        click.echo(
            f"The guard band comes first, in about {found['guard_band_seconds'] / 60:.1f} minutes."
        )


def _print_rows(rows: list[dict[str, Any]]) -> None:
    """Print the table of channels, in which neighbours with one SIR and outcome share a line."""

    def answer(row: dict[str, Any]) -> tuple[Any, ...]:
        pair = row["victim"], row["interferer"], row["emitter_mhz"] or 0
        return *pair, row["required_sir_db"], row["outcome"], row["distance_high_km"] is None

    def span(values: list[float | None]) -> str:
        known = sorted(value for value in values if value is not None)
        return " to ".join(dict.fromkeys(f"{value:.3g}" for value in known[:1] + known[-1:]))

    cells = []
    for (victim, name, mhz, sir_db, outcome, is_open), group in itertools.groupby(
        sorted(rows, key=lambda row: answer(row)[:3]), answer
    ):
        own = list(group)
        names = " to ".join(dict.fromkeys(row["rf_channel"] for row in (own[0], own[-1])))
        ends = [row[f"distance_{end}_km"] for row in own for end in ("low", "high")]
        interval = f"{span(ends)} or more" if is_open and span(ends) else span(ends)
        cells.append([
            victim, f"{name} at {mhz:g}" if mhz else name, names, span([sir_db]),
            span([row["distance_km"] for row in own]), interval, outcome,
        ])  # fmt: skip
    headings = ["Victim", "Emitter", "Channels", "SIR dB", "km", "95 %", "Outcome"]
    terminal.print_table(headings, cells)
