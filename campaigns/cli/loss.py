"""The `loss` command."""

from pathlib import Path
from typing import Any

import click

from campaigns.cli import terminal
from campaigns.cli.path_options import path_options, path_settings


@click.command()
@click.option("--model", required=True, metavar="NAME[,NAME...]", help="See `coexsim list`.")
@click.option("--freq-mhz", type=float, default=225.0)
@click.option("--tx-height-m", type=float, required=True)
@click.option("--rx-height-m", type=float, required=True)
@click.option("--distance-km", metavar="D[,D...]", help="[default: the end of the profile]")
@path_options()
@click.option("--plot", type=Path, metavar="FILE", help="Plot the losses against distance.")
@click.option("--profile-plot", type=Path, metavar="FILE", help="Plot the ray over the profile.")
@terminal.json_option
def loss(
    model: str,
    distance_km: str | None,
    plot: Path | None,
    profile_plot: Path | None,
    as_json: bool,
    **options: Any,
) -> None:
    """Give the basic transmission loss under one model, or compare several."""
    import propagation

    path = propagation.Path(**path_settings(options))
    distances = _distances_km(distance_km, path.profile)
    for flag, file in (("--plot", plot), ("--profile-plot", profile_plot)):
        if file and file.suffix.lower() not in (".png", ".svg"):
            raise ValueError(f"{flag} must end in .png or .svg, got {str(file)!r}")
    if profile_plot and not path.profile:
        raise ValueError("--profile-plot needs --profile")
    names = [name.strip() for name in model.split(",")]
    losses = {name: propagation.loss_db(name, path, distances).tolist() for name in names}
    warnings = [
        warning
        for name in losses
        for warning in propagation.validity_warnings(name, path, distances)
    ]
    if plot:
        from campaigns.report.plots.loss import plot_losses

        plot_losses(plot, path, list(losses), distances)
    if profile_plot:
        from campaigns.report.plots.profile import plot_profile

        plot_profile(profile_plot, path, max(distances))
    terminal.warn(warnings)
    if as_json:
        terminal.print_json(
            {
                "model": names[0],
                "distance_km": distances,
                "loss_db": losses[names[0]],
                "models": losses,
                "horizon_km": propagation.horizon_km(path),
                "warnings": warnings,
            }
        )
        return
    terminal.print_table(
        ["Distance km", *(f"{name} dB" for name in losses)],
        (
            [f"{km:g}", *(f"{loss_db:.2f}" for loss_db in row)]
            for km, *row in zip(distances, *losses.values(), strict=True)
        ),
    )


def _distances_km(text: str | None, profile: Any) -> list[float]:
    if text is None:
        if profile is None:
            raise ValueError("give --distance-km or --profile")
        return [profile.length_km]
    try:
        return [float(part) for part in text.split(",")]
    except ValueError:
        raise ValueError(f"--distance-km must be numbers such as 1,2.5, got {text!r:.60}") from None
