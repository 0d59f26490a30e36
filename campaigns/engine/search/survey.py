"""Looking for SIRs above the threshold at which the criterion fails again.

A receiver that sets aside the carriers under a strong interferer may trust them under a weak one,
so passing at one SIR does not vouch for the higher ones.
"""

import itertools
import math

from campaigns.engine.search.bracket import bisect
from campaigns.engine.search.probe import NEGLIGIBLE, Probe
from campaigns.engine.search.sampler import Request, Steps
from campaigns.statistics.measures import placement_of
from campaigns.statistics.sir_limits import SIR_LIMIT_DB

HARMLESS_DB = 48  # even a tone on one carrier is then weaker than that carrier
_PARKED_STEP_DB, _STEP_DB = 4, 8  # a parked interferer's curve has the sharpest turns
_HUMP_SHARE = 0.25  # of the criterion: a hump this high may hide a peak above it
_HUMP_STEP_DB = 2.0
_MOST_EVENTS_PER_SLOT = 0.5
_FLICKERING = 0.3, 0.9  # failed blocks for each slot, where events are near their most
_EDGE_STEP_DB = 0.05  # a strong code goes from an outage to no errors in tenths of a dB


def survey(probe: Probe) -> Steps[bool]:
    """Sample the SIRs above the threshold, and return whether any were left to look at."""
    looked = False
    while requests := _unseen(probe) or at_edges_of_outages(probe) or _around_humps(probe):
        looked, before_db = True, _outermost_db(probe)
        yield from probe.sampler.sample(requests)
        if (found_db := _outermost_db(probe)) > before_db + probe.effort.step_db:
            sirs_db = probe.mixture().sirs_db(probe.case.lowest_sir_db)
            yield from bisect(
                probe,
                max(db for db in sirs_db if db < found_db),
                min((db for db in sirs_db if db >= found_db), default=SIR_LIMIT_DB),
            )
    return looked


def _outermost_db(probe: Probe) -> float:
    found = probe.threshold()
    if found.status == "unresolved":
        return math.inf if found.high_db == math.inf else probe.case.lowest_sir_db
    return found.sir_db


def _roles(probe: Probe) -> list[str]:
    """Return the roles of the curves that may rise again at higher SIRs.

    White noise alone always does less harm as it weakens.
    """
    return [
        role
        for role in probe.interfered_roles
        if placement_of(role) != "outside"
        and not placement_of(role).endswith("/none")
        and not 0 < probe.weight(role) < NEGLIGIBLE * probe.target
    ]


def _unseen(probe: Probe) -> list[Request]:
    found_db, requests = _outermost_db(probe), []
    if not math.isfinite(found_db):
        return []
    for role in _roles(probe):
        step_db = _PARKED_STEP_DB if role.startswith("parked") and "@" not in role else _STEP_DB
        start_db = found_db - probe.shift_db(role)
        seen_db = probe.curve(role).sirs_db
        for sir_db in range(math.ceil(start_db / step_db) * step_db, HARMLESS_DB + 1, step_db):
            if abs(seen_db - sir_db).min() > 1:
                requests.append(probe.glance(role, float(sir_db)))
    return requests


def at_edges_of_outages(probe: Probe) -> list[Request]:
    """Return requests for the SIRs at which an outage may begin to break up.

    A lasting outage is one event a second. Where it begins to break up there are many more.
    """
    if probe.case.rule.stage != "events":
        return []
    found_db, requests = _outermost_db(probe), []
    for role in probe.interfered_roles:
        if probe.weight(role) * _MOST_EVENTS_PER_SLOT < NEGLIGIBLE * probe.target:
            continue
        # Where a curve is forecast, even an outage exceeds the criterion, or else each of its
        # slots counts.
        if probe.request(role, 0.0).spec.settings:
            continue
        spec = probe.specs[role]
        shift_db = probe.shift_db(role)
        failures = [
            (db, probe.sampler.failures_per_slot(spec, db)) for db, _ in probe.sampler.asked(spec)
        ]
        for (left_db, left), (right_db, right) in itertools.pairwise(failures):
            unseen = left > _FLICKERING[1] and right < _FLICKERING[0]
            if unseen and right_db + shift_db > found_db and right_db - left_db > _EDGE_STEP_DB:
                middle_db = probe.effort.between(left_db, right_db)
                middle_db = round((left_db + right_db) / 2, 3) if middle_db is None else middle_db
                requests.append(probe.request(role, middle_db))
    return requests


def _around_humps(probe: Probe) -> list[Request]:
    """Halve the gaps beside the highest point to which a curve climbs again."""
    found_db, requests = _outermost_db(probe), []
    for role in _roles(probe):
        points = probe.curve(role).points
        climbs = [
            n
            for n, (left, right) in enumerate(itertools.pairwise(points), start=1)
            if right.sir_db > found_db
            and right.estimate.value > left.estimate.value
            and right.estimate.value * probe.weight(role) > _HUMP_SHARE * probe.target
        ]
        if climbs:
            top = max(climbs, key=lambda n: points[n].estimate.value)
            for left, right in itertools.pairwise(points[top - 1 : top + 2]):
                if right.sir_db - left.sir_db > _HUMP_STEP_DB:
                    middle_db = probe.effort.between(left.sir_db, right.sir_db)
                    requests += [] if middle_db is None else [probe.request(role, middle_db)]
    return requests
