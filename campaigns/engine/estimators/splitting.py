"""Multilevel splitting, for error events that are too rare to wait for."""

from campaigns.definition.curve_spec import CurveSpec
from campaigns.definition.effort import Effort
from campaigns.engine.estimators.counting import Counting
from campaigns.engine.estimators.estimator import Tally
from campaigns.engine.rare_events import Ladder, run_ladder
from campaigns.engine.search.probe import Probe
from campaigns.engine.search.rare import climb_ladders, rare_roles
from campaigns.engine.search.sampler import Steps
from campaigns.statistics.case import COUNTING, Case
from campaigns.statistics.ladders import LEAST_RUNS
from phy.batch.link import BroadcastLink
from phy.batch.signal_cache import SignalCache


class Splitting:
    """The estimator by splitting, each of whose batches is a whole run up a ladder."""

    batch_cost = 800.0

    def suits(self, case: Case) -> bool:
        return case.rule.events_per_hour is not None and case.method != COUNTING

    def search(self, probe: Probe) -> Steps[None]:
        """Search by ladders, or by counting where no curve is too rare for that.

        Only the size of a batch tells whether the events can be counted after all.
        """
        return climb_ladders(probe) if rare_roles(probe) else Counting().search(probe)

    def simulate(
        self, link: BroadcastLink, spec: CurveSpec, number: int, cache: SignalCache | None
    ) -> Tally:
        assert isinstance(spec.settings, Ladder)
        if cache is not None:
            cache.clear()  # a ladder needs the memory
        return Tally(*run_ladder(link, spec.settings, spec.seed, number))

    def expected_batches(
        self, case: Case, spec: CurveSpec, effort: Effort, *, budget: int, minor: bool
    ) -> float:
        return self.batch_cost * (1 if minor else (LEAST_RUNS + effort.runs) / 2)
