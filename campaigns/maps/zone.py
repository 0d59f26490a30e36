"""A risk zone, from the user's sites and choice of victim to its cells."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from campaigns.inputs.geography import coasts
from campaigns.inputs.sites.reader import parse_site
from campaigns.maps.map_inputs import Ground, spreading
from campaigns.options.common import unheard
from campaigns.options.zone import USUAL_VICTIM, ZoneOptions
from campaigns.ratios.selection import Selection
from campaigns.refusals import named
from campaigns.results.basis import Basis, basis_of
from propagation.auto import AUTO
from propagation.cautions import Caution
from propagation.path import SETTINGS, PathSettings
from protection.coverage.elevation import ElevationModel
from protection.coverage.extent import model_names
from protection.coverage.risk import Zone, risk_zone
from protection.coverage.sites import Site

if TYPE_CHECKING:
    from campaigns.ratios.zone_lookup import ZoneRatios

_SHORTHANDS = ("victim", "interferer", "snr_db", "measure", "scenario")
_OF_THE_VICTIM = ("sir_db", "wanted_dbm", *USUAL_VICTIM)


class ZoneMap(NamedTuple):
    zone: Zone
    sites: list[Site]
    elevation: ElevationModel | None
    settings: dict[str, Any]
    warnings: list[Caution]
    basis: Basis


def map_zone(options: ZoneOptions) -> ZoneMap:
    ground, asked = Ground.of(options), options.given()
    sites, read = _sites(options, ground)
    given = {name: asked[name] for name in _OF_THE_VICTIM if name in asked}
    given |= {"model": options.model} | options.grid_settings() | options.given(PathSettings)
    selection = Selection.parse(options.conditions, **{k: asked.get(k) for k in _SHORTHANDS})
    stored = _stored(options, sites, selection)
    settings: dict[str, Any] = (stored.arguments() if stored else USUAL_VICTIM) | given
    elevation = ground.under(sites)
    with spreading(options) as spread:
        zone = risk_zone(
            sites,
            ratios=stored.ratios if stored else None,
            elevation=elevation,
            model_is_default="model" not in asked,
            spread=spread,
            progress=options.progress or unheard,
            **settings,
        )
    settings["model"] = model_names(zone.sources)
    if any("time_pct" in source.model.settings for source in zone.sources):
        settings.setdefault("time_pct", SETTINGS["time_pct"])
    warnings = list(dict.fromkeys([*read, *(stored.warnings if stored else ()), *zone.warnings]))
    facts = {name: settings.get(name) for name in ("model", "freq_mhz", "rx_height_m", "time_pct")}
    basis = basis_of(stored.basis if stored else (), sir_db=options.sir_db, **facts)
    settings |= stored.labels if stored else {}
    settings["terrain"] = elevation.name if elevation else "smooth earth"
    warnings += coasts.shore_warnings(zone.grid, settings, zone.sources)
    return ZoneMap(zone, sites, elevation, settings, warnings, basis)


def _sites(options: ZoneOptions, ground: Ground) -> tuple[list[Site], Sequence[Caution]]:
    """Return the sites of the file and then the typed ones, and warnings."""
    sites: list[Site] = []
    read: Sequence[Caution] = ()
    of_a_file = options.columns, options.crs, options.tx_height_m, options.power_w
    if options.sites:
        kinds = [
            "model",
            *(["emitter", "freq_mhz", "duty_cycle", "nets"] if options.results else []),
        ]
        if options.model in ("p1546", AUTO) and not options.dem:
            kinds.append("effective_height_m")
        sites, read = ground.read_sites(Path(options.sites), kinds, *of_a_file)
    elif any(each is not None for each in of_a_file):
        raise ValueError(
            f"{named('columns')}, {named('crs')}, {named('tx_height_m')} and {named('power_w')} "
            f"need a {named('sites')} file"
        )
    for typed in options.site:
        text = typed if isinstance(typed, str) else ",".join(map(str, typed))
        sites.append(parse_site(text, f"site {len(sites) + 1}"))
    if not sites:
        raise ValueError(
            f"give a {named('sites')} file or {named('site')} LAT,LON,HEIGHT_M,POWER_W"
        )
    return sites, read


def _stored(options: ZoneOptions, sites: list[Site], selection: Selection) -> "ZoneRatios | None":
    ratio, results = named("sir_db"), named("results")
    if not options.results:
        selection.require_empty()
        if options.sir_db is None or options.wanted_dbm is None:
            raise ValueError(f"give {ratio} and {named('wanted_dbm')}, or {results}")
        return None
    if options.sir_db is not None:
        raise ValueError(f"give {ratio} or {results}, not both")
    from campaigns.ratios.table import RatioTable  # h5py is slow to import
    from campaigns.ratios.zone_lookup import for_zone

    own = {name: options.given().get(name) for name in ("wanted_dbm", "time_pct", *USUAL_VICTIM)}
    return for_zone(RatioTable.read(Path(options.results)), selection, sites, **own)
