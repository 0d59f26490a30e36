"""Who has the broadcast, who loses it, and where a radio may not go."""

from collections.abc import Sequence

from campaigns.maps.map_inputs import SiteDefaults, spreading
from campaigns.maps.power_sum import roamer_warnings
from campaigns.maps.results import CoverageResult
from campaigns.maps.roamers import Roamers
from campaigns.maps.service import MappedService, map_service
from campaigns.options.common import unheard
from campaigns.options.service import ServiceOptions
from protection.roaming import keep_out as keeping

USUAL_LOST_PCT = 1.0


def map_coverage(
    options: ServiceOptions,
    defaults: SiteDefaults,
    *,
    keep_out: Sequence[float] | None,
    max_lost_pct: float | None,
    above_sea: bool,
    positions: int | None,
) -> tuple[MappedService, keeping.KeepOut | None, CoverageResult]:
    """Map a broadcast's coverage and, if that is asked for, where a radio may not go.

    `keep_out` is a height in m and a radiated power in W.
    """
    max_lost_pct = USUAL_LOST_PCT if max_lost_pct is None else max_lost_pct
    with spreading(options) as spread:
        roamers = Roamers([keep_out[0]], keep_out[1], above_sea) if keep_out else None
        service = map_service(options, roamers, spread, defaults)
        result = CoverageResult(**vars(service.result))
        if not keep_out:
            return service, None, result
        barred = keeping.keep_out(
            service.found,
            service.people.listeners if service.people else service.by_area,
            (result.covered_people or 0) if service.people else result.covered_km2,
            max_lost_pct=max_lost_pct,
            clustered=bool(service.people),
            by_cells=not result.places,
            above_sea=above_sea,
            positions=positions,
            spread=spread,
            progress=options.progress or unheard,
        )
    asked = {"keep_out_height_m": keep_out[0], "keep_out_power_w": keep_out[1]}
    asked |= {"max_lost_pct": max_lost_pct, "above_sea": above_sea}
    result = CoverageResult(
        **service.figures([*barred.warnings, *roamer_warnings(service.found.scene)], **asked),
        keep_out_km2=barred.grid.area_km2(barred.marked),
        keep_out_unknown_km2=barred.grid.area_km2(barred.unknown),
        keep_out_truncated=barred.truncated,
        most_lost_pct=float(barred.lost_pct[barred.lost_pct >= 0].max(initial=0)),
    )
    return service, barred, result
