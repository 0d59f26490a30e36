"""One case's curves as its search sees them, and what it takes to judge an SIR."""

import math

from campaigns.definition.effort import Effort
from campaigns.definition.planning import Plan
from campaigns.engine.search.sampler import Request, Sampler, Steps
from campaigns.statistics.counts import ERROR_FREE_BOUND
from campaigns.statistics.curves import Curve, Mixture, Threshold, threshold
from campaigns.statistics.ledger import NO_INTERFERENCE_DB, Ledger
from campaigns.statistics.measures import State, states

_NEGLIGIBLE = 0.05  # of the target: a state known this well is not sampled further


class Probe:
    """What the steps of a search share. It starts with the curve on noise alone."""

    def __init__(self, plan: Plan, ledger: Ledger, effort: Effort) -> None:
        self.plan, self.case, self.effort = plan, plan.case, effort
        self.target = plan.case.rule.bep
        self.sampler = Sampler(ledger, plan)
        self.states = states(plan.case)
        self.specs = {"noise": plan.spec("noise")}

    @property
    def interfered_roles(self) -> list[str]:
        return [role for role in self.specs if role != "noise"]

    def least_batches(self, role: str) -> int:
        return self.plan.setup.least_batches(self.specs[role].placement)

    def curve(self, role: str) -> Curve:
        return self.sampler.curve(self.specs[role])

    def mixture(self) -> Mixture:
        curves = {role: self.curve(role) for role in self.specs}
        return Mixture(self.states, curves, self.case.rule.extrapolated)

    def threshold(self) -> Threshold:
        return threshold(self.mixture(), self.target, self.case.lowest_sir_db)

    def batch_bits(self, stage: str = "output") -> int:
        noise = self.specs["noise"].key
        return self.sampler.ledger.counts(noise, NO_INTERFERENCE_DB, stage, 1)[0].bits

    def budget(self, weight: float) -> int:
        """The most batches for one point of a state that has this weight."""
        stage, usual = self.case.rule.stage, self.effort.budget(self.batch_bits())
        # Allow for showing, with some to spare, that an error-free point meets the criterion.
        bound = ERROR_FREE_BOUND * self.case.burst_bits[stage] / self.batch_bits(stage)
        needed = 1.2 * bound * (1 if self.case.rule.extrapolated else weight) / self.target
        return min(max(usual, math.ceil(needed)), 64 * usual)

    def request(self, role: str, sir_db: float, batches: int = 1) -> Request:
        least = self.effort.first_look(self.least_batches(role), self.batch_bits())
        return Request(self.specs[role], sir_db, max(batches, least))

    def verdict(self, sir_db: float) -> bool | None:
        """Whether the criterion is met there, or None if that is not yet clear."""
        _, low, high = self.mixture().at(sir_db)
        return False if low > self.target else True if high <= self.target else None

    def toward_verdict(self, sir_db: float, share: float) -> Request | None:
        """The next batches that help to tell if an SIR is enough, within a share of the budget."""
        if self.verdict(sir_db) is not None:
            return None
        mixture = self.mixture()

        def doubt(state: State) -> float:
            part = mixture.part(state, sir_db)
            return part.high - part.low

        ranked = sorted(self.states, key=doubt, reverse=True)
        for state in ranked:
            if doubt(state) < max(_NEGLIGIBLE * self.target, doubt(ranked[0]) / 4 * (share > 0)):
                break
            own_db = mixture.own_sir_db(state, sir_db)
            # Stay on the grid, which other cases and numbers of nets use too.
            if math.isfinite(own_db):
                own_db = round(own_db / self.effort.step_db) * self.effort.step_db + 0.0
            # An error-free point vouches for all higher SIRs, so the lowest is the best buy.
            for point in reversed(mixture.curves[state.role].points):
                if point.sir_db <= own_db:
                    if point.estimate.value:
                        break
                    own_db = point.sir_db
            batches = self.sampler.batches(self.specs[state.role], own_db)
            budget = max(1, int(share * self.budget(state.weight)))
            if batches < budget:
                return self.request(state.role, own_db, min(math.ceil(1.6 * batches), budget))
        return None

    def sample_toward_verdict(self, sir_db: float, share: float) -> Steps[None]:
        while request := self.toward_verdict(sir_db, share):
            yield from self.sampler.sample([request])
