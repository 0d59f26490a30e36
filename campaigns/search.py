"""Choosing which points to simulate, and how long, to find the SIR that meets a criterion."""

import itertools
import math
from dataclasses import replace

from campaigns.case import Case
from campaigns.counts import ERROR_FREE_BOUND
from campaigns.curves import Mixture, Threshold, threshold
from campaigns.effort import Effort
from campaigns.ledger import NO_INTERFERENCE_DB, Ledger
from campaigns.measures import State, states
from campaigns.offset_scan import worst_offset_khz
from campaigns.planning import Plan
from campaigns.sampler import Request, Sampler, Steps
from campaigns.schema import SIR_LIMIT_DB

_SPREAD_BATCHES = 8  # an in-band point has one offset a batch, so it needs several
_NEGLIGIBLE = 0.05  # of the target: a state known this well is not sampled further
_OUTLINE_RATIO = 4.0  # neighbouring points further apart in BEP get one between them
_FIXED_POINT_WIDTH = 0.4  # of the BEP: a fixed point with an interval this narrow is done


class Search:
    """One case. `case` is kept up to date, so that an unfinished search can be stored."""

    def __init__(self, plan: Plan, ledger: Ledger, effort: Effort) -> None:
        self.case: Case = plan.case
        self._plan, self._effort, self._target = plan, effort, plan.case.rule.bep
        self._sampler = Sampler(ledger, stage=plan.case.rule.stage, burst_bits=plan.case.burst_bits)
        self._states = states(plan.case)
        self._specs = {"noise": plan.noise}
        self._budget = effort.batches

    def steps(self) -> Steps[None]:
        self.case = replace(self.case, curves={"noise": self._plan.noise.key})
        if (yield from self._holds_on_noise()) or self.case.fixed_sir_db:
            yield from self._choose_curves()
            if self.case.fixed_sir_db:
                yield from self._measure_fixed_points()
            else:
                yield from self._bisect()
                yield from self._refine()
                yield from self._outline()
                yield from self._refine()
        self.case = replace(self.case, finished=True)

    def _holds_on_noise(self) -> Steps[bool]:
        noise, sampler = self._plan.noise, self._sampler
        yield from sampler.sample([Request(noise, NO_INTERFERENCE_DB, 2)])
        # Allow for showing, twice over, that an error-free point meets the criterion.
        bits = sampler.ledger.counts(noise.key, NO_INTERFERENCE_DB, self.case.rule.stage, 1)[0].bits
        needed = math.ceil(2 * ERROR_FREE_BOUND * self.case.burst_bits / (self._target * bits))
        self._budget = min(max(self._budget, needed), 64 * self._budget)
        while True:
            _, estimate, batches = sampler.point(noise, NO_INTERFERENCE_DB)
            undecided = estimate.value > 0 and estimate.low <= self._target < estimate.high
            if not undecided or batches >= 4 * self._budget:
                return estimate.value <= self._target
            yield from sampler.sample([Request(noise, NO_INTERFERENCE_DB, 2 * batches)])

    def _choose_curves(self) -> Steps[None]:
        roles = {state.role for state in self._states}
        if "parked" in roles and self.case.offset_khz is None:
            offset_khz, scanned = yield from worst_offset_khz(self._plan, self._sampler)
            self.case = replace(
                self.case, offset_khz=offset_khz, offset_choice="scanned", scan_curves=scanned
            )
        if self.case.measure == "mean" and self.case.hit_probability is not None:
            roles.add("outside")  # other numbers of nets need it, even where one net does not
        self._specs |= {role: self._plan.spec(role, self.case.offset_khz) for role in sorted(roles)}
        self.case = replace(self.case, curves={r: spec.key for r, spec in self._specs.items()})

    def _mixture(self) -> Mixture:
        curves = {role: self._sampler.curve(spec) for role, spec in self._specs.items()}
        return Mixture(self._states, curves, self.case.rule.extrapolated)

    def _request(self, role: str, sir_db: float, batches: int = 1) -> Request:
        least = _SPREAD_BATCHES if role == "in-band" else 1
        return Request(self._specs[role], sir_db, max(batches, least))

    def _toward_verdict(self, mixture: Mixture, sir_db: float, budget: int) -> Request | None:
        """The next batches that help to tell if an SIR meets the criterion, if any would."""
        _, low, high = mixture.at(sir_db)
        if low > self._target or high <= self._target:
            return None

        def doubt(state: State) -> float:
            part = mixture.part(state, sir_db)
            return part.high - part.low

        for state in sorted(self._states, key=doubt, reverse=True):
            if doubt(state) < _NEGLIGIBLE * self._target:
                break
            own_db = mixture.own_sir_db(state, sir_db)
            # An error-free point vouches for all higher SIRs, so the lowest is the best buy.
            for point in reversed(mixture.curves[state.role].points):
                if point.sir_db <= own_db:
                    if point.estimate.value:
                        break
                    own_db = point.sir_db
            batches = self._sampler.batches(self._specs[state.role], own_db)
            if batches < budget:
                return self._request(state.role, own_db, min(2 * batches, budget))
        return None

    def _fails(self, sir_db: float) -> Steps[bool]:
        """A first, cheap verdict."""
        while request := self._toward_verdict(self._mixture(), sir_db, 1):
            yield from self._sampler.sample([request])
        estimate = self._mixture().at(sir_db)
        return estimate.high > self._target and max(estimate.value, estimate.low) > self._target

    def _bisect(self) -> Steps[None]:
        failing, passing = self.case.lowest_sir_db, SIR_LIMIT_DB
        shifts_db = {state.role: state.shift_db for state in self._states}  # the largest of each
        yield from self._sampler.sample(
            self._request(role, round(failing - shifts_db.get(role, 0), 3))
            for role in self._specs
            if role != "noise"
        )
        if (yield from self._fails(failing)):
            while (middle := self._between(failing, passing)) is not None:
                if (yield from self._fails(middle)):
                    failing = middle
                else:
                    passing = middle

    def _between(self, left_db: float, right_db: float) -> float | None:
        """The roundest SIR near the middle, so that cases and efforts meet on the same points."""
        spacing = max(self._effort.step_db, 2 ** math.floor(math.log2((right_db - left_db) / 3)))
        middle = round((left_db + right_db) / 2 / spacing) * spacing + 0.0
        return middle if left_db < middle < right_db else None

    def _refine(self) -> Steps[None]:
        while True:
            mixture = self._mixture()
            found = threshold(mixture, self._target, self.case.lowest_sir_db)
            requests = [r for side in (-1, 1) if (r := self._tighten(mixture, found, side))]
            if not requests:
                return
            yield from self._sampler.sample(requests)

    def _tighten(self, mixture: Mixture, found: Threshold, side: int) -> Request | None:
        """Look for the nearest SIR on one side that can be told apart from the criterion."""
        step_db, lowest_db = self._effort.step_db, self.case.lowest_sir_db
        centre_db = mixture.sirs_db(lowest_db)[-1] if found.status == "unresolved" else found.sir_db
        if found.status == "never-met":
            return None
        nearest_db = (math.ceil(centre_db / step_db) - (side < 0)) * step_db
        for doubling in itertools.count():
            sir_db = max(nearest_db + side * (2**doubling - 1) * step_db, lowest_db)
            if not found.low_db < sir_db < min(found.high_db, SIR_LIMIT_DB):
                break
            # The two points that straddle the threshold are the least likely to be settled.
            straddles = not doubling and found.status == "found"
            budget = self._budget // 3 if straddles else self._budget
            if request := self._toward_verdict(mixture, sir_db, budget):
                return request
            if sir_db == lowest_db and side < 0:
                break
        return None

    def _outline(self) -> Steps[None]:
        """Fill in each curve, for the plots and for other duty cycles and numbers of nets."""
        while True:
            requests = []
            for role, spec in self._specs.items():
                points = self._sampler.curve(spec).points if role != "noise" else []
                if points and points[-1].estimate.value > self._target:
                    points = [*points, None]  # type: ignore[list-item]
                for left, right in itertools.pairwise(points):
                    right_db, bep = (
                        (right.sir_db, right.estimate.value) if right else (SIR_LIMIT_DB, 0)
                    )
                    steep = left.estimate.value > _OUTLINE_RATIO * max(bep, self._target / 4)
                    if steep and right_db - left.sir_db > 2 * self._effort.step_db:
                        middle = self._between(left.sir_db, right_db)
                        requests += [] if middle is None else [self._request(role, middle)]
            if not requests:
                return
            yield from self._sampler.sample(requests)

    def _measure_fixed_points(self) -> Steps[None]:
        requests = [
            self._request(role, sir_db)
            for role in self._specs
            if role != "noise"
            for sir_db in self.case.fixed_sir_db
        ]
        while requests:
            yield from self._sampler.sample(requests)
            requests = [
                request._replace(batches=min(2 * request.batches, self._budget))
                for request in requests
                for value, low, high in [self._sampler.point(request.spec, request.sir_db).estimate]
                if request.batches < self._budget and high - low > _FIXED_POINT_WIDTH * value
            ]
