"""Searching for a criterion of error events that are too rare to count in plain batches."""

import math
from dataclasses import replace

from campaigns.definition.curve_spec import Ladder
from campaigns.definition.schema import SIR_LIMIT_DB
from campaigns.engine.search.probe import Probe
from campaigns.engine.search.sampler import Request, Steps
from campaigns.engine.search.survey import HARMLESS_DB
from campaigns.statistics.ladders import LEAST_RUNS
from campaigns.statistics.ledger import NO_INTERFERENCE_DB
from campaigns.statistics.measures import placement_of

_COUNTABLE_EVENTS = 0.5  # in a batch
_BELOW_TARGET = 8  # times, for each of the curves that are summed: where a run ends
_LOOK_BATCHES = 2
_CLOSE_DB = 2.0  # a curve that ends this far below the threshold needs no more runs


def are_rare(probe: Probe) -> bool:
    counts_events = probe.case.rule.events_per_hour is not None
    return counts_events and probe.target * probe.batch_bits("events") < _COUNTABLE_EVENTS


def climb_ladders(probe: Probe) -> Steps[None]:
    """One run for each curve shows which of them matter. Those get more."""
    roles = [role for role in probe.specs if probe.weight(role)]
    starts_db = {}
    for role in roles:
        quiet = placement_of(role) == "noise"
        starts_db[role] = NO_INTERFERENCE_DB if quiet else (yield from _start_db(probe, role))

    def request(role: str, runs: int) -> Request:
        least = probe.target / probe.weight(role) / (_BELOW_TARGET * max(len(roles), 2))
        ladder = Ladder(lowest_sir_db=_lowest_db(probe, role), least_rate=float(f"{least:.2g}"))
        return Request(replace(probe.specs[role], ladder=ladder), starts_db[role], runs)

    yield from probe.sampler.sample(request(role, 1) for role in roles)
    runs = LEAST_RUNS
    while True:
        wanted = [request(role, runs) for role in roles if _matters(probe, role)]
        if any(probe.sampler.batches(spec, db) < runs for spec, db, _ in wanted):
            yield from probe.sampler.sample(wanted)
        elif runs >= probe.effort.runs or _is_narrow(probe):
            return
        else:
            runs *= 2


def _shift_db(probe: Probe, role: str) -> float:
    return max(state.shift_db for state in probe.states if state.role == role)


def _lowest_db(probe: Probe, role: str) -> float:
    return probe.case.lowest_sir_db - math.ceil(_shift_db(probe, role))


def _start_db(probe: Probe, role: str) -> Steps[float]:
    """The highest SIR at which a few plain batches show an event, or else the lowest."""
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
    return failing_db


def _matters(probe: Probe, role: str) -> bool:
    found = probe.threshold()
    near_db = found.sir_db if math.isfinite(found.sir_db) else probe.case.lowest_sir_db
    end_db = probe.sampler.ladder_end_db(probe.specs[role])
    if placement_of(role) == "noise":
        return end_db > -0.1
    return end_db + _shift_db(probe, role) > near_db - _CLOSE_DB


def _is_narrow(probe: Probe) -> bool:
    found, close_db = probe.threshold(), probe.effort.close_db
    if found.status != "found":
        return found.status == "never-met" or found.high_db == found.sir_db
    return max(found.high_db - found.sir_db, found.sir_db - found.low_db) <= close_db
