"""The `range` command, which is `noise_range` in Python."""

from dataclasses import field

from campaigns.commands.typed import command
from campaigns.options.common import Folder, KeysFile
from campaigns.options.noise_range import RangeOptions
from campaigns.options.shapes import File
from campaigns.results.basis import ExplainedDict, basis_of


class RangeRequest(RangeOptions):
    file: KeysFile | None = field(default=None, kw_only=False)
    output: Folder | None = None


class RangeResult(ExplainedDict):
    name: str
    receiver_db: float
    environment_db: float
    environment_origin: str
    exponent: float
    snr_change_db: float
    platform_db: float | None
    transmitter_db: float | None
    emi_db: float | None  # the platform and the transmitter together
    total_db: float
    background_db: float  # without the emissions
    range_fraction: float  # of the range in the background noise
    receiver_range_fraction: float  # of the range in the receiver's own noise
    # These are there for a radio that hops.
    lost_channels_pct: float | None = None
    channel_loss_pct: float | None = None
    worst_range_fraction: float | None = None
    # These are there with `max_loss_pct`, and the last four only near a transmitter.
    max_loss_pct: float | None = None
    allowed_emi_db: float | None = None
    receiver_allowed_emi_db: float | None = None
    separation_km: float | None = None
    outcome: str | None = None
    uncapped_km: float | None = None
    horizon_km: float | None = None


@command("range", RangeRequest)
def noise_range(request: RangeRequest) -> RangeResult:
    """Find the share of its range that a radio keeps in noise, as `coexsim range` does.

    >>> found = noise_range(receiver_db=10, environment_db=20, emi_db=18.3, exponent=4)
    >>> round(found.range_fraction, 3)
    0.886
    """
    from campaigns.budgets.noise_range import study_range

    figures, facts = study_range(request.file, request.given(RangeOptions))
    result = RangeResult(**figures, basis=basis_of(**facts))
    if request.output:
        _write(request.output, result)
    return result


def _write(folder: File, result: RangeResult) -> None:
    from campaigns.budgets.noise_range import range_curve
    from campaigns.report.plots.noise_range import plot_range
    from campaigns.storage.output_folder import writing
    from campaigns.storage.safe_writing import write_csv

    curve = range_curve(result)
    with writing(folder, "range") as draft:
        plot_range(draft.folder / "range.png", result, curve)
        write_csv(draft.folder / "range.csv", curve)
