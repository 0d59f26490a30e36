"""What one search has asked for, and its view of the answers."""

from collections.abc import Generator, Iterable
from typing import NamedTuple, TypeVar

from campaigns.counts import VERDICT_TAIL, bit_error_probability
from campaigns.curves import Curve, Point
from campaigns.ledger import Ledger
from campaigns.planning import Plan
from campaigns.simulation import CurveSpec


class Request(NamedTuple):
    spec: CurveSpec
    sir_db: float
    batches: int  # the first so many


Result = TypeVar("Result")
# A search yields requests, and is resumed when the ledger holds them all.
Steps = Generator[list[Request], None, Result]


class Sampler:
    """Shows a search only the batches it asked for itself.

    Its decisions then never depend on other cases, on timing or on an earlier run.
    """

    def __init__(self, ledger: Ledger, plan: Plan) -> None:
        self.ledger, self._plan = ledger, plan
        self._stage = plan.case.rule.stage
        self._points: dict[str, dict[float, Point]] = {}

    def sample(self, requests: Iterable[Request]) -> Steps[None]:
        requests = [r for r in requests if r.batches > self.batches(r.spec, r.sir_db)]
        yield requests
        for spec, sir_db, batches in sorted(requests, key=lambda request: request.batches):
            counts = self.ledger.counts(spec.key, sir_db, self._stage, batches)
            estimate = bit_error_probability(
                counts,
                burst_bits=self._plan.case.burst_bits[self._stage],
                least_batches=self._plan.setup.least_batches(spec.placement),
                tail=VERDICT_TAIL,
            )
            self._points.setdefault(spec.key, {})[sir_db] = Point(sir_db, estimate, batches)

    def point(self, spec: CurveSpec, sir_db: float) -> Point:
        return self._points[spec.key][sir_db]

    def batches(self, spec: CurveSpec, sir_db: float) -> int:
        point = self._points.get(spec.key, {}).get(sir_db)
        return point.batches if point else 0

    def curve(self, spec: CurveSpec) -> Curve:
        return Curve(list(self._points.get(spec.key, {}).values()))
