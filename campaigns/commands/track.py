"""The `track` command as a Python function."""

from dataclasses import field, replace
from pathlib import Path
from typing import Annotated

from campaigns.commands.typed import command
from campaigns.maps.results import TrackResult
from campaigns.options.common import Columns, Folder
from campaigns.options.maps import OwnCrs
from campaigns.options.service import ServiceOptions
from campaigns.options.shapes import File
from campaigns.options.transmitter import PowerW
from propagation.path import TxHeightM
from propagation.settings import Setting
from protection import limits

_USUAL_CELLS = 40_000  # each is judged at every step


class TrackRequest(ServiceOptions):
    deferred = ServiceOptions.deferred | {"cells": str(_USUAL_CELLS)}

    track_file: Annotated[
        File, Setting("GPX, or a table of times and positions.", metavar="TRACK")
    ] = field(kw_only=False)
    power_w: Annotated[PowerW, Setting("The moving radio's radiated power.")]
    tx_height_m: Annotated[
        TxHeightM | None, Setting("Its height above the ground.", usual="the track's")
    ] = None
    steps: Annotated[int, limits.STEPS] = 500
    track_columns: Annotated[
        Columns, Setting("Say what a column of the track holds.", flag="--track-column")
    ] = None
    track_crs: Annotated[OwnCrs, Setting("The coordinates of the track.")] = None
    output: Folder | None = None


@command("track", TrackRequest)
def track(request: TrackRequest) -> TrackResult:
    """Follow a radio that transmits all along a track, and time the loss of the broadcast.

    >>> _ = open("drive.csv", "w").write("time,lat,lon\\n9:00,36.5,-84.1\\n9:30,36.7,-84.2\\n")
    >>> found = track("example", "drive.csv", power_w=20, tx_height_m=3, cells=1000, steps=50)
    >>> found.duration_minutes, 0 < found.most_lost_minutes <= 30
    (30.0, True)
    """
    from campaigns.inputs.places.grids import SharedCrs
    from campaigns.inputs.tracks.reader import read_track
    from campaigns.maps.track import follow_track
    from campaigns.storage.output_folder import require_free, writing

    if request.output is not None:
        require_free(request.output, "track")
    route, warnings = read_track(
        Path(request.track_file),
        height_m=request.tx_height_m,
        columns=request.track_columns,
        crs=request.track_crs or (request.crs and SharedCrs(request.crs)),
    )
    service, minutes, unsure, result = follow_track(
        request.with_defaults(cells=_USUAL_CELLS),
        route,
        warnings,
        power_w=request.power_w,
        tx_height_m=request.tx_height_m,
        steps=request.steps,
    )
    if request.output is None:
        return result
    from campaigns.report.maps.formats import missing_extras
    from campaigns.report.maps.track import write_track

    result = replace(result, warnings=[*result.warnings, *missing_extras(service)])
    with writing(request.output, "track") as draft:
        files = write_track(draft.folder, service, route, minutes, unsure, vars(result))
    return replace(result, files=[str(draft.final(file)) for file in files])
