"""A broadcast's service as it is, from the user's files and options. All its maps start here."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from campaigns.definition.campaign_file import read_campaign_file
from campaigns.definition.names import Definitions
from campaigns.inputs.geography import coasts
from campaigns.inputs.people.reader import Population, read_population
from campaigns.inputs.places.grids import SharedCrs
from campaigns.maps import listening as listener
from campaigns.maps.map_inputs import Ground, SiteDefaults
from campaigns.maps.people import count_people, worst_first
from campaigns.maps.power_sum import sum_warnings
from campaigns.maps.results import ServiceResult
from campaigns.maps.roamers import Roamers
from campaigns.options.common import unheard
from campaigns.options.service import ServiceOptions
from campaigns.ratios.selection import Selection
from campaigns.ratios.site_lookup import SiteRatios, for_sites
from campaigns.ratios.table import RatioTable
from campaigns.refusals import look_up, named, supplied_by
from campaigns.results.basis import basis_of
from campaigns.storage.strict_json import plain
from propagation.auto import AUTO
from propagation.cautions import Caution
from protection.coverage import power_sum
from protection.coverage.coverage import Coverage, Roamer, broadcast_coverage
from protection.coverage.extent import model_names
from protection.coverage.reception import channel_warnings, height_warnings
from protection.coverage.scene import Spread
from protection.coverage.sites import Site
from protection.roaming.listeners import Listeners
from protection.roaming.people import People

EXAMPLE = "example"
_EXAMPLES = Path(__file__).with_name("example")


def _with_example(options: ServiceOptions, *, visited: bool) -> ServiceOptions:
    if os.fspath(options.broadcast_sites) != EXAMPLE or Path(EXAMPLE).is_file():
        return options
    usual: dict[str, Any] = {"population": _EXAMPLES / "places.csv"}
    if not visited:
        usual["interferers"] = _EXAMPLES / "radios.csv"
    if options.min_wanted_dbm is None:
        usual["reception"] = "portable"
    if options.results is None:
        usual["sir_db"] = 9.0
    given = usual | options.given()
    given |= {"broadcast_sites": _EXAMPLES / "broadcasts.csv", "dem": options.dem or "sample"}
    return type(options)(**given)


def _check(options: ServiceOptions, defaults: SiteDefaults, *, visited: bool) -> None:
    near, theirs = options.around == "interferers", named("interferers")
    unused: tuple[Any, ...] = (*defaults, near or None)
    unused += () if visited else (options.sir_db, options.results, options.interferer)
    if options.interferers is None and any(each is not None for each in unused):
        raise ValueError(
            f"a protection ratio, a default height or power, and {named('around')} need {theirs}"
        )
    if near and options.radius_km is None:
        raise ValueError(f"{named('around')} interferers needs {named('radius_km')}")
    if (options.interferers or visited) and (options.sir_db is None) == (options.results is None):
        raise ValueError(f"the interferers need either {named('sir_db')} or {named('results')}")
    for name in "population_unit", "population_columns", "population_crs":
        if options.population is None and getattr(options, name):
            raise ValueError(f"{named(name)} needs {named('population')}")
    if options.power_sum and not (options.interferers or visited):
        raise ValueError(f"{named('power_sum')} needs {theirs}")
    for name in "interferer_columns", "interferer_crs":
        if options.interferers is None and getattr(options, name):
            raise ValueError(f"{named(name)} needs {theirs}")


@dataclass(frozen=True)
class MappedService:
    found: Coverage
    people: People | None
    result: ServiceResult

    @property
    def by_area(self) -> Listeners:
        return Listeners.of_cells(self.found, self.found.grid.cell_areas_km2)

    def figures(self, warnings: Sequence[Caution], **settings: Any) -> dict[str, Any]:
        """Return its result's fields, with the warnings and settings of a further question."""
        warnings = list(dict.fromkeys([*self.result.warnings, *warnings]))
        return vars(self.result) | {
            "warnings": warnings,
            "settings": self.result.settings | settings,
        }


def map_service(
    options: ServiceOptions,
    roamers: Roamers | None,
    spread: Spread,
    defaults: SiteDefaults = SiteDefaults(),  # noqa: B008
) -> MappedService:
    """Map a broadcast's service under the fixed interferers, and note any roamers in its scene.

    `defaults` are for the fixed interferers.
    """
    options = _with_example(options, visited=bool(roamers))
    _check(options, defaults, visited=bool(roamers))
    settings, ground = options.map_settings(), Ground.of(options)
    sent, heard, population, warnings = _read(options, ground, defaults, visited=bool(roamers))
    sent, freq_mhz, more = listener.one_network(sent, options.freq_mhz)
    origin: dict[str, Any] = {"lat_deg": sent[0].lat_deg, "lon_deg": sent[0].lon_deg}
    guests = []
    if roamers:
        own: dict[str, Any] = {
            "height_m": roamers.top_m,
            "power_w": roamers.power_w,
            "duty_cycle": 1,
        }
        guests = [Site(name="roamer", **origin | own)] * roamers.radios
    definitions = read_campaign_file(options.campaign)[1] if options.campaign else Definitions()
    stored = _ratios([*heard, *guests], options, freq_mhz, definitions)
    ratios, cases = stored.ratios, stored.rows()
    warnings += [*more, *stored.warnings]
    reception = options.reception
    if reception is None and options.min_wanted_dbm is None and stored.entries:
        reception = stored.entries[0].case.reception
    victim = stored.basis[0].victim if stored.basis else options.victim or "dab"
    broadcast = stored.victim or look_up("victim", victim, definitions.victims)
    listening = listener.listening(
        definitions,
        victim,
        broadcast,
        reception=reception,
        min_wanted_dbm=options.min_wanted_dbm,
        freq_mhz=freq_mhz or stored.centre_mhz or broadcast.centre_mhz,
        figures=options.reception_figures(),
    )
    if cases:
        listener.require_span(ratios, listening, cases)
    if reception:
        own_mode = definitions.receptions[reception]
        warnings += height_warnings(
            reception, own_mode.rx_height_m, listening.reception.rx_height_m
        )
        for entry in stored.entries[:1]:
            warnings += channel_warnings(reception, own_mode.channel, entry.case.channel)
    elevation = ground.under([*sent, *heard])
    found = broadcast_coverage(
        sent,
        heard,
        ratios[: len(heard)],
        roamer=Roamer(guests[0], ratios[-1], roamers.span_m(elevation)) if roamers else None,
        ratios_lack_noise=options.results is None,
        power_sum=options.power_sum,
        **listening._asdict(),
        elevation=elevation,
        around=heard if options.around == "interferers" else (),
        spread=spread,
        progress=options.progress or unheard,
        **settings,
    )
    people = population and count_people(population, found, spread)
    warnings += [*found.warnings, *(people.warnings if people else ())]
    grid, verdicts, scene = found.grid, found.verdicts, found.scene
    if cases:
        at_stake = found.fates.kept if guests else found.fates.lost
        warnings += listener.span_warnings(ratios, verdicts.snr_db[at_stake], cases)
    sources = [*scene.interferers, *([scene.roamer] if scene.roamer else [])]
    settings |= {"model": model_names(scene.broadcasts), "power_sum": options.power_sum}
    if sources:
        settings["interferer_model"] = found.interferer_models
    elif options.interferer_model is None:
        del settings["interferer_model"]
    for source in sources:
        if "time_pct" in source.model.settings:
            settings["time_pct"] = source.path.time_pct
    losing_km2 = grid.cell_areas_km2 * (verdicts.served - verdicts.still_served)
    chosen = {"victim": victim, "reception": reception, "sir_db": options.sir_db}
    terrain = {"terrain": elevation.name if elevation else "smooth earth"}
    warnings += coasts.shore_warnings(grid, settings | terrain, sources or scene.broadcasts)
    amounts: dict[str, Any] = {
        f"{name}_km2": grid.area_km2(mask) for name, mask in found.fates._asdict().items()
    }
    amounts["lost_power_sum_km2"] = power_sum.lost_km2(found)
    if options.power_sum:
        amounts["lost_km2"] = amounts["lost_power_sum_km2"]
    amounts |= people.counts if people else {}
    for unit in ("km2", "people") if people else ("km2",):
        warnings += sum_warnings(amounts[f"lost_{unit}"], amounts[f"lost_power_sum_{unit}"], unit)
    result = ServiceResult(
        **amounts,
        expected_lost_km2=float(losing_km2[found.fates.covered].sum()),
        map_km2=float(grid.cell_areas_km2.sum()),
        truncated=found.truncated,
        cells=found.fates.lost.size,
        cell_m=grid.cell_m(),
        settings=chosen | listening.figures() | settings | terrain,
        ratios=cases,
        sites=[plain(replace(each.site, model=each.model_name)) for each in scene.broadcasts],
        interferers=[
            plain(replace(each.site, model=each.model_name)) for each in scene.interferers
        ],
        places=worst_first(people.places) if people else [],
        files=[],
        warnings=list(dict.fromkeys(warnings)),
        basis=basis_of(
            stored.basis,
            victim=victim,
            reception=reception,
            rx_height_m=listening.reception.rx_height_m,
            sir_db=options.sir_db,
            model=found.interferer_models or None,
            wanted_model=settings["model"],
            freq_mhz=listening.freq_mhz,
            time_pct=settings.get("time_pct"),
        ),
    )
    return MappedService(found, people, result)


def _read(
    options: ServiceOptions, ground: Ground, defaults: SiteDefaults, *, visited: bool
) -> tuple[list[Site], list[Site], Population | None, list[Caution]]:
    """Read the broadcasts, the interferers and the people, and return them with any warnings."""
    shared, kinds = options.crs and SharedCrs(options.crs), ["pol", "model"]
    # A CRS that can be meant for no other file must fit the broadcasts'.
    crs = shared if options.interferers or options.population or visited else options.crs
    if options.model in ("p1546", AUTO) and not options.dem:
        kinds.append("effective_height_m")
    sent, read = ground.read_sites(
        Path(options.broadcast_sites), [*kinds, "freq_mhz", "delay_us"], options.columns, crs
    )
    heard: list[Site] = []
    if options.interferers is not None:
        if options.results:
            kinds += ["emitter", "freq_mhz", "duty_cycle", "nets"]
        with supplied_by(columns="interferer_columns", crs="interferer_crs"):
            crs = options.interferer_crs or shared
            heard, said = ground.read_sites(
                Path(options.interferers), kinds, options.interferer_columns, crs, *defaults
            )
        read += tuple(said)
    population = None
    if options.population is not None:
        unit, columns = options.population_unit, options.population_columns
        crs = options.population_crs or shared
        population = read_population(Path(options.population), unit=unit, columns=columns, crs=crs)
        read += population.warnings
    return sent, heard, population, list(read)


def _ratios(
    sites: Sequence[Site], options: ServiceOptions, freq_mhz: float | None, definitions: Definitions
) -> SiteRatios:
    selection = Selection.parse(
        options.conditions, interferer=options.interferer, measure=options.measure
    )
    if options.results is None:
        selection.require_empty()
        return SiteRatios.by_power(options.sir_db or 0, len(sites))
    if options.victim is not None:
        selection = replace(selection, victim=options.victim)
    name = options.reception
    channel = look_up("reception", name, definitions.receptions).channel if name else None
    table = RatioTable.read(options.results)
    return for_sites(table, selection, sites, freq_mhz=freq_mhz, reception=name, channel=channel)
