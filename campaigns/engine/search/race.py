"""Ranking candidate offsets by the SIR that they need, with few batches for most of them.

They run at the SIR where the worst of them just exceeds an error rate. The worst few go on to a
round with more batches and a rate nearer the criterion.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from campaigns.definition.curve_spec import CurveSpec
from campaigns.engine.search.offset_candidates import Offsets
from campaigns.engine.search.probe import Probe
from campaigns.engine.search.sampler import Request, Steps
from campaigns.engine.search.survey import HARMLESS_DB
from campaigns.statistics.counts import Counts
from campaigns.statistics.sir_limits import SIR_LIMIT_DB

_COUNTABLE_BURSTS = 5
_HIGHEST_RATE = 0.02  # beyond this curves flatten, and say little about which is worst
_SATURATED = 3.0  # times the round's rate
_PILOTS = (8, 40)
_DESCENT_DB = 8


class Round(NamedTuple):
    batches: int  # for each candidate, at least
    ratio: float  # the error rate, over the criterion's


class Course(NamedTuple):
    rounds: Sequence[Round]
    step_db: float
    spare_batches: int = 0  # that a round may spend in all, to make a strict criterion countable


class _Pace(NamedTuple):
    batches: int
    rate: float


class Race:
    """A ranking of candidate offsets by the harm that they do, in rounds.

    `curves` gives a candidate's error rate as a weighted sum of simulated ones.
    """

    def __init__(
        self,
        probe: Probe,
        course: Course,
        curves: Callable[[Offsets], Sequence[tuple[float, CurveSpec]]],
    ) -> None:
        self._probe, self._course, self._curves = probe, course, curves
        self._burst_bits = probe.case.burst_bits[probe.case.rule.stage]

    def run(
        self,
        field: Iterable[Offsets],
        newcomers: Callable[[Sequence[Offsets]], list[Offsets]] = lambda ranked: [],
    ) -> Steps[list[Offsets]]:
        """Return all of the field, the most harmful first.

        Newcomers join for the last two rounds.
        """
        running: list[Offsets] = list(dict.fromkeys(field))
        if len(running) == 1:
            return running
        rounds = self._course.rounds
        # A few set the SIR first, so that the whole field need not run at a useless one.
        pace = self._pace(rounds[0], math.inf, running[0])
        sir_db = yield from self._descend(running[0], pace)
        for count in _PILOTS:
            pilots, sir_db = yield from self._heat(
                running[:: -(-len(running) // count)], sir_db, pace
            )
        out: list[Offsets] = []
        leader = pilots[0]
        for number, this in enumerate(rounds):
            before, pace = pace, self._pace(this, len(running), leader)
            if number or pace != before:
                sir_db = yield from self._climb(leader, sir_db, pace)
            ranked, sir_db = yield from self._heat(running, sir_db, pace)
            if not number and not self._rate(ranked[0], sir_db):
                # The interferer is harmless when strong, but some receivers fail only where it is
                # near the noise.
                sir_db = float(round(min(self._probe.case.snr_db, 25) - 6))
                ranked, sir_db = yield from self._heat(running, sir_db, pace)
            kept = max(2, -(-len(ranked) // (6 if len(ranked) > 48 else 4)))
            leader, running, out = ranked[0], ranked[:kept], ranked[kept:] + out
            if not self._rate(leader, sir_db):
                break
            if number == len(rounds) - 3:
                running = list(dict.fromkeys(running + newcomers(ranked)))
        return list(dict.fromkeys(running + out))

    def _pace(self, this: Round, runners: float, any_one: Offsets) -> _Pace:
        """Return a round's batches, and a rate as near the criterion as they can count."""
        probe = self._probe
        wanted = this.ratio * probe.target
        if len(self._curves(any_one)) > 1:  # the deep fades have errors enough
            return _Pace(this.batches, wanted)
        countable = _COUNTABLE_BURSTS * self._burst_bits / probe.batch_bits(probe.case.rule.stage)
        affordable = int(self._course.spare_batches / runners)
        batches = max(this.batches, min(math.ceil(countable / wanted), affordable))
        rate = max(wanted, countable / batches)
        return _Pace(batches, min(rate, max(_HIGHEST_RATE, 1.2 * probe.target)))

    def _heat(
        self, running: Sequence[Offsets], sir_db: float, pace: _Pace
    ) -> Steps[tuple[list[Offsets], float]]:
        """Rank the candidates, raising the SIR for as long as the worst is far above the rate."""
        out: list[Offsets] = []
        while True:
            yield from self._sample(running, sir_db, pace.batches)
            rates = {each: self._rate(each, sir_db) for each in running}
            ranked = sorted(running, key=rates.__getitem__, reverse=True)
            higher_db = sir_db
            if rates[ranked[0]] > _SATURATED * pace.rate:
                higher_db = yield from self._climb(ranked[0], sir_db, pace)
            if higher_db == sir_db:
                self._learn_bursts(running, sir_db)
                return ranked + out, sir_db
            running = [each for each in ranked if rates[each] > pace.rate / 2]
            out, sir_db = ranked[len(running) :] + out, higher_db

    def _learn_bursts(self, running: Sequence[Offsets], sir_db: float) -> None:
        """Shrink the assumed size of a burst to fit the failed blocks seen at this SIR.

        Where failed blocks have few errors, lower rates can be counted.
        """
        sampler, stage = self._probe.sampler, self._probe.case.rule.stage
        total = Counts.total(
            [
                batch
                for each in running
                for _, spec in self._curves(each)
                for batch in sampler.ledger.counts(
                    spec.key, sir_db, stage, sampler.batches(spec, sir_db)
                )
            ]
        )
        if total.block_errors >= 20:
            self._burst_bits = min(self._burst_bits, 2 * total.bit_errors / total.block_errors)

    def _descend(self, offsets: Offsets, pace: _Pace) -> Steps[float]:
        """Return the highest SIR that exceeds the rate, or else the one that is worst."""
        lowest_db, seen = self._probe.case.lowest_sir_db, {}
        for sir_db in map(float, (*range(HARMLESS_DB, int(lowest_db), -_DESCENT_DB), lowest_db)):
            yield from self._sample([offsets], sir_db, 1)
            seen[sir_db] = self._rate(offsets, sir_db)
            if seen[sir_db] > pace.rate:
                return (yield from self._climb(offsets, sir_db, pace, _DESCENT_DB))
        return max(seen, key=lambda sir_db: (seen[sir_db], -sir_db))

    def _climb(
        self, offsets: Offsets, failing_db: float, pace: _Pace, gap_db: float = 0
    ) -> Steps[float]:
        """Return the highest SIR from `failing_db` up that still exceeds the rate.

        With `gap_db`, an SIR that much higher is known not to exceed it.
        """
        step_db = self._course.step_db
        stride_db, growing = gap_db / 2 or step_db, not gap_db
        while stride_db >= step_db:
            trial_db = failing_db + stride_db
            fails = trial_db <= SIR_LIMIT_DB
            if fails:
                yield from self._sample(
                    [offsets], trial_db, max(min(pace.batches, 4), pace.batches // 2)
                )
                fails = self._rate(offsets, trial_db) > pace.rate
            failing_db, growing = trial_db if fails else failing_db, growing and fails
            stride_db *= 2 if growing else 0.5
        return failing_db

    def _sample(self, field: Iterable[Offsets], sir_db: float, batches: int) -> Steps[None]:
        yield from self._probe.sampler.sample(
            Request(spec, sir_db, batches) for each in field for _, spec in self._curves(each)
        )

    def _rate(self, offsets: Offsets, sir_db: float) -> float:
        point = self._probe.sampler.point
        return sum(
            share * point(spec, sir_db).estimate.value for share, spec in self._curves(offsets)
        )
