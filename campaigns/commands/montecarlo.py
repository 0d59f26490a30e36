"""The `montecarlo` command as a Python function."""

import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from campaigns.commands.typed import command
from campaigns.maps.results import MonteCarloResult
from campaigns.options.common import Seed
from campaigns.options.maps import OwnCrs
from campaigns.options.service import AboveSea, ServiceOptions
from campaigns.options.shapes import File
from campaigns.refusals import located, named, supplied_by
from propagation.cautions import Caution
from propagation.settings import Setting
from protection import limits

if TYPE_CHECKING:
    from protection.roaming.regions import Region

Figure = Annotated[float | Sequence[float], Setting(metavar="LOW[,HIGH]", counts=(1, 2))]


class MonteCarloRequest(ServiceOptions):
    area: Annotated[
        File | Sequence[float],
        Setting("Where the radios are: a polygon or a disc.", metavar="FILE|LAT,LON,RADIUS_KM"),
    ]
    tx_height_m: Annotated[Figure, limits.ROAMER_HEIGHT_M]
    power_w: Annotated[Figure, limits.POWER_W, Setting("Each radio's radiated power.")]
    duty_cycle: Annotated[Figure, limits.ROAMER_DUTY_CYCLE] = 1.0
    radios: Annotated[int, limits.RADIOS] = 1
    above_sea: AboveSea = False
    trials: Annotated[int, limits.TRIALS] = 10_000
    seed: Seed = 1
    area_crs: Annotated[OwnCrs, Setting("The coordinates of the area's file.")] = None


@command("montecarlo", MonteCarloRequest)
def montecarlo(request: MonteCarloRequest) -> MonteCarloResult:
    """Place radios at random, and find how likely a listener is to lose the broadcast.

    `area` is a file, or a disc as (lat_deg, lon_deg, radius_km). Each figure of the radios is a
    number or a (low, high).

    >>> found = montecarlo("example", area=(36.6, -84.2, 5), tx_height_m=(3, 15), power_w=20,
    ...                    trials=200, cells=2000)
    >>> 0 < found.probability_low < found.probability < found.probability_high < 1
    True
    """
    from campaigns.maps.monte_carlo import find_chance
    from protection.roaming.trials import Fleet

    region, warnings = _region(request)
    fleet = Fleet(
        region=region,
        radios=request.radios,
        height_m=_span("tx_height_m", request.tx_height_m),
        power_w=_span("power_w", request.power_w),
        duty_cycle=_span("duty_cycle", request.duty_cycle),
        above_sea=request.above_sea,
    )
    return find_chance(request, fleet, warnings, trials=request.trials, seed=request.seed)


def _span(name: str, figure: float | Sequence[float]) -> tuple[float, float]:
    ends = figure if isinstance(figure, Sequence) else [figure]
    if ends[0] > ends[-1]:
        raise ValueError(f"{named(name)} must be LOW,HIGH with the lower first, got {ends}")
    return ends[0], ends[-1]


def _region(request: MonteCarloRequest) -> "tuple[Region, list[Caution]]":
    from campaigns.inputs.geography.regions import read_region
    from campaigns.inputs.places.grids import SharedCrs
    from protection.roaming.regions import Region

    area, crs = request.area, request.area_crs or (request.crs and SharedCrs(request.crs))
    if isinstance(area, File):
        text = os.fspath(area)
        if Path(area).is_file() or not re.fullmatch(r"[-+.,\d\s]+", text):
            with supplied_by(crs="area_crs"):
                return read_region(Path(area), crs)
        figures: Sequence[str | float] = re.split(r"\s*,\s*|\s+", text.strip())
    else:
        figures = area
    if request.area_crs:
        raise ValueError(f"{named('area_crs')} is for a file; give a disc in degrees")
    try:
        lat_deg, lon_deg, radius_km = map(float, figures)
    except ValueError:
        raise ValueError(
            f"{named('area')} must be a file with a polygon, or LAT,LON,RADIUS_KM; got {area!r:.60}"
        ) from None
    with located(named("area")):
        return Region.disc(lat_deg, lon_deg, radius_km), []
