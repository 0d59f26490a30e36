"""The `coverage` command as a Python function."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated

from campaigns.commands.typed import command
from campaigns.maps.results import CoverageResult
from campaigns.options.common import Folder
from campaigns.options.service import AboveSea, ServiceOptions
from campaigns.options.transmitter import PowerW
from campaigns.refusals import named
from propagation.path import TxHeightM
from propagation.settings import Setting, setting_of
from protection import limits


class CoverageRequest(ServiceOptions):
    output: Folder | None = None
    keep_out: Annotated[
        Sequence[float] | None,
        Setting(
            "Also map where one such transmitter would take too much. The power is radiated.",
            metavar="HEIGHT_M,POWER_W",
            counts=(2,),
        ),
    ] = None
    max_lost_pct: Annotated[float | None, limits.MAX_LOST_PCT, Setting(usual="1")] = None
    above_sea: AboveSea = False
    positions: Annotated[int | None, limits.POSITIONS] = None
    tx_height_m: Annotated[
        TxHeightM | None, Setting("The height above the ground of interferers that have none.")
    ] = None
    power_w: Annotated[PowerW | None, Setting("The power of interferers that have none.")] = None


@command("coverage", CoverageRequest)
def coverage(request: CoverageRequest) -> CoverageResult:
    """Map where a broadcast is received, and who loses it to the interferers.

    Files go to the folder `output`, if one is given.

    >>> _ = open("tower.csv", "w").write("lat_deg,lon_deg,height_m,eirp_w\\n59,15,100,1\\n")
    >>> found = coverage("tower.csv", min_wanted_dbm=-70, rx_height_m=10, location_sigma_db=0,
    ...                  model="plane-earth")
    >>> round((found.covered_km2 / 3.14159) ** 0.5, 2)  # 100 dB is reached at 10 km
    10.0
    """
    from campaigns.maps.coverage import map_coverage
    from campaigns.maps.map_inputs import SiteDefaults
    from campaigns.storage.output_folder import require_free, writing

    _check_keep_out(request)
    if request.output is not None:
        from campaigns.report.maps import coverage as drawing
        from campaigns.report.maps import formats

        also = formats.file_names("keep-out") if request.keep_out else []
        require_free(request.output, "coverage", also)
    service, barred, result = map_coverage(
        request,
        SiteDefaults(request.tx_height_m, request.power_w),
        keep_out=request.keep_out,
        max_lost_pct=request.max_lost_pct,
        above_sea=request.above_sea,
        positions=request.positions,
    )
    if request.output is None:
        return result
    result = replace(result, warnings=[*result.warnings, *formats.missing_extras(service)])
    with writing(request.output, "coverage") as draft:
        files = drawing.write_coverage(draft.folder, service, vars(result))
        if barred:
            files += drawing.write_keep_out(draft.folder, service, barred, vars(result))
    return replace(result, files=[str(draft.final(file)) for file in files])


def _check_keep_out(request: CoverageRequest) -> None:
    if request.keep_out:
        height_m, power_w = request.keep_out
        setting_of(TxHeightM).check(f"the height_m in {named('keep_out')}", height_m)
        setting_of(PowerW).check(f"the power_w in {named('keep_out')}", power_w)
    elif request.above_sea or request.max_lost_pct is not None or request.positions is not None:
        raise ValueError(
            f"{named('max_lost_pct')}, {named('above_sea')} and {named('positions')} need "
            f"{named('keep_out')}"
        )
