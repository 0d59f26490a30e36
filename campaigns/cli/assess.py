"""The `assess` command."""

from typing import TYPE_CHECKING, Any

import click

import campaigns
from campaigns.cli import terminal
from campaigns.cli.generated import command
from campaigns.cli.progress import progress_bar
from campaigns.report.waiting import lacking_words

if TYPE_CHECKING:
    from campaigns.commands.assess import AssessEstimate


@command(short_help="Get a distance, or conditions and a memo for a whole case.")
@click.option("--dry-run", is_flag=True, help="Only say what must be simulated, and for how long.")
def assess(as_json: bool, dry_run: bool, **given: Any) -> None:
    """Find how far a radio must stay from listeners, or the conditions for a whole CASE.

    One question needs no file:

    \b
    coexsim assess --interferer saturn --victim dabplus \\
        --reception mobile --tx-height-m 15

    `coexsim assess example` writes the memo of a made-up exercise, and `coexsim init --case`
    writes a case file to start from.
    """
    from campaigns.report.memo import summary

    if dry_run:
        _print_estimate(as_json, {key: value for key, value in given.items() if key != "output"})
        return

    def announce(found: "AssessEstimate") -> None:
        # The warnings come again with the answer, by when these may have scrolled away.
        terminal.warn(found.warnings)
        terminal.note(lacking_words(found))

    with progress_bar("steps") as progress:
        result = campaigns.assess(progress=progress, on_estimate=announce, **given)
    terminal.warn(result.warnings)
    if as_json:
        terminal.print_json(result)
        return
    for block in summary.for_terminal(result):
        if isinstance(block, str):
            click.echo(f"{block}\n")
        else:
            terminal.print_table(block.headings, block.rows)
            click.echo()
    if result.files:
        terminal.note(f"Wrote {result.files[0]}, and {len(result.files) - 1} more files beside it.")


def _print_estimate(as_json: bool, given: dict[str, Any]) -> None:
    from campaigns.commands.assess import estimate

    with progress_bar("steps"):
        found = estimate(**given)
    terminal.warn(found.warnings)
    if as_json:
        terminal.print_json(found)
    else:
        click.echo(lacking_words(found))
