"""The `compare` command."""

from pathlib import Path

import click

import campaigns
from campaigns.cli import terminal


@click.command()
@click.argument("a", type=Path)
@click.argument("b", type=Path)
@click.option("--alpha", type=float, default=0.01, help="The chance of a false alarm.")
@click.option("-o", "--output", type=Path, default="results/compare", help="The folder to write.")
@terminal.json_option
def compare(a: Path, b: Path, alpha: float, output: Path, as_json: bool) -> int:
    """Compare results A and B. Exit 1 only for a statistically significant change."""
    from campaigns.report.plots.curves import plot_overlays
    from campaigns.report.text_tables import comparison_table
    from campaigns.results.cautions import model_warnings
    from campaigns.results.regression import pair_answers
    from campaigns.storage.safe_writing import write_csv

    first, second = campaigns.read_results(a), campaigns.read_results(b)
    found = campaigns.compare(first, second, alpha=alpha)
    output.mkdir(parents=True, exist_ok=True)
    write_csv(output / "compare-sir.csv", found.cases)
    write_csv(output / "compare-distance.csv", found.distances)
    plot_overlays(pair_answers(first, second)[0], output)
    for name, stored in ("A", first), ("B", second):
        terminal.warn(
            f"{name} was {text}" for case in stored.cases for text in model_warnings(case)
        )
    for name, cases in ("A", found.only_in_a), ("B", found.only_in_b):
        terminal.warn(
            [f"{len(cases)} case(s) are only in {name}, and were not compared"] * bool(cases)
        )
    if as_json:
        terminal.print_json(found)
    else:
        terminal.print_text_table(comparison_table(found.cases, found.distances))
        verdict = "A significant change" if found.changed else "No significant change"
        click.echo(f"\n{verdict} in {found.tests} tests, at an overall level of {alpha:g}.")
    terminal.note(f"Tables and overlaid curves are in {output}.")
    return int(found.changed)
