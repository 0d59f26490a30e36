"""The commands that simulate: `run` and `ber`."""

from pathlib import Path
from typing import Any

import click

import campaigns
from campaigns.cli import terminal
from campaigns.effort import EFFORTS

workers_option = click.option("--workers", type=int, help="Cores to use.  [default: all]")


@click.command()
@click.argument("campaign")
@click.option("-o", "--output", type=Path, help="The folder to write.  [default: results/CAMPAIGN]")
@click.option("--effort", type=click.Choice(list(EFFORTS)), help="[default: the campaign's]")
@workers_option
@terminal.json_option
def run(campaign: str, output: Path | None, as_json: bool, **options: Any) -> None:
    """Run CAMPAIGN, a TOML file or a bundled name. Running again resumes."""
    folder = output or Path("results", Path(campaign).stem)
    with terminal.progress_bar("cases") as progress:
        results = campaigns.run(campaign, folder, progress=progress, **options)
    rows = results.distances()
    if as_json:
        terminal.warn(warning for row in rows for warning in row["warnings"])
        terminal.print_json(
            {"name": results.campaign["name"], "output": str(folder), "distances": rows}
        )
    else:
        terminal.print_distances(rows)
    terminal.note(f"\nResults, tables and plots are in {folder}; start with report.html.")


@click.command()
@click.option("--victim", required=True, help="See `coexsim list`.")
@click.option("--snr-db", type=float, required=True, help="C/N in the occupied bandwidth.")
@click.option("--interferer", help="See `coexsim list`.")
@click.option("--sir-db", type=float, help="Wanted power over the interferer's total power.")
@click.option("--offset-khz", type=float, help="From the victim's centre.  [default: 0]")
@click.option("--mask", metavar="NAME|FILE|none", help="[default: the interferer's own]")
@click.option("--receiver", default="clipped")
@click.option("--injection", default="waveform", metavar="waveform|carrier")
@click.option("--bits", type=float, default=1e7, help="Rounded up to whole batches.")
@click.option("--seed", type=int, default=1)
@click.option("--campaign", metavar="FILE", help="Use the names that this campaign defines.")
@workers_option
@terminal.json_option
def ber(as_json: bool, **options: Any) -> None:
    """Count the errors at one C/N and SIR."""
    with terminal.progress_bar("batches") as progress:
        result = campaigns.ber(progress=progress, **options)
    if as_json:
        terminal.print_json(result)
        return
    setting = f"{result.victim} at C/N {result.snr_db:g} dB, {result.receiver} receiver"
    if result.interferer:
        setting += (
            f"; {result.interferer} at SIR {result.sir_db:g} dB, offset {result.offset_khz:g} kHz, "
            f"mask {result.mask}, {result.injection} injection"
        )
    click.echo(setting)
    if result.bit_errors:
        click.echo(f"BEP {result.bep:.2e} (95 %: {result.bep_low:.2e} to {result.bep_high:.2e})")
    else:
        click.echo(f"BEP below {result.bep_high:.2e} (no errors seen)")
    click.echo(
        f"{result.bit_errors} of {result.bits} bits and {result.block_errors} of {result.blocks} "
        f"blocks wrong; {result.signal_seconds:.3g} s of signal "
        f"in {result.cpu_seconds:.3g} s of CPU"
    )
