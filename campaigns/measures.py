"""A measure as a weighted set of states, each of which is a simulated curve."""

import math
from typing import NamedTuple

from campaigns.case import Case


class State(NamedTuple):
    role: str
    weight: float
    shift_db: float = 0.0  # how much stronger the interference is than that of one net


def states(case: Case) -> list[State]:
    """Nets are equally strong at the victim, and key their transmitters independently."""
    if case.measure == "worst":
        return [State("parked", 1.0, _sum_db(case.nets))]
    duty, found = case.duty_cycle, []
    for active in range(1, case.nets + 1):
        weight = math.comb(case.nets, active) * duty**active * (1 - duty) ** (case.nets - active)
        if case.hit_probability is None:
            found.append(State("parked", weight, _sum_db(active)))
        else:
            hit = min(1.0, active * case.hit_probability)
            # An extrapolated criterion must hold on every hop, so the worst offset decides.
            found.append(State("parked" if case.rule.extrapolated else "in-band", weight * hit))
            if active > 1 or not (case.rule.extrapolated and hit):
                found.append(State("outside", weight * (1 - hit), _sum_db(active)))
    found.append(State("noise", (1 - duty) ** case.nets))
    merged: dict[tuple[str, float], float] = {}
    for role, weight, shift_db in found:
        merged[role, shift_db] = merged.get((role, shift_db), 0.0) + weight
    return [State(role, weight, shift) for (role, shift), weight in merged.items() if weight > 0]


def _sum_db(nets: int) -> float:
    return round(10 * math.log10(nets), 3)
