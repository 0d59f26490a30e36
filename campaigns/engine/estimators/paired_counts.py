"""Counting the error events that an interferer adds, in batches with and without it."""

from campaigns.definition.curve_spec import CurveSpec
from campaigns.engine.estimators.estimator import Tally
from campaigns.engine.estimators.soft_bits import SoftBits
from campaigns.engine.forecast_settings import hops_slowly
from campaigns.engine.plain_batches import plain_batch, without_interferer
from campaigns.statistics.case import PAIRED_COUNTS, Case
from campaigns.statistics.forecasts import checked, expected
from phy.batch.link import BroadcastLink
from phy.batch.outages import OUTAGE_SHARE
from phy.batch.signal_cache import SignalCache


class PairedCounting(SoftBits):
    """The estimator that counts events in batches with and without the interferer.

    It searches as forecasts do, and stores its counts as forecasts of which none is foreseen.
    """

    batch_cost = 2.0

    def suits(self, case: Case) -> bool:
        return case.method == PAIRED_COUNTS

    def simulate(
        self, link: BroadcastLink, spec: CurveSpec, number: int, cache: SignalCache | None
    ) -> Tally:
        drawn = plain_batch(link, spec, number, cache)
        own = calm = link.errors(drawn, cold_start=False)
        if spec.placement:
            calm_link, calm_drawn = without_interferer(link, drawn)
            calm = calm_link.errors(calm_drawn, cold_start=False)
        lost, calm_lost = ((each["output"].errors > 0).mean() for each in (own, calm))
        (events,), slots = own["events"]
        (calm_events,) = calm["events"].errors
        if lost - calm_lost > OUTAGE_SHARE:
            events, calm_events = (
                (events, 0) if hops_slowly(spec) else (lost * slots, calm_lost * slots)
            )
        numbers = {"foreseen": 0, "decoded": events, "unseen": 1}
        numbers |= {"calm-foreseen": 0, "calm-decoded": calm_events}
        counts = {stage: expected(float(number), slots) for stage, number in numbers.items()}
        return Tally(counts | {"checked": checked(0, 0)}, link_batches=2)
