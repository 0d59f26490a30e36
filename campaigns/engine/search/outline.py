"""Filling in each curve, for the plots, for `compare`, and for other duty cycles and nets."""

import itertools
from collections.abc import Iterator

from campaigns.definition.effort import VARIED_BATCHES
from campaigns.engine.search.probe import Probe
from campaigns.engine.search.sampler import Steps
from campaigns.statistics.sir_limits import SIR_LIMIT_DB

_OUTLINE_RATIO = 4.0  # neighbouring points further apart in BEP get one between them
_ANCHOR_BEP = (1e-3, 0.1)


def outline(probe: Probe) -> Steps[None]:
    roles = probe.interfered_roles
    while requests := [probe.request(role, db) for role in roles for db in _gaps_db(probe, role)]:
        yield from probe.sampler.sample(requests)
    yield from _anchor(probe)


def _gaps_db(probe: Probe, role: str) -> Iterator[float]:
    points = [(point.sir_db, point.estimate.value) for point in probe.curve(role).points]
    least_bep, widest_db = probe.target / 4, 2 * probe.effort.step_db
    if probe.case.odds or probe.case.fade_strata:  # dear, so spend only where the state counts
        least_bep, widest_db = least_bep / (probe.weight(role) or _fade_weight(probe, role)), 4.0
    if points[-1][1] > 4 * least_bep:
        points.append((SIR_LIMIT_DB, 0.0))
    for (left_db, left), (right_db, right) in itertools.pairwise(points):
        if left > _OUTLINE_RATIO * max(right, least_bep) and right_db - left_db > widest_db:
            middle = probe.effort.between(left_db, right_db)
            yield from [] if middle is None else [middle]


def _fade_weight(probe: Probe, role: str) -> float:
    stratum = role.partition("@")[2]
    return probe.noise_states[int(stratum or 0)].weight


def _anchor(probe: Probe) -> Steps[None]:
    """Add batches where errors are many and batches cheap, to give precise points to compare."""
    batches = probe.effort.first_look(VARIED_BATCHES, probe.batch_bits())
    if batches == VARIED_BATCHES and not probe.case.fade_strata:
        yield from probe.sampler.sample(
            probe.request(role, point.sir_db, batches)
            for role in probe.interfered_roles
            for point in probe.curve(role).points
            if _ANCHOR_BEP[0] < point.estimate.value < _ANCHOR_BEP[1]
        )
