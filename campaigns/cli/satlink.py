"""The `satlink` command."""

from pathlib import Path
from typing import Any

import click

from campaigns.cli import terminal
from campaigns.cli.options import elevation

_SHADOW_KEYS = (
    "dem_unit",
    "dem_crs",
    "name",
    "lat_deg",
    "lon_deg",
    "radius_km",
    "sat_lon_deg",
    "antenna_height_m",
)


@click.command()
@click.argument("file", required=False)
@click.option("--lat-deg", type=float, help="Of the site; north is positive.")
@click.option("--lon-deg", type=float, help="Of the site; east is positive.")
@click.option("--sat-lon-deg", type=float, help="Of the geostationary satellite.")
@click.option("--altitude-m", type=float, help="Of the site.  [default: 0]")
@click.option("--beamwidth-deg", type=float, help="Of a satellite beam aimed at the site.")
@click.option("--atmosphere", metavar="itu-r|simple|none", help="[default: itu-r]")
@click.option("--time-pct", type=float, help="Share of a year with worse weather.  [default: 1]")
@click.option("--dem", metavar="FILE|sample", help="Find the shadow in this tile or folder.")
@elevation
@click.option("--radius-km", type=float, help="Of the terrain that is read.  [default: 20]")
@click.option("--antenna-height-m", type=float, help="For the shadow.  [default: 2]")
@click.option("-o", "--output", type=Path, help="A folder for the table, plots and map.")
@terminal.json_option
def satlink(file: str | None, output: Path | None, as_json: bool, **options: Any) -> None:
    """Point at a geostationary satellite, and add up a link through it.

    FILE is a link file, or an example: ku-trunk, x-manpack, ridges. Options replace its keys.
    """
    from campaigns.budgets.satlink import budget_items, study_satellite

    study = study_satellite(file, options)
    if output and not (study.link or study.dem):
        raise ValueError("--output needs something to write: give a link file or --dem")
    result: dict[str, Any] = vars(study.look) | {
        "footprint": study.footprint,
        "shadow": None,
        "warnings": (),
    }
    if study.dem:
        from campaigns.maps.satellite_shadow import map_shadow

        site = {name: getattr(study.file, name) for name in _SHADOW_KEYS}
        result["shadow"] = map_shadow(study.dem, output, **site)
    items = []
    if study.link and study.budget:
        result |= {"atmosphere": study.link.atmosphere, "time_pct": study.link.time_pct}
        result |= vars(study.budget)
        items = budget_items(study.budget)
        if output:
            from campaigns.budgets.plots.satellite import plot_availability
            from campaigns.storage.safe_writing import write_csv

            output.mkdir(parents=True, exist_ok=True)
            write_csv(output / "budget.csv", items)
            if study.link.atmosphere != "none":
                plot_availability(output / "availability.png", study.link, study.file.name)
    if result["shadow"]:
        result["warnings"] = (*result["warnings"], *result["shadow"].pop("warnings"))
    terminal.warn(result["warnings"])
    if as_json:
        terminal.print_json(result)
    else:
        _print(result, items)


def _print(result: dict[str, Any], items: list[dict[str, Any]]) -> None:
    click.echo(
        "Elevation {elevation_deg:.2f} degrees, azimuth {azimuth_deg:.2f} degrees, "
        "range {range_km:.0f} km".format(**result)
    )
    if cover := result["footprint"]:
        click.echo(
            f"Footprint {cover.length_km:.0f} km long, from {cover.near_edge_deg:.1f} to "
            f"{cover.far_edge_deg:.1f} degrees from the point under the satellite"
            + "; it ends at the horizon"
            * cover.reaches_horizon
        )
    if result["shadow"]:
        click.echo(
            "Terrain: the site's cell is {site}; of {area_km2:.1f} km2, {shadowed_km2:.1f} are in "
            "shadow and {unknown_km2:.1f} not known".format(**result["shadow"])
        )
    if items:
        click.echo("\nAtmosphere {atmosphere}, exceeded {time_pct:g} % of a year".format(**result))
        cells, previous = [], None
        for item in items:
            value = format(item["value"], ">9.2f" if item["unit"] else ">9.1e")
            cells.append(
                [item["part"] * (item["part"] != previous), item["item"], value, item["unit"]]
            )
            previous = item["part"]
        terminal.print_table(["part", "item", "value", "unit"], cells)
