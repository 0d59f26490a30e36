"""Means of expected numbers of events, which are not whole, with their intervals."""

import math
from collections.abc import Mapping

import numpy as np
from scipy import special

from campaigns.statistics.counts import TAIL, Counts, Estimate, gamma_limits

UNIT = 2**36  # an expected number is stored as a whole number of these parts
Stages = Mapping[str, Counts]


def mean_rate(rates: np.ndarray, burst: float, tail: float) -> Estimate:
    """Return the mean of the batches' rates, with its interval.

    One more event, which might have come by chance, would add `burst`.
    """
    return Estimate(*np.clip(signed_mean(rates, burst, tail), 0, 1).tolist())


def signed_mean(rates: np.ndarray, burst: float, tail: float) -> Estimate:
    """Return the mean and interval of rates that may be negative, as paired differences are."""
    rise, fall = _mean(np.maximum(rates, 0), burst, tail), _mean(np.maximum(-rates, 0), 0, tail)
    mean = rise.value - fall.value
    # A batch that rises cannot fall, so the two means err in opposite directions.
    shared = -special.ndtri(tail) * math.sqrt(2 * rise.value * fall.value / len(rates))
    below = math.hypot(rise.value - rise.low, fall.high - fall.value, shared)
    above = math.hypot(rise.high - rise.value, fall.value - fall.low, shared)
    return Estimate(mean, mean - below, mean + above)


def _mean(rates: np.ndarray, burst: float, tail: float) -> Estimate:
    count, mean = len(rates), float(rates.mean())
    if not mean:
        return Estimate(0.0, 0.0, -math.log(tail) * burst)
    widening = special.stdtrit(max(count - 1, 2), TAIL) / special.ndtri(TAIL)
    # A few batches can agree by chance, so their scatter is taken as at least a tenth.
    scatter = max(float(rates.var(ddof=1)), (0.1 * mean) ** 2) if count > 1 else mean**2
    variance = scatter * widening**2 / count
    return Estimate(mean, *gamma_limits(mean, variance, max(variance / mean, burst), tail))


def doubted(rate: Estimate, factor: Estimate) -> Estimate:
    """The product of two estimates whose errors are independent."""
    value = rate.value * factor.value
    if not value:
        return Estimate(0.0, 0.0, min(rate.high * factor.high, 1.0))
    below, above = (
        math.hypot(math.log(own / rate.value + 1e-300), math.log(other / factor.value + 1e-300))
        for own, other in zip(rate[1:], factor[1:], strict=True)
    )
    log = math.log(value)
    # A lower limit of 0 must stay 0: even a tiny one would let the value vouch for a sum of strata.
    low = math.exp(min(log - below, 0)) if rate.low and factor.low else 0.0
    return Estimate(min(value, 1.0), low, math.exp(min(log + above, 0)))
