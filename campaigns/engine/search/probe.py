"""One case's curves as its search sees them, and what it takes to judge an SIR."""

import math
from collections.abc import Sequence
from dataclasses import replace

from campaigns.definition.effort import Effort
from campaigns.definition.planning import Plan
from campaigns.engine.search.sampler import Request, Sampler, Steps
from campaigns.statistics.case import Case
from campaigns.statistics.counts import ERROR_FREE_BOUND
from campaigns.statistics.curves import EVENTS_TO_LEARN_FROM, Curve, Mixture, Threshold, threshold
from campaigns.statistics.inference import inference_of
from campaigns.statistics.ledger import NO_INTERFERENCE_DB, Ledger
from campaigns.statistics.measures import (
    State,
    blocks_per_burst,
    judged_states,
    noise_states,
    placement_of,
)

NEGLIGIBLE = 0.05  # of the target: a state known this well is not sampled further
_COUNTED_EVENTS = 20
GROWTH = 1.6  # of a point's batches, from one look to the next


class Probe:
    """What the steps of a search share. It starts with the curves on noise alone."""

    def __init__(self, plan: Plan, ledger: Ledger, effort: Effort) -> None:
        self.plan, self.effort, self.sampler = plan, effort, Sampler(ledger, plan)
        self.revise(plan.case)

    def revise(self, case: Case) -> None:
        """Take a changed case. This must come before the probe has a curve with an interferer."""
        self.plan, self.case, self.target = replace(self.plan, case=case), case, case.rule.bep
        self.sampler.revise(self.plan)
        self.states, self.noise_states = judged_states(case), noise_states(case)
        self.specs = {state.role: self.plan.spec(state.role) for state in self.noise_states}

    @property
    def interfered_roles(self) -> list[str]:
        return [role for role in self.specs if placement_of(role) != "noise"]

    def weight(self, role: str) -> float:
        """The most that a curve counts for. One that is kept for other numbers of nets has none."""
        by_group: dict[int, float] = {}
        for state in self.states:
            if state.role == role:
                by_group[state.group] = by_group.get(state.group, 0) + state.weight
        return max(by_group.values(), default=0)

    def shift_db(self, role: str) -> float:
        """Return the most by which any state's interference is stronger than its role's curve."""
        return max((state.shift_db for state in self.states if state.role == role), default=0)

    def least_batches(self, role: str) -> int:
        return self.plan.setup.least_batches(self.specs[role])

    def curve(self, role: str) -> Curve:
        return self.sampler.curve(self.specs[role])

    def is_counted(self, role: str) -> bool:
        """Return whether more plain batches narrow the role's curve."""
        return inference_of(self.sampler.estimation(self.specs[role])).is_counted

    def can_narrow(self, role: str) -> bool:
        """Return whether `more_of` has any batches to offer that narrow the role's curve."""
        return self.is_counted(role)

    def mixture(self, states: Sequence[State] | None = None) -> Mixture:
        curves = {role: self.curve(role) for role in self.specs}
        return Mixture(states or self.states, curves, self.case.strata_apart)

    def noise_mixture(self, stage: str) -> Mixture:
        """All errors of a stage without the interferer, whatever the criterion judges."""
        roles = (state.role for state in self.noise_states)
        curves = {role: self.sampler.curve_of(self.specs[role], stage) for role in roles}
        return Mixture(self.noise_states, curves, self.case.strata_apart)

    def threshold(self) -> Threshold:
        noise = self.mixture(self.noise_states)
        return threshold(self.mixture(), noise, self.target, self.case.lowest_sir_db)

    def batch_bits(self, stage: str = "output") -> int:
        noise = self.specs[self.noise_states[0].role].key
        return self.sampler.ledger.counts(noise, NO_INTERFERENCE_DB, stage, 1)[0].bits

    def budget(self, role: str, weight: float, *, error_free: bool = False) -> int:
        """The most batches for one point of a state that has this weight."""
        stage, usual = self.case.rule.stage, self.effort.budget(self.batch_bits())
        # Allow for showing, with some to spare, that an error-free point meets the criterion.
        burst_bits = self.case.burst_bits[stage]
        if error_free:
            # Rare states get a little more than their share, so that all bounds fit together.
            large = [s.role for s in self.states if blocks_per_burst(self.case, s.role, stage) > 1]
            if role in large:
                burst_bits = max(burst_bits, self.curve(role).burst_bits)
                roots = sum(self.weight(each) ** 0.5 for each in sorted(set(large)))
                weight = max(weight, weight**0.5 * roots)
        bound = ERROR_FREE_BOUND * burst_bits / self.batch_bits(stage)
        needed = 1.2 * bound * weight / self.target
        if self.case.rule.events_per_hour:  # to leave room for other curves, or to count them
            needed = max(
                4 * needed, _COUNTED_EVENTS * weight / self.target / self.batch_bits(stage)
            )
        if self.case.fade_strata:  # the common strata must leave room for the deep ones
            needed *= 3
        return max(min(max(usual, math.ceil(needed)), 64 * usual), self.least_batches(role))

    def request(self, role: str, sir_db: float, batches: int = 1) -> Request:
        least = self.effort.first_look(self.least_batches(role), self.batch_bits())
        return Request(self.specs[role], sir_db, max(batches, least))

    def glance(self, role: str, sir_db: float) -> Request:
        """Return a request for an SIR at which no errors are expected.

        In a stratum of fades one batch does, until it has some errors.
        """
        request = self.request(role, sir_db)
        return request._replace(batches=1) if "@" in role else request

    def verdict(self, mixture: Mixture, sir_db: float) -> bool | None:
        """Whether the criterion is met at this one SIR, or None if that is not yet clear."""
        _, low, high = mixture.at(sir_db)
        return False if low > self.target else True if high <= self.target else None

    def toward_verdict(self, sir_db: float, share: float) -> Request | None:
        """Request the next batches that help to tell if an SIR is enough.

        They stay within this share of the budget. An SIR is enough only if every higher one is too.
        """
        mixture = self.mixture()
        beyond_db = [sir_db, *(db for db in mixture.sirs_db(sir_db) if db > sir_db)]
        _, lows, highs = mixture.along(beyond_db)
        doubted_db = [db for db, high in zip(beyond_db, highs, strict=True) if high > self.target]
        if lows.max() > self.target or not doubted_db:
            return None
        return self.best_buy(mixture, doubted_db[0], share)

    def best_buy(self, mixture: Mixture, sir_db: float, share: float) -> Request | None:
        """Request more batches of the state that leaves most doubt at this one SIR."""
        _, lows, highs = mixture.parts([sir_db])[:, :, 0].T
        unsettled = {
            group
            for group in {state.group for state in mixture.states}
            if highs[[state.group == group for state in mixture.states]].sum() > self.target
        }
        ranked = sorted(
            (
                each
                for each in zip(highs - lows, mixture.states, strict=True)
                if each[1].group in unsettled and self.can_narrow(each[1].role)
            ),
            key=lambda each: -each[0],
        )
        uncounted = sum(  # the doubt that no further batch lessens
            doubt
            for doubt, state in zip(highs - lows, mixture.states, strict=True)
            if not self.can_narrow(state.role)
        )
        for doubt, state in ranked:
            if doubt < max(NEGLIGIBLE * self.target, ranked[0][0] / 4 * (share > 0), uncounted / 2):
                break
            if request := self.more_of(state, sir_db, share):
                return request
        return None

    def more_of(self, state: State, sir_db: float, share: float) -> Request | None:
        """Request a state's next batches near this SIR, unless it has had `share` of its budget."""
        own_db = self._worth_sampling_db(state, sir_db)
        batches = self.sampler.batches(self.specs[state.role], own_db)
        error_free = share == 1 and not self.curve(state.role).at(own_db).value
        most = self.budget(
            state.role, self.weight(state.role) or state.weight, error_free=error_free
        )
        budget = max(1, int(share * most))
        if batches < budget:
            lesson = self._to_learn_bursts(state.role, own_db, budget) if error_free else None
            more = min(math.ceil(GROWTH * batches), budget)
            return lesson or self.request(state.role, own_db, more)
        return None

    def _to_learn_bursts(self, role: str, below_db: float, budget: int) -> Request | None:
        """Request batches at a lower SIR, where a few events tell the size of a burst.

        Knowing that size spares clean batches.
        """
        spec = self.specs[role]
        if self.sampler.blocks_per_burst(spec) == 1:
            return None
        for sir_db, estimate, batches in reversed(self.curve(role).points):
            if sir_db < below_db and estimate.value:
                events = self.sampler.ledger.events(spec.key, sir_db, batches)
                if events >= EVENTS_TO_LEARN_FROM:
                    break
                if batches * EVENTS_TO_LEARN_FROM < events * budget / 2:
                    return self.request(role, sir_db, math.ceil(GROWTH * batches))
        return None

    def on_grid_db(self, sir_db: float) -> float:
        """The nearest SIR that other cases and numbers of nets use too."""
        step_db = self.effort.step_db
        return round(sir_db / step_db) * step_db + 0.0 if math.isfinite(sir_db) else sir_db

    def _worth_sampling_db(self, state: State, sir_db: float) -> float:
        own_db = self.on_grid_db(Mixture.own_sir_db(state, sir_db))
        # An error-free point vouches for the error-free ones above it, so the lowest is best.
        for point in reversed(self.curve(state.role).points):
            if point.sir_db <= own_db:
                if point.estimate.value:
                    break
                own_db = point.sir_db
        return own_db

    def sample_toward_verdict(self, sir_db: float, share: float) -> Steps[None]:
        """Sample until the verdict at this one SIR is clear, or `share` of the budget is spent."""
        while self.verdict(mixture := self.mixture(), sir_db) is None and (
            request := self.best_buy(mixture, sir_db, share)
        ):
            yield from self.sampler.sample([request])
