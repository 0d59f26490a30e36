"""Reading a case file. Every error names the table that it is in."""

import functools
import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from campaigns.assessment.audience import audience_of
from campaigns.assessment.case import Fleet, Radio, Service, WholeCase
from campaigns.assessment.placing import Placing
from campaigns.assessment.transmitter import transmitter_of
from campaigns.assessment.vocabulary import SECTIONS, Vocabulary, vocabulary_for
from campaigns.budgets.keys_file import options_in
from campaigns.definition.levels import channel_name
from campaigns.definition.schema import check_name
from campaigns.inputs.elevation import SAMPLE
from campaigns.inputs.files.choice import Choice
from campaigns.inputs.files.toml_files import parse_toml, read_toml_text, resolve_path
from campaigns.inputs.people.reader import Population, read_population
from campaigns.maps.listening import one_network
from campaigns.maps.map_inputs import Ground
from campaigns.options import case as tables
from campaigns.options.case import RadioTable, RegionTable, ServiceTable, Simulation, listed
from campaigns.refusals import located, require_known, spelled
from campaigns.report.names import plain_name
from propagation.auto import AUTO
from propagation.cautions import Caution
from propagation.figures import figure_text
from propagation.registry import MODELS
from protection.coverage import extent
from protection.coverage.grid import WGS84
from protection.coverage.sites import Site

EXAMPLE = "example"
EXAMPLE_FILE = Path(__file__).with_name("example") / "exercise.toml"
_TABLES = ("service", "radio", "region", "limit")
_USUAL_PERIOD_HOURS = 24.0
_FAR_KM = 700
Find = Callable[[str, str], Path]  # from a key and its text to a file that exists
# What a case calls the options of the terrain's reader.
_TERRAIN_KEYS = {"dem": "terrain", "dem_crs": "terrain_crs", "dem_unit": "terrain_unit"}


def read_case(
    file: str | os.PathLike, overrides: Mapping[str, Any], *, with_radios: bool = True
) -> WholeCase:
    """Read and check a case file.

    `overrides` are options of the simulation, and replace the file's. Without its radios, a case
    still gives a map on which to place them.
    """
    path, label = Path(file), os.fspath(file)
    if label == EXAMPLE and not path.is_file():
        path = EXAMPLE_FILE
    if not path.is_file():
        raise ValueError(f"there is no case file {label!r}; `coexsim init --case` writes one")
    with located(label), spelled(_TERRAIN_KEYS):
        return _case(path, read_toml_text(path), overrides, with_radios)


def _case(path: Path, text: str, overrides: Mapping[str, Any], with_radios: bool) -> WholeCase:
    file = parse_toml(text)
    if "study" in file:
        raise ValueError("this is a campaign, which `coexsim run` takes; a case has no [[study]]")
    own_keys = list(tables.CaseHeading.declared())
    for key in file:
        require_known("key", key, ["title", *own_keys, *_TABLES, *SECTIONS])
    heading = tables.CaseHeading(**{key: file[key] for key in own_keys if key in file})
    simulation = Simulation(**heading.given(Simulation) | dict(overrides))
    title = _name("title", file.get("title", path.stem[:80]))
    sections = {key: file[key] for key in SECTIONS if key in file}
    vocabulary, find = vocabulary_for(simulation, sections, path.parent), _finder(path.parent)
    warnings: list[Caution] = []
    with located("[region]"):
        region = options_in(RegionTable, _one(file, "region"))
        ground, population = _ground(region, find), _population(region, find, warnings)
    with located("[limit]"):
        limit = _limit(_one(file, "limit"), has_people=population is not None)
    services, radio_tables, placings = [], [], []
    for place, table in _each(file, "service", tables.MAX_SERVICES):
        with located(place):
            own = options_in(ServiceTable, table)
            services.append(_service(own, vocabulary, region, ground, find, warnings))
    places = _each(file, "radio", tables.MAX_RADIO_TABLES) if with_radios else []
    for place, table in places:
        with located(place):
            radio_tables.append(keys := options_in(RadioTable, table))
            sender = transmitter_of(vocabulary, keys, keys.emitter, key="emitter")
            name = _name("name", keys.name or plain_name("interferer", keys.emitter or "Own radio"))
            placings.append(Placing(keys, name, sender, ground, find))
    with located("[region]"):
        sites = [site for service in services for site in service.sites]
        elevation = ground.under(sites + [site for each in placings for site in each.outposts])
        terrain = extent.terrain_of(elevation, region.sea_level_m, "shared")
    radios = []
    for (place, _), placing in zip(places, placings, strict=True):
        with located(place):
            radios.append(placing.radio(terrain))
            warnings += placing.warnings
    _require_distinct("service", [service.name for service in services])
    _require_distinct("radio", [radio.name for radio in radios])
    warnings += [each for radio in radios for each in _distance_warnings(radio, sites)]
    stated_hours = [_hours(*pair) for pair in zip(radio_tables, radios, strict=True)]
    period_hours = heading.period_hours or max([_USUAL_PERIOD_HOURS, *stated_hours])
    return WholeCase(
        title=title,
        text=text,
        tables=file,
        vocabulary=vocabulary,
        no_library=simulation.no_library,
        period_hours=period_hours,
        services=services,
        radios=radios,
        fleets=_fleets(radio_tables, radios, stated_hours, period_hours),
        region=region,
        terrain=terrain,
        population=population,
        limit=limit,
        warnings=warnings,
    )


def _finder(folder: Path) -> Find:
    def find(key: str, text: str) -> Path:
        if not Choice.of(path := resolve_path(folder, text)).path.exists():
            raise ValueError(
                f"{key}: there is no file {str(path)!r}; a path starts in the case file's folder"
            )
        return path

    return find


def _name(key: str, name: Any) -> str:
    if not isinstance(name, str):
        raise ValueError(f"{key} must be text, got {name!r:.60}")
    with located(key):
        return check_name(name)


def _one(file: Mapping[str, Any], key: str) -> dict[str, Any]:
    if not isinstance(table := file.get(key, {}), dict):
        raise ValueError(f"there is only one; write it as a table, [{key}]")
    return table


def _each(file: Mapping[str, Any], key: str, most: int) -> list[tuple[str, dict[str, Any]]]:
    """Return the tables under a key, each with the name that an error gives it."""
    found = file.get(key, [])
    found = [found] if isinstance(found, dict) else found
    if not (found and isinstance(found, list) and all(isinstance(each, dict) for each in found)):
        raise ValueError(f"at least one [[{key}]] table is required")
    if len(found) > most:
        raise ValueError(f"a case may have at most {most} [[{key}]] tables, got {len(found)}")
    return [(f"[[{key}]] {number}", table) for number, table in enumerate(found, start=1)]


def _require_distinct(key: str, names: Sequence[str]) -> None:
    for number, name in enumerate(names):
        if name in names[:number]:
            raise ValueError(f"[[{key}]] {number + 1}: another is called {name!r}; give it a name")


def _ground(region: RegionTable, find: Find) -> Ground:
    for key in "model", "wanted_model":
        require_known(key, getattr(region, key), [AUTO, *MODELS])
    files = [each if each == SAMPLE else find("terrain", each) for each in listed(region.terrain)]
    for key in "terrain_unit", "terrain_crs", "sea_level_m":
        if not files and key in region.given():
            raise ValueError(f"{key} needs terrain")
    return Ground(
        files, region.terrain_unit, region.terrain_crs, region.radius_km, region.sea_level_m
    )


def _population(region: RegionTable, find: Find, warnings: list[Caution]) -> Population | None:
    if region.population is None:
        if stray := [key for key in region.given() if key.startswith("population_")]:
            raise ValueError(f"{stray[0]} needs population")
        return None
    found = read_population(
        find("population", region.population),
        unit=region.population_unit,
        columns=region.population_columns,
        crs=region.population_crs,
    )
    warnings += found.warnings
    return found


def _limit(table: Mapping[str, Any], *, has_people: bool) -> tables.LimitTable:
    limit = options_in(tables.LimitTable, table)
    if limit.lost_people is not None and limit.lost_pct is not None:
        raise ValueError("give lost_people or lost_pct, not both")
    if limit.lost_people is not None and not has_people:
        raise ValueError("lost_people needs population in [region]; or give lost_pct, of the area")
    return limit


def _service(
    table: ServiceTable,
    vocabulary: Vocabulary,
    region: RegionTable,
    ground: Ground,
    find: Find,
    warnings: list[Caution],
) -> Service:
    if (table.channel is None) == (table.centre_mhz is None):
        raise ValueError("give either channel, such as 12B or E9, or centre_mhz")
    require_known("system", table.system, vocabulary.definitions.victims)
    channel = f"{table.centre_mhz:g} MHz" if table.channel is None else channel_name(table.channel)
    channel = f"E{channel}" if channel.isdigit() else channel
    name = _name("name", table.name or f"{plain_name('victim', table.system)[:60]} on {channel}")
    if not (receptions := listed(table.reception)):
        raise ValueError("reception must name at least one of fixed, portable, indoor and mobile")
    heard_by = functools.partial(audience_of, vocabulary.definitions, service=name, overrides=table)
    with spelled({"rf_channel": "channel"}):
        audiences = [
            heard_by(
                victim=table.system,
                reception=reception,
                rf_channel=table.channel,
                centre_mhz=table.centre_mhz,
            )
            for reception in dict.fromkeys(receptions)
        ]
    kinds = ["pol", "model", "freq_mhz", "delay_us"]
    if region.wanted_model in ("p1546", AUTO) and not ground.dem:
        kinds.append("effective_height_m")
    sites, said = ground.read_sites(find("sites", table.sites), kinds, table.columns, table.crs)
    sites, _, more = one_network(sites, audiences[0].victim.centre_mhz)
    warnings += [*said, *(each.about(name) for each in more)]
    return Service(name=name, channel=channel, sites=sites, audiences=audiences)


def _distance_warnings(radio: Radio, broadcasts: Sequence[Site]) -> list[Caution]:
    own = radio.sites[0]
    apart_m = min(WGS84.inv(own.lon_deg, own.lat_deg, s.lon_deg, s.lat_deg)[2] for s in broadcasts)
    if apart_m < 1e3 * _FAR_KM:
        return []
    text = (
        f"{radio.name} is {apart_m / 1e3:.0f} km from the nearest broadcast site: check that its "
        "latitude comes before its longitude"
    )
    return [Caution(text, code="radio-far-away", understates=True)]


def _hours(table: RadioTable, radio: Radio) -> float:
    """Return the hours that each net is on the air, or 0 for the whole period.

    Tracks that take turns may follow one another, so their hours add up.
    """
    take_turns = table.net is not None or (table.nets or radio.count) < radio.count
    tracks_hours = [member.hours or 0 for member in radio.members]
    return table.hours or (sum(tracks_hours) if take_turns else max(tracks_hours))


def _fleets(
    own_tables: Sequence[RadioTable],
    radios: Sequence[Radio],
    stated_hours: Sequence[float],
    period_hours: float,
) -> list[Fleet]:
    together: dict[str | int, list[int]] = {}
    for number, (table, radio) in enumerate(zip(own_tables, radios, strict=True)):
        with located(f"[[radio]] {number + 1}"):
            longest_hours = table.hours or max(member.hours or 0 for member in radio.members)
            if longest_hours > period_hours:
                raise ValueError(
                    f"it is on the air for {figure_text(longest_hours, 4)} hours, but "
                    f"period_hours is {period_hours:g}: lengthen the period, or give fewer hours"
                )
            if table.net is not None and table.nets is not None:
                raise ValueError("give net, the name of one net, or nets, their number, not both")
            if (table.nets or 0) > radio.count:
                raise ValueError(f"nets is {table.nets}, but there are only {radio.count} radios")
            others = together.setdefault(
                number if table.net is None else _name("net", table.net), []
            )
            if others and not radios[others[0]].transmitter.works_with(radio.transmitter):
                raise ValueError(
                    f"net {table.net!r} also has {radios[others[0]].name!r}, so they need the same "
                    "emitter, frequency and duty_cycle"
                )
            others.append(number)

    def net_hours(numbers: Sequence[int]) -> float:
        by_tracks = [n for n in numbers if radios[n].members[0].hours]
        others = (stated_hours[n] or period_hours for n in numbers if n not in by_tracks)
        return min(max([sum(stated_hours[n] for n in by_tracks), *others]), period_hours)

    fleets = [
        Fleet(
            name=" and ".join(radios[number].name for number in numbers),
            radios=numbers,
            transmitter=radios[numbers[0]].transmitter,
            nets=1 if isinstance(net, str) else own_tables[net].nets or radios[net].count,
            hours=net_hours(numbers),
        )
        for net, numbers in together.items()
    ]
    if (nets := sum(fleet.nets for fleet in fleets)) > tables.MAX_NETS:
        raise ValueError(
            f"at most {tables.MAX_NETS} radios may transmit at once, got {nets}: give nets, for "
            "radios that take turns"
        )
    return fleets
