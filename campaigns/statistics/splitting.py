"""The rate of failures that are too rare to wait for, by multilevel splitting.

Trials that fail at one level are copied, changed a little while they still fail, and tried at a
higher level. The shares that survive multiply to the probability (subset simulation: Au and Beck,
Probabilistic Engineering Mechanics 16(4), 2001).
"""

import itertools
import math
from collections.abc import Iterator
from typing import Generic, NamedTuple, Protocol, TypeVar

Trial = TypeVar("Trial")

LEAST_STEP_DB = 1 / 256
_TRIALS, _KEPT, _MOVES = 20, 10, 2  # at each level; of its survivors; before each trial
_SURVIVAL, _ACCEPTANCE = 0.4, 0.4  # aimed at
_EASY = 0.7
_FIRST_LOOK = 8  # if none of so many fails, the level is too high
_MOST_ROOTS, _MOST_TRIALS, _MOST_LEVELS = 200, 400, 80


class TrialMaker(Protocol[Trial]):
    def fresh(self) -> Trial: ...

    def changed(self, trial: Trial, step: float) -> Trial:
        """Return the trial after a reversible change that keeps the distribution.

        A step of 1 forgets all of the old trial.
        """

    def events(self, trial: Trial, level_db: float) -> int:
        """Count the trial's error events at a level. They are usually fewer at a higher one."""


class Rung(NamedTuple):
    level_db: float
    events: float  # to be expected in one trial
    tried: int
    failed: int


def climb(model: TrialMaker, start_db: float, stops_db: list[float], least: float) -> list[Rung]:
    """Climb from about `start_db` until events are fewer than `least`, or to the last stop."""
    return list(_Climb(model, start_db).rungs(stops_db, least))


class _Climb(Generic[Trial]):
    def __init__(self, model: TrialMaker[Trial], start_db: float) -> None:
        self._model, self._level_db, self._change = model, start_db, 0.6
        self._failing: list[Trial] = []
        self._share = 1.0  # that survived the last step

    def rungs(self, stops_db: list[float], least: float) -> Iterator[Rung]:
        tried, counts = self._roots()
        # Waiting for a number of failures overstates their share, by just the last one.
        waited = len(counts) == _KEPT
        probability = (len(counts) - waited) / (tried - waited)
        step_db, below_db = 0.25, None
        for number in itertools.count():
            rung = Rung(self._level_db, sum(counts) / len(counts), tried, len(counts))
            rarer = probability * rung.events < least
            if rarer or self._level_db >= stops_db[-1] or number == _MOST_LEVELS:
                yield rung._replace(events=probability * rung.events)
                return
            step_db = min(step_db, *(db - self._level_db for db in stops_db if db > self._level_db))
            # Copies of one survivor may all pass just above it, until they have drifted apart.
            counts, tried = [], 0
            while not counts and tried < _MOST_TRIALS:
                step_db, survivors, counts, nested = self._step(step_db, below_db)
                tried += _TRIALS
            probability /= nested
            yield rung._replace(events=probability * rung.events)
            if not counts:
                return
            self._share = share = len(counts) / tried
            probability *= share
            below_db, self._level_db, self._failing = (
                self._level_db,
                self._level_db + step_db,
                survivors,
            )
            # On a cliff, half of the failures are gone at any other level, however near.
            fall = min(share / nested, 0.99)
            growth = math.log(_SURVIVAL) / math.log(fall)
            step_db = _rounded(step_db * min(max(growth, 0.5), 3 if fall > 0.85 else 1.5))

    def _roots(self) -> tuple[int, list[int]]:
        """Draw plain trials at a level where enough of them fail.

        Return how many were tried, and the events of each one that failed.
        """
        counts: list[int] = []
        while not counts:
            for tried in range(1, _MOST_ROOTS + 1):
                if count := self._model.events(trial := self._model.fresh(), self._level_db):
                    self._failing.append(trial)
                    counts.append(count)
                if len(counts) == _KEPT or (tried == _FIRST_LOOK and not counts):
                    break
            if not counts:
                self._level_db = self._where_it_fails(trial)
        return tried, counts

    def _where_it_fails(self, trial: Trial) -> float:
        passing_db, stride_db = self._level_db, 0.25
        while not self._model.events(trial, passing_db - stride_db):
            passing_db, stride_db = passing_db - stride_db, 2 * stride_db
            if stride_db > 256:
                raise ValueError("no error event could be provoked, even by noise")
        while stride_db > 1 / 16:
            stride_db /= 2
            if not self._model.events(trial, passing_db - stride_db):
                passing_db -= stride_db
        return passing_db - stride_db

    def _step(
        self, step_db: float, below_db: float | None
    ) -> tuple[float, list[Trial], list[int], float]:
        """Step up, and return the step taken, the trials that fail above it, and their events.

        The last value is the share of this level's failures that fail at the level below: a decoder
        may fail on what it would decode with more interference, and climbing alone would miss
        those.
        """
        model, level_db = self._model, self._level_db
        passed, survivors, counts, looks = list[Trial](), list[Trial](), list[int](), []
        for n, trial in enumerate(self._moved()):
            if below_db is not None and n >= _TRIALS // 2:
                looks.append(model.events(trial, below_db) > 0)
            found = [(trial, model.events(trial, level_db + step_db))]
            passed = [*passed, trial] if n < _FIRST_LOOK and not counts else []
            # The same trials again: new ones would forget that these were poor.
            while n == _FIRST_LOOK - 1 and passed and step_db > LEAST_STEP_DB:
                if any(count for _, count in found):
                    break
                step_db = _rounded(step_db / 2)
                found = [(each, model.events(each, level_db + step_db)) for each in passed]
            counts += [count for _, count in found if count]
            survivors = [*survivors, *(each for each, count in found if count)][:_KEPT]
        return step_db, survivors, counts, (sum(looks) + 1) / (len(looks) + 1)

    def _moved(self) -> Iterator[Trial]:
        """Yield trials that fail at this level, from a chain of changes to each known failure."""
        chains, accepted = self._failing, 0
        moves = 1 if self._share > _EASY else _MOVES  # after an easy step they differ already
        for n in range(_TRIALS):
            for _ in range(moves):
                changed = self._model.changed(chains[n % len(chains)], self._change)
                if self._model.events(changed, self._level_db):
                    chains[n % len(chains)], accepted = changed, accepted + 1
            yield chains[n % len(chains)]
        surplus = accepted / (_TRIALS * moves) - _ACCEPTANCE
        self._change = min(self._change * math.exp(1.5 * surplus), 1.0)


def _rounded(step_db: float) -> float:
    return max(round(step_db / LEAST_STEP_DB), 1) * LEAST_STEP_DB
