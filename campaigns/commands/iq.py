"""The `iq` command, which is `write_iq` in Python."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any

from campaigns.commands.typed import command
from campaigns.options.bench import IqOptions
from campaigns.options.common import OutputFile, Progress
from campaigns.results.basis import Explained, basis_of
from propagation.cautions import Caution
from propagation.settings import Setting


class IqRequest(IqOptions):
    output: Annotated[OutputFile, Setting("The file of samples to write.")] = field(kw_only=False)
    progress: Progress = None


@dataclass(frozen=True, kw_only=True)
class IqResult(Explained):
    """What `write_iq` wrote. `samples` is the number of complex samples."""

    files: list[str]
    format: str
    sample_rate_hz: float
    samples: int
    signal_seconds: float
    net_rate_bps: float  # of the transport stream, or of all DAB's sub-channels
    scale: float  # file units for each unit of the clean signal
    clipped_share: float  # of the I and Q values, in u8
    settings: dict[str, Any]
    warnings: list[Caution]


@command("iq", IqRequest, late=("victim",))
def write_iq(request: IqRequest) -> IqResult:
    """Write complete frames as samples, for a cabled bench.

    The interferer starts after `lead_in_frames`. With `down_to_sir_db` it then rises in steps of
    `step_db`, each `frames` long, and a sheet to fill in is written too.
    `progress` is called with the frames done and their total.

    >>> made = write_iq("bench.cf32", victim="dab", frames=2, snr_db=20)
    >>> made.sample_rate_hz, made.signal_seconds
    (2048000.0, 0.192)
    """
    from campaigns.bench.iq_files import IqFile
    from campaigns.storage.long_files import opened_draft
    from campaigns.storage.output_folder import require_free_files, writing_files
    from campaigns.storage.safe_writing import write_csv

    made = IqFile(request, Path(request.output))
    if made.sheet_path and made.sheet_path.exists():
        raise ValueError(
            f"{made.sheet_path} exists, and may have been filled in: move it away first"
        )
    paths = list(filter(None, [made.path, made.metadata_path, made.sheet_path]))
    unvouched = require_free_files(paths, "iq")
    with writing_files(paths, "iq") as drafts:
        staged = dict(zip(paths, drafts, strict=True))
        if made.metadata_path:
            with opened_draft(staged[made.metadata_path], made.metadata_path, unvouched) as write:
                write(made.metadata())
        with opened_draft(staged[made.path], made.path, unvouched, made.size_bytes) as write:
            made.send(write, request.progress)
        if made.sheet_path:
            write_csv(staged[made.sheet_path], made.series.sheet(made.signal, made.warnings))
    return IqResult(
        files=[str(path) for path in paths],
        format=made.format,
        sample_rate_hz=made.grid.sample_rate_hz,
        samples=made.samples,
        signal_seconds=made.seconds,
        net_rate_bps=made.broadcast.net_rate_bps,
        scale=made.scale,
        clipped_share=made.clipped_values / (2 * made.samples),
        settings=made.signal.settings,
        warnings=made.warnings,
        basis=basis_of(**made.signal.facts),
    )
