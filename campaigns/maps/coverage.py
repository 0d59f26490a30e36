"""A coverage map, from the user's files and options to its figures."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from campaigns.definition.campaign_file import CampaignSource, read_campaign_file
from campaigns.definition.names import Definitions
from campaigns.definition.schema import CampaignFile
from campaigns.inputs.population import read_population
from campaigns.inputs.tables import ByHand
from campaigns.inputs.validation import look_up, require_known
from campaigns.maps import listening as listener
from campaigns.maps.map_inputs import Ground, spreading
from campaigns.maps.people import count_people
from campaigns.maps.stored_case import parse_filters
from campaigns.maps.stored_ratios import SiteRatios, answer_rows, site_ratios
from campaigns.results.measured import open_results
from campaigns.storage.strict_json import plain
from propagation.path import SETTINGS, require_within
from protection.zones.coverage import broadcast_coverage
from protection.zones.ratios import Ratio
from protection.zones.sites import Site

File = str | os.PathLike
EXAMPLE = "example"
_EXAMPLES = Path(__file__).with_name("example")
_MAP_SETTINGS = ("model", "interferer_model", "sea_level_m", "radius_km", "cells", "paths")


@dataclass(frozen=True, kw_only=True)
class CoverageResult:
    """Areas and people are covered without the interferers, and lost to them."""

    covered_km2: float
    lost_km2: float
    unknown_km2: float
    expected_lost_km2: float  # each cell by the share of its locations that is lost
    map_km2: float
    covered_people: float | None = None
    lost_people: float | None = None
    unknown_people: float | None = None
    expected_lost_people: float | None = None
    map_people: float | None = None
    truncated: bool  # there is more beyond the map's edge
    cells: int
    cell_m: tuple[float, float]
    settings: dict[str, Any]
    ratios: list[dict[str, Any]]  # the stored cases that were used
    sites: list[dict[str, Any]]
    interferers: list[dict[str, Any]]
    files: list[str]
    warnings: list[str]


def coverage(
    broadcast_sites: File,
    *,
    interferers: File | None = None,
    output: File | None = None,
    sir_db: float | None = None,
    results: File | None = None,
    where: Sequence[str] = (),
    victim: str | None = None,
    interferer: str | None = None,
    measure: str | None = None,
    reception: str | None = None,
    min_wanted_dbm: float | None = None,
    freq_mhz: float | None = None,
    population: File | None = None,
    population_unit: str | None = None,
    dem: File | Sequence[File] = (),
    dem_unit: str | None = None,
    dem_crs: str | None = None,
    around: str = "broadcasts",
    columns: ByHand | None = None,
    interferer_columns: ByHand | None = None,
    population_columns: ByHand | None = None,
    crs: str | None = None,
    tx_height_m: float | None = None,
    power_w: float | None = None,
    campaign: CampaignSource | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[int, int], None] = lambda done, total: None,
    **settings: Any,
) -> CoverageResult:
    """Map where a broadcast is received, and who loses it to the interferers.

    The options are those of `coexsim coverage`. `settings` are the figures of the reception, and
    those of the map and its paths. Files go to the folder `output`, if one is given.

    >>> _ = open("tower.csv", "w").write("lat_deg,lon_deg,height_m,eirp_w\\n59,15,100,1\\n")
    >>> found = coverage("tower.csv", min_wanted_dbm=-70, rx_height_m=10, location_sigma_db=0,
    ...                  model="plane-earth")
    >>> round((found.covered_km2 / 3.14159) ** 0.5, 2)  # 100 dB is reached at 10 km
    10.0
    """
    for key in settings:
        require_known("option", key, [*listener.FIGURES, *_MAP_SETTINGS, *SETTINGS])
    require_known("around", around, ("broadcasts", "interferers"))
    if os.fspath(broadcast_sites) == EXAMPLE and not Path(EXAMPLE).is_file():
        broadcast_sites, interferers = (
            _EXAMPLES / "broadcasts.csv",
            interferers or _EXAMPLES / "radios.csv",
        )
        population, dem = population or _EXAMPLES / "places.csv", dem or "sample"
        reception = reception or ("portable" if min_wanted_dbm is None else None)
        sir_db = 9.0 if sir_db is None and not results else sir_db
    settings = {"model": "p1546"} | {
        key: value for key, value in settings.items() if value is not None
    }
    figures = {key: settings.pop(key) for key in listener.FIGURES if key in settings}
    files = [dem] if isinstance(dem, str | os.PathLike) else dem
    ground = Ground(
        [os.fspath(each) for each in files],
        dem_unit,
        dem_crs,
        settings.get("radius_km"),
        settings.get("sea_level_m"),
    )
    kinds = ["pol", *["effective_height_m"] * (settings["model"] == "p1546" and not dem)]
    sent, read = ground.read_sites(
        Path(broadcast_sites), [*kinds, "freq_mhz", "delay_us"], columns, crs
    )
    sent, freq_mhz, warnings = listener.one_network(sent, freq_mhz)
    heard: list[Site] = []
    if interferers is not None:
        kinds += ["emitter", "freq_mhz", "duty_cycle"] * bool(results)
        heard, more = ground.read_sites(
            Path(interferers), kinds, interferer_columns, crs, tx_height_m, power_w
        )
        read += more
    elif around == "interferers" or any(
        each is not None for each in (sir_db, results, tx_height_m, power_w)
    ):
        raise ValueError(
            "a protection ratio, a default height or power, and --around need --interferers"
        )
    if around == "interferers" and "radius_km" not in settings:
        raise ValueError("--around interferers needs --radius-km")
    people = None
    if population is not None:
        people = read_population(
            Path(population), unit=population_unit, columns=population_columns, crs=crs
        )

    filters = parse_filters(where, interferer=interferer, measure=measure)
    (ratios, cases, more_warnings), stored_victims = _ratios(
        heard, sir_db, results, filters, victim
    )
    definitions = read_campaign_file(campaign)[1] if campaign else Definitions()
    victim = cases[0]["victim"] if cases else victim or "dab"
    broadcast = look_up("victim", victim, definitions.victims | stored_victims)
    if cases and freq_mhz and abs(freq_mhz - cases[0]["centre_mhz"]) > 0.05:
        if any(site.freq_mhz for site in heard):
            raise ValueError(
                f"the results are for {cases[0]['centre_mhz']:g} MHz, so their offsets do not "
                f"hold at {freq_mhz:g}; run them there"
            )
        warnings.append(
            f"the results are for {cases[0]['centre_mhz']:g} MHz; at {freq_mhz:g} a hopper may "
            "hit more often"
        )
    listening = listener.listening(
        definitions,
        victim,
        broadcast,
        reception=reception,
        min_wanted_dbm=min_wanted_dbm,
        freq_mhz=freq_mhz or (cases[0]["centre_mhz"] if cases else broadcast.centre_mhz),
        figures=figures,
    )
    if cases:
        listener.require_span(ratios, listening, cases)
    elevation = ground.under([*sent, *heard])
    with spreading(workers, scheduler) as spread:
        found = broadcast_coverage(
            sent,
            heard,
            ratios,
            **listening._asdict(),
            elevation=elevation,
            around=heard if around == "interferers" else (),
            spread=spread,
            progress=progress,
            **settings,
        )
        counted = people and count_people(people, found, spread)
    warnings = [
        *read,
        *warnings,
        *more_warnings,
        *found.warnings,
        *(counted.warnings if counted else ()),
    ]
    if cases:
        warnings += listener.span_warnings(ratios, found.verdicts.snr_db[found.fates.lost], cases)
    if heard and "time_pct" in found.scene.interferers[0].model.settings:
        settings["time_pct"] = found.scene.interferers[0].path.time_pct
    grid, verdicts = found.grid, found.verdicts
    result = CoverageResult(
        **{f"{name}_km2": grid.area_km2(mask) for name, mask in found.fates._asdict().items()},
        expected_lost_km2=float(
            (grid.cell_areas_km2 * (verdicts.served - verdicts.still_served))[
                found.fates.covered
            ].sum()
        ),
        map_km2=float(grid.cell_areas_km2.sum()),
        **counted.counts if counted else {},
        truncated=found.truncated,
        cells=found.fates.lost.size,
        cell_m=grid.cell_m(),
        settings={
            "victim": victim,
            "reception": reception,
            "sir_db": sir_db,
            **listening.figures(),
            **settings,
        }
        | {"terrain": elevation.name if elevation else "smooth earth"},
        ratios=cases,
        sites=plain(sent),
        interferers=plain(heard),
        files=[],
        warnings=list(dict.fromkeys(warnings)),
    )
    if output is not None:
        from campaigns.maps.coverage_outputs import write_coverage  # matplotlib is slow to import

        per_cell = counted.per_cell if counted else None
        result.files.extend(map(str, write_coverage(Path(output), found, vars(result), per_cell)))
    return result


def _ratios(
    sites: Sequence[Site],
    sir_db: float | None,
    results: File | None,
    filters: Mapping[str, str],
    victim: str | None,
) -> tuple[SiteRatios, dict[str, Any]]:
    """With the victims that the results' campaign defines."""
    if sites and (sir_db is None) == (results is None):
        raise ValueError("the interferers need either --sir-db or --results")
    if results is None:
        if filters:
            raise ValueError(f"choosing a case by {next(iter(filters))} needs --results")
        require_within("sir_db", sir_db or 0, -200, 200)
        return SiteRatios([Ratio.by_power(sir_db or 0)] * len(sites), [], []), {}
    record, filters = open_results(results), {**filters, **({"victim": victim} if victim else {})}
    rows = answer_rows(record, filters)
    found = site_ratios(record, rows, sites, filters)
    if not record.complete:
        found.warnings.append("the campaign is not finished, so the required SIR may still change")
    case = rows[0]["answer"].case
    if case.rule.extrapolated:
        found.warnings.append(f"criterion {case.criterion} is extrapolated, not counted")
    victims = Definitions(CampaignFile(victims=record.own_victims)).victims
    if case.victim not in victims:
        return found, {}
    own = victims[case.victim]
    return found, {case.victim: replace(own, noise_dbm=case.noise_dbm) if record.measured else own}
