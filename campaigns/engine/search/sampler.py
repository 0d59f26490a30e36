"""What one search has asked for, and its view of the answers."""

from collections import defaultdict
from collections.abc import Generator, Iterable
from dataclasses import replace
from typing import NamedTuple, TypeVar

from campaigns.definition.curve_spec import CurveSpec
from campaigns.definition.planning import Plan
from campaigns.engine.batch_cost import usual_cpu_seconds
from campaigns.statistics.case import Estimation
from campaigns.statistics.counts import VERDICT_TAIL, Counts
from campaigns.statistics.curve_builder import Evidence, build_curve, judged_curve
from campaigns.statistics.curves import Curve, Point
from campaigns.statistics.ledger import Ledger
from campaigns.statistics.measures import blocks_per_burst
from interferers.hopping import Hopping


class Request(NamedTuple):
    spec: CurveSpec
    sir_db: float
    batches: int  # the first so many


Result = TypeVar("Result")
# A search yields requests, and is resumed when the ledger holds them all.
Steps = Generator[list[Request], None, Result]


class Sampler:
    """A view of the ledger that shows a search only the batches it asked for itself.

    The search's decisions then never depend on other cases, on timing or on an earlier run.
    """

    def __init__(self, ledger: Ledger, plan: Plan) -> None:
        self.ledger, self._plan = ledger, plan
        # For each estimator, this is what as many plain batches would take on a usual core.
        self.plain_seconds: dict[str, float] = defaultdict(float)
        self._stage = plan.case.rule.stage
        self._asked: dict[str, dict[float, int]] = {}
        self._curves: dict[str, Curve] = {}
        self._estimations: dict[str, Estimation] = {}  # by the key of the plain curve

    def sample(self, requests: Iterable[Request]) -> Steps[None]:
        requests = [r for r in requests if r.batches > self.batches(r.spec, r.sir_db)]
        yield requests
        for spec, sir_db, batches in sorted(requests, key=lambda request: request.batches):
            more = batches - self.batches(spec, sir_db)
            self.plain_seconds[spec.estimator] += more * usual_cpu_seconds(spec)
            self._asked.setdefault(spec.key, {})[sir_db] = batches
            plain_key = spec.key
            if spec.settings:
                plain_key = replace(spec, settings=None).key
                self._estimations[plain_key] = spec.settings.noted(
                    self._estimations.get(plain_key, Estimation()), spec.key, self.asked(spec)
                )
            self._curves.pop(plain_key, None)

    def estimation(self, spec: CurveSpec) -> Estimation:
        """Return the estimation that a plain curve rests on.

        The curve is counted until an estimator samples it, and then belongs to the latest one.
        """
        return self._estimations.get(spec.key, Estimation())

    def point(self, spec: CurveSpec, sir_db: float) -> Point:
        return next(point for point in self.curve(spec).points if point.sir_db == sir_db)

    def failures_per_slot(self, spec: CurveSpec, sir_db: float) -> float:
        """Return the mean number of failed blocks in a slot of one service."""
        batches = self.batches(spec, sir_db)
        blocks, slots = (
            Counts.total(self.ledger.counts(spec.key, sir_db, stage, batches))
            for stage in ("output", "events")
        )
        return blocks.block_errors / slots.bits

    def asked(self, spec: CurveSpec) -> tuple[tuple[float, int], ...]:
        return tuple(sorted(self._asked.get(spec.key, {}).items()))

    def batches(self, spec: CurveSpec, sir_db: float) -> int:
        return self._asked.get(spec.key, {}).get(sir_db, 0)

    def blocks_per_burst(self, spec: CurveSpec) -> int:
        return blocks_per_burst(self._plan.case, _role(spec), self._stage)

    def curve(self, spec: CurveSpec) -> Curve:
        """Return the curve that the criterion is applied to."""
        if spec.key not in self._curves:
            self._curves[spec.key] = judged_curve(
                self._plan.case, self.ledger, self._evidence(spec), VERDICT_TAIL
            )
        return self._curves[spec.key]

    def curve_of(self, spec: CurveSpec, stage: str) -> Curve:
        return build_curve(self._plan.case, self.ledger, self._evidence(spec), stage, VERDICT_TAIL)

    def revise(self, plan: Plan) -> None:
        self._plan = plan
        self._curves.clear()

    def _evidence(self, spec: CurveSpec) -> Evidence:
        least = self._plan.setup.least_batches(spec)
        return Evidence(_role(spec), spec.key, self.asked(spec), least, self.estimation(spec))


def _role(spec: CurveSpec) -> str:
    """Return as much of a curve's role as its inference depends on.

    The curves of a scan have no role of their own.
    """
    placed, name = spec.placement, "parked" if spec.placement else "noise"
    if isinstance(placed, Hopping):
        name = f"hopping/{placed.stratum}"
    return f"{name}@{spec.fade.stratum}" if spec.fade else name
