"""A case as it was understood: the services, the radios, the region and the limit."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from campaigns.assessment.audience import Audience
from campaigns.assessment.transmitter import Transmitter
from campaigns.assessment.vocabulary import Vocabulary
from campaigns.inputs.people.reader import Population
from campaigns.options.case import LimitTable, RegionTable
from propagation.cautions import Caution
from protection.coverage.levels import Terrain
from protection.coverage.sites import Site
from protection.roaming.regions import Region
from protection.roaming.stations import Stations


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
    transmitter: Transmitter
    placing: str  # "sites", "area" or "track"
    stations: Stations
    members: Sequence[Member]
    least_power_w: float
    region: Region | None = None
    routes: Sequence[np.ndarray] = ()  # each is [point, (lat_deg, lon_deg)]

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
        """In which losses are counted."""
        return "km2" if self.population is None else "people"
