"""A case's required SIR from its stored batches, with what a reader must know about it."""

import functools
import math
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from campaigns.results.cautions import (
    NETS_NOT_SIMULATED,
    NOT_SIMULATED,
    UNFINISHED,
    UPPER_END_ONLY,
    events_not_shown,
    lock_warnings,
    model_warnings,
    noise_warnings,
    placement_warnings,
    threshold_warnings,
)
from campaigns.statistics.added import Allowance
from campaigns.statistics.case import Case
from campaigns.statistics.counts import TAIL, VERDICT_TAIL
from campaigns.statistics.curve_builder import build_curve, judged_curve, stored_evidence
from campaigns.statistics.curves import NEVER_MET, Curve, Mixture, Threshold, threshold
from campaigns.statistics.forecasts import relock_seconds
from campaigns.statistics.ledger import Ledger
from campaigns.statistics.measures import (
    State,
    judged_states,
    noise_states,
    states,
)
from propagation.cautions import Caution

_UNKNOWN = Threshold("unresolved", math.nan, math.nan, math.nan)
_PLATEAU_DB = 10.0


@dataclass(frozen=True)
class Answer:
    case: Case
    mixture: Mixture  # what the criterion is applied to
    rates: dict[str, Mixture]  # time averages: by stage, and "blocks" for the failed ones
    threshold: Threshold
    warnings: tuple[Caution, ...]
    measured: bool = False  # read from a table, and so without any curve
    relock_s: float | None = None  # how long a loss of lock to a hop lasts, about the threshold
    # The mixture with the wider limits of a verdict, from which the threshold comes.
    judged: Mixture | None = field(default=None, repr=False, compare=False)


class _BuiltWhenAsked(Mapping[str, Curve]):
    """A case's curves by role, each built only when it is first asked for.

    Most readers want few of a case's curves, and one from forecasts is slow to build.
    """

    def __init__(self, roles: Collection[str], build: Callable[[str], Curve]) -> None:
        self._roles, self._build = roles, functools.cache(build)

    def __getitem__(self, role: str) -> Curve:
        if role not in self._roles:
            raise KeyError(role)
        return self._build(role)

    def __iter__(self) -> Iterator[str]:
        return iter(self._roles)

    def __len__(self) -> int:
        return len(self._roles)

    def __reduce__(self) -> tuple[type, tuple[dict[str, Curve]]]:
        return dict, (dict(self),)


def stored_mixture(
    case: Case, ledger: Ledger, of: Sequence[State], stage: str | None, tail: float = TAIL
) -> Mixture:
    """Return the mixture of these states at one stage, from the case's stored batches.

    Without a stage, it is the mixture that the criterion is applied to.
    """

    def curve(role: str) -> Curve:
        evidence = stored_evidence(case, ledger, role)
        if stage is None:
            return judged_curve(case, ledger, evidence, tail)
        return build_curve(case, ledger, evidence, stage, tail)

    roles = {state.role for state in (*of, *noise_states(case))}
    return Mixture(of, _BuiltWhenAsked(roles, curve), case.strata_apart)


def answer(case: Case, ledger: Ledger, like: Answer | None = None) -> Answer:
    """Work out a case's required SIR and its warnings from the stored batches.

    `like` is the answer of the same case at another rate, whose curves may serve again.
    """
    in_time, judged = states(case), judged_states(case)
    rates = {
        stage: stored_mixture(case, ledger, in_time, stage)
        for stage in (*case.burst_bits, "blocks")
    }
    mixture = stored_mixture(case, ledger, judged, None, VERDICT_TAIL)
    if like and like.judged and _allowances(like.case) == _allowances(case):
        mixture = like.judged
    noise = replace(mixture, states=noise_states(case))
    found = threshold(mixture, noise, case.rule.bep, case.lowest_sir_db)
    if case.rule.added_share and not case.baseline:  # noise alone left no service to add to
        found = NEVER_MET
    if not case.finished:
        found, warnings = _UNKNOWN, [UNFINISHED]
    elif found.status != "never-met" and not mixture.curves.keys() <= case.curves.keys():
        found, warnings = _UNKNOWN, [NOT_SIMULATED]
    elif found.status != "never-met" and _stacks_free_nets(case, judged):
        found = Threshold("unresolved", math.nan, found.low_db, math.inf)
        warnings = [NETS_NOT_SIMULATED]
    else:
        if _rests_on_chance(case, found):
            found = Threshold("unresolved", math.nan, found.low_db, found.high_db)
            warnings = [UPPER_END_ONLY]
        elif case.rule.events_per_hour and found.high_db == math.inf:
            found = Threshold("unresolved", math.nan, found.low_db, math.inf)
            warnings = [events_not_shown(case)]
        else:
            warnings = threshold_warnings(case, mixture, found)
        warnings = noise_warnings(case, noise) + warnings + placement_warnings(case)
        warnings += lock_warnings(case, rates, found)
    shown = stored_mixture(case, ledger, judged, None)
    times_s = (relock_seconds(ledger, each, found.sir_db) for each in case.estimations.values())
    warnings = [*model_warnings(case), *warnings, *case.notes]
    relock_s = max(filter(None, times_s), default=None)
    return Answer(case, shown, rates, found, tuple(warnings), relock_s=relock_s, judged=mixture)


def _allowances(case: Case) -> list[Allowance]:
    """Return the allowances, which are all by which a criterion's rate changes the curves."""
    return [Allowance.of(case, role) for role in case.curves] if case.baseline else []


def _stacks_free_nets(case: Case, judged: Sequence[State]) -> bool:
    """Return whether free nets are stacked in a state common enough to reach the criterion."""
    return bool(case.net_counts) and any(
        state.role.startswith("parked") and state.shift_db and state.weight > 0.01 * case.rule.bep
        for state in judged
    )


def _rests_on_chance(case: Case, found: Threshold) -> bool:
    """Return whether the threshold rests on a plateau at the criterion.

    Whether such a plateau crosses the criterion, and where, may be far too optimistic.
    """
    doubtful = found.status == "found" or (found.status == "none-needed" and case.revision > 1)
    return doubtful and found.low_db == -math.inf and found.high_db > found.sir_db + _PLATEAU_DB
