"""Searching for a criterion of error events by forecasts, where they are too rare to count."""

import math
from dataclasses import replace

import numpy as np

from campaigns.definition.curve_spec import CurveSpec
from campaigns.engine.forecasts import (
    AimedHops,
    forecasts_for,
    is_thickened,
    is_varied,
    needs_lock_trials,
)
from campaigns.engine.search.bracket import bracket
from campaigns.engine.search.probe import GROWTH, NEGLIGIBLE, Probe
from campaigns.engine.search.sampler import Request, Steps
from campaigns.engine.search.survey import HARMLESS_DB, survey
from campaigns.engine.search.tighten import tighten
from campaigns.statistics.counts import VERDICT_TAIL
from campaigns.statistics.curves import Curve, Mixture, Threshold
from campaigns.statistics.forecasts import (
    FIRM_BATCHES,
    calibration,
    checks_per_batch,
    decoding_curve,
    lock_curve,
)
from campaigns.statistics.ledger import NO_INTERFERENCE_DB
from campaigns.statistics.measures import State
from campaigns.statistics.sir_limits import SIR_LIMIT_DB
from interferers.thickening import CYCLE

_COUNTABLE_EVENTS = 1.0  # in a batch
_CLOSE_DB = 0.75  # forecasts are cheap, so even a quick search brings the ends this near
_ANCHOR_RATIO, _KEPT_ANCHOR_RATIO, _FARTHEST_ANCHOR_DB = 2.0, 1.4, 3.5
_FIRST_SHARE, _MOST_ROUNDS, _MOST_DOUBT = 0.125, 60, 10
_PRECISE_RATIO = 1.7  # of a point's limits; what is left is mostly the calibration's doubt
_LOCK_LOOK_DB = 12
_UNSEEN_LOSSES = -math.log(VERDICT_TAIL)
_CALIBRATING_LOOKS = 4
_COUNTED_BELOW_DB = (0, 3, 8, 16)  # from the threshold: for the other rates, and as the judge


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
        usual = self.effort.forecasts * (
            1 if not is_varied(spec) else 3 if is_thickened(spec) else 8
        )
        return max(usual, 3 * forecasts_for(spec).least_batches // 2)

    def _lock_budget(self, role: str) -> int:
        """Enough to show, with some to spare, that losses which were not seen are rare enough."""
        spec = self.aimed[role]
        sir_db, _ = self.sampler.asked(spec)[0]
        (first,) = self.sampler.ledger.counts(spec.key, sir_db, "aimed", 1)
        unseen = _UNSEEN_LOSSES * first.bit_errors / first.bits / first.blocks
        needed = math.ceil(0.75 * unseen * self.weight(role) / self.target)
        return min(max(needed, self.effort.forecasts), 32 * self.effort.forecasts)


def search_by_forecasts(probe: ForecastProbe) -> Steps[None]:
    if not (yield from _holds_on_noise(probe)):
        return
    for role, spec in probe.aimed.items():
        yield from _outline_lock(probe, role, spec)
    yield from bracket(probe)
    yield from survey(probe)
    for role in probe.own:
        yield from _calibrate(probe, role)
    yield from _narrow(probe)
    yield from _count(probe)
    while (yield from survey(probe)) or probe.threshold().high_db == math.inf:
        before = probe.threshold()
        yield from _narrow(probe)
        if repr(probe.threshold()) == repr(before):
            break


def _narrow(probe: ForecastProbe) -> Steps[None]:
    """Sample one SIR on each side of the threshold well. The curve between them follows."""
    anchors_db, share, widenings = [math.inf, -math.inf], _FIRST_SHARE, 2
    for _ in range(_MOST_ROUNDS):
        found = probe.threshold()
        if found.status != "found":
            break
        if max(found.high_db - found.sir_db, found.sir_db - found.low_db) <= probe.effort.close_db:
            return
        anchors_db = [
            _anchor_db(probe, found, *each) for each in zip((-1, 1), anchors_db, strict=True)
        ]
        if requests := [each for db in anchors_db for each in probe.toward_precision(db, share)]:
            yield from probe.sampler.sample(requests)
        elif share < 1:
            share = min(2 * share, 1)
        elif anchors_db[0] <= found.low_db and found.high_db <= anchors_db[1]:
            return
        elif widenings:  # an anchor has used its budget without a verdict
            ends_db, widenings = (found.low_db, found.high_db), widenings - 1
            anchors_db = [
                _within_limits(probe, 2 * db - found.sir_db) if side * end_db > side * db else db
                for side, db, end_db in zip((-1, 1), anchors_db, ends_db, strict=True)
            ]
        else:
            break
    yield from tighten(probe)


def _within_limits(probe: ForecastProbe, sir_db: float) -> float:
    return min(max(probe.on_grid_db(sir_db), probe.case.lowest_sir_db), SIR_LIMIT_DB)


def _anchor_db(probe: ForecastProbe, found: Threshold, side: int, before_db: float) -> float:
    """An SIR on one side at which the rate is clearly off the criterion: if it can, as before."""
    mixture, step_db = probe.mixture(), probe.effort.step_db

    def is_off(sir_db: float, ratio: float) -> bool:
        rate, away_db = mixture.at(sir_db).value / probe.target, side * (sir_db - found.sir_db)
        far = (
            away_db >= _FARTHEST_ANCHOR_DB * math.log2(ratio) or sir_db <= probe.case.lowest_sir_db
        )
        return away_db > 0 and (far or (rate < 1 / ratio if side > 0 else rate > ratio))

    if math.isfinite(before_db) and is_off(before_db, _KEPT_ANCHOR_RATIO):
        return before_db
    sir_db = probe.on_grid_db(found.sir_db + side * step_db / 2)
    while not is_off(sir_db, _ANCHOR_RATIO):
        sir_db += side * step_db
    return _within_limits(probe, sir_db)


def _holds_on_noise(probe: ForecastProbe) -> Steps[bool]:
    yield from probe.sampler.sample(
        probe.request(role, NO_INTERFERENCE_DB, forecasts_for(probe.specs[role]).least_batches)
        for role in probe.own
        if role not in probe.interfered_roles
    )
    while True:
        noise = probe.mixture(probe.noise_states)
        unclear = probe.verdict(noise, NO_INTERFERENCE_DB) is None
        if not (unclear and (request := probe.best_buy(noise, NO_INTERFERENCE_DB, 1))):
            return noise.at(NO_INTERFERENCE_DB).value <= probe.target
        yield from probe.sampler.sample([request])


def _outline_lock(probe: ForecastProbe, role: str, spec: CurveSpec) -> Steps[None]:
    """Down to where losses are common. A receiver may lose lock only to hops of some strength."""
    lowest_db = probe.case.lowest_sir_db
    for sir_db in (*map(float, range(HARMLESS_DB // 2, int(lowest_db), -_LOCK_LOOK_DB)), lowest_db):
        yield from probe.sampler.sample([Request(spec, sir_db, 1)])
        if probe.weight(role) * probe.lock(role).at(sir_db).low > probe.target:
            break
    yield from probe.sampler.sample([Request(spec, lowest_db, 1)])


def _calibrate(probe: ForecastProbe, role: str) -> Steps[None]:
    """Just below the threshold, where the decoder fails often enough to check the forecast."""
    found, spec = probe.threshold(), probe.own[role]
    if found.status != "found" or role not in probe.interfered_roles:
        return
    if probe.weight(role) * probe.decoding(role).at(found.sir_db).value < 0.2 * probe.target:
        return

    wanted, budget = probe.effort.checked_failures, 3 * probe.effort.forecasts
    ledger = probe.sampler.ledger
    for look in range(_CALIBRATING_LOOKS + 1):
        below = [(db, count) for db, count in probe.sampler.asked(spec) if db < found.sir_db]
        checks = {db: checks_per_batch(ledger.runs(spec.key, db, count)) for db, count in below}
        if not any(checks.values()):
            return
        best_db = max(checks, key=checks.__getitem__)
        # Failures are more common further down, until they are too common to tell anything.
        lower_db = max((db for db in checks if db < best_db), default=best_db)
        middle_db = probe.effort.between(lower_db, best_db)
        if checks[best_db] * budget > 3 * wanted or middle_db is None or look == _CALIBRATING_LOOKS:
            break
        yield from probe.sampler.sample([probe.request(role, middle_db)])
    lacking = wanted - calibration(ledger, probe.sampler.estimation(probe.specs[role])).foreseen
    if lacking > 0 and checks[best_db] * budget > wanted / 8:
        batches = probe.sampler.batches(spec, best_db) + math.ceil(lacking / checks[best_db])
        yield from probe.sampler.sample([probe.request(role, best_db, min(batches, budget))])


def _count(probe: ForecastProbe) -> Steps[None]:
    found, lowest_db = probe.threshold(), probe.case.lowest_sir_db
    top_db = probe.on_grid_db(found.sir_db) if math.isfinite(found.sir_db) else lowest_db
    yield from probe.sampler.sample(
        Request(
            spec,
            max(top_db - below_db, lowest_db),
            min(probe.least_batches(role), 8) if not below_db else 1,
        )
        for role, spec in probe.specs.items()
        if role in probe.own and role in probe.interfered_roles
        for below_db in _COUNTED_BELOW_DB
    )
