"""Finding the SIRs at which a receiver loses lock, before the search by forecasts begins."""

from campaigns.definition.curve_spec import CurveSpec
from campaigns.engine.search.forecast_probe import ForecastProbe
from campaigns.engine.search.sampler import Request, Steps
from campaigns.engine.search.survey import HARMLESS_DB
from campaigns.statistics.filling import FIRM_BATCHES

_LOCK_LOOK_DB = 12


def outline_lock(probe: ForecastProbe, role: str, spec: CurveSpec) -> Steps[None]:
    """Run trials of lock at falling SIRs, down to where losses are common.

    A receiver may lose lock only to hops of some strength.
    """
    lowest_db = probe.case.lowest_sir_db
    for sir_db in (*map(float, range(HARMLESS_DB // 2, int(lowest_db), -_LOCK_LOOK_DB)), lowest_db):
        yield from probe.sampler.sample([Request(spec, sir_db, 1)])
        if probe.weight(role) * probe.lock(role).at(sir_db).low > probe.target:
            break
    yield from probe.sampler.sample([Request(spec, lowest_db, 1)])


def outline_drifts(probe: ForecastProbe, role: str) -> Steps[None]:
    """Find the lowest SIR from which the lock holds, since its upper limit falls from there."""
    spec = probe.own[role]

    def loses(sir_db: float) -> bool:
        count = probe.sampler.batches(spec, sir_db)
        return any(
            b.bit_errors for b in probe.sampler.ledger.counts(spec.key, sir_db, "lock", count)
        )

    while True:
        seen_db = [sir_db for sir_db, _ in probe.sampler.asked(spec)]
        lost_db = max(filter(loses, seen_db), default=seen_db[0])
        held_db = min((sir_db for sir_db in seen_db if sir_db > lost_db), default=lost_db)
        middle_db = probe.effort.between(lost_db, held_db) if held_db - lost_db > 1 else None
        request = probe.request(role, held_db if middle_db is None else middle_db, FIRM_BATCHES)
        if probe.sampler.batches(spec, request.sir_db) >= request.batches:
            return
        yield from probe.sampler.sample([request])
