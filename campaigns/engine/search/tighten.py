"""Narrowing the interval of a threshold that has been bracketed."""

from campaigns.engine.search.probe import Probe
from campaigns.engine.search.sampler import Steps
from campaigns.statistics.curves import Threshold
from campaigns.statistics.sir_limits import SIR_LIMIT_DB

_REACH_DB = 4.0  # how far from the estimate a bound is first looked for


def tighten(probe: Probe) -> Steps[None]:
    undecided: set[float] = set()  # SIRs that used their budget without a verdict
    yield from _move_ends(probe, undecided)
    yield from _centre(probe)
    yield from _move_ends(probe, undecided)


def _move_ends(probe: Probe, undecided: set[float]) -> Steps[None]:
    """Move both ends of the interval inwards until the budget no longer gives a verdict."""
    while True:
        found, requests = probe.threshold(), []
        trials_db = [
            db for side in (-1, 1) if (db := _trial_db(probe, found, side, undecided)) is not None
        ]
        if not trials_db:
            return
        for sir_db in trials_db:
            if request := probe.toward_verdict(sir_db, 1):
                requests.append(request)
            else:
                undecided.add(sir_db)
        yield from probe.sampler.sample(requests)


def _trial_db(probe: Probe, found: Threshold, side: int, undecided: set[float]) -> float | None:
    """Return an SIR to try between the estimate and one end of its interval, if one is worth it."""
    step_db, lowest_db = probe.effort.step_db, probe.case.lowest_sir_db
    bound_db = (
        max(found.low_db, lowest_db - step_db) if side < 0 else min(found.high_db, SIR_LIMIT_DB)
    )
    if found.status == "never-met" or (found.status == "none-needed" and side < 0):
        return None
    if found.status == "none-needed" and found.sir_db not in undecided:
        return found.sir_db if found.sir_db < bound_db else None
    centre_db = found.sir_db
    if found.status == "unresolved":
        centre_db = probe.mixture().sirs_db(lowest_db)[-1]
    inner_db = centre_db + side * step_db / 2
    inner_db = side * max(
        [side * inner_db, *(side * db for db in undecided if side * db < side * bound_db)]
    )
    doubt_db, gap_db = abs(inner_db - centre_db), side * (bound_db - inner_db)
    if gap_db <= doubt_db / 2 or abs(bound_db - centre_db) <= probe.effort.close_db:
        return None  # little is left to gain
    trial_db = probe.effort.between(
        inner_db, inner_db + side * min(gap_db, max(_REACH_DB, 2 * doubt_db))
    )
    return trial_db if trial_db is None or trial_db >= lowest_db else None


def _centre(probe: Probe) -> Steps[None]:
    """Give the two points around the estimate more than a first look, since it rests on them."""
    for _ in range(probe.effort.centring_rounds):
        found = probe.threshold()
        if found.status == "found":
            sirs_db = probe.mixture().sirs_db(probe.case.lowest_sir_db)
            after = next(n for n, sir_db in enumerate(sirs_db) if sir_db >= found.sir_db)
            for sir_db in sirs_db[after - 1 : after + 1]:
                yield from probe.sample_toward_verdict(sir_db, 1 / 3)
