"""Forecasts from the receiver's soft bits, for error events that are too rare to wait for."""

from campaigns.definition.curve_spec import CurveSpec
from campaigns.definition.effort import Effort
from campaigns.engine.estimators.counting import Counting
from campaigns.engine.estimators.estimator import Tally
from campaigns.engine.forecast_settings import AimedHops, needs_lock_trials
from campaigns.engine.forecasts import forecast_batch, lock_batch
from campaigns.engine.search.forecast_probe import ForecastProbe
from campaigns.engine.search.forecasting import search_by_forecasts
from campaigns.engine.search.probe import Probe
from campaigns.engine.search.sampler import Steps
from campaigns.statistics.case import SOFT_BITS, Case
from phy.batch.link import BroadcastLink
from phy.batch.signal_cache import SignalCache

# How many times the effort's forecasts a curve takes, as seen in the bundled campaigns.
_STEADY_BUDGETS = {"dab": 5.0, "dabplus": 5.0, "dvbt2": 2.0}
_STRATUM_BUDGETS, _VARIED_BUDGETS, _LOCK_BUDGETS = 4.0, 16.0, 8.0
_FADING_DAB_COST = 3.0  # it has laws for every step of the interleaver


class SoftBits:
    batch_cost = 1.5

    def suits(self, case: Case) -> bool:
        return case.method == SOFT_BITS

    def search(self, probe: Probe) -> Steps[None]:
        forecasting = ForecastProbe(probe)
        return search_by_forecasts(forecasting) if forecasting.own else Counting().search(probe)

    def simulate(
        self, link: BroadcastLink, spec: CurveSpec, number: int, cache: SignalCache | None
    ) -> Tally:
        if isinstance(spec.settings, AimedHops):
            return Tally(lock_batch(link, spec, number), link_batches=0)
        return Tally(forecast_batch(link, spec, number, cache))

    def expected_batches(
        self, case: Case, spec: CurveSpec, effort: Effort, *, budget: int, minor: bool
    ) -> float:
        if minor:
            return self.batch_cost * effort.forecasts
        standard = spec.mode.standard
        budgets = _STEADY_BUDGETS[standard]
        if spec.fade:
            budgets = _STRATUM_BUDGETS
        elif case.odds or spec.channel.fades:
            budgets = _VARIED_BUDGETS
        if spec.channel.fades and standard == "dab":
            budgets *= _FADING_DAB_COST
        if standard == "dvbt2" and needs_lock_trials(spec):
            budgets += _LOCK_BUDGETS
        return self.batch_cost * effort.forecasts * budgets
