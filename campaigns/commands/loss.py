"""The `loss` command as a Python function."""

from collections.abc import Sequence
from typing import Annotated

import propagation
from campaigns.commands.figures import figure_files
from campaigns.commands.typed import command
from campaigns.options.common import OutputFile
from campaigns.options.path import ProfiledPath, time_pct_of
from campaigns.refusals import named
from campaigns.results.basis import ExplainedDict, agreed, basis_of
from propagation.auto import AUTO
from propagation.path import FreqMhz, RxHeightM, TxHeightM
from propagation.registry import name_for
from propagation.settings import Setting


class LossRequest(ProfiledPath):
    model: Annotated[
        str | Sequence[str],
        Setting("One model or several. See `coexsim list models`.", metavar="NAME[,NAME...]"),
    ]
    freq_mhz: FreqMhz = 225.0
    tx_height_m: TxHeightM
    rx_height_m: RxHeightM
    distance_km: Annotated[
        float | Sequence[float] | None,
        Setting("Where to give the loss.", usual="the end of the profile", metavar="D[,D...]"),
    ] = None
    plot: Annotated[OutputFile | None, Setting("Plot the losses against distance.")] = None
    profile_plot: Annotated[OutputFile | None, Setting("Plot the ray over the profile.")] = None


class LossResult(ExplainedDict):
    model: str  # the first one
    distance_km: list[float]
    loss_db: list[float]  # under the first model
    models: dict[str, list[float]]
    horizon_km: float


@command("loss", LossRequest)
def loss(request: LossRequest) -> LossResult:
    """The basic transmission loss in dB under one model or several.

    >>> loss(model="plane-earth", tx_height_m=10, rx_height_m=10, distance_km=[1, 10]).loss_db
    [80.0, 120.0]
    """
    path = propagation.Path(
        freq_mhz=request.freq_mhz,
        tx_height_m=request.tx_height_m,
        rx_height_m=request.rx_height_m,
        **request.path_settings(),
    )
    distances, names = _distances_km(request, path), request.model
    if isinstance(names, str):
        names = [name.strip() for name in names.split(",")]
    if not (names and distances):
        raise ValueError("give at least one model and one distance")
    beside = ["p1812"] if AUTO in names and name_for(AUTO, path) == "p1546" else []  # flat ground
    names = [*(name_for(name, path) for name in names), *beside]
    losses = {name: propagation.loss_db(name, path, distances).tolist() for name in names}
    if request.plot or request.profile_plot:
        _draw(request, path, list(losses), distances)
    return LossResult(
        model=names[0],
        distance_km=distances,
        loss_db=losses[names[0]],
        models=losses,
        horizon_km=propagation.horizon_km(path),
        warnings=[
            text for name in losses for text in propagation.validity_warnings(name, path, distances)
        ],
        basis=basis_of(
            model=agreed(names),
            freq_mhz=path.freq_mhz,
            rx_height_m=path.rx_height_m,
            time_pct=time_pct_of(names, path.time_pct),
        ),
    )


def _distances_km(request: LossRequest, path: propagation.Path) -> list[float]:
    if request.distance_km is not None:
        given = request.distance_km
        return list(given) if isinstance(given, Sequence) else [given]
    if path.profile is None:
        raise ValueError(f"give {named('distance_km')} or {named('profile')}")
    return [float(path.profile.length_km)]


def _draw(
    request: LossRequest, path: propagation.Path, models: list[str], distances_km: list[float]
) -> None:
    from campaigns.report.plots.loss import plot_losses
    from campaigns.report.plots.profile import plot_profile
    from campaigns.storage.output_folder import writing_files

    of_losses = figure_files("plot", request.plot)
    of_profile = figure_files("profile_plot", request.profile_plot)
    if of_profile and not path.profile:
        raise ValueError(f"{named('profile_plot')} needs {named('profile')}")
    if of_losses == of_profile:
        raise ValueError(f"{named('plot')} and {named('profile_plot')} need different names")
    with writing_files(of_losses + of_profile, "loss") as staged:
        if of_losses:
            plot_losses(staged[0], path, models, distances_km)
        if of_profile:
            plot_profile(staged[-2], path, max(distances_km))
