"""The `inspect` command as a Python function."""

import inspect as signatures
from collections.abc import Callable, Sequence
from dataclasses import field
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from campaigns.commands.figures import figure_files
from campaigns.commands.mask import MaskReadingOptions
from campaigns.commands.typed import command
from campaigns.inputs.readings import Reading, reading_log
from campaigns.options.base import Options
from campaigns.options.common import OutputFile
from campaigns.options.maps import DemUnit, PopulationUnit
from campaigns.options.shapes import File
from campaigns.options.transmitter import PowerW
from campaigns.refusals import located, named, supplied_by
from campaigns.results.basis import ExplainedDict, basis_of
from propagation.path import TxHeightM
from propagation.settings import Setting

if TYPE_CHECKING:
    from campaigns.inputs.overview.overview import Overview

KINDS = {
    "sites": "a list of sites",
    "people": "people",
    "terrain": "terrain",
    "area": "an area",
    "track": "a track",
    "pattern": "an antenna's pattern",
    "profile": "a terrain profile",
    "mask": "a mask or a trace",
    "hops": "a hop list",
    "recording": "a recording",
    "ratios": "measured protection ratios",
    "case": "a case, for `coexsim assess`",
    "campaign": "a campaign, for `coexsim run`",
    "results": "stored results, for `coexsim distances`",
}
# What the other commands call the options that serve every kind of file here.
_OWN_NAMES = {
    **dict.fromkeys(("dem_crs", "population_crs", "track_crs"), "crs"),
    **dict.fromkeys(("population_columns", "track_columns", "hop_list_columns"), "columns"),
    "radius_km": "around",
}


class ReadingOptions(MaskReadingOptions, title="How to read the file"):
    crs: Annotated[
        str | None, Setting("Its coordinates, if it does not say.", metavar="EPSG:CODE")
    ] = None
    tx_height_m: Annotated[TxHeightM | None, Setting("For sites or a track without heights.")] = (
        None
    )
    power_w: Annotated[PowerW | None, Setting("For sites without powers.")] = None
    dem_unit: DemUnit = None
    population_unit: PopulationUnit = None
    around: Annotated[
        Sequence[float] | None,
        Setting("Only this part of a raster.", metavar="LAT,LON,RADIUS_KM", counts=(3,)),
    ] = None
    hop_list_unit: Annotated[
        str | None, Setting("The unit of a hop list, if it does not say.", metavar="UNIT")
    ] = None
    waveform_rate_hz: Annotated[
        float | None, Setting("The sample rate of a recording, if it does not say.", 1e3, 1e8)
    ] = None
    waveform_format: Annotated[
        str | None, Setting("cf32, cs16, cs8 or u8, for bare samples.", metavar="FORMAT")
    ] = None


class InspectOptions(Options):
    file: Annotated[File, Setting("Any input file, or a folder of tiles.")] = field(kw_only=False)
    kind: Annotated[
        str | None, Setting("What the file is.", choices=tuple(KINDS), usual="what it looks like")
    ] = None
    plot: Annotated[OutputFile | None, Setting("Draw it, as both .png and .svg.")] = None


class InspectRequest(ReadingOptions, InspectOptions):
    pass


class InspectResult(ExplainedDict):
    kind: str
    totals: dict[str, Any]  # A list of two is the lowest and the highest.
    rows: list[dict[str, Any]]  # of a list, as they were understood
    inputs: list[Reading]
    files: list[str]


@command("inspect", InspectRequest)
def inspect(request: InspectRequest) -> InspectResult:
    """Say what kind of input a file is and how it is understood, with its totals.

    >>> _ = open("towns.csv", "w").write("name,lat,lon,population\\nA,59,15,700\\nB,59.1,15,80\\n")
    >>> found = inspect("towns.csv")
    >>> found.kind, found.totals["people"]
    ('people', 780.0)
    """
    from campaigns.inputs.overview.kinds import kind_of
    from campaigns.storage.output_folder import writing_files

    path, written = Path(request.file), figure_files("plot", request.plot, bare=True)
    with located(str(path)):
        kind = request.kind or kind_of(path)
    with reading_log() as log, supplied_by(**_OWN_NAMES):
        try:
            found = _overview(path, kind, request.given(ReadingOptions))
        except ValueError as error:
            if request.kind:
                raise
            raise ValueError(
                f"{error} (it was taken as {KINDS[kind]}; see {named('kind')})"
            ) from None
    written = written if found.is_mapped or found.series else []
    with writing_files(written, "inspect") as staged:
        if written:
            from campaigns.report.plots.overview import plot_overview

            plot_overview(found, staged[0], title=f"{path.name}, as {KINDS[kind]}")
    return InspectResult(
        kind=kind,
        totals=found.totals,
        rows=found.rows,
        inputs=log,
        files=[str(each) for each in written],
        warnings=list(found.warnings),
        basis=basis_of(),
    )


def _overview(path: Path, kind: str, given: dict[str, Any]) -> "Overview":
    from campaigns.inputs.elevation import Around
    from campaigns.inputs.overview import ground, signals

    readers: dict[str, Callable[..., Overview]] = {
        "sites": ground.of_sites,
        "people": ground.of_people,
        "terrain": ground.of_terrain,
        "area": ground.of_area,
        "track": ground.of_track,
        "pattern": signals.of_pattern,
        "profile": signals.of_profile,
        "mask": signals.of_mask,
        "hops": signals.of_hops,
        "recording": signals.of_recording,
        "ratios": signals.of_ratios,
        "case": _of_case,
        "campaign": _of_campaign,
        "results": _of_results,
    }
    if stray := given.keys() - signatures.signature(readers[kind]).parameters:
        raise ValueError(f"{named(min(stray))} is not for {KINDS[kind]}")
    if "around" in given:
        lat_deg, lon_deg, radius_km = given["around"]
        if not (abs(lat_deg) < 90 and abs(lon_deg) <= 360 and 0 < radius_km <= 2000):
            raise ValueError(f"{named('around')} must be LAT,LON and a radius of up to 2000 km")
        given["around"] = Around([lat_deg], [lon_deg], radius_km)
    return readers[kind](path, **given)


def _of_case(path: Path) -> "Overview":
    import numpy as np

    from campaigns.assessment.case_file import read_case
    from campaigns.inputs.overview.overview import Overview, Spot

    case = read_case(path, {})
    sites = [site for service in case.services for site in service.sites]
    sites += [site for radio in case.radios if radio.placing == "sites" for site in radio.sites]
    # A position of NaN parts one track's line from the next.
    routes = [np.r_[route, [[np.nan] * 2]] for radio in case.radios for route in radio.routes]
    totals = {
        "services": len(case.services),
        "radios": sum(radio.count for radio in case.radios),
        "nets": sum(fleet.nets for fleet in case.fleets),
    }
    return Overview(
        totals=totals,
        warnings=case.warnings,
        spots=[Spot(s.name, s.lat_deg, s.lon_deg, pattern=s.pattern) for s in sites],
        shapes=[radio.region.polygons() for radio in case.radios if radio.region],
        route_deg=np.concatenate(routes).T if routes else None,
    )


def _of_campaign(path: Path) -> "Overview":
    from campaigns.definition.campaign_file import load_campaign
    from campaigns.inputs.overview.overview import Overview

    cases = [plan.case for plan in load_campaign(path).plans]
    notes = dict.fromkeys(note for case in cases for note in case.notes)
    return Overview(totals={"cases": len(cases)}, warnings=list(notes))


def _of_results(path: Path) -> "Overview":
    from campaigns.inputs.overview.overview import Overview
    from campaigns.report.results import read_results

    cases = read_results(path).cases
    return Overview(totals={"cases": len(cases), "finished_cases": sum(c.finished for c in cases)})
