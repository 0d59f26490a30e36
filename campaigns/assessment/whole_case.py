"""A case from its file to its findings: without conditions, the search, and again with them."""

import itertools
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from campaigns.assessment import evidence
from campaigns.assessment.burden import Burden, burden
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
from campaigns.assessment.region import Mapped, extreme_sources, map_region
from campaigns.assessment.restrictions import Conditions, Ladders
from campaigns.assessment.search import is_within
from campaigns.assessment.shelf import Need, shelf_for
from campaigns.assessment.sketch import sketch_of
from campaigns.assessment.terms import stated
from campaigns.maps.map_inputs import spreading
from campaigns.options.case import MEASURES
from campaigns.options.common import Computing, unheard
from campaigns.options.path import time_pct_of
from campaigns.refusals import located
from campaigns.results.assessment import Assessment, Sketch
from propagation import auto
from propagation.cautions import Caution
from protection.coverage import extent

PATH_DOUBT_DB = 6.0
_WITH = "_with_conditions"


class _Outcome(NamedTuple):
    """Of one panel under one set of conditions."""

    shares: list[np.ndarray]  # by audience
    affected: list[np.ndarray]
    lost: np.ndarray  # for each place


def _outcome(judge: Judge, conditions: Conditions) -> _Outcome:
    shares = judge.shares(conditions)
    affected = judge.affected(shares)
    return _Outcome(shares, affected, judge.panel.joined(affected))


class CaseStudy:
    """Making it checks the case. Its shelf must have the `needs` before it is answered."""

    def __init__(
        self, case: WholeCase, label: str, computing: Computing, earlier: Path | None = None
    ) -> None:
        """The conditions of an `earlier` assessment are judged, in place of a search."""
        self._case, self._label, self._computing = case, label, computing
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
            decision = decide(counting, mapped.weights, self._given, step)
            sides = {"": Conditions(), _WITH: decision.conditions}
            counted = {side: _outcome(counting, own) for side, own in sides.items()}
            step()
            on_map = counted
            if mapping is not counting:
                on_map = {side: _outcome(mapping, own) for side, own in sides.items()}
            step()
            burdens = {s: burden(counting, own, counted[s].affected) for s, own in sides.items()}
            found = _amounts(mapped, counted, on_map, burdens) | {
                "limit": decision.limit,
                "meets_limit": is_within(
                    float(mapped.weights @ counted[_WITH].lost), decision.limit
                ),
                "conditions": stated(self._demands.ladders, decision.conditions),
                "alternatives": decision.alternatives,
                "places": _places(mapped, counted, burdens),
                "doubts": _doubts(counting, mapped.weights, sides),
                "audiences": _audiences(mapped, counted),
                "radios": _radios(self._case, self._demands),
            }
            found |= _reach(counting, mapping, mapped, counted, on_map, decision.conditions)
        lost = (on_map[side].lost for side in sides)
        sketch = sketch_of(mapped, self._demands.ladders, decision.conditions, *lost)
        return self._assessment(mapped, found, counted), sketch

    def _assessment(
        self, mapped: Mapped, found: dict[str, Any], counted: Mapping[str, _Outcome]
    ) -> Assessment:
        case = self._case
        sources = [source for radio in case.radios for source in extreme_sources(case, radio)]
        warnings = [*case.warnings, *mapped.warnings, *found.pop("warnings")]
        warnings += [*mapped.counted.warnings, *self._demands.ratios.warnings]
        if mapped.names is None:
            warnings += _cell_warnings(mapped, counted[_WITH].lost)
        broadcasts = [source for own in mapped.cells.covered for source in own.scene.broadcasts]
        basis = evidence.basis_for(
            case.audiences,
            model=extent.model_names(sources),
            wanted_model=extent.model_names(broadcasts),
            time_pct=time_pct_of([source.model_name for source in sources], case.region.time_pct),
        )
        return Assessment(
            title=case.title,
            period_hours=case.period_hours,
            unit=case.unit,
            **found,
            ratios=evidence.ratio_rows(self.shelf),
            simulated_cases=self.shelf.simulated_cases,
            files=[],
            warnings=list(dict.fromkeys(warnings)),
            basis=basis,
        )


def _amounts(
    mapped: Mapped,
    counted: Mapping[str, _Outcome],
    on_map: Mapping[str, _Outcome],
    burdens: Mapping[str, Burden],
) -> dict[str, Any]:
    areas_km2, weights = mapped.cells.weights, mapped.weights

    def people(mask: np.ndarray) -> float | None:
        return float(weights[mask].sum()) if mapped.counted.case.unit == "people" else None

    found = {
        "covered_people": people(mapped.counted.any_covered),
        "covered_km2": float(areas_km2[mapped.cells.any_covered].sum()),
    }
    for side, (minutes, dropouts) in burdens.items():
        lost = counted[side].lost & (weights > 0)
        found |= {
            f"lost_people{side}": people(lost),
            f"lost_km2{side}": float(areas_km2[on_map[side].lost].sum()),
            f"most_minutes{side}": float(minutes[lost].max(initial=0)),
            f"mean_minutes{side}": float(
                weights[lost] @ minutes[lost] / (weights[lost].sum() or 1)
            ),
            f"most_dropouts{side}": float(dropouts[lost].max(initial=0)),
        }
    return found


def _places(
    mapped: Mapped, counted: Mapping[str, _Outcome], burdens: Mapping[str, Burden]
) -> list[dict[str, Any]]:
    """Those that stay affected come first, and then those that the conditions protect."""
    panel, rows = mapped.counted, []
    for number, name in enumerate(mapped.names or ()):
        lat_deg, lon_deg = panel.degrees[:, number].tolist()
        row: dict[str, Any] = {"name": name, "lat_deg": lat_deg, "lon_deg": lon_deg}
        row |= {"people": float(mapped.weights[number]), "covered": bool(panel.any_covered[number])}
        row["unknown"] = bool(panel.unknown[number])
        for side, (minutes, dropouts) in burdens.items():
            row[f"affected{side}"] = bool(counted[side].lost[number])
            row[f"services{side}"] = []
            row[f"minutes{side}"] = float(minutes[number])
            row[f"dropouts{side}"] = float(dropouts[number])
        rows.append(row)
    for side, outcome in counted.items() if rows else ():
        for own, mask in zip(panel.covered, outcome.affected, strict=True):
            for number in own.places[mask]:
                heard = f"{own.audience.service}, {own.audience.reception_name}"
                rows[number][f"services{side}"].append(heard)
    return sorted(
        rows, key=lambda r: (-r[f"affected{_WITH}"], -r["unknown"], -r["affected"], -r["people"])
    )


def _audiences(mapped: Mapped, counted: Mapping[str, _Outcome]) -> list[dict[str, Any]]:
    rows = []
    for number, own in enumerate(mapped.counted.covered):
        weights = mapped.weights[own.places]
        row = evidence.audience_row(own.audience) | {"covered": float(weights.sum())}
        for side, outcome in counted.items():
            row[f"lost{side}"] = float(weights[outcome.affected[number]].sum())
        rows.append(row)
    return rows


def _radios(case: WholeCase, demands: Demands) -> list[dict[str, Any]]:
    return [
        evidence.transmitter_row(radio.transmitter)
        | {
            "name": radio.name,
            "count": radio.count,
            "nets": fleet.nets,
            "shares_net_with": [case.radios[n].name for n in fleet.radios if n != number],
            "hours": fleet.hours,
            "placing": radio.placing,
            "positions": len(radio.stations),
            "power_w": radio.power_w,
            "gain_dbi": max(site.gain_dbi for site in radio.sites),
            "height_m": radio.top_m,
            "model": extent.model_names(extreme_sources(case, radio)),
        }
        for fleet in case.fleets
        for number in fleet.radios
        for radio in [case.radios[number]]
    ]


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
    case, budgets, warnings = counting.panel.case, list[dict[str, Any]](), []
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
    if tightest := nearest_the_limit(counting, counted[_WITH].shares, mapped.weights):
        add("nearest-the-limit", counting, conditions, tightest)
    for number, radio in enumerate(case.radios):
        own_km = max((km for km, culprit, _, _ in reached if culprit == number), default=1.0)
        said = extent.path_warnings(
            extreme_sources(case, radio), np.arange(2), np.full(2, own_km), smooth=not case.terrain
        )
        warnings += [each.about(radio.name) for each in said]
    return {"distance_km": distance_km, "place_budgets": budgets, "warnings": warnings}


def _cell_warnings(mapped: Mapped, lost: np.ndarray) -> list[Caution]:
    """Where cells are counted, only their centres are judged."""
    text = (
        f"listeners are judged at the centres of cells of {max(mapped.grid.cell_m()):.0f} m, so "
        "some beside a radio may be missed: give more cells or a smaller radius_km to see"
    )
    amounts = (mapped.weights * lost).reshape(mapped.grid.shape)
    is_coarse = np.count_nonzero(amounts) < extent.FEW_CELLS or extent.unsettled(amounts)
    return [Caution(text, code="coarse-cells", understates=True)] if is_coarse else []
