"""Finding the threshold roughly, with as few batches a point as can be."""

import math

from campaigns.engine.search.probe import Probe
from campaigns.engine.search.sampler import Steps
from campaigns.statistics.sir_limits import SIR_LIMIT_DB

_SHIFT_STEP_DB = 10


def bracket(probe: Probe, within_db: float = 0) -> Steps[None]:
    failing, passing = probe.case.lowest_sir_db, SIR_LIMIT_DB
    shifts_db = {state.role: state.shift_db for state in probe.states}  # the largest of each
    yield from probe.sampler.sample(
        probe.request(
            role, failing - _SHIFT_STEP_DB * math.ceil(shifts_db.get(role, 0) / _SHIFT_STEP_DB)
        )
        for role in probe.interfered_roles
    )
    if not (yield from _seems_met(probe, failing)):
        yield from bisect(probe, failing, passing, within_db)


def bisect(probe: Probe, failing_db: float, passing_db: float, within_db: float = 0) -> Steps[None]:
    while (middle := probe.effort.between(failing_db, passing_db)) is not None:
        if passing_db - failing_db <= within_db:
            break
        met = yield from _seems_met(probe, middle)
        failing_db, passing_db = (failing_db, middle) if met else (middle, passing_db)


def _seems_met(probe: Probe, sir_db: float) -> Steps[bool]:
    yield from probe.sample_toward_verdict(sir_db, 0)
    mixture = probe.mixture()
    verdict = probe.verdict(mixture, sir_db)
    return mixture.at(sir_db).value <= probe.target if verdict is None else verdict
