"""Searching for a criterion of error events by forecasts, where they are too rare to count."""

import math

from campaigns.definition.effort import VARIED_BATCHES
from campaigns.engine.forecast_settings import may_drift_off
from campaigns.engine.search.bracket import bracket
from campaigns.engine.search.forecast_probe import ForecastProbe
from campaigns.engine.search.lock_outline import outline_drifts, outline_lock
from campaigns.engine.search.sampler import Request, Steps
from campaigns.engine.search.survey import survey
from campaigns.engine.search.tighten import tighten
from campaigns.statistics.case import SOFT_BITS
from campaigns.statistics.curves import Mixture, Threshold, threshold
from campaigns.statistics.filling import FIRM_BATCHES
from campaigns.statistics.forecasts import (
    calibration,
    checks_per_batch,
)
from campaigns.statistics.ledger import NO_INTERFERENCE_DB
from campaigns.statistics.sir_limits import SIR_LIMIT_DB

# An anchor's rate is this many times off the criterion, or it lies this far from the threshold.
_ANCHOR_RATIO, _FARTHEST_ANCHOR_DB = 2.0, 3.5
_KEPT_ANCHOR_RATIO = 1.4  # one that has batches already is given up only when nearer than this
_FIRST_SHARE, _MOST_ROUNDS = 0.125, 60
# Under slow fading a verdict is dear. So the anchors lie farther apart, and their verdicts end the
# search once this share of the budget is spent.
_FADING_ANCHOR_RATIO, _FADING_SHARE = 2.8, 0.25
_FADING_BRACKET_DB = 2.0
_OTHER_RATES_PER_HOUR, _DISTINCT_RATIO = (10, 100), 3
_CALIBRATING_LOOKS = 4
_WORTH_SAMPLING = 0.2  # of the criterion, that a curve makes up at the threshold
_COUNTED_BELOW_DB = (3, 8, 16, math.inf)  # from the threshold, as far as the search goes


def search_by_forecasts(probe: ForecastProbe) -> Steps[None]:
    if not (yield from _holds_on_noise(probe)):
        return
    for role, spec in probe.aimed.items():
        yield from outline_lock(probe, role, spec)
    yield from bracket(probe, _FADING_BRACKET_DB if probe.case.strata_apart else 0)
    yield from survey(probe)
    for role in probe.own:
        if may_drift_off(probe.specs[role]) and probe.case.method == SOFT_BITS:
            yield from outline_drifts(probe, role)
    for role in probe.own:
        yield from _calibrate(probe, role)
    yield from _narrow(probe)
    found = probe.threshold()
    yield from _outline_other_rates(probe)
    yield from _count(probe)
    if probe.threshold().high_db > found.high_db:  # the counts have belied a forecast
        yield from _narrow(probe)
    while (yield from survey(probe)):  # the threshold has moved
        yield from _narrow(probe)


def _narrow(probe: ForecastProbe) -> Steps[None]:
    """Sample one SIR on each side of the threshold well. The curve between them follows."""
    anchors_db, share, widenings = [math.inf, -math.inf], _FIRST_SHARE, 2
    for _ in range(_MOST_ROUNDS):
        found = probe.threshold()
        if found.status != "found":
            break
        if max(found.high_db - found.sir_db, found.sir_db - found.low_db) <= probe.effort.close_db:
            if not (requests := _beside_the_estimate(probe, found)):
                return
            yield from probe.sampler.sample(requests)
            continue
        anchors_db = [
            _anchor_db(probe, found, *each) for each in zip((-1, 1), anchors_db, strict=True)
        ]
        within = anchors_db[0] <= found.low_db and found.high_db <= anchors_db[1]
        if within and probe.case.strata_apart and share > _FADING_SHARE:
            return
        if requests := [each for db in anchors_db for each in probe.toward_precision(db, share)]:
            yield from probe.sampler.sample(requests)
        elif share < 1:
            share = min(2 * share, 1)
        elif within:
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


def _outline_other_rates(probe: ForecastProbe) -> Steps[None]:
    """Sample a firm point at each commoner rate, so that those need no run of their own."""
    mixture, requests = probe.mixture(), []
    for per_hour in _OTHER_RATES_PER_HOUR:
        rate = per_hour * probe.case.slot_seconds / 3600
        found = threshold(
            mixture, probe.mixture(probe.noise_states), rate, probe.case.lowest_sir_db
        )
        if rate > _DISTINCT_RATIO * probe.target and found.status == "found":
            for state, (value, *_) in zip(
                mixture.states, mixture.parts([found.sir_db]), strict=True
            ):
                if state.role in probe.own and not state.quiet and value > _WORTH_SAMPLING * rate:
                    own_db = probe.on_grid_db(Mixture.own_sir_db(state, found.sir_db))
                    least = max(probe.least_forecasts(state.role), FIRM_BATCHES)
                    requests.append(probe.request(state.role, own_db, least))
    yield from probe.sampler.sample(requests)


def _beside_the_estimate(probe: ForecastProbe, found: Threshold) -> list[Request]:
    """Return requests for the two points around the estimate, if they have had only a look.

    On a cliff the estimate rests on them.
    """
    sirs_db = probe.mixture().sirs_db(probe.case.lowest_sir_db)
    after = next(n for n, sir_db in enumerate(sirs_db) if sir_db >= found.sir_db)
    return [
        probe.request(role, sir_db, least)
        for role, spec in probe.own.items()
        for least in [probe.least_forecasts(role)]
        for sir_db in sirs_db[max(after - 1, 0) : after + 1]
        if 0 < probe.sampler.batches(spec, sir_db) < least
    ]


def _within_limits(probe: ForecastProbe, sir_db: float) -> float:
    return min(max(probe.on_grid_db(sir_db), probe.case.lowest_sir_db), SIR_LIMIT_DB)


def _anchor_db(probe: ForecastProbe, found: Threshold, side: int, before_db: float) -> float:
    """Return an SIR on one side of the threshold at which the rate is clearly off the criterion.

    It is `before_db` again, if that still serves.
    """
    mixture, step_db = probe.mixture(), probe.effort.step_db

    def is_off(sir_db: float, ratio: float) -> bool:
        rate, away_db = mixture.at(sir_db).value / probe.target, side * (sir_db - found.sir_db)
        far = (
            away_db >= _FARTHEST_ANCHOR_DB * math.log2(ratio) or sir_db <= probe.case.lowest_sir_db
        )
        return away_db > 0 and (far or (rate < 1 / ratio if side > 0 else rate > ratio))

    if math.isfinite(before_db) and is_off(before_db, _KEPT_ANCHOR_RATIO):
        if not probe.is_far_off(before_db):
            return before_db
        if (nearer_db := probe.effort.between(before_db, found.sir_db)) is not None:
            return nearer_db
    sir_db = probe.on_grid_db(found.sir_db + side * step_db / 2)
    while not is_off(sir_db, _FADING_ANCHOR_RATIO if probe.case.strata_apart else _ANCHOR_RATIO):
        sir_db += side * step_db
    return _within_limits(probe, sir_db)


def _holds_on_noise(probe: ForecastProbe) -> Steps[bool]:
    yield from probe.sampler.sample(
        probe.request(role, NO_INTERFERENCE_DB, probe.least_forecasts(role))
        for role in probe.own
        if role not in probe.interfered_roles
    )
    while True:
        noise = probe.mixture(probe.noise_states)
        unclear = probe.verdict(noise, NO_INTERFERENCE_DB) is None
        if not (unclear and (request := probe.best_buy(noise, NO_INTERFERENCE_DB, 1))):
            return noise.at(NO_INTERFERENCE_DB).value <= probe.target
        yield from probe.sampler.sample([request])


def _calibrate(probe: ForecastProbe, role: str) -> Steps[None]:
    """Sample just below the threshold, where the decoder fails enough to check the forecast."""
    found, spec = probe.threshold(), probe.own[role]
    if found.status != "found" or role not in probe.interfered_roles:
        return
    if (
        probe.weight(role) * probe.decoding(role).at(found.sir_db).value
        < _WORTH_SAMPLING * probe.target
    ):
        return

    wanted, budget = probe.effort.checked_failures, 3 * probe.effort.forecasts
    ledger, estimation = probe.sampler.ledger, probe.sampler.estimation(probe.specs[role])
    for look in range(_CALIBRATING_LOOKS + 1):
        below = [(db, count) for db, count in probe.sampler.asked(spec) if db < found.sir_db]
        checks = {
            db: checks_per_batch(ledger.runs(spec.key, db, count), estimation)
            for db, count in below
        }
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
    """Sample a few plain batches, which give the other rates and judge the forecasts."""
    found, lowest_db = probe.threshold(), probe.case.lowest_sir_db
    top_db = found.sir_db if math.isfinite(found.sir_db) else lowest_db
    requests = []
    for role in (role for role in probe.interfered_roles if role in probe.own):
        spec, least = probe.specs[role], min(probe.least_batches(role), VARIED_BATCHES)
        requests.append(Request(spec, top_db, least))
        requests += [Request(spec, max(top_db - db, lowest_db), 1) for db in _COUNTED_BELOW_DB]
    yield from probe.sampler.sample(requests)
