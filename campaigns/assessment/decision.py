"""The limit of a case, the alternatives that meet it, and the one that costs least."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from campaigns.assessment.judge import Judge
from campaigns.assessment.restrictions import Conditions
from campaigns.assessment.search import Search
from campaigns.assessment.terms import stated
from campaigns.options.case import MEASURES, POWER, listed
from campaigns.results.assessment import Alternative, Condition


class Decision(NamedTuple):
    limit: float
    conditions: Conditions
    alternatives: list[Alternative]


def decide(
    judge: Judge,
    weights: np.ndarray,
    limit: float,
    given: Conditions | None,
    step: Callable[[], None],
) -> Decision:
    """Find the conditions that meet the limit at the least cost, and the alternatives to them.

    Conditions that are `given` replace the search. `step` is called after each measure.
    """
    case, ladders = judge.panel.case, judge.demands.ladders
    if given is not None:
        return Decision(limit, given, [])
    search = Search(judge, weights, limit, listed(case.limit.measures))
    if search.meets(Conditions()):
        return Decision(limit, Conditions(), [])

    def cost(conditions: Conditions) -> float:
        return sum(each.cost for each in stated(ladders, conditions))

    found: list[tuple[str, Conditions]] = []
    for lead in (measure for measure in MEASURES if measure in search.measures):
        best = min(search.led_by(lead), key=cost, default=None)
        if best is not None and all(best != other for _, other in found):
            found.append((_leading(lead, stated(ladders, best)), best))
        step()
    if not found:
        raise ValueError(_impossible(judge, search, limit))
    found.sort(key=lambda each: cost(each[1]))
    alternatives = [
        Alternative(
            measure=lead,
            conditions=stated(ladders, conditions),
            cost=cost(conditions),
            lost=search.lost(conditions),
            recommended=conditions is found[0][1],
        )
        for lead, conditions in found
    ]
    return Decision(limit, found[0][1], alternatives)


def _leading(lead: str, conditions: list[Condition]) -> str:
    """Return the measure that leads the conditions: `lead` if it is used, or else the costliest.

    The other measures may have left `lead` nothing to do.
    """
    if any(each.measure == lead for each in conditions):
        return lead
    return max(conditions, key=lambda each: each.cost).measure


def _impossible(judge: Judge, search: Search, limit: float) -> str:
    case, strictest = judge.panel.case, search.strictest(search.measures)
    lost, affected = search.lost(strictest), judge.affected(judge.shares(strictest))
    harms_db = [
        max(
            judge.excess_db(strictest, radio, audience)[:, mask].max(initial=-np.inf)
            for audience, mask in enumerate(affected)
        )
        for radio in range(len(case.radios))
    ]
    worst = int(np.argmax(harms_db))
    fixes = ["raise the limit", f"move [[radio]] {worst + 1}"]
    if POWER in search.measures:
        fixes.append("lower its least_power_w")
    if len(set(listed(case.limit.measures))) < len(MEASURES):
        fixes.insert(0, "allow more measures")
    amounts = [f"{each:.0f}" if case.unit == "people" else f"{each:.4g}" for each in (limit, lost)]
    return (
        f"[limit]: no conditions keep the loss to {amounts[0]} {case.unit}; under the strictest, "
        f"{amounts[1]} are affected, most by {case.radios[worst].name!r}: {', or '.join(fixes)}"
    )
