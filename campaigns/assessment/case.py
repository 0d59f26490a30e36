"""A case as it was understood: the services, the radios, the region and the limit."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from campaigns.assessment.audience import Audience
from campaigns.assessment.transmitter import Transmitter
from campaigns.assessment.vocabulary import Vocabulary
from campaigns.inputs.people.reader import Population
from campaigns.options.case import EmissionOptions, LimitTable, RadioTable, RegionTable
from propagation.cautions import Caution
from protection.coverage.levels import Terrain
from protection.coverage.sites import Site
from protection.roaming.regions import Region
from protection.roaming.stations import Stations

_NOT_OF_PATHS = ("name", "emitter", "count", "nets", "net", "hours", "least_power_w")


@dataclass(frozen=True, kw_only=True, eq=False)
class Service:
    name: str
    channel: str  # its usual name, or its frequency
    sites: Sequence[Site]
    audiences: Sequence[Audience]


class Member(NamedTuple):
    """Some radios that may each be at any of the same positions."""

    positions: np.ndarray  # among the stations of their table
    radios: int
    hours: float | None = None  # that its track takes, unless its table states the hours


@dataclass(frozen=True, kw_only=True, eq=False)
class Radio:
    """One table of radios."""

    name: str
    table: RadioTable
    transmitter: Transmitter
    placing: str  # "sites", "area" or "track"
    stations: Stations
    members: Sequence[Member]
    region: Region | None = None
    routes: Sequence[np.ndarray] = ()  # each is [point, (lat_deg, lon_deg)]

    @property
    def moved_km(self) -> Sequence[float]:
        return self.table.moved_km or (0.0, 0.0)

    @property
    def count(self) -> int:
        return sum(member.radios for member in self.members)

    @property
    def sites(self) -> list[Site]:
        return [site for own in self.stations.sites for site in own]

    @property
    def power_w(self) -> float:
        return max(site.power_w for site in self.sites)

    @property
    def top_m(self) -> float:
        return max(site.height_m for site in self.sites)

    @property
    def eirps_dbm(self) -> np.ndarray:
        return np.array([own[0].eirp_dbm for own in self.stations.sites])

    def has_the_paths_of(self, other: "Radio") -> bool:
        """Return whether the two radios' tables agree in every key that affects their paths.

        The files that they name, and the terrain, must not have changed between the two.
        """
        keys = RadioTable.declared().keys() - {*EmissionOptions.declared(), *_NOT_OF_PATHS}
        return all(getattr(self.table, key) == getattr(other.table, key) for key in keys)


@dataclass(frozen=True, kw_only=True, eq=False)
class Fleet:
    """Radios that share their frequencies, and of which `nets` transmit at once."""

    name: str
    radios: Sequence[int]  # among those of the case
    transmitter: Transmitter
    nets: int
    hours: float  # of each net on the air


@dataclass(frozen=True, kw_only=True, eq=False)
class WholeCase:
    title: str
    text: str  # of its file
    tables: Mapping[str, Any]  # as that text gives them
    vocabulary: Vocabulary
    no_library: bool
    period_hours: float
    services: Sequence[Service]
    radios: Sequence[Radio]
    fleets: Sequence[Fleet]
    region: RegionTable
    terrain: Terrain | None
    population: Population | None
    limit: LimitTable
    warnings: Sequence[Caution]

    @property
    def audiences(self) -> list[Audience]:
        return [audience for service in self.services for audience in service.audiences]

    @property
    def unit(self) -> str:
        """The unit in which losses are counted."""
        return "km2" if self.population is None else "people"
