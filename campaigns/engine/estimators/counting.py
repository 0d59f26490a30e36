"""Decoding plain batches, and counting their errors."""

from campaigns.definition.curve_spec import CurveSpec
from campaigns.definition.effort import Effort
from campaigns.engine.estimators.estimator import Tally
from campaigns.engine.plain_batches import plain_batch
from campaigns.engine.search.bracket import bracket
from campaigns.engine.search.outline import outline
from campaigns.engine.search.probe import Probe
from campaigns.engine.search.sampler import Steps
from campaigns.engine.search.survey import survey
from campaigns.engine.search.tighten import tighten
from campaigns.statistics.case import Case
from campaigns.statistics.counts import Counts
from phy.batch.link import BroadcastLink
from phy.batch.signal_cache import SignalCache

_BUDGETS_SPENT = 2.0


class Counting:
    batch_cost = 1.0

    def suits(self, case: Case) -> bool:
        return True

    def search(self, probe: Probe) -> Steps[None]:
        yield from bracket(probe)
        yield from survey(probe)
        yield from outline(probe)
        yield from tighten(probe)
        while (yield from survey(probe)):  # the threshold has moved
            yield from tighten(probe)

    def simulate(
        self, link: BroadcastLink, spec: CurveSpec, number: int, cache: SignalCache | None
    ) -> Tally:
        errors = link.errors(plain_batch(link, spec, number, cache))
        return Tally({stage: Counts.of_blocks(*blocks) for stage, blocks in errors.items()})

    def expected_batches(
        self, case: Case, spec: CurveSpec, effort: Effort, *, budget: int, minor: bool
    ) -> float:
        return 0 if minor else int(_BUDGETS_SPENT * budget / (3 if case.fade_strata else 1))
