"""The order of the steps that answer one case."""

from dataclasses import replace

from campaigns.definition.effort import Effort
from campaigns.definition.planning import Plan
from campaigns.engine.estimators import ESTIMATORS, estimator_for
from campaigns.engine.forecast_settings import is_varied
from campaigns.engine.search.baseline import find_baseline
from campaigns.engine.search.finalists import FINALISTS, worst_by_forecasts
from campaigns.engine.search.fixed_points import measure_points
from campaigns.engine.search.offset_scan import OffsetScan
from campaigns.engine.search.probe import Probe
from campaigns.engine.search.sampler import Request, Steps
from campaigns.statistics.case import NOISE_ALONE, SOFT_BITS, Case
from campaigns.statistics.curves import has_service
from campaigns.statistics.ledger import NO_INTERFERENCE_DB, Ledger
from campaigns.statistics.measures import needed_roles, parked_role, placement_of
from phy.channel.fades import strata_down_to
from protection.criteria import CRITERIA

_SCAN_ABOVE_NOISE = 5  # times its BEP


class Search:
    """The search that answers one case.

    `case` is kept up to date, so that an unfinished search can be stored.
    """

    def __init__(self, plan: Plan, ledger: Ledger, effort: Effort) -> None:
        self.case: Case = plan.case
        self._probe = Probe(plan, ledger, effort)

    @property
    def usual_seconds(self) -> float:
        """The seconds that the search's batches so far would take on a usual core."""
        spent = self._probe.sampler.plain_seconds
        return sum(ESTIMATORS[name].batch_cost * seconds for name, seconds in spent.items())

    def steps(self) -> Steps[None]:
        probe = self._probe
        self._record_curves()
        holds = yield from _holds_on_noise(probe)
        if holds and self.case.rule.added_share and self.case.measure != NOISE_ALONE:
            yield from find_baseline(probe)
            self.case = probe.case
        if self.case.measure == NOISE_ALONE:
            yield from measure_points(probe, list(probe.specs), [NO_INTERFERENCE_DB])
        elif holds or self.case.fixed_sir_db:
            yield from self._choose_curves()
            if self.case.fixed_sir_db:
                yield from measure_points(probe, probe.interfered_roles, self.case.fixed_sir_db)
            else:
                yield from estimator_for(self.case).search(probe)
        batches = {role: probe.sampler.asked(spec) for role, spec in probe.specs.items()}
        estimations = {role: probe.sampler.estimation(spec) for role, spec in probe.specs.items()}
        estimations = {role: each for role, each in estimations.items() if each.batches}
        self.case = replace(self.case, batches=batches, estimations=estimations, finished=True)

    def _choose_curves(self) -> Steps[None]:
        probe, case = self._probe, self.case
        roles = sorted(needed_roles(case))
        offsets_khz: dict[str, tuple[float, ...]] = {"parked": (case.offset_khz or 0.0,)}
        if case.offset_khz is None and any(role.startswith("parked") for role in roles):
            scan = OffsetScan((yield from _by_bit_errors(probe)))
            for nets in case.net_counts:
                role = parked_role(nets)
                offsets_khz[role] = yield from scan.worst_offsets_khz(nets)
                if case.method == SOFT_BITS and not is_varied(probe.plan.spec(role)):
                    field = scan.finalists(nets, FINALISTS)
                    offsets_khz[role] = yield from worst_by_forecasts(
                        probe, role, field, scan.neighbours
                    )
            self.case = replace(
                case,
                offset_khz=offsets_khz["parked"][0],
                net_offsets_khz={k: khz for k, khz in offsets_khz.items() if len(khz) > 1},
                offset_choice="scanned",
                scan_curves=scan.keys,
            )
        for role in roles:
            probe.specs[role] = probe.plan.spec(role, offsets_khz.get(placement_of(role), ()))
        self._record_curves()

    def _record_curves(self) -> None:
        probe = self._probe
        self.case = replace(
            self.case,
            curves={role: spec.key for role, spec in probe.specs.items()},
            least_batches={role: probe.least_batches(role) for role in probe.specs},
        )


def _by_bit_errors(probe: Probe) -> Steps[Probe]:
    """Return a probe that judges by bit errors, for ranking offsets.

    Events stop growing as soon as a failure lasts, so they cannot rank offsets.
    """
    if not probe.case.rule.events_per_hour:
        return probe
    setup, rule = probe.plan.setup, CRITERIA["5e-5"]
    if probe.case.baseline:  # noise alone may give more than that
        calm = probe.noise_mixture("output").at(NO_INTERFERENCE_DB).value
        rule = replace(rule, bep=min(max(rule.bep, _SCAN_ABOVE_NOISE * calm), 0.2))
    strata = probe.case.fade_strata and strata_down_to(rule.bep / 2)
    case = replace(
        probe.case,
        rule=rule,
        baseline=(),
        method="",
        burst_bits=setup.burst_bits(timed=False),
        fade_strata=strata,
    )
    stand_in = Probe(Plan(case=case, setup=setup), probe.sampler.ledger, probe.effort)
    yield from stand_in.sampler.sample(
        Request(spec, NO_INTERFERENCE_DB, 1) for spec in stand_in.specs.values()
    )
    return stand_in


def _holds_on_noise(probe: Probe) -> Steps[bool]:
    is_added = probe.case.rule.added_share is not None
    yield from probe.sampler.sample(
        Request(spec, NO_INTERFERENCE_DB, 2 if is_added else max(2, probe.least_batches(role)))
        for role, spec in probe.specs.items()
    )
    if is_added:
        return has_service(probe.noise_mixture("blocks"))
    while True:
        noise = probe.mixture(probe.noise_states)
        value = noise.at(NO_INTERFERENCE_DB).value
        unclear = value and probe.verdict(noise, NO_INTERFERENCE_DB) is None
        if not (unclear and (request := probe.best_buy(noise, NO_INTERFERENCE_DB, 1))):
            return value <= probe.target
        yield from probe.sampler.sample([request])
