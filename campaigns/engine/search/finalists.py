"""Ranking the worst offsets again by forecasts, at the criterion's own rate of error events.

A race by bit errors runs at rates hundreds of times higher, where other weak spots may lead.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

from campaigns.definition.curve_spec import CurveSpec
from campaigns.engine.forecast_settings import forecasts_for
from campaigns.engine.search.offset_candidates import Offsets
from campaigns.engine.search.probe import Probe
from campaigns.engine.search.sampler import Request, Steps
from campaigns.engine.search.survey import HARMLESS_DB
from campaigns.statistics.forecasts import raw_rate

FINALISTS = 32
# Each round gives how many go on, how many of those bring their neighbours, and their batches.
_ROUNDS = ((None, 0, 1), (8, 3, 1), (6, 0, 3), (2, 0, 8))
_DESCENT_DB = 8


def worst_by_forecasts(
    probe: Probe, role: str, field: Sequence[Offsets], around: Callable[[Offsets], list[Offsets]]
) -> Steps[Offsets]:
    """Return the offsets that do most harm, as forecasts rank them.

    The `field` begins with the one that is thought worst. `around` gives neighbours.
    """
    running = list(field)
    for kept, explored, batches in _ROUNDS:
        near = [each for best in running[:explored] for each in around(best)]
        farther = [each for offsets in near for each in around(offsets)]
        running = list(dict.fromkeys(running[:kept] + near + farther))
        specs = {each: _spec(probe, role, each) for each in running}
        if len(running) > 1:
            sir_db = yield from _where_it_just_fails(probe, specs[running[0]])
            yield from probe.sampler.sample(Request(specs[e], sir_db, batches) for e in running)
            rates = {each: _rate(probe, specs[each], sir_db, batches) for each in running}
            running.sort(key=rates.__getitem__, reverse=True)
    return running[0]


def _spec(probe: Probe, role: str, offsets: Offsets) -> CurveSpec:
    spec = replace(probe.plan.spec(role, offsets), scan=True, seed=0)
    return replace(spec, settings=forecasts_for(spec))


def _rate(probe: Probe, spec: CurveSpec, sir_db: float, batches: int) -> float:
    return raw_rate(probe.sampler.ledger.runs(spec.key, sir_db, batches))


def _where_it_just_fails(probe: Probe, spec: CurveSpec) -> Steps[float]:
    """Return the highest SIR that exceeds the criterion, or else the one that is worst."""
    rates: dict[float, float] = {}

    def fails(sir_db: float) -> Steps[bool]:
        yield from probe.sampler.sample([Request(spec, sir_db, 1)])
        rates[sir_db] = _rate(probe, spec, sir_db, 1)
        return rates[sir_db] > probe.target + sum(probe.case.baseline[:1])

    lowest_db = probe.case.lowest_sir_db
    for failing_db in (
        *map(float, range(HARMLESS_DB // 2, int(lowest_db), -_DESCENT_DB)),
        lowest_db,
    ):
        if (yield from fails(failing_db)):
            break
    else:
        return max(rates, key=rates.__getitem__)
    passing_db = min((db for db in rates if db > failing_db), default=float(HARMLESS_DB))
    while passing_db - failing_db > 1:
        middle_db = (failing_db + passing_db) / 2
        failed = yield from fails(middle_db)
        failing_db, passing_db = (middle_db, passing_db) if failed else (failing_db, middle_db)
    return failing_db
