"""The error events that come without any interferer, which set how many one may add."""

import math
from dataclasses import replace

from campaigns.engine.search.forecast_probe import ForecastProbe
from campaigns.engine.search.probe import Probe
from campaigns.engine.search.sampler import Request, Steps
from campaigns.statistics.case import Case
from campaigns.statistics.counts import Estimate
from campaigns.statistics.ledger import NO_INTERFERENCE_DB
from phy.channel.fades import strata_down_to

_PRECISE_RATIO = 1.8  # of the limits of what is allowed
_ROUGH_SHARE = 0.15  # of the budget
_LEAST_STRATA = 3


def find_baseline(probe: Probe) -> Steps[None]:
    """Revise the probe's case, so that its criterion is the rate that may be added."""
    rule = probe.case.rule
    rate = yield from _measure(probe, share=0)
    if probe.case.fade_strata and rate.value > rule.bep:
        # Where dropouts are common anyway, fades that are far rarer than they need no strata.
        strata = max(strata_down_to(rate.value / 4), _LEAST_STRATA)
        probe.revise(replace(probe.case, fade_strata=min(strata, probe.case.fade_strata)))
        yield from probe.sampler.sample(
            Request(spec, NO_INTERFERENCE_DB, 1) for spec in probe.specs.values()
        )
    # Pairing takes the baseline's error out, except for the time when no net is on.
    rate = yield from _measure(probe, share=1 if probe.case.duty_cycle < 1 else _ROUGH_SHARE)
    strata_curves = probe.noise_mixture("events").curves.values()
    by_stratum = tuple(curve.at(math.inf).value for curve in strata_curves)
    rule = rule.for_slots(probe.case.slot_seconds, baseline=rate.value)
    probe.revise(
        replace(probe.case, rule=rule, baseline=tuple(rate), baseline_by_stratum=by_stratum)
    )


def _measure(plain: Probe, share: float) -> Steps[Estimate]:
    probe = ForecastProbe(plain)
    yield from probe.sampler.sample(
        probe.request(role, NO_INTERFERENCE_DB, probe.least_forecasts(role)) for role in probe.specs
    )
    while True:
        mixture = probe.noise_mixture("events")
        rate, (_, lows, highs) = mixture.at(math.inf), mixture.parts([math.inf])[:, :, 0].T
        doubts = highs - lows
        offers = [
            probe.more_forecasts(state.role, NO_INTERFERENCE_DB, share)
            for state, doubt in zip(probe.noise_states, doubts, strict=True)
            if doubt > doubts.max() / 3
        ]
        if _is_precise(probe.case, rate) or not any(offers):
            return rate
        yield from probe.sampler.sample(offer for offer in offers if offer)


def _is_precise(case: Case, rate: Estimate) -> bool:
    low, high = (case.rule.for_slots(case.slot_seconds, baseline=end).bep for end in rate[1:])
    return high < _PRECISE_RATIO * low
