"""The results of the commands on a broadcast's coverage."""

from dataclasses import dataclass
from typing import Any

from campaigns.results.basis import Explained
from propagation.cautions import Caution


@dataclass(frozen=True, kw_only=True)
class ServiceResult(Explained):
    """What the results of all maps hold. The figures are those without any roamer."""

    covered_km2: float  # without the interferers
    lost_km2: float  # to them
    lost_power_sum_km2: float  # with noise and interference added as powers
    unknown_km2: float
    expected_lost_km2: float  # each covered cell by the share of its locations that is lost
    map_km2: float
    covered_people: float | None = None
    lost_people: float | None = None
    lost_power_sum_people: float | None = None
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
    places: list[dict[str, Any]]  # of a population that lists them, the worst first
    files: list[str]
    warnings: list[Caution]


@dataclass(frozen=True, kw_only=True)
class CoverageResult(ServiceResult):
    keep_out_km2: float | None = None
    keep_out_unknown_km2: float | None = None
    keep_out_truncated: bool | None = None
    most_lost_pct: float | None = None  # that the transmitter takes from its worst position


@dataclass(frozen=True, kw_only=True)
class MonteCarloResult(ServiceResult):
    """The chance that a location with service is without it at some moment, and the mean loss.

    `_low` and `_high` are 95 % limits. The people's figures are None without a population.
    """

    area_km2: float  # in which the radios are
    probability: float
    probability_low: float
    probability_high: float
    mean_lost_km2: float
    mean_lost_km2_low: float
    mean_lost_km2_high: float
    people_probability: float | None = None
    people_probability_low: float | None = None
    people_probability_high: float | None = None
    mean_lost_people: float | None = None
    mean_lost_people_low: float | None = None
    mean_lost_people_high: float | None = None


@dataclass(frozen=True, kw_only=True)
class TrackResult(ServiceResult):
    """The minutes of reception that a moving radio takes, and the area and people it affects.

    Only those who have the broadcast without the radio can lose it.
    """

    duration_minutes: float
    length_km: float
    most_lost_minutes: float
    affected_km2: float  # that loses it at some time
    mean_lost_minutes: float  # over that area
    affected_people: float | None
    unknown_minutes: float  # the longest for which a place's path is not known
    lost_person_minutes: float | None
