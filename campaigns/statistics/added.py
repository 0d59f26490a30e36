"""The events that an interferer adds, from batches with and without it.

Where a share of the baseline is allowed, the baseline's own error need not enter. A point's batches
show both rates, and what matters is whether one is that share of the other.
"""

from typing import NamedTuple, Self

import numpy as np

from campaigns.statistics.case import Case
from campaigns.statistics.counts import Estimate
from campaigns.statistics.rates import doubted, mean_rate, signed_mean


class Allowance(NamedTuple):
    """What one curve of a case is judged by."""

    share: float  # of the baseline, or 0 where a fixed rate allows more
    baseline: float  # in the curve's own stratum of fades
    doubt: Estimate  # of a rate over what is allowed, for that of the whole baseline

    @classmethod
    def of(cls, case: Case, role: str) -> Self:
        rule = case.rule
        least, most = (rule.for_slots(case.slot_seconds, end).bep for end in case.baseline[1:])
        baseline = case.baseline_by_stratum[int(role.partition("@")[2] or 0)]
        doubt = Estimate(1.0, rule.bep / most, rule.bep / least)
        return cls((rule.added_share or 0.0) if case.allows_share else 0.0, baseline, doubt)

    def while_silent(self, case: Case) -> Estimate:
        """Return the doubt that pairing leaves, since it cannot see the time when no net is on."""
        silent = (1 - case.duty_cycle) ** case.nets if self.share else 1.0
        return Estimate(*(end**silent for end in self.doubt))


def paired_rate(
    rates: np.ndarray, calm: np.ndarray, allowed: Allowance, burst: float, tail: float
) -> Estimate:
    """Return the rate of added events, from paired batches.

    `rates` holds each batch's rate with the interferer, and `calm` its rate without.
    """
    added = rates - calm
    found = mean_rate(added, burst, tail)
    if not (allowed.share and allowed.baseline):
        return found
    # Batches that have more dropouts than is usual also have more added to them.
    slope = min(found.value / max(float(calm.mean()), allowed.baseline / 2), allowed.share)
    value = max(found.value - slope * float(calm.mean() - allowed.baseline), 0.0)
    excess = signed_mean(added - allowed.share * calm, burst, tail)
    low, high = (end + allowed.share * allowed.baseline for end in excess[1:])
    return Estimate(value, min(max(low, 0.0), value), min(max(high, value), 1.0))


def share_of(total: Estimate, share: Estimate, allowed: Allowance) -> Estimate:
    """Return the rate of added events, from that of all events and the `share` that is added."""
    if allowed.share and allowed.baseline and share.high < 0.5:
        return Estimate(*(allowed.baseline * each / (1 - each) for each in share))
    found = doubted(total, share)
    return doubted(found, allowed.doubt) if allowed.share else found
