"""Finding the offsets at which parked nets do most harm.

Candidates race at the SIR where the worst of them just exceeds an error rate. The worst few go
on to a round with more batches and a rate nearer the criterion. The scan has its own seed, so the
same physics always gets the same offsets.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from campaigns.definition.curve_spec import CurveSpec
from campaigns.definition.effort import has_small_batches
from campaigns.definition.schema import SIR_LIMIT_DB
from campaigns.engine.search.offset_candidates import Candidates, Offsets
from campaigns.engine.search.probe import Probe
from campaigns.engine.search.sampler import Request, Steps
from campaigns.engine.search.survey import HARMLESS_DB
from phy.channels import Channel

# Batches, and the error rate over the criterion's.
_SMALL_ROUNDS = ((1, 3), (3, 2), (9, 1.5), (27, 1.2))
_LARGE_ROUNDS = ((1, 10), (2, 4), (4, 2))
_COUNTABLE_BURSTS = 5
_HIGHEST_RATE = 0.02  # beyond this curves flatten, and say little about which is worst
_SATURATED = 3.0  # times the round's rate
_PILOTS = (8, 40)
_DESCENT_DB = 8
_MOST_CROSSING_BATCHES = 4
_SEARCHED_NETS = 4  # up to here each further net is tried all over the channel


class OffsetScan:
    def __init__(self, probe: Probe) -> None:
        self._probe = probe
        small = has_small_batches(probe.batch_bits())
        self._rounds = _SMALL_ROUNDS if small else _LARGE_ROUNDS
        self._step_db = 1.0 if small else 0.5
        self._candidates = Candidates(probe.plan, cheap=small)
        self._specs: dict[Offsets, CurveSpec] = {}
        self._ranked: dict[int, list[Offsets]] = {}

    @property
    def keys(self) -> tuple[str, ...]:
        """Of the curves compared."""
        return tuple(spec.key for spec in self._specs.values())

    def worst_offsets_khz(self, nets: int) -> Steps[Offsets]:
        """One for each net."""
        if nets not in self._ranked:
            self._ranked[nets] = yield from self._rank(nets)
        return self._ranked[nets][0]

    def _rank(self, nets: int) -> Steps[list[Offsets]]:
        make = self._candidates
        if nets == 1:
            return (yield from self._race(make.singles(), make.neighbours))
        yield from self.worst_offsets_khz(min(nets - 1, _SEARCHED_NETS))
        singles = make.distinct([khz for (khz,) in self._ranked[1]])
        field = make.patterns(nets, singles, self._ranked[min(nets - 1, _SEARCHED_NETS)][0])
        if nets == 2:
            field += [
                each for khz in singles[: make.anchors] for each in make.one_more((khz,), singles)
            ]
        elif nets <= _SEARCHED_NETS:
            field += make.one_more(self._ranked[nets - 1][0], singles)
        return (yield from self._race(field, make.neighbours))

    def _race(
        self, field: Iterable[Offsets], neighbours: Callable[[Offsets], list[Offsets]]
    ) -> Steps[list[Offsets]]:
        """All of the field, the most harmful first."""
        running: list[Offsets] = list(dict.fromkeys(field))
        if len(running) == 1:
            return running
        # A few set the SIR first, so that the whole field need not run at a useless one.
        sir_db = yield from self._descend(running[0])
        for count in _PILOTS:
            _, sir_db = yield from self._heat(running[:: -(-len(running) // count)], sir_db, 0)
        out: list[Offsets] = []
        for number in range(len(self._rounds)):
            ranked, sir_db = yield from self._heat(running, sir_db, number)
            if not number and not self._rate(ranked[0], sir_db):
                # Harmless when strong; some receivers fail only where it is near the noise.
                sir_db = float(round(min(self._probe.case.snr_db, 25) - 6))
                ranked, sir_db = yield from self._heat(running, sir_db, number)
            kept = max(2, -(-len(ranked) // (6 if len(ranked) > 48 else 4)))
            running, out = ranked[:kept], ranked[kept:] + out
            if not self._rate(ranked[0], sir_db):
                break
            if number == len(self._rounds) - 3:
                near = [
                    each for best in ranked[: self._candidates.anchors] for each in neighbours(best)
                ]
                running = list(dict.fromkeys(running + near))
        return list(dict.fromkeys(running + out))

    def _heat(
        self, running: Sequence[Offsets], sir_db: float, number: int
    ) -> Steps[tuple[list[Offsets], float]]:
        """Rank them, raising the SIR for as long as the worst is far above the round's rate."""
        batches, level = self._rounds[number][0], self._level(number)
        if number:
            sir_db = yield from self._climb(running[0], sir_db, number)
        out: list[Offsets] = []
        while True:
            yield from self._sample(running, sir_db, batches)
            rates = {each: self._rate(each, sir_db) for each in running}
            ranked = sorted(running, key=rates.__getitem__, reverse=True)
            if rates[ranked[0]] <= _SATURATED * level:
                return ranked + out, sir_db
            higher_db = yield from self._climb(ranked[0], sir_db, number)
            if higher_db == sir_db:
                return ranked + out, sir_db
            running = [each for each in ranked if rates[each] > level / 2]
            out, sir_db = ranked[len(running) :] + out, higher_db

    def _descend(self, offsets: Offsets) -> Steps[float]:
        """The highest SIR that exceeds the first round's rate, or else the one that is worst."""
        lowest_db, seen = self._probe.case.lowest_sir_db, {}
        for sir_db in (*range(HARMLESS_DB, int(lowest_db), -_DESCENT_DB), lowest_db):
            yield from self._sample([offsets], sir_db, 1)
            seen[float(sir_db)] = self._rate(offsets, sir_db)
            if seen[sir_db] > self._level(0):
                return (yield from self._climb(offsets, float(sir_db), 0, _DESCENT_DB))
        return max(seen, key=lambda sir_db: (seen[sir_db], -sir_db))

    def _climb(
        self, offsets: Offsets, failing_db: float, number: int, gap_db: float = 0
    ) -> Steps[float]:
        """The highest SIR from here that still exceeds the round's rate. `gap_db` more does not."""
        batches = min(self._rounds[number][0], _MOST_CROSSING_BATCHES)
        stride_db, growing = gap_db / 2 or self._step_db, not gap_db
        while stride_db >= self._step_db:
            trial_db = failing_db + stride_db
            fails = trial_db <= SIR_LIMIT_DB
            if fails:
                yield from self._sample([offsets], trial_db, batches)
                fails = self._rate(offsets, trial_db) > self._level(number)
            failing_db, growing = trial_db if fails else failing_db, growing and fails
            stride_db *= 2 if growing else 0.5
        return failing_db

    def _level(self, number: int) -> float:
        (batches, ratio), probe = self._rounds[number], self._probe
        stage = probe.case.rule.stage
        countable = _COUNTABLE_BURSTS * probe.case.burst_bits[stage] / probe.batch_bits(stage)
        wanted = max(ratio * probe.target, countable / batches)
        return min(wanted, max(_HIGHEST_RATE, 1.2 * probe.target))

    def _spec(self, offsets: Offsets) -> CurveSpec:
        if offsets not in self._specs:
            spec = replace(self._probe.plan.spec("parked", offsets), scan=True, seed=0)
            # Over time, fading treats all offsets alike, and would only drown their differences.
            self._specs[offsets] = replace(spec, channel=Channel()) if spec.channel.fades else spec
        return self._specs[offsets]

    def _sample(self, field: Iterable[Offsets], sir_db: float, batches: int) -> Steps[None]:
        requests = (Request(self._spec(each), float(sir_db), batches) for each in field)
        yield from self._probe.sampler.sample(requests)

    def _rate(self, offsets: Offsets, sir_db: float) -> float:
        return self._probe.sampler.point(self._spec(offsets), sir_db).estimate.value
