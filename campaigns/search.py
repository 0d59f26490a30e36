"""Choosing which points to simulate, and how long, to find the SIR that meets a criterion."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from campaigns.case import NOISE_ALONE, Case
from campaigns.counts import ERROR_FREE_BOUND
from campaigns.curves import Mixture, Threshold, threshold
from campaigns.effort import VARIED_BATCHES, Effort
from campaigns.ledger import NO_INTERFERENCE_DB, Ledger
from campaigns.measures import State, states
from campaigns.offset_scan import worst_offset_khz
from campaigns.planning import Plan
from campaigns.sampler import Request, Sampler, Steps
from campaigns.schema import SIR_LIMIT_DB

_NEGLIGIBLE = 0.05  # of the target: a state known this well is not sampled further
_SHIFT_STEP_DB = 10
_REACH_DB = 4.0  # how far from the estimate a bound is first looked for
_OUTLINE_RATIO = 4.0  # neighbouring points further apart in BEP get one between them
_ANCHOR_BEP = (1e-3, 0.1)
_FIXED_POINT_WIDTH = 0.2  # of the BEP: a fixed point with an interval this narrow is done


class Search:
    """One case. `case` is kept up to date, so that an unfinished search can be stored."""

    def __init__(self, plan: Plan, ledger: Ledger, effort: Effort) -> None:
        self.case: Case = plan.case
        self._plan, self._effort, self._target = plan, effort, plan.case.rule.bep
        self._sampler = Sampler(ledger, plan)
        self._states = states(plan.case)
        self._specs = {"noise": plan.spec("noise")}
        self._undecided: set[float] = set()  # SIRs that used their budget without a verdict

    def steps(self) -> Steps[None]:
        self._record_curves()
        holds = yield from self._holds_on_noise()
        if self.case.measure == NOISE_ALONE:
            yield from self._measure_points(["noise"], [NO_INTERFERENCE_DB])
        elif holds or self.case.fixed_sir_db:
            yield from self._choose_curves()
            if self.case.fixed_sir_db:
                yield from self._measure_points(self._interfered_roles, self.case.fixed_sir_db)
            else:
                yield from self._bisect()
                yield from self._outline()
                yield from self._anchor()
                yield from self._tighten()
                yield from self._centre()
                yield from self._tighten()
        self.case = replace(self.case, finished=True)

    def _holds_on_noise(self) -> Steps[bool]:
        noise, batches = self._specs["noise"], max(2, self.case.least_batches["noise"])
        while True:
            yield from self._sampler.sample([Request(noise, NO_INTERFERENCE_DB, batches)])
            value, low, high = self._sampler.point(noise, NO_INTERFERENCE_DB).estimate
            if not value or not low <= self._target < high or batches >= self._budget(1):
                return value <= self._target
            batches *= 2

    def _batch_bits(self, stage: str) -> int:
        return self._sampler.ledger.counts(self._specs["noise"].key, NO_INTERFERENCE_DB, stage, 1)[
            0
        ].bits

    def _budget(self, weight: float) -> int:
        """The most batches for one point of a state that has this weight."""
        stage, usual = self.case.rule.stage, self._effort.budget(self._batch_bits("output"))
        # Allow for showing, with some to spare, that an error-free point meets the criterion.
        bound = ERROR_FREE_BOUND * self.case.burst_bits[stage] / self._batch_bits(stage)
        needed = 1.2 * bound * (1 if self.case.rule.extrapolated else weight) / self._target
        return min(max(usual, math.ceil(needed)), 64 * usual)

    def _choose_curves(self) -> Steps[None]:
        roles = {state.role for state in self._states}
        if "parked" in roles and self.case.offset_khz is None:
            offset_khz, scanned = yield from worst_offset_khz(self._plan, self._sampler)
            self.case = replace(
                self.case, offset_khz=offset_khz, offset_choice="scanned", scan_curves=scanned
            )
        if (
            self.case.measure == "mean"
            and self.case.hit_probability is not None
            and self.case.heard_outside
        ):
            roles.add("outside")  # other numbers of nets need it, even where one net does not
        self._specs |= {role: self._plan.spec(role, self.case.offset_khz) for role in sorted(roles)}
        self._record_curves()

    def _record_curves(self) -> None:
        least = self._plan.setup.least_batches
        self.case = replace(
            self.case,
            curves={role: spec.key for role, spec in self._specs.items()},
            least_batches={role: least(spec.placement) for role, spec in self._specs.items()},
        )

    @property
    def _interfered_roles(self) -> list[str]:
        return [role for role in self._specs if role != "noise"]

    def _mixture(self) -> Mixture:
        curves = {role: self._sampler.curve(spec) for role, spec in self._specs.items()}
        return Mixture(self._states, curves, self.case.rule.extrapolated)

    def _request(self, role: str, sir_db: float, batches: int = 1) -> Request:
        least = self._effort.first_look(self.case.least_batches[role], self._batch_bits("output"))
        return Request(self._specs[role], sir_db, max(batches, least))

    def _toward_verdict(self, mixture: Mixture, sir_db: float, share: float) -> Request | None:
        """The next batches that help to tell if an SIR is enough, within a share of the budget."""
        if self._verdict(mixture, sir_db) is not None:
            return None

        def doubt(state: State) -> float:
            part = mixture.part(state, sir_db)
            return part.high - part.low

        ranked = sorted(self._states, key=doubt, reverse=True)
        for state in ranked:
            if doubt(state) < max(_NEGLIGIBLE * self._target, doubt(ranked[0]) / 4 * (share > 0)):
                break
            own_db = mixture.own_sir_db(state, sir_db)
            # Stay on the grid, which other cases and numbers of nets use too.
            if math.isfinite(own_db):
                own_db = round(own_db / self._effort.step_db) * self._effort.step_db + 0.0
            # An error-free point vouches for all higher SIRs, so the lowest is the best buy.
            for point in reversed(mixture.curves[state.role].points):
                if point.sir_db <= own_db:
                    if point.estimate.value:
                        break
                    own_db = point.sir_db
            batches = self._sampler.batches(self._specs[state.role], own_db)
            budget = max(1, int(share * self._budget(state.weight)))
            if batches < budget:
                return self._request(state.role, own_db, min(math.ceil(1.6 * batches), budget))
        return None

    def _verdict(self, mixture: Mixture, sir_db: float) -> bool | None:
        _, low, high = mixture.at(sir_db)
        return False if low > self._target else True if high <= self._target else None

    def _sample_toward_verdict(self, sir_db: float, share: float) -> Steps[None]:
        while request := self._toward_verdict(self._mixture(), sir_db, share):
            yield from self._sampler.sample([request])

    def _seems_met(self, sir_db: float) -> Steps[bool]:
        yield from self._sample_toward_verdict(sir_db, 0)
        verdict = self._verdict(self._mixture(), sir_db)
        return self._mixture().at(sir_db).value <= self._target if verdict is None else verdict

    def _bisect(self) -> Steps[None]:
        """Find the threshold roughly, with as few batches a point as can be."""
        failing, passing = self.case.lowest_sir_db, SIR_LIMIT_DB
        shifts_db = {state.role: state.shift_db for state in self._states}  # the largest of each
        yield from self._sampler.sample(
            self._request(
                role, failing - _SHIFT_STEP_DB * math.ceil(shifts_db.get(role, 0) / _SHIFT_STEP_DB)
            )
            for role in self._interfered_roles
        )
        if not (yield from self._seems_met(failing)):
            while (middle := self._between(failing, passing)) is not None:
                failing, passing = (
                    (failing, middle) if (yield from self._seems_met(middle)) else (middle, passing)
                )

    def _between(self, one_db: float, other_db: float) -> float | None:
        """The roundest SIR near the middle, so that cases and efforts meet on the same points."""
        left_db, right_db = sorted((one_db, other_db))
        if left_db == right_db:
            return None
        spacing = max(self._effort.step_db, 2 ** math.floor(math.log2((right_db - left_db) / 2)))
        middle = round((left_db + right_db) / 2 / spacing) * spacing + 0.0
        return middle if left_db < middle < right_db else None

    def _tighten(self) -> Steps[None]:
        """Move both ends of the interval inwards until the budget no longer gives a verdict."""
        while True:
            mixture, requests = self._mixture(), []
            found = threshold(mixture, self._target, self.case.lowest_sir_db)
            trials_db = [
                db for side in (-1, 1) if (db := self._trial_db(mixture, found, side)) is not None
            ]
            if not trials_db:
                return
            for sir_db in trials_db:
                if request := self._toward_verdict(mixture, sir_db, 1):
                    requests.append(request)
                else:
                    self._undecided.add(sir_db)
            yield from self._sampler.sample(requests)

    def _trial_db(self, mixture: Mixture, found: Threshold, side: int) -> float | None:
        """An SIR between the interval's end on one side and the estimate."""
        step_db, lowest_db = self._effort.step_db, self.case.lowest_sir_db
        bound_db = (
            max(found.low_db, lowest_db - step_db) if side < 0 else min(found.high_db, SIR_LIMIT_DB)
        )
        if found.status == "never-met" or (found.status == "none-needed" and side < 0):
            return None
        if found.status == "none-needed" and found.sir_db not in self._undecided:
            return found.sir_db if found.sir_db < bound_db else None
        centre_db = mixture.sirs_db(lowest_db)[-1] if found.status == "unresolved" else found.sir_db
        inner_db = centre_db + side * step_db / 2
        inner_db = side * max(
            [side * inner_db, *(side * db for db in self._undecided if side * db < side * bound_db)]
        )
        doubt_db, gap_db = abs(inner_db - centre_db), side * (bound_db - inner_db)
        if (
            gap_db <= doubt_db / 2 or abs(bound_db - centre_db) <= self._effort.close_db
        ):  # little is left to gain
            return None
        trial_db = self._between(
            inner_db, inner_db + side * min(gap_db, max(_REACH_DB, 2 * doubt_db))
        )
        return trial_db if trial_db is None or trial_db >= lowest_db else None

    def _centre(self) -> Steps[None]:
        """The estimate rests on the two points around it, so they need more than a first look."""
        for _ in range(self._effort.centring_rounds):
            mixture = self._mixture()
            found = threshold(mixture, self._target, self.case.lowest_sir_db)
            if found.status == "found":
                sirs_db = mixture.sirs_db(self.case.lowest_sir_db)
                after = next(n for n, sir_db in enumerate(sirs_db) if sir_db >= found.sir_db)
                for sir_db in sirs_db[after - 1 : after + 1]:
                    yield from self._sample_toward_verdict(sir_db, 1 / 3)

    def _outline(self) -> Steps[None]:
        """Fill in each curve, for the plots and for other duty cycles and numbers of nets."""
        roles = self._interfered_roles
        while requests := [self._request(role, db) for role in roles for db in self._gaps_db(role)]:
            yield from self._sampler.sample(requests)

    def _anchor(self) -> Steps[None]:
        """Where errors are many and batches cheap, a few more make a precise point to compare."""
        batches = self._effort.first_look(VARIED_BATCHES, self._batch_bits("output"))
        if batches == VARIED_BATCHES:
            yield from self._sampler.sample(
                self._request(role, point.sir_db, batches)
                for role in self._interfered_roles
                for point in self._sampler.curve(self._specs[role]).points
                if _ANCHOR_BEP[0] < point.estimate.value < _ANCHOR_BEP[1]
            )

    def _gaps_db(self, role: str) -> Iterator[float]:
        points = [
            (p.sir_db, p.estimate.value) for p in self._sampler.curve(self._specs[role]).points
        ]
        least_bep, widest_db = self._target / 4, 2 * self._effort.step_db
        if self.case.odds:  # timed batches are dear, so spend them only where the state counts
            weight = sum(state.weight for state in self._states if state.role == role)
            least_bep, widest_db = least_bep / (1 if self.case.rule.extrapolated else weight), 4.0
        if points[-1][1] > self._target:
            points.append((SIR_LIMIT_DB, 0.0))
        for (left_db, left), (right_db, right) in itertools.pairwise(points):
            if left > _OUTLINE_RATIO * max(right, least_bep) and right_db - left_db > widest_db:
                middle = self._between(left_db, right_db)
                yield from [] if middle is None else [middle]

    def _measure_points(self, roles: Sequence[str], sirs_db: Sequence[float]) -> Steps[None]:
        weights = {state.role: state.weight for state in self._states}
        # Several nets read a curve at a lower SIR of its own, so it is simulated there.
        shifts_db = {
            role: {s.shift_db for s in self._states if s.role == role} or {0.0} for role in roles
        }
        wanted = (
            (role, round(db - shift, 3))
            for role in roles
            for shift in sorted(shifts_db[role])
            for db in sirs_db
        )
        points = dict.fromkeys(wanted, 1)
        while points:
            yield from self._sampler.sample(
                self._request(*point, batches) for point, batches in points.items()
            )
            for role, sir_db in list(points):
                _, (value, low, high), batches = self._sampler.point(self._specs[role], sir_db)
                budget = self._budget(weights.get(role, 0))
                points[role, sir_db] = min(2 * batches, budget)
                if batches >= budget or high - low <= _FIXED_POINT_WIDTH * value:
                    del points[role, sir_db]
