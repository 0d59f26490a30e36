"""The `channels` command as a Python function."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any

from campaigns.commands.run import Estimate
from campaigns.commands.typed import command
from campaigns.options.band_plan import BandPlanOptions
from campaigns.options.common import Computing, Folder
from campaigns.results.basis import Explained, basis_of, of_rows
from propagation.cautions import Caution
from propagation.settings import Setting


class ChannelsEstimateRequest(BandPlanOptions, Computing):
    """The request of `channels` without a folder, for an estimate."""


class ChannelsRequest(ChannelsEstimateRequest):
    output: Folder
    on_remedy: Annotated[Callable[[dict[str, Any]], None] | None, Setting(incidental=True)] = None


class ChannelsEstimate(Estimate):
    guard_band_seconds: float  # the part that comes first, and answers `max_distance_km`


@dataclass(frozen=True, kw_only=True)
class ChannelsResult(Explained):
    """The distance for every channel, and the frequencies to leave out.

    The figures after `rows` answer `max_distance_km`.
    """

    rows: list[dict[str, Any]]  # those of distances.csv, with `rf_channel` and `emitter_mhz`
    guard_khz: float | None = None  # from a channel's edge to the emitter's; None if none is needed
    left_out_mhz: list[tuple[float, float]] | None = None  # the first and last of each run
    left_out_pct: float | None = None  # of the emitter's channels
    distance_high_km: float | None = None  # that is then left, at most
    files: list[str]
    warnings: list[Caution]


@command("channels", ChannelsRequest)
def channels(request: ChannelsRequest) -> ChannelsResult:
    """Find the distance for every channel of Band III, and the frequencies to leave out.

    `on_remedy` is called with the guard band's figures as soon as they are known.

    >>> found = channels(interferer="marlin-500", freq_mhz=[300], victim=["dab"], output="plan")
    >>> len(found.rows), found.rows[0]["rf_channel"]
    (41, '5A')
    """
    from campaigns.band_plan.planning import plan_band, plan_warnings, remedy_figures
    from campaigns.storage.output_folder import writing

    plan = plan_band(request, request, request.output, request.on_remedy)
    basis = basis_of(**of_rows(plan.rows))
    from campaigns.report.band_plan import write_plan  # matplotlib is slow to import

    with writing(request.output, "channels") as draft:
        files = [str(draft.final(file)) for file in write_plan(draft.folder, plan)]
    return ChannelsResult(
        rows=plan.rows,
        **remedy_figures(plan.remedy, plan.all_mhz),
        files=files,
        warnings=plan_warnings(plan),
        basis=basis,
    )


@command("channels", ChannelsEstimateRequest)
def estimate(request: ChannelsEstimateRequest) -> ChannelsEstimate:
    """Return what `channels` would simulate, and about how long it would take on this machine."""
    from campaigns.band_plan.planning import likely_campaigns
    from campaigns.engine.dry_run import DryRun

    (trials, table), dry = likely_campaigns(request), DryRun(request.workers)
    first_s = dry.seconds(trials)
    found = dry.described([*trials[-1:], *table], unlisted=trials[:-1])
    return ChannelsEstimate(**found, guard_band_seconds=first_s, basis=basis_of())
