"""A case from its file to its findings: without conditions, the search, and again with them."""

import itertools
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from campaigns.assessment import evidence, tally
from campaigns.assessment.burden import burden
from campaigns.assessment.case import WholeCase
from campaigns.assessment.decision import decide
from campaigns.assessment.earlier import read_conditions
from campaigns.assessment.judge import Demands, Judge
from campaigns.assessment.place_budget import (
    Spot,
    farthest_by_radio,
    nearest_the_limit,
    place_budget,
)
from campaigns.assessment.ratios import End, Ratios
from campaigns.assessment.region import Mapped, map_region
from campaigns.assessment.restrictions import Conditions, Ladders
from campaigns.assessment.search import is_within
from campaigns.assessment.shelf import Need, shelf_for
from campaigns.assessment.sketch import sketch_of
from campaigns.assessment.terms import stated
from campaigns.assessment.town_doubts import town_warnings
from campaigns.maps.map_inputs import spreading
from campaigns.options.case import MEASURES
from campaigns.options.common import Computing, unheard
from campaigns.refusals import located
from campaigns.results.assessment import WITH, Assessment, Sketch
from propagation import auto

PATH_DOUBT_DB = 6.0


class _Outcome(NamedTuple):
    """The verdicts on one panel under one set of conditions."""

    shares: list[np.ndarray]  # by audience
    affected: list[np.ndarray]
    lost: np.ndarray  # for each place


def _outcome(judge: Judge, conditions: Conditions) -> _Outcome:
    shares = judge.shares(conditions)
    affected = judge.affected(shares)
    return _Outcome(shares, affected, judge.panel.joined(affected))


class CaseStudy:
    """The assessment of a whole case.

    The case is checked when this is made. Its shelf must have the `needs` before it is answered.
    """

    def __init__(
        self, case: WholeCase, label: str, computing: Computing, earlier: Path | None = None
    ) -> None:
        """Check the case, and read any `earlier` conditions to judge in place of a search."""
        self._case, self._label, self._computing = case, label, computing
        self.warnings = case.warnings
        self.shelf = shelf_for(case.vocabulary, no_library=case.no_library)
        with located(label):
            self._demands = Demands(Ladders(case), Ratios(self.shelf))
            self.needs: Sequence[Need] = self._demands.needs()
        self._given = None if earlier is None else read_conditions(earlier, self._demands.ladders)
        with located(label):
            if any(self.shelf.lacking(self.needs)):  # A fault in the map is then found first.
                with spreading(computing) as spread:
                    map_region(case, spread)

    def answer(self) -> tuple[Assessment, Sketch]:
        progress, done = self._computing.progress or unheard, itertools.count(1)

        def step() -> None:
            progress(next(done), len(MEASURES) + 3)

        with located(self._label), spreading(self._computing) as spread:
            mapped = map_region(self._case, spread)
            counting = Judge(mapped.counted, self._demands)
            mapping = (
                counting if mapped.cells is mapped.counted else Judge(mapped.cells, self._demands)
            )
            step()
            decision = decide(counting, mapped.weights, tally.limit_of(mapped), self._given, step)
            sides = {"": Conditions(), WITH: decision.conditions}
            counted = {side: _outcome(counting, own) for side, own in sides.items()}
            step()
            on_map = counted
            if mapping is not counting:
                on_map = {side: _outcome(mapping, own) for side, own in sides.items()}
            step()
            burdens = {s: burden(counting, own, counted[s].affected) for s, own in sides.items()}
            affected, on_cells = (
                {side: outcome.affected for side, outcome in each.items()}
                for each in (counted, on_map)
            )
            found = tally.amounts(mapped, affected, on_cells)
            found |= tally.durations(mapped, affected, burdens) | {
                "limit": decision.limit,
                "meets_limit": is_within(
                    float(mapped.weights @ counted[WITH].lost), decision.limit
                ),
                "conditions": stated(self._demands.ladders, decision.conditions),
                "alternatives": decision.alternatives,
                "places": tally.places(mapped, affected, burdens),
                "doubts": _doubts(counting, mapped.weights, sides),
                "audiences": tally.audiences(mapped, affected),
                "radios": tally.radios(self._case),
            }
            found |= _reach(counting, mapping, mapped, counted, on_map, decision.conditions)
        found["warnings"] += town_warnings(mapped, decision.conditions, counted[WITH].lost)
        lost = (on_map[side].lost for side in sides)
        sketch = sketch_of(mapped, self._demands.ladders, decision.conditions, *lost)
        return self._assessment(mapped, found, counted), sketch

    def _assessment(
        self, mapped: Mapped, found: dict[str, Any], counted: Mapping[str, _Outcome]
    ) -> Assessment:
        case = self._case
        warnings = [*case.warnings, *mapped.warnings, *found.pop("warnings")]
        warnings += [*mapped.counted.warnings, *self._demands.ratios.warnings]
        warnings += tally.cell_warnings(mapped, counted[WITH].affected)
        return Assessment(
            title=case.title,
            period_hours=case.period_hours,
            unit=case.unit,
            **found,
            ratios=evidence.ratio_rows(self.shelf.held),
            simulated_cases=self.shelf.simulated_cases,
            files=[],
            warnings=list(dict.fromkeys(warnings)),
            basis=tally.basis(mapped),
        )


def _doubts(
    judge: Judge, weights: np.ndarray, sides: Mapping[str, Conditions]
) -> list[dict[str, Any]]:
    variants: dict[str, tuple[Judge, End, float]] = {
        "ratios-low": (judge, End.LOW, 0),
        "ratios-estimate": (judge, End.ESTIMATE, 0),
        "paths-weaker": (judge, End.HIGH, -PATH_DOUBT_DB),
        "paths-stronger": (judge, End.HIGH, PATH_DOUBT_DB),
    }
    panel, case = judge.panel, judge.panel.case
    lowest_m = min(site.height_m for radio in case.radios for site in radio.sites)
    if not case.terrain and case.region.model == auto.AUTO and lowest_m < auto.AIRCRAFT_M:
        variants["flat-ground"] = Judge(panel.over_flat_ground(), judge.demands), End.HIGH, 0
    return [
        {"assumption": name, "stronger_db": stronger_db}
        | {
            f"lost{side}": float(weights[panel.joined(own.affected(shares))].sum())
            for side, conditions in sides.items()
            for shares in [own.shares(conditions, end, stronger_db)]
        }
        for name, (own, end, stronger_db) in variants.items()
    ]


def _reach(
    counting: Judge,
    mapping: Judge,
    mapped: Mapped,
    counted: Mapping[str, _Outcome],
    on_map: Mapping[str, _Outcome],
    conditions: Conditions,
) -> dict[str, Any]:
    """The farthest affected place, the budgets of places that decide, and the paths' warnings."""
    case, budgets = counting.panel.case, list[dict[str, Any]]()
    reached = [
        (far.distance_km, radio, judge, far.spot)
        for judge, outcome in {counting: counted[""], mapping: on_map[""]}.items()
        for radio, far in farthest_by_radio(judge, outcome.affected).items()
    ]

    def add(role: str, judge: Judge, own: Conditions, spot: Spot) -> None:
        number = judge.panel.covered[spot.audience].places[spot.place]
        name = mapped.names[number] if mapped.names and judge is counting else None
        budgets.append({"role": role, "name": name} | place_budget(judge, own, spot))

    distance_km = 0.0
    if reached:
        _, culprit, judge, spot = max(reached, key=lambda each: each[0])
        add("farthest", judge, Conditions(), spot)
        distance_km = budgets[0]["radios"][culprit]["distance_km"]
    if tightest := nearest_the_limit(counting, counted[WITH].shares, mapped.weights):
        add("nearest-the-limit", counting, conditions, tightest)
    warnings = tally.path_warnings(case, [(radio, km) for km, radio, _, _ in reached])
    return {"distance_km": distance_km, "place_budgets": budgets, "warnings": warnings}
