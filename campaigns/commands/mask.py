"""The `mask` command as a Python function."""

from collections.abc import Iterable
from dataclasses import field
from pathlib import Path
from typing import Annotated

from campaigns.commands.figures import figure_files
from campaigns.commands.typed import command
from campaigns.options.base import Options
from campaigns.options.common import Columns, OutputFile
from campaigns.options.shapes import File
from campaigns.results.basis import ExplainedDict, basis_of
from propagation.settings import Setting


class MaskReadingOptions(Options, title="How to read the file"):
    offset_unit: Annotated[
        str | None, Setting("Hz, kHz, MHz or GHz, if the file does not say.", metavar="UNIT")
    ] = None
    level_unit: Annotated[
        str | None, Setting("Such as dBsd, dBc or dBm, if the file does not say.", metavar="UNIT")
    ] = None
    reference_bandwidth_khz: Annotated[
        float | None, Setting("The bandwidth of levels in dBc, if the file does not say.")
    ] = None
    centre_mhz: Annotated[
        float | None, Setting("The transmitter's frequency, if the file lists frequencies.")
    ] = None
    trace: Annotated[
        str | int | None, Setting("The trace to use, if there are several.", metavar="NAME|NUMBER")
    ] = None
    columns: Columns = None


class MaskRequest(MaskReadingOptions):
    file: Annotated[File, Setting("A table, SEAMCAT text or an analyser's trace.")] = field(
        kw_only=False
    )
    at_khz: Annotated[
        float | Iterable[float] | None,
        Setting("Give the level at these offsets.", usual="its own points", metavar="F[,F...]"),
    ] = None
    output: Annotated[OutputFile | None, Setting("Convert to .csv, or to .txt for SEAMCAT.")] = None
    plot: Annotated[OutputFile | None, Setting("Draw the mask, as both .png and .svg.")] = None


class MaskResult(ExplainedDict):
    offset_khz: list[float]
    level_dbsd: list[float]
    points: int
    span_khz: list[float]
    layout: str
    level_unit: str
    centre_mhz: float | None
    equivalent_bandwidth_khz: float
    floor_dbsd: float
    floor_dbc_per_hz: float
    files: list[str]


@command("mask", MaskRequest)
def mask(request: MaskRequest) -> MaskResult:
    """Read an emission mask, and give its levels in dBsd at its own points or at `at_khz`.

    >>> _ = open("mask.csv", "w").write("offset_khz,level_dbsd\\n10,0\\n30,-60\\n")
    >>> mask("mask.csv", at_khz=[20]).level_dbsd
    [-30.0]
    """
    from campaigns.inputs.masks.checks import floor_dbc_per_hz, floor_dbsd
    from campaigns.inputs.masks.reader import inspect_mask
    from campaigns.report.mask_export import write_mask
    from campaigns.storage.output_folder import writing_files

    file, at_khz = Path(request.file), request.at_khz
    reading = inspect_mask(file, **request.given(MaskReadingOptions))
    found = reading.mask
    written = [Path(request.output)] if request.output else []
    written += figure_files("plot", request.plot, bare=True)
    with writing_files(written, "mask") as staged:
        if request.output:
            write_mask(found, staged[0])
        if request.plot:
            from campaigns.report.plots.mask import plot_mask

            plot_mask(found, staged[-2], title=file.name)
    offsets_khz, levels_dbsd = [hz / 1e3 for hz in found.offsets_hz], list(found.levels_dbsd)
    if at_khz is not None:
        offsets_khz = list(at_khz) if isinstance(at_khz, Iterable) else [at_khz]
        levels_dbsd = found.level_dbsd([1e3 * khz for khz in offsets_khz]).tolist()
    return MaskResult(
        offset_khz=offsets_khz,
        level_dbsd=levels_dbsd,
        points=len(found.offsets_hz),
        span_khz=[found.offsets_hz[0] / 1e3, found.offsets_hz[-1] / 1e3],
        layout=reading.layout,
        level_unit=reading.level_unit,
        centre_mhz=reading.centre_mhz,
        equivalent_bandwidth_khz=found.equivalent_bandwidth_hz / 1e3,
        floor_dbsd=floor_dbsd(found),
        floor_dbc_per_hz=floor_dbc_per_hz(found),
        files=[str(path) for path in written],
        warnings=list(reading.warnings),
        basis=basis_of(),
    )
