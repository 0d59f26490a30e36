"""A broadcast's service, as `coverage`, `montecarlo` and `track` are told of it."""

from dataclasses import field
from typing import Annotated, Any

from campaigns.options.common import Campaign, Columns, Computing
from campaigns.options.maps import MapOptions, OwnCrs, PopulationUnit
from campaigns.options.path import PathOptions
from campaigns.options.ratios import RatioSource
from campaigns.options.reception import ReceptionOptions
from campaigns.options.shapes import File
from propagation.auto import AUTO
from propagation.path import FreqMhz, PathSettings, TimePct
from propagation.settings import Setting

AboveSea = Annotated[bool, Setting("The radio's height is an altitude.")]


class ServiceOptions(RatioSource, ReceptionOptions, MapOptions, PathOptions, Computing):
    deferred = ReceptionOptions.deferred | {
        "lat_deg": "each site's; a moving radio always has its own",
        "victim": "the results', or dab",
    }

    broadcast_sites: Annotated[File, Setting("A list of sites, or 'example'.")] = field(
        kw_only=False
    )
    interferers: Annotated[
        File | None, Setting("A list of transmitters at fixed places.", metavar="SITES")
    ] = None
    population: Annotated[File | None, Setting("A raster, or places or districts with counts.")] = (
        None
    )
    population_unit: PopulationUnit = None
    model: Annotated[
        str, Setting("The broadcasts' path-loss model. See `coexsim list models`.")
    ] = "p1546"
    interferer_model: Annotated[
        str | None,
        Setting("The model of the interferers' paths.", usual="--model if given, or else auto"),
    ] = None
    freq_mhz: Annotated[FreqMhz | None, Setting(usual="the sites', or the victim's")] = None
    time_pct: Annotated[
        TimePct, Setting("The interferers' share of the time. The broadcast's is 50.")
    ] = 1.0
    power_sum: Annotated[
        bool, Setting("Add noise and interference as powers, as ratios from results always do.")
    ] = False
    around: Annotated[
        str, Setting("The sites that the radius is from.", choices=("broadcasts", "interferers"))
    ] = "broadcasts"
    columns: Columns = None
    interferer_columns: Annotated[
        Columns, Setting("The same for the interferers.", flag="--interferer-column")
    ] = None
    population_columns: Annotated[
        Columns, Setting("The same for the population.", flag="--population-column")
    ] = None
    interferer_crs: Annotated[OwnCrs, Setting("The coordinates of the interferers.")] = None
    population_crs: Annotated[OwnCrs, Setting("The coordinates of the population.")] = None
    campaign: Annotated[
        Campaign | None, Setting("Use the victims and receptions that this campaign defines.")
    ] = None

    def map_settings(self) -> dict[str, Any]:
        """Return the two path-loss models, and the given settings of the grid and the paths."""
        theirs = self.interferer_model or self.given().get("model", AUTO)
        models = {"model": self.model, "interferer_model": theirs}
        return models | self.grid_settings() | self.given(PathSettings)
