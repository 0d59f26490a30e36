"""A measure as a weighted set of states, each of which is a simulated curve.

A curve's role is one of these, with "@STRATUM" added under slow fading:

- "noise": no interferer; "outside": its floor alone;
- "parked": on one offset; "parked/NETS": so many nets, each on its own;
- "in-band": on any of the hops that put most power into the channel;
- "in-band/NETS/one", "in-band/NETS/several": so many of these nets are;
- "beside/NETS/TIER": the strongest of these nets is in a weaker tier of hops;
- "hopping/NETS/STRATUM": hops in time, with none, one, several or any number near the victim.
"""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from campaigns.statistics.case import BLOCK_STAGES, NOISE_ALONE, Case, HopOdds
from interferers.hopping import stratum_probabilities
from phy.channel.fades import fade_weights

ANY_STRATUM = "any"
_RARE_ENOUGH = 0.05  # hits are conditioned on if this many batches would have at most one
_LEAST_WEIGHT = 1e-10  # too rare to matter to the strictest criterion allowed


class State(NamedTuple):
    role: str
    weight: float
    shift_db: float = 0.0  # how much stronger the interference is than that of the curve
    group: int = 0  # the weights of a group are summed, and the worst group counts

    @property
    def quiet(self) -> bool:
        return placement_of(self.role) == "noise"


def placement_of(role: str) -> str:
    return role.partition("@")[0]


def blocks_per_burst(case: Case, role: str, stage: str) -> int:
    """Return how many blocks a burst may hold that a point of this curve has not yet met."""
    placement = placement_of(role)
    hit = placement.startswith("hopping") and not placement.endswith("/none")
    return case.hit_blocks if hit and stage in BLOCK_STAGES else 1


def parked_role(nets: int) -> str:
    return "parked" if nets == 1 else f"parked/{nets}"


def needed_roles(case: Case) -> set[str]:
    """Return the roles of the curves that must be simulated for the case.

    They include those that let stored results answer for other numbers of nets.
    """
    found = [*states(case), *judged_states(case)]
    if not case.odds:
        found += states(replace(case, nets=1))
    if case.measure == "mean" and case.hit_probability is not None and case.heard_outside:
        found += faded(case, [State("outside", 0)])
    return {state.role for state in found}


def states(case: Case) -> list[State]:
    """Return the states of the case, weighted by their shares of the time."""
    return faded(case, _in_time(case))


def judged_states(case: Case) -> list[State]:
    """Return the states that the criterion applies to.

    An extrapolated criterion must hold in every state on its own.
    """
    if not case.rule.extrapolated:
        return states(case)
    groups = [[state._replace(weight=1.0)] for state in _in_time(case)]
    if case.odds and case.odds.hops_per_block:
        groups = _while_hit(case, case.odds)
    elif case.measure == "mean" and case.net_counts and case.hit_probability is not None:
        groups.append([_parked(case, most_hits(case))])
    return faded(case, (s._replace(group=n) for n, group in enumerate(groups) for s in group))


def faded(case: Case, unfaded: Iterable[State]) -> list[State]:
    """Split each state into one for each stratum of fade depth."""
    if not case.fade_strata:
        return list(unfaded)
    return [
        state._replace(role=f"{state.role}@{stratum}", weight=state.weight * share)
        for state in unfaded
        for stratum, share in enumerate(fade_weights(case.fade_strata))
    ]


def noise_states(case: Case) -> list[State]:
    return faded(case, [State("noise", 1.0)])


def active_shares(nets: int, duty_cycle: float) -> dict[int, float]:
    """Return the share of the time for each number of nets that are on.

    The nets key their transmitters independently.
    """
    shares = {
        on: math.comb(nets, on) * duty_cycle**on * (1 - duty_cycle) ** (nets - on)
        for on in range(nets + 1)
    }
    return {on: share for on, share in shares.items() if share > _LEAST_WEIGHT}


def most_hits(case: Case) -> int:
    """The most nets that are ever in the channel at once."""
    return max(1, *active_shares(case.nets, case.duty_cycle * _strong(case)))


def _in_time(case: Case) -> list[State]:
    if case.measure == NOISE_ALONE:
        return [State("noise", 1.0)]
    if case.measure == "worst":
        return [_parked(case, case.nets)]
    weights: dict[tuple[str, float], float] = defaultdict(float)
    for on, share in active_shares(case.nets, case.duty_cycle).items():
        for role, weight, shift_db, _ in _while_active(case, on):
            weights[role, shift_db] += share * weight
    return [
        State(role, weight, shift)
        for (role, shift), weight in weights.items()
        if weight > _LEAST_WEIGHT
    ]


def _parked(case: Case, nets: int) -> State:
    """Return the state of so many parked nets, rounded up to a number that was placed.

    Beyond the largest such number, the powers of further nets add on its frequencies.
    """
    counts = case.net_counts or (1,)
    placed = min((count for count in counts if count >= nets), default=max(counts))
    return State(parked_role(placed), 1.0, _sum_db(max(nets / placed, 1)))


def _strong(case: Case) -> float:
    return (
        (case.hit_probability or 0) if case.strong_probability is None else case.strong_probability
    )


def _while_active(case: Case, nets: int) -> list[State]:
    if not nets:
        return [State("noise", 1.0)]
    if case.hit_probability is None:
        return [_parked(case, nets)]
    if case.odds:
        return [
            State(f"hopping/{nets}/{name}", weight)
            for name, weight in _strata(case.odds, nets).items()
        ]
    strong, weak = _strong(case), case.weak_probabilities
    outside = State("outside", 0, _sum_db(nets)) if case.heard_outside else State("noise", 0)
    if case.rule.extrapolated:
        # It must hold on every hop, so the worst offset decides. That curve has one net's floor.
        hit = min(1.0, nets * strong)
        rest = [outside._replace(weight=1 - hit)] if nets > 1 or not hit else []
        return [State("parked", hit), *rest]
    reached = np.cumsum([strong, *weak])  # that a hop is in this tier or a stronger one
    if case.nets > 1 and case.nets in case.net_counts:
        hits, together = stratum_probabilities(nets, strong), case.nets
        found = [State(f"in-band/{together}/{name}", hits[name]) for name in ("one", "several")]
        missed = np.maximum(1 - reached, 0) ** nets
    else:  # as if no two nets were ever near at once
        missed, together = np.maximum(1 - nets * reached, 0), 1
        found = [State("in-band", min(1.0, nets * strong))]
    beside = enumerate((-np.diff(missed)).tolist(), start=1)
    found += [State(f"beside/{together}/{tier}", weight) for tier, weight in beside]
    return [*found, outside._replace(weight=float(missed[-1]))]


def _while_hit(case: Case, odds: HopOdds) -> list[list[State]]:
    """Return two groups of states: the hits, and the time between them.

    The errors of all hits are taken over the blocks that they touch. An average over a batch would
    depend on how long it is, and on how it was sampled.
    """
    nets = max(1, *active_shares(case.nets, case.duty_cycle))
    touched = 1 - (1 - _strong(case)) ** (nets * (odds.hops_per_block or 1))
    found = [state for state in _while_active(case, nets) if state.weight > _LEAST_WEIGHT]
    calm = [state for state in found if state.role.endswith("/none")]
    hit = [s._replace(weight=s.weight / (touched or 1)) for s in found if s not in calm]
    return [hit, [state._replace(weight=1.0) for state in calm]]


def _strata(odds: HopOdds, nets: int) -> dict[str, float]:
    strata = stratum_probabilities(nets * odds.hops_per_batch, odds.near_probability)
    return (
        strata if odds.stratified and 1 - strata["several"] > _RARE_ENOUGH else {ANY_STRATUM: 1.0}
    )


def _sum_db(nets: float) -> float:
    return round(10 * math.log10(nets), 3)
