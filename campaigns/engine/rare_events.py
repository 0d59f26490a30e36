"""One run of splitting on the link: its trials are batches, and its levels SIRs."""

import itertools
import math
from dataclasses import dataclass, replace

from campaigns.definition.curve_spec import EstimatorSettings
from campaigns.statistics.case import SPLITTING
from campaigns.statistics.counts import Counts
from campaigns.statistics.ladders import stored_rungs
from campaigns.statistics.sir_limits import SIR_LIMIT_DB
from campaigns.statistics.splitting import climb
from phy.batch.link import BroadcastLink, Realisation
from phy.batch.signal_cache import SignalCache
from phy.numerics.evolving import Draws, EvolvingSources
from phy.numerics.randomness import Sources

_KEY = 2  # after those of plain batches and of the offset scan
_RUN_ROOTS = 10_000  # more than one run draws
_PAYLOADS, _PAYLOAD_BYTES = 4, 160e6


@dataclass(frozen=True, kw_only=True)
class Ladder(EstimatorSettings):
    estimator = SPLITTING
    described_as = "ladder"

    lowest_sir_db: float  # below it, the noise is raised in place of the interferer
    least_rate: float  # of events in a slot, at which it ends


@dataclass(frozen=True, eq=False)
class _Trial:
    root: int
    draws: Draws


class _LinkModel:
    """The link as a maker of trials for splitting.

    A level is an SIR; below the lowest one, it stands for so much more noise.
    """

    def __init__(self, link: BroadcastLink, lowest_db: float, seed: int, number: int) -> None:
        self._link, self._lowest_db, self._seed, self._number = link, lowest_db, seed, number
        self._roots, self._changes = itertools.count(number * _RUN_ROOTS), itertools.count()
        self._cache = SignalCache(_PAYLOAD_BYTES)
        self._last: tuple[_Trial, Realisation] | None = None
        self.batches = self.slots = 0

    def fresh(self) -> _Trial:
        return self.changed(_Trial(next(self._roots), {}), 1.0)

    def changed(self, trial: _Trial, step: float) -> _Trial:
        link, seed = self._link, self._seed
        sources = EvolvingSources(
            seed=seed,
            key=(_KEY, trial.root),
            earlier=trial.draws,
            step=step,
            change=next(self._changes),
        )
        if link.conditions.channel.fades:
            wanted = link.wanted(sources)
        else:  # any payload fails about as often as another, so a run shares a few
            shared = Sources(seed=seed, key=(_KEY, self._number, trial.root % _PAYLOADS, 0))
            wanted = link.wanted(shared, self._cache)
        drawn = link.realisation(wanted, link.unwanted(sources, None), sources)
        self._last = (_Trial(trial.root, sources.draws) if step else trial), drawn
        return self._last[0]

    def events(self, trial: _Trial, level_db: float) -> int:
        if not self._last or self._last[0] is not trial:
            self.changed(trial, 0.0)
        assert self._last
        conditions = replace(
            self._link.conditions,
            sir_db=max(level_db, self._lowest_db),
            snr_db=self._link.conditions.snr_db + min(level_db - self._lowest_db, 0),
        )
        link = replace(self._link, conditions=conditions)
        events, self.slots = link.errors(self._last[1], cold_start=False)["events"]
        self.batches += 1
        return int(events.sum())


def run_ladder(
    link: BroadcastLink, ladder: Ladder, seed: int, number: int
) -> tuple[dict[str, Counts], int]:
    """Run one ladder from the link's SIR. Return the rungs, and how many batches they took."""
    start_db, lowest_db = link.conditions.sir_db, ladder.lowest_sir_db
    stops_db = [lowest_db, SIR_LIMIT_DB]
    if math.isinf(start_db):  # noise alone
        start_db, lowest_db, stops_db = 0.0, 0.0, [0.0]
    model = _LinkModel(link, lowest_db, seed, number)
    model.events(model.fresh(), start_db)  # tells how many slots a batch has
    rungs = climb(model, start_db, stops_db, ladder.least_rate * model.slots)
    return stored_rungs(rungs, start_db, model.slots), model.batches
