"""A case's curves where their events are too rare to count, and what more they can be given."""

import math
from dataclasses import replace

import numpy as np

from campaigns.definition.curve_spec import CurveSpec
from campaigns.engine.forecast_settings import (
    Forecasts,
    PairedCounts,
    aimed_hops_for,
    forecasts_for,
    is_thickened,
    is_varied,
    needs_lock_trials,
)
from campaigns.engine.search.probe import GROWTH, NEGLIGIBLE, Probe
from campaigns.engine.search.sampler import Request
from campaigns.statistics.added import Allowance
from campaigns.statistics.case import PAIRED_COUNTS
from campaigns.statistics.counts import VERDICT_TAIL
from campaigns.statistics.curves import Curve, Mixture
from campaigns.statistics.filling import FIRM_BATCHES
from campaigns.statistics.forecasts import (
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
_FEW_SLOTS = 45  # a batch of DVB-T2 has so few that its budget is given in slots
_PAIRED_TIMES = 4  # the budget of counting: a difference scatters more than a count
_LOCK_TIMES = {"dab": 32, "dabplus": 32, "dvbt2": 4}  # the budget of forecasts, for trials of lock
_FIRST_SLOTS = 48  # of thickened DVB-T2, that a first look needs
_DECIDED_RATIO = 4  # a point whose interval is so far off the criterion is a poor anchor
_UNSEEN_LOSSES = -math.log(VERDICT_TAIL)


class ForecastProbe(Probe):
    """A probe whose rare curves get forecasts in place of plain batches."""

    def __init__(self, probe: Probe) -> None:
        vars(self).update(vars(probe))
        self.effort = probe.effort._replace(close_db=min(probe.effort.close_db, _CLOSE_DB))
        events = probe.target * probe.batch_bits("events")
        self._is_paired = probe.case.rule.added_share is not None
        self._only_counts = probe.case.method == PAIRED_COUNTS
        self.own = {
            role: replace(spec, settings=self._settings(role))
            for role, spec in probe.specs.items()
            if self._is_paired
            or events < _COUNTABLE_EVENTS * (probe.weight(role) if spec.placement else 1)
        }
        self.aimed = {
            role: replace(probe.specs[role], settings=aimed_hops_for(probe.specs[role]))
            for role in self.own
            if needs_lock_trials(probe.specs[role]) and not self._only_counts
        }

    def _settings(self, role: str) -> Forecasts:
        if self._only_counts:
            return PairedCounts(least_batches=max(self.least_batches(role), 2), paired=True)
        return forecasts_for(self.specs[role], paired=self._is_paired)

    def least_forecasts(self, role: str) -> int:
        return self._settings(role).least_batches

    def can_narrow(self, role: str) -> bool:
        return True

    def request(self, role: str, sir_db: float, batches: int = 1) -> Request:
        if role not in self.own:
            return super().request(role, sir_db, batches)
        spec = self.specs[role]
        if not is_varied(spec):
            return Request(self.own[role], sir_db, batches)
        if is_thickened(spec) and spec.mode.standard == "dvbt2":
            batches = max(batches, _FIRST_SLOTS // self.batch_bits("events"))
        elif is_thickened(spec) and batches == 1:  # good enough for a first look
            return Request(self.own[role], sir_db, 2)
        return Request(self.own[role], sir_db, CYCLE * math.ceil(batches / CYCLE))

    def glance(self, role: str, sir_db: float) -> Request:
        request = super().glance(role, sir_db)
        return (
            request._replace(batches=min(request.batches, CYCLE)) if role in self.own else request
        )

    def decoding(self, role: str) -> Curve:
        estimation = self.sampler.estimation(self.specs[role])
        added = Allowance.of(self.case, role) if self._is_paired else None
        return decoding_curve(self.sampler.ledger, estimation, VERDICT_TAIL, added)

    def more_forecasts(self, role: str, sir_db: float, share: float) -> Request | None:
        return self._more(role, self.own[role], sir_db, int(share * self._budget(role)))

    def _more(self, role: str, spec: CurveSpec, sir_db: float, most: int) -> Request | None:
        batches = self.sampler.batches(spec, sir_db)
        if batches >= max(most, 1):
            return None
        more = min(max(math.ceil(GROWTH * batches), FIRM_BATCHES), max(most, 1))
        return (
            self.request(role, sir_db, more)
            if spec is self.own[role]
            else Request(spec, sir_db, more)
        )

    def lock(self, role: str) -> Curve:
        estimation = self.sampler.estimation(self.specs[role])
        return lock_curve(self.sampler.ledger, estimation, VERDICT_TAIL)

    def more_of(self, state: State, sir_db: float, share: float) -> Request | None:
        role = state.role
        if state.quiet and self._is_paired:
            return None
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
            if doubt >= least_doubt and (
                more := self._more(role, spec, own_db, int(share * budget))
            ):
                return more
        return None

    def is_far_off(self, sir_db: float) -> bool:
        _, low, high = self.mixture().at(sir_db)
        return low > _DECIDED_RATIO * self.target or high < self.target / _DECIDED_RATIO

    def toward_precision(self, sir_db: float, share: float) -> list[Request]:
        """Request more of each state that leaves much of the doubt at this SIR, even if decided."""
        mixture = self.mixture()
        # An SIR is enough only if every higher one is too, and a look up there may be in doubt.
        if self.verdict(mixture, sir_db) and (request := self.toward_verdict(sir_db, share)):
            return [request]
        if self.is_far_off(sir_db):
            return []
        _, lows, highs = mixture.parts([sir_db])[:, :, 0].T
        doubts = np.minimum(highs - lows, _MOST_DOUBT * self.target)
        least = max(NEGLIGIBLE * self.target, doubts.max() / 3)
        # A state that leaves less of the doubt gets as much less of the budget.
        offers = (
            self.more_of(state, sir_db, share * doubt / doubts.max())
            for state, doubt in zip(mixture.states, doubts.tolist(), strict=True)
            if doubt >= least
        )
        return [request for request in offers if request]

    def _budget(self, role: str) -> int:
        spec = self.specs[role]
        if self._only_counts:
            return _PAIRED_TIMES * self.budget(role, self.weight(role))
        times = _THICKENED_TIMES if is_thickened(spec) else _VARIED_TIMES if is_varied(spec) else 1
        if spec.mode.standard == "dvbt2" and is_thickened(spec):
            times = _FEW_SLOTS // self.batch_bits("events")
        elif self._is_paired and self.case.baseline[:1] > (self.target,):
            times = _VARIED_TIMES
        return max(times * self.effort.forecasts, 3 * self.least_forecasts(role) // 2)

    def _lock_budget(self, role: str) -> int:
        """Return the most batches of trials of lock for one point.

        They are nearly enough to show that unseen losses are rare enough. A higher SIR does the
        rest.
        """
        spec = self.aimed[role]
        sir_db, _ = self.sampler.asked(spec)[0]
        (first,) = self.sampler.ledger.counts(spec.key, sir_db, "aimed", 1)
        unseen = _UNSEEN_LOSSES * first.bit_errors / first.bits / first.blocks
        needed = math.ceil(0.75 * unseen * self.weight(role) / self.target)
        most = _LOCK_TIMES[spec.mode.standard] * self.effort.forecasts
        # Once the curve has had that much twice over, a first batch lets the upper limit fall.
        if sum(batches for _, batches in self.sampler.asked(spec)) > 2 * most:
            return 1
        return min(max(needed, self.effort.forecasts), most)
