"""A preview of who is affected by a case as it is asked, quick to redo after a small change.

A preview sets no conditions. Unless it is rough, its figures are those that `assess` gives.
"""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from campaigns.assessment import evidence, tally
from campaigns.assessment.case import WholeCase
from campaigns.assessment.case_file import read_case
from campaigns.assessment.judge import Demands, Judge
from campaigns.assessment.panel import Panel
from campaigns.assessment.place_budget import Spot, farthest_by_radio, place_budget
from campaigns.assessment.ratios import Ratios
from campaigns.assessment.region import Mapped, map_region, region_grid
from campaigns.assessment.restrictions import Conditions, Ladders
from campaigns.assessment.search import is_within
from campaigns.assessment.shelf import Held, Study, shelf_for
from campaigns.assessment.sketch import sketch_of
from campaigns.assessment.thinning import thinned
from campaigns.inputs.readings import Reading, reading_log
from campaigns.results.assessment import Assessment, Sketch
from interferers.catalogue import Emitter
from protection.coverage.grid import Grid
from protection.coverage.scene import Spread, in_turn

_ROUGH_CELLS, _ROUGH_POSITIONS = 300, 4
_NOT_OF_LISTENERS = ("title", "period_hours", "radio", "limit")


@dataclass(frozen=True, kw_only=True, eq=False)
class Preview:
    """The figures and the map of a case as it is asked.

    Until it is judged, the figures have no losses and the sketch shows only the coverage.
    """

    case: WholeCase
    grid: Grid  # of the full map, even where the sketch has fewer cells
    is_rough: bool
    figures: Assessment
    sketch: Sketch
    excess_db: np.ndarray  # [row, column] of the sketch: how far the median SIR falls short
    held: Sequence[Held]  # the ratios that it rests on
    lacking: Sequence[Study]  # and those that must be simulated before it can be judged
    panel: Panel
    demands: Demands

    @property
    def is_judged(self) -> bool:
        return bool(self.case.radios) and not self.lacking

    def budgets_at(self, lat_deg: float, lon_deg: float) -> list[dict[str, Any]] | None:
        """Return a link budget for each audience that has its service at a point.

        The point is judged as a town is. The result is None if its service is not known.
        """
        scenes = [own.scene.for_listed(1) for own in self.panel.covered]
        panel = Panel(self.case, scenes, np.array([[lat_deg], [lon_deg]]), np.ones(1), in_turn)
        judge = Judge(panel, self.demands)
        spots = [Spot(number, 0) for number, own in enumerate(panel.covered) if own.places.size]
        if panel.unknown.any() and not spots:
            return None
        return [place_budget(judge, Conditions(), spot) for spot in spots]


class Previewer:
    """A maker of previews, which keeps the work that one case shares with the next.

    It compares cases by their tables, so it must be replaced when any file that a case names
    changes.
    """

    def __init__(self, spread: Spread) -> None:
        self._spread = spread
        self._last: tuple[WholeCase, Grid] | None = None
        self._maps: dict[bool, Mapped] = {}  # the rough one and the full one
        self._ratios: Ratios | None = None
        self._emitters: dict[str, Emitter] = {}  # that those are for

    def previews(self, file: str | os.PathLike, *, with_radios: bool = True) -> Iterator[Preview]:
        """Yield a rough preview, where one is worth making, and then the full one."""
        with reading_log() as readings:
            case, grid = self._like_the_last(read_case(file, {}, with_radios=with_radios))
            demands = Demands(Ladders(case), self._ratios_for(case))
        now, later = demands.ratios.shelf.lacking(demands.needs())
        if grid.shape[0] * grid.shape[1] > _ROUGH_CELLS and not now and case.radios:
            rough = replace(case, radios=[thinned(each, _ROUGH_POSITIONS) for each in case.radios])
            try:
                mapped = self._map(rough, grid.resampled(_ROUGH_CELLS), is_rough=True)
            except ValueError:
                pass  # The full map says what is wrong, unless the coarse cells were at fault.
            else:
                yield _preview(case, grid, mapped, demands, [], readings)
        mapped = self._map(case, grid, is_rough=False)
        yield _preview(case, grid, mapped, demands, now + later, readings)

    def _like_the_last(self, case: WholeCase) -> tuple[WholeCase, Grid]:
        """Return the case and its grid, reusing the last case's listeners if they are the same.

        Ratios are remembered by their audiences, so the same listeners must stay the same objects.
        """
        if self._last and _has_same_listeners(case, last := self._last[0]):
            return replace(case, services=last.services, terrain=last.terrain), self._last[1]
        self._last, self._maps, self._ratios = (case, region_grid(case, self._spread)), {}, None
        return self._last

    def _ratios_for(self, case: WholeCase) -> Ratios:
        """Return the ratios for a case, reusing the last ones if its emitters are the same.

        Otherwise the last shelf is reused, if it knows all of the emitters.
        """
        emitters = {each.transmitter.name: each.transmitter.emitter for each in case.radios}
        if self._ratios and emitters == self._emitters:
            return self._ratios
        known = self._ratios.shelf.vocabulary.definitions.emitters if self._ratios else {}
        shelf = shelf_for(case.vocabulary, no_library=case.no_library)
        if self._ratios and all(known.get(name) == each for name, each in emitters.items()):
            shelf = self._ratios.shelf
        self._ratios, self._emitters = Ratios(shelf), emitters
        return self._ratios

    def _map(self, case: WholeCase, grid: Grid, *, is_rough: bool) -> Mapped:
        if last := self._maps.get(is_rough):
            self._maps[is_rough] = last.with_radios(case)
        else:
            self._maps[is_rough] = map_region(case, self._spread, grid)
        return self._maps[is_rough]


def _has_same_listeners(case: WholeCase, other: WholeCase) -> bool:
    """Return whether two cases have the same listeners on the same piece of terrain.

    The piece of terrain that is read also depends on where the radios are.
    """
    own, others = (
        (
            {key: value for key, value in each.tables.items() if key not in _NOT_OF_LISTENERS},
            each.terrain and each.terrain.elevation.grid,
        )
        for each in (case, other)
    )
    return own == others


def _preview(
    case: WholeCase,
    grid: Grid,
    mapped: Mapped,
    demands: Demands,
    lacking: Sequence[Study],
    readings: list[Reading],
) -> Preview:
    counted, on_map = dict[str, tally.Affected](), dict[str, tally.Affected]()
    meets_limit = None
    warnings, lost = [*case.warnings, *mapped.warnings], np.zeros(len(mapped.cells.weights), bool)
    excess_db = np.full(len(lost), -np.inf)
    if case.radios and not lacking:
        own = demands.for_case(mapped.cells.case)
        counting, mapping = Judge(mapped.counted, own), Judge(mapped.cells, own)
        counted[""] = on_map[""] = mapping.first_affected(Conditions())
        if mapped.counted is not mapped.cells:
            counted[""] = counting.affected(counting.shares(Conditions()))
        lost, excess_db = mapped.cells.joined(on_map[""]), mapping.worst_excess_db(Conditions())
        amount = float(mapped.weights @ mapped.counted.joined(counted[""]))
        meets_limit = is_within(amount, tally.limit_of(mapped))
        farthest_km = [
            (radio, far.distance_km)
            for judge, affected in ((counting, counted[""]), (mapping, on_map[""]))
            for radio, far in farthest_by_radio(judge, affected).items()
        ]
        warnings += [*tally.path_warnings(case, farthest_km), *mapped.counted.warnings]
        warnings += [*demands.ratios.warnings, *tally.cell_warnings(mapped, counted[""])]
    is_rough = mapped.grid is not grid
    held = [] if is_rough else demands.held()
    figures = Assessment(
        title=case.title,
        unit=case.unit,
        limit=tally.limit_of(mapped),
        **tally.amounts(mapped, counted, on_map),
        meets_limit=meets_limit,
        distance_km=None,
        places=tally.places(mapped, counted, {}),
        audiences=tally.audiences(mapped, {}),
        radios=tally.radios(case),
        ratios=evidence.ratio_rows(held),
        inputs=readings,
        simulated_cases=0,
        files=[],
        warnings=list(dict.fromkeys(warnings)),
        basis=evidence.basis_for(case.audiences),
    )
    return Preview(
        case=case,
        grid=grid,
        is_rough=is_rough,
        figures=figures,
        sketch=sketch_of(mapped, demands.ladders, Conditions(), lost, lost),
        excess_db=excess_db.reshape(mapped.grid.shape),
        held=held,
        lacking=lacking,
        panel=mapped.cells,
        demands=demands,
    )
