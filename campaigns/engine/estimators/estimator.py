"""What the engine asks of a way to estimate error rates."""

from typing import NamedTuple, Protocol

from campaigns.definition.curve_spec import CurveSpec
from campaigns.definition.effort import Effort
from campaigns.engine.search.probe import Probe
from campaigns.engine.search.sampler import Steps
from campaigns.statistics.case import Case
from campaigns.statistics.counts import Counts
from phy.batch.link import BroadcastLink
from phy.batch.signal_cache import SignalCache


class Tally(NamedTuple):
    """What one of an estimator's batches found."""

    counts: dict[str, Counts]  # by stage, whose name is stored in at most 16 bytes
    link_batches: int = 1  # of signal, that it went through


class Estimator(Protocol):
    """A way to estimate error rates.

    It may ask for the plain batches of any curve, and for its own beside them.

    It gets its own by putting its `EstimatorSettings` into the curve's spec. They are then keyed,
    shared, stored and resumed like any others, and the curve is what its `Inference` makes of both.
    """

    @property
    def batch_cost(self) -> float:
        """About how many plain batches take as long as one of its own."""

    def suits(self, case: Case) -> bool: ...

    def search(self, probe: Probe) -> Steps[None]:
        """Sample until the threshold is known. Noise alone has been seen to meet the criterion."""

    def simulate(
        self, link: BroadcastLink, spec: CurveSpec, number: int, cache: SignalCache | None
    ) -> Tally:
        """Simulate one of the estimator's own batches, on a worker.

        Only the link, spec and number may decide it.
        """

    def expected_batches(
        self, case: Case, spec: CurveSpec, effort: Effort, *, budget: int, minor: bool
    ) -> float:
        """The work on one curve after a first look at its points, in plain batches.

        `budget` is the most for one point. A `minor` curve seldom decides the threshold.
        """
