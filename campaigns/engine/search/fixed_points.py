"""Measuring the SIRs that a study lists, in place of a search."""

from collections.abc import Sequence

from campaigns.engine.search.probe import Probe
from campaigns.engine.search.sampler import Steps

_WIDTH = 0.2  # of the BEP: a point with an interval this narrow is done


def measure_points(probe: Probe, roles: Sequence[str], sirs_db: Sequence[float]) -> Steps[None]:
    # Several nets read a curve at a lower SIR of its own, so it is simulated there.
    shifts_db = {
        role: {s.shift_db for s in probe.states if s.role == role} or {0.0} for role in roles
    }
    wanted = (
        (role, round(db - shift, 3))
        for role in roles
        for shift in sorted(shifts_db[role])
        for db in sirs_db
    )
    points = dict.fromkeys(wanted, 1)
    while points:
        yield from probe.sampler.sample(
            probe.request(*point, batches) for point, batches in points.items()
        )
        for role, sir_db in list(points):
            _, (value, low, high), batches = probe.sampler.point(probe.specs[role], sir_db)
            budget = probe.budget(role, probe.weight(role))
            points[role, sir_db] = min(2 * batches, budget)
            if batches >= budget or high - low <= _WIDTH * value:
                del points[role, sir_db]
