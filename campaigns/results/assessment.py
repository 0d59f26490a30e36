"""What an assessment finds. Amounts are in people, or in km2 where no population is given."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from campaigns.inputs.readings import Reading
from campaigns.results.basis import ExplainedDict
from campaigns.results.named_dict import NamedDict
from propagation.cautions import Caution
from protection.coverage.elevation import ElevationModel
from protection.coverage.grid import Grid
from protection.coverage.sites import Site

FIGURES_FILE = "assessment.json"
WITH = "_with_conditions"  # ends the name of each figure that holds under the conditions


class BudgetLine(NamedDict):
    item: str
    value: float
    unit: str
    total: bool  # whether it is the sum of the total before it and of the lines since


class Separation(NamedDict):
    """The distance that a radio must keep, with what surrounds it.

    A distance is None where the path model ends before the loss is enough.
    """

    distance_km: float | None  # from the upper end of the ratio's interval
    outcome: str
    distance_estimate_km: float | None
    distance_low_km: float | None
    by_receiver: dict[str, float | None]
    inside: list[dict[str, Any]]  # `distance_km` where the broadcast is `stronger_db`
    by_rate: list[dict[str, Any]]  # `distance_km` at other `events_per_hour`
    flat_distance_km: float | None  # over flat land or water
    i_over_n_distance_km: float | None  # by the planners' plain rule
    budget: list[BudgetLine]


class Condition(NamedDict):
    """One condition on a radio. It has only the fields of its own measure."""

    measure: str
    radio: str
    cost: float  # the share of its channels, its area or its range that the radio loses
    left_out_mhz: list[tuple[float, float]] | None = None  # the first and last of each run
    unguarded_mhz: list[float] | None = None  # the broadcasts for which none need be left out
    freq_mhz: float | None = None
    asked_mhz: float | None = None
    power_w: float | None = None
    gain_dbi: float | None = None  # of the antenna that this power goes into
    asked_w: float | None = None
    height_m: float | None = None  # above the ground
    asked_m: float | None = None
    keep_out_km2: float | None = None
    asked_km2: float | None = None
    tiling: str | None = None  # of the area that was asked for
    tiles: list[int] | None = None  # those of them that are barred
    file: str | None = None  # that holds the hop list or the area


class Alternative(NamedDict):
    measure: str  # that leads
    conditions: list[Condition]
    cost: float  # the sum of theirs
    lost: float
    recommended: bool


class Assessment(ExplainedDict):
    """The result of an assessment.

    A question has the fields of a `Separation`, and a case those from `title` on.
    """

    distance_km: float | None  # in a case, from a radio to the farthest place that it affects
    ratios: list[dict[str, Any]]
    audiences: list[dict[str, Any]]
    radios: list[dict[str, Any]]
    simulated_cases: int  # that no store had
    files: list[str]
    inputs: list[Reading] | None = None  # how each file was understood, and what was left
    outcome: str | None = None
    distance_estimate_km: float | None = None
    distance_low_km: float | None = None
    by_receiver: dict[str, float | None] | None = None
    inside: list[dict[str, Any]] | None = None
    by_rate: list[dict[str, Any]] | None = None
    flat_distance_km: float | None = None
    i_over_n_distance_km: float | None = None
    budget: list[BudgetLine] | None = None
    title: str | None = None
    period_hours: float | None = None
    unit: str | None = None  # of the limit, the alternatives and the doubts
    limit: float | None = None
    meets_limit: bool | None = None  # false only for conditions that were given, not searched for
    conditions: list[Condition] | None = None
    alternatives: list[Alternative] | None = None
    covered_people: float | None = None
    lost_people: float | None = None
    lost_people_with_conditions: float | None = None
    covered_km2: float | None = None
    lost_km2: float | None = None
    lost_km2_with_conditions: float | None = None
    most_minutes: float | None = None  # for which any place is affected
    most_minutes_with_conditions: float | None = None
    mean_minutes: float | None = None  # over those who are affected
    mean_minutes_with_conditions: float | None = None
    most_dropouts: float | None = None
    most_dropouts_with_conditions: float | None = None
    places: list[dict[str, Any]] | None = None
    doubts: list[dict[str, Any]] | None = None  # the losses under other assumptions
    place_budgets: list[dict[str, Any]] | None = None


def read_figures(path: Path) -> Assessment:
    """Read the figures of a case from the file that was written beside its memo."""
    found = json.loads(path.read_bytes())

    def conditions(holder: Mapping[str, Any]) -> list[Condition]:
        return [Condition(**each) for each in holder["conditions"]]

    found["conditions"] = conditions(found)
    found["alternatives"] = [
        Alternative(**each | {"conditions": conditions(each)}) for each in found["alternatives"]
    ]
    found["warnings"] = [Caution(**each) for each in found.pop("warning_details")]
    return Assessment(**found | {"files": []})


class BandRow(NamedTuple):
    """The frequencies of the radios that share them. Each pair is the two edges of a run."""

    name: str
    used_mhz: Sequence[tuple[float, float]]  # A hopper's are as it was asked for.
    left_out_mhz: Sequence[tuple[float, float]]


class Band(NamedTuple):
    channels: Sequence[tuple[str, float, float]]  # of the services, with their edges in MHz
    rows: Sequence[BandRow]


@dataclass(frozen=True, kw_only=True, eq=False)
class RadioSketch:
    name: str
    sites: Sequence[Site] = ()
    routes: Sequence[np.ndarray] = ()  # each is [point, (lat_deg, lon_deg)]
    area: Any = None  # the shapely polygons that were asked for, in longitude and latitude
    keep_out: Any = None  # those among them that are barred
    keep_out_file: str | None = None  # its name, without the suffix


@dataclass(frozen=True, kw_only=True, eq=False)
class Sketch:
    """What the map and the files of a case show beyond its figures. Masks are [row, column]."""

    grid: Grid
    elevation: ElevationModel | None
    covered: np.ndarray
    lost: np.ndarray
    lost_with_conditions: np.ndarray
    broadcasts: Sequence[Site]
    radios: Sequence[RadioSketch]
    hop_lists_mhz: dict[str, np.ndarray]  # by the name of their file
    case_text: str
