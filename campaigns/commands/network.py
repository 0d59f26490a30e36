"""The `network` command as a Python function."""

from dataclasses import field
from typing import Annotated, Any, TypedDict

from campaigns.commands.typed import command
from campaigns.options.common import Folder, KeysFile, Progress, Workers, unheard
from campaigns.options.network import NetworkOptions
from campaigns.options.shapes import File
from campaigns.results.basis import ExplainedDict, basis_of
from propagation.profile import Profile
from propagation.settings import Setting

_OF_CURVES = ("points.csv", "delivery.png", "delivery.svg")
_OF_LIMITS = ("limits.csv",)


class NetworkRequest(NetworkOptions):
    file: KeysFile | None = field(default=None, kw_only=False)
    find: Annotated[
        str | None,
        Setting(
            "In place of curves, the largest side for each noise factor, or the reverse.",
            choices=("side", "noise"),
        ),
    ] = None
    workers: Workers = None
    output: Folder | None = None
    progress: Progress = None
    # It must be None. It is here so that all the fields of a `propagation.Path` can be passed.
    profile: Profile | None = None


class LimitRow(TypedDict, total=False):
    """The limit that one search found.

    Only the quantity that was searched for has an interval. What was not found is None.
    """

    outcome: str
    side_km: float | None
    side_km_low: float | None
    side_km_high: float | None
    noise_db: float | None
    noise_db_low: float | None
    noise_db_high: float | None
    area_km2: float | None


class NetworkResult(ExplainedDict):
    name: str
    title: str
    max_loss_pct: float
    settings: dict[str, Any]  # every key that has a value, with the defaults
    points: list[dict[str, float]] | None = None  # the fields of `protection.network.Delivery`
    limits: list[LimitRow] | None = None  # in their place, with `find`


@command("network", NetworkRequest)
def network(request: NetworkRequest) -> NetworkResult:
    """Simulate the deliveries in a mobile network.

    With `find`, search instead for the largest "side" or "noise" that will do.
    `progress` is called with the sides or searches done and their total.

    >>> network(side_km=1, noise_db=10, nodes=5, runs=10).points[0]["delivery"]
    1.0
    """
    from campaigns.budgets.network import NetworkStudy
    from campaigns.storage.output_folder import require_free

    if request.profile is not None:
        raise ValueError("profile cannot be used: the radios move, so no link keeps to one")
    study = NetworkStudy(request.file, request.given(NetworkOptions), request.find)
    if request.output:
        require_free(request.output, "network", also=_OF_LIMITS if request.find else _OF_CURVES)
    basis = basis_of(**study.facts)
    result = NetworkResult(**study.run(request.workers, request.progress or unheard), basis=basis)
    if request.output:
        _write(request.output, result)
    return result


def _write(folder: File, result: NetworkResult) -> None:
    from campaigns.storage.output_folder import writing
    from campaigns.storage.safe_writing import write_csv

    with writing(folder, "network") as draft:
        if result.limits:
            write_csv(draft.folder / "limits.csv", result.limits)
        if result.points:
            from campaigns.report.plots.network import plot_delivery

            write_csv(draft.folder / "points.csv", result.points)
            plot = draft.folder / "delivery.png"
            plot_delivery(plot, result.points, max_loss_pct=result.max_loss_pct, title=result.title)
