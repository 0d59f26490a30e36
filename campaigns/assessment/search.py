"""The least conditions that meet the limit, with each kind of measure in the lead.

A search starts from the strictest of all measures. It first lifts the other measures as far as it
can, and then the leading one, so another measure stays only where the leading one is not enough.
It ends where no single step less would still meet the limit.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from campaigns.assessment.judge import Judge
from campaigns.assessment.restrictions import Conditions, Knob
from campaigns.options.case import FREQUENCIES, HEIGHT, KEEP_OUT, POWER

_LIFTED_IN_TURN = (HEIGHT, POWER, KEEP_OUT, FREQUENCIES)  # what usually costs most comes first


class Search:
    """A search for the least conditions that keep the loss within a limit.

    `weights` are those of the judge's places, and `limit` is in the same unit.
    """

    def __init__(
        self, judge: Judge, weights: np.ndarray, limit: float, measures: Sequence[str]
    ) -> None:
        self._judge, self._weights, self._limit = judge, weights, limit
        self._ladders, self._case = judge.demands.ladders, judge.panel.case
        self._areas = [n for n, radio in enumerate(self._case.radios) if radio.placing == "area"]
        self.measures = [
            measure
            for measure in _LIFTED_IN_TURN
            if measure in measures
            and (self._areas if measure == KEEP_OUT else self._ladders.strictest(measure))
        ]

    def lost(self, conditions: Conditions) -> float:
        return float(self._weights[self._judge.affected_places(conditions)].sum())

    def meets(self, conditions: Conditions) -> bool:
        return is_within(self.lost(conditions), self._limit)

    def strictest(self, measures: Sequence[str], widest_guard: int | None = None) -> Conditions:
        """Return the strictest conditions that these measures allow.

        A radio keeps at least the tile where it does least harm.
        """
        found = Conditions()
        for measure in measures:
            rungs = self._ladders.strictest(measure)
            if measure == FREQUENCIES and widest_guard:
                rungs = {knob: min(rung, widest_guard) for knob, rung in rungs.items()}
            found = found.at(rungs)
        if KEEP_OUT not in measures:
            return found
        barred = {n: frozenset(range(len(self._case.radios[n].stations))) for n in self._areas}
        best = [(radio, int(self._harms_db(found, radio).argmin())) for radio in self._areas]
        return replace(found, barred=barred).admitting(best)

    def led_by(self, lead: str) -> list[Conditions]:
        """Return the least conditions that meet the limit with one measure in the lead.

        If the frequencies lead, there is a set for each width of guard band, up to the first that
        is enough by itself.
        """
        widest = max(self._ladders.strictest(FREQUENCIES).values(), default=1)
        order = [*(measure for measure in self.measures if measure != lead), lead]
        found: list[Conditions] = []
        for guard in range(1 if lead == FREQUENCIES else widest, widest + 1):
            if (conditions := next(filter(self.meets, self._starts(order, guard)), None)) is None:
                continue
            for measure in order:
                conditions = self._lifted(conditions, measure)
            found.append(self._polished(conditions))
            if all(knob.measure == lead for knob in found[-1].rungs) and not found[-1].barred:
                break
        return found

    def _starts(self, order: Sequence[str], guard: int) -> Iterator[Conditions]:
        """Yield strict conditions to start a search from, with more and more of the measures.

        A costly measure joins only if the others fail, since new heights need new paths.
        """
        for first in reversed(range(len(order))):
            yield (conditions := self.strictest(order[first:], guard))
            # An aircraft that flies lower reaches less far, but harms those below it more.
            heights = self._ladders.strictest(HEIGHT) if order[first] == HEIGHT else {}
            for rung in range(1, max(heights.values(), default=0)):
                yield conditions.at({knob: min(rung, last) for knob, last in heights.items()})

    def _lifted(self, conditions: Conditions, measure: str) -> Conditions:
        if measure == KEEP_OUT:
            return self._admitted(conditions)
        knobs = {knob: rung for knob, rung in conditions.rungs.items() if knob.measure == measure}
        # A radio that does no harm is freed first. The rest then share the room evenly.
        lost = self.lost(conditions)
        for knob in list(knobs):
            if self.lost(freed := conditions.at({knob: 0})) <= lost:
                conditions = freed
                del knobs[knob]
        for some in [knobs, *({knob: 0} for knob in knobs)] if knobs else []:
            conditions = self._bisected(conditions, {k: conditions.rungs.get(k, 0) for k in some})
        return self._unguarded(conditions) if measure == FREQUENCIES else conditions

    def _unguarded(self, conditions: Conditions) -> Conditions:
        """Lift the hoppers' guard bands, one broadcast at a time, while the limit is still met."""
        while looser := next(
            filter(self.meets, self._ladders.with_one_guard_less(conditions)), None
        ):
            conditions = looser
        return conditions

    def _bisected(self, conditions: Conditions, rungs: Mapping[Knob, int]) -> Conditions:
        def loosened(steps: int) -> Conditions:
            return conditions.at({knob: max(rung - steps, 0) for knob, rung in rungs.items()})

        return loosened(_most(lambda steps: self.meets(loosened(steps)), max(rungs.values())))

    def _harms_db(self, conditions: Conditions, radio: int) -> np.ndarray:
        """Return, for each of the radio's positions, its excess at the place it harms most."""
        anywhere, harms_db = replace(conditions, barred={}), []
        for number, own in enumerate(self._judge.panel.covered):
            excess_db = self._judge.excess_db(anywhere, radio, number)
            harms_db.append(
                excess_db[:, self._weights[own.places] > 0].max(axis=1, initial=-np.inf)
            )
        return np.max(harms_db, axis=0)

    def _admitted(self, conditions: Conditions) -> Conditions:
        """Give barred tiles back, the most harmless first, as far as the limit allows."""
        harms_db = {radio: self._harms_db(conditions, radio) for radio in conditions.barred}
        tiles = [(radio, n) for radio, own in conditions.barred.items() for n in sorted(own)]
        tiles.sort(key=lambda tile: harms_db[tile[0]][tile[1]])
        start = conditions
        count = _most(lambda count: self.meets(start.admitting(tiles[:count])), len(tiles))
        conditions = start.admitting(tiles[:count])
        for tile in tiles[count + 1 :]:
            if self.meets(wider := conditions.admitting([tile])):
                conditions = wider
        return conditions

    def _polished(self, conditions: Conditions) -> Conditions:
        """Loosen the conditions step by step, until no single step would still meet the limit.

        Over hills a higher antenna may do less harm, so a step may have become possible.
        """
        steps = [conditions.at({knob: rung - 1}) for knob, rung in conditions.rungs.items()]
        steps += self._ladders.with_one_guard_less(conditions)
        looser = next(filter(self.meets, steps), None)
        return conditions if looser is None else self._polished(self._admitted(looser))


def is_within(lost: float, limit: float) -> bool:
    """Return whether a loss meets the limit, allowing for rounding in a sum of weights."""
    return lost <= limit * (1 + 1e-12)


def _most(holds: Callable[[int], bool], highest: int) -> int:
    """Return the largest number up to `highest` for which `holds` is true, as it must be for 0."""
    if not highest or holds(highest):
        return highest
    low, high = 0, highest
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if holds(middle) else (low, middle)
    return low
