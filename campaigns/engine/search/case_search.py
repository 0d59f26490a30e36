"""The order of the steps that answer one case."""

from dataclasses import replace

from campaigns.definition.effort import Effort
from campaigns.definition.planning import Plan
from campaigns.engine.search.bracket import bracket
from campaigns.engine.search.fixed_points import measure_points
from campaigns.engine.search.offset_scan import worst_offset_khz
from campaigns.engine.search.outline import outline
from campaigns.engine.search.probe import Probe
from campaigns.engine.search.sampler import Request, Steps
from campaigns.engine.search.tighten import tighten
from campaigns.statistics.case import NOISE_ALONE, Case
from campaigns.statistics.ledger import NO_INTERFERENCE_DB, Ledger


class Search:
    """`case` is kept up to date, so that an unfinished search can be stored."""

    def __init__(self, plan: Plan, ledger: Ledger, effort: Effort) -> None:
        self.case: Case = plan.case
        self._probe = Probe(plan, ledger, effort)

    def steps(self) -> Steps[None]:
        probe = self._probe
        self._record_curves()
        holds = yield from _holds_on_noise(probe)
        if self.case.measure == NOISE_ALONE:
            yield from measure_points(probe, ["noise"], [NO_INTERFERENCE_DB])
        elif holds or self.case.fixed_sir_db:
            yield from self._choose_curves()
            if self.case.fixed_sir_db:
                yield from measure_points(probe, probe.interfered_roles, self.case.fixed_sir_db)
            else:
                yield from bracket(probe)
                yield from outline(probe)
                yield from tighten(probe)
        self.case = replace(self.case, finished=True)

    def _choose_curves(self) -> Steps[None]:
        probe = self._probe
        roles = {state.role for state in probe.states}
        if "parked" in roles and self.case.offset_khz is None:
            offset_khz, scanned = yield from worst_offset_khz(probe.plan, probe.sampler)
            self.case = replace(
                self.case, offset_khz=offset_khz, offset_choice="scanned", scan_curves=scanned
            )
        if (
            self.case.measure == "mean"
            and self.case.hit_probability is not None
            and self.case.heard_outside
        ):
            roles.add("outside")  # other numbers of nets need it, even where one net does not
        probe.specs |= {role: probe.plan.spec(role, self.case.offset_khz) for role in sorted(roles)}
        self._record_curves()

    def _record_curves(self) -> None:
        probe = self._probe
        self.case = replace(
            self.case,
            curves={role: spec.key for role, spec in probe.specs.items()},
            least_batches={role: probe.least_batches(role) for role in probe.specs},
        )


def _holds_on_noise(probe: Probe) -> Steps[bool]:
    noise, batches = probe.specs["noise"], max(2, probe.least_batches("noise"))
    while True:
        yield from probe.sampler.sample([Request(noise, NO_INTERFERENCE_DB, batches)])
        value, low, high = probe.sampler.point(noise, NO_INTERFERENCE_DB).estimate
        if not value or not low <= probe.target < high or batches >= probe.budget(1):
            return value <= probe.target
        batches *= 2
