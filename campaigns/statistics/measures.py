"""A measure as a weighted set of states, each of which is a simulated curve.

A curve's role is "noise" (no interferer), "parked" (on one offset), "in-band" (anywhere in the
channel), "outside" (the floor alone), or "hopping/NETS/STRATUM".
"""

import math
from collections import defaultdict
from typing import NamedTuple

from campaigns.statistics.case import NOISE_ALONE, Case, HopOdds
from interferers.hopping import stratum_probabilities

ANY_STRATUM = "any"
_RARE_ENOUGH = 0.05  # hits are conditioned on if this many batches would have at most one
_LEAST_WEIGHT = 1e-10  # too rare to matter to the strictest criterion allowed


class State(NamedTuple):
    role: str
    weight: float
    shift_db: float = 0.0  # how much stronger the interference is than that of one net


def states(case: Case) -> list[State]:
    """Nets are equally strong at the victim, and key their transmitters independently."""
    if case.measure == NOISE_ALONE:
        return [State("noise", 1.0)]
    if case.measure == "worst":
        return [State("parked", 1.0, _sum_db(case.nets))]
    duty = case.duty_cycle
    weights: dict[tuple[str, float], float] = defaultdict(float)
    for active in range(case.nets + 1):
        share = math.comb(case.nets, active) * duty**active * (1 - duty) ** (case.nets - active)
        for role, weight, shift_db in _while_active(case, active):
            weights[role, shift_db] += share * weight
    return [
        State(role, weight, shift)
        for (role, shift), weight in weights.items()
        if weight > _LEAST_WEIGHT
    ]


def _while_active(case: Case, nets: int) -> list[State]:
    if not nets:
        return [State("noise", 1.0)]
    if case.hit_probability is None:
        return [State("parked", 1.0, _sum_db(nets))]
    if case.odds:
        return [
            State(f"hopping/{nets}/{name}", weight)
            for name, weight in _strata(case.odds, nets).items()
        ]
    hit = min(1.0, nets * case.hit_probability)
    outside = (
        State("outside", 1 - hit, _sum_db(nets)) if case.heard_outside else State("noise", 1 - hit)
    )
    if not case.rule.extrapolated:
        return [State("in-band", hit), outside]
    # An extrapolated criterion must hold on every hop, so the worst offset decides. That curve
    # has one net's floor in it already.
    return [State("parked", hit), *[outside] * (nets > 1 or not hit)]


def _strata(odds: HopOdds, nets: int) -> dict[str, float]:
    strata = stratum_probabilities(nets * odds.hops_per_batch, odds.near_probability)
    return (
        strata if odds.stratified and 1 - strata["several"] > _RARE_ENOUGH else {ANY_STRATUM: 1.0}
    )


def _sum_db(nets: int) -> float:
    return round(10 * math.log10(nets), 3)
