"""A case's curves where their events are too rare to count, and what more they can be given."""

import math
from dataclasses import replace

import numpy as np

from campaigns.engine.forecasts import (
    AimedHops,
    forecasts_for,
    is_thickened,
    is_varied,
    needs_lock_trials,
)
from campaigns.engine.search.probe import GROWTH, NEGLIGIBLE, Probe
from campaigns.engine.search.sampler import Request
from campaigns.statistics.counts import VERDICT_TAIL
from campaigns.statistics.curves import Curve, Mixture
from campaigns.statistics.forecasts import (
    FIRM_BATCHES,
    decoding_curve,
    lock_curve,
)
from campaigns.statistics.measures import State
from interferers.thickening import CYCLE

_COUNTABLE_EVENTS = 1.0  # in a batch
_CLOSE_DB = 0.75  # forecasts are cheap, so even a quick search brings the ends this near
_MOST_DOUBT = 10  # times the criterion: a state without an upper limit must not hide the others
_PRECISE_RATIO = 1.7  # of a point's limits; what is left is mostly the calibration's doubt
# The budget of a steady interferer is multiplied by these, since such batches scatter more.
_THICKENED_TIMES, _VARIED_TIMES = 3, 8
_UNSEEN_LOSSES = -math.log(VERDICT_TAIL)


class ForecastProbe(Probe):
    """The same curves, of which the rare ones now get forecasts in place of plain batches."""

    def __init__(self, probe: Probe) -> None:
        vars(self).update(vars(probe))
        self.effort = probe.effort._replace(close_db=min(probe.effort.close_db, _CLOSE_DB))
        events = probe.target * probe.batch_bits("events")
        self.own = {
            role: replace(spec, settings=forecasts_for(spec))
            for role, spec in probe.specs.items()
            if events < _COUNTABLE_EVENTS * (probe.weight(role) if spec.placement else 1)
        }
        self.aimed = {
            role: replace(probe.specs[role], settings=AimedHops())
            for role in self.own
            if needs_lock_trials(probe.specs[role])
        }

    def can_narrow(self, role: str) -> bool:
        return True

    def request(self, role: str, sir_db: float, batches: int = 1) -> Request:
        if role not in self.own:
            return super().request(role, sir_db, batches)
        spec = self.specs[role]
        if not is_varied(spec):
            return Request(self.own[role], sir_db, batches)
        if is_thickened(spec) and batches == 1:  # good enough for a first look
            return Request(self.own[role], sir_db, 2)
        return Request(self.own[role], sir_db, CYCLE * math.ceil(batches / CYCLE))

    def decoding(self, role: str) -> Curve:
        estimation = self.sampler.estimation(self.specs[role])
        return decoding_curve(self.sampler.ledger, estimation, VERDICT_TAIL)

    def lock(self, role: str) -> Curve:
        estimation = self.sampler.estimation(self.specs[role])
        return lock_curve(self.sampler.ledger, estimation, VERDICT_TAIL)

    def more_of(self, state: State, sir_db: float, share: float) -> Request | None:
        role = state.role
        if role not in self.own:
            return super().more_of(state, sir_db, share)
        own_db = self.on_grid_db(Mixture.own_sir_db(state, sir_db))
        offers = [(self.decoding(role), self.own[role], self._budget(role))]
        if role in self.aimed:
            offers.append((self.lock(role), self.aimed[role], self._lock_budget(role)))
        doubts = [curve.at(own_db).high - curve.at(own_db).low for curve, *_ in offers]
        least_doubt = max(NEGLIGIBLE * self.target / state.weight, max(doubts) / 4 * (share > 0))
        ranked = sorted(zip(doubts, offers, strict=True), key=lambda each: -each[0])
        for doubt, (curve, spec, budget) in ranked:
            _, low, high = curve.at(own_db)
            if high < _PRECISE_RATIO * low and self.sampler.batches(spec, own_db) >= FIRM_BATCHES:
                continue
            batches, most = self.sampler.batches(spec, own_db), max(1, int(share * budget))
            if doubt >= least_doubt and batches < most:
                more = min(max(math.ceil(GROWTH * batches), FIRM_BATCHES), most)
                if spec is self.own[role]:
                    return self.request(role, own_db, more)
                return Request(spec, own_db, more)
        return None

    def toward_precision(self, sir_db: float, share: float) -> list[Request]:
        """More of each state that leaves much of the doubt at this SIR, even if it is decided."""
        mixture = self.mixture()
        _, lows, highs = mixture.parts([sir_db])[:, :, 0].T
        doubts = np.minimum(highs - lows, _MOST_DOUBT * self.target)
        least = max(NEGLIGIBLE * self.target, doubts.max() / 3)
        chosen = (
            state for state, doubt in zip(mixture.states, doubts, strict=True) if doubt >= least
        )
        return [request for state in chosen if (request := self.more_of(state, sir_db, share))]

    def _budget(self, role: str) -> int:
        spec = self.specs[role]
        times = _THICKENED_TIMES if is_thickened(spec) else _VARIED_TIMES if is_varied(spec) else 1
        return max(times * self.effort.forecasts, 3 * forecasts_for(spec).least_batches // 2)

    def _lock_budget(self, role: str) -> int:
        """Nearly enough to show that unseen losses are rare enough. A higher SIR does the rest."""
        spec = self.aimed[role]
        sir_db, _ = self.sampler.asked(spec)[0]
        (first,) = self.sampler.ledger.counts(spec.key, sir_db, "aimed", 1)
        unseen = _UNSEEN_LOSSES * first.bit_errors / first.bits / first.blocks
        needed = math.ceil(0.75 * unseen * self.weight(role) / self.target)
        return min(max(needed, self.effort.forecasts), 32 * self.effort.forecasts)
