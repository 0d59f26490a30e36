"""Searching for a criterion of error events that are too rare to count in plain batches."""

import math
from dataclasses import replace

from campaigns.engine.rare_events import Ladder
from campaigns.engine.search.probe import Probe
from campaigns.engine.search.sampler import Request, Steps
from campaigns.engine.search.survey import HARMLESS_DB, at_edges_of_outages
from campaigns.engine.search.tighten import tighten
from campaigns.statistics.ladders import LEAST_RUNS, end_db
from campaigns.statistics.ledger import NO_INTERFERENCE_DB
from campaigns.statistics.measures import placement_of
from campaigns.statistics.sir_limits import SIR_LIMIT_DB

_COUNTABLE_EVENTS, _START_EVENTS = 0.05, 0.25  # in a batch
_BELOW_TARGET = 8  # times, for each of the curves that are summed: where a run ends
_LOOK_BATCHES, _START_BATCHES = 2, 8
_CLOSE_DB = 2.0  # a curve that ends this far below the threshold needs no more runs


def rare_roles(probe: Probe) -> list[str]:
    """Return the roles of the curves whose share of the criterion is too small to count."""
    events = probe.target * probe.batch_bits("events")
    return [role for role in probe.specs if events < _COUNTABLE_EVENTS * probe.weight(role)]


def climb_ladders(probe: Probe) -> Steps[None]:
    """Search for the threshold by runs of splitting.

    One run for each curve shows which of them matter. Those get more.
    """
    roles, starts_db = rare_roles(probe), {}
    for role in probe.interfered_roles:
        if probe.weight(role):
            starts_db[role] = yield from _start_db(probe, role)

    def request(role: str, runs: int) -> Request:
        least = probe.target / probe.weight(role) / (_BELOW_TARGET * max(len(roles), 2))
        ladder = Ladder(lowest_sir_db=_lowest_db(probe, role), least_rate=float(f"{least:.2g}"))
        spec = replace(probe.specs[role], settings=ladder)
        return Request(spec, starts_db.get(role, NO_INTERFERENCE_DB), runs)

    def lacking(runs: int) -> list[Request]:
        wanted = (request(role, runs) for role in roles if _matters(probe, role))
        return [each for each in wanted if probe.sampler.batches(each.spec, each.sir_db) < runs]

    yield from probe.sampler.sample(request(role, 1) for role in roles)
    while requests := at_edges_of_outages(probe):
        yield from probe.sampler.sample(requests)
    runs = LEAST_RUNS
    while True:
        while requests := lacking(runs):
            yield from probe.sampler.sample(requests)
        yield from tighten(probe)  # the other curves, which may move the threshold
        if not lacking(runs):
            if runs >= probe.effort.runs or _is_narrow(probe):
                return
            runs *= 2


def _lowest_db(probe: Probe, role: str) -> float:
    return probe.case.lowest_sir_db - math.ceil(probe.shift_db(role))


def _start_db(probe: Probe, role: str) -> Steps[float]:
    """Find about the highest SIR at which plain batches often show an event, or else the lowest."""
    spec, lowest_db = probe.specs[role], _lowest_db(probe, role)

    def fails(sir_db: float) -> Steps[bool]:
        yield from probe.sampler.sample([Request(spec, sir_db, _LOOK_BATCHES)])
        return probe.sampler.point(spec, sir_db).estimate.value > 0

    yield from fails(lowest_db)
    failing_db, passing_db = lowest_db, SIR_LIMIT_DB
    for sir_db in map(
        float, range(HARMLESS_DB, int(lowest_db), -4 if spec.receiver.adapts else -8)
    ):
        if (yield from fails(sir_db)):
            failing_db = sir_db
            break
        passing_db = sir_db
    while (middle_db := probe.effort.between(failing_db, passing_db)) is not None:
        failed = yield from fails(middle_db)
        failing_db, passing_db = (middle_db, passing_db) if failed else (failing_db, middle_db)
    stride_db = probe.effort.step_db
    while failing_db > lowest_db:
        yield from probe.sampler.sample([Request(spec, failing_db, _START_BATCHES)])
        rate = probe.sampler.point(spec, failing_db).estimate.value
        if rate * probe.batch_bits("events") >= _START_EVENTS:
            break
        failing_db, stride_db = max(failing_db - stride_db, lowest_db), 2 * stride_db
    return failing_db


def _matters(probe: Probe, role: str) -> bool:
    found = probe.threshold()
    near_db = found.sir_db if math.isfinite(found.sir_db) else probe.case.lowest_sir_db
    estimation = probe.sampler.estimation(probe.specs[role])
    ((start_db, runs),) = estimation.batches
    above_db = end_db(probe.sampler.ledger.runs(estimation.curve, start_db, runs))
    if placement_of(role) == "noise":  # its ladder ends at a C/N, less the one asked for
        return above_db > -0.1
    return above_db + start_db + probe.shift_db(role) > near_db - _CLOSE_DB


def _is_narrow(probe: Probe) -> bool:
    found, close_db = probe.threshold(), probe.effort.close_db
    if found.status != "found":
        return found.status == "never-met" or found.high_db == found.sir_db
    return max(found.high_db - found.sir_db, found.sir_db - found.low_db) <= close_db
