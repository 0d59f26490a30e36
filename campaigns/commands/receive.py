"""The `receive` command as a Python function."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any

from campaigns.commands.typed import command
from campaigns.options.bench import ReceiveOptions
from campaigns.options.common import OutputFile, Progress
from campaigns.options.shapes import File
from campaigns.results.basis import Explained, basis_of
from propagation.cautions import Caution
from propagation.settings import Setting


class ReceiveRequest(ReceiveOptions):
    file: Annotated[File, Setting("The recording.")] = field(kw_only=False)
    output: Annotated[
        OutputFile | None, Setting("Write the sub-channel or the transport stream to this file.")
    ] = None
    progress: Progress = None


@dataclass(frozen=True, kw_only=True)
class ReceiveResult(Explained):
    """What `receive` found. If the signal was not found, `locked` is false and the rest empty."""

    locked: bool
    standard: str
    signal_seconds: float  # the length of the recording
    frequency_offset_hz: float | None = None  # from where the signal was said to be
    clock_error_ppm: float | None = None  # positive if there are more samples than stated
    mer_db: float | None = None
    services: list[dict[str, Any]] = field(default_factory=list)
    signalling: dict[str, Any] = field(default_factory=dict)
    first_frame_s: float | None = None
    frames: int = 0
    lock_losses: int = 0
    blocks: int = 0  # that carry a check: DAB's FIC blocks, DVB-T2's FEC blocks
    failed_blocks: int = 0
    output: str | None = None
    output_bytes: int = 0
    warnings: list[Caution]


@command("receive", ReceiveRequest)
def receive(request: ReceiveRequest) -> ReceiveResult:
    """Find a broadcast in a recording, and write a DAB sub-channel or the transport stream.

    Of `victim` only the standard and the bandwidth count; the rest is read from the signal.
    `progress` is called with the seconds done and their total.

    >>> from campaigns import write_iq
    >>> made = write_iq("air.cf32", victim="dab", frames=5, snr_db=20)
    >>> found = receive("air.cf32")
    >>> found.locked, len(found.services), round(found.mer_db)
    (True, 12, 20)
    """
    from campaigns.bench.receiving import receive_file

    output = None if request.output is None else Path(request.output)
    figures = receive_file(Path(request.file), request, output, request.progress)
    basis = basis_of(victim=request.victim, receivers=[request.receiver])
    return ReceiveResult(**figures, basis=basis)
