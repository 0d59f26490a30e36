"""Error counts, and the rates and 95 % intervals that follow from them."""

from collections.abc import Sequence
from typing import Any, NamedTuple, Self

import numpy as np
from scipy import special

TAIL = 0.025
# A search looks at many points, and at each several times. With this tail for each verdict, the
# interval of the SIR that it finds still holds the truth 95 % of the time.
VERDICT_TAIL = 0.008
ERROR_FREE_BOUND = -np.log(TAIL)  # failed blocks expected at most, when none was seen
_ENOUGH_BATCHES = 8


class Counts(NamedTuple):
    bits: int
    bit_errors: int
    blocks: int
    block_errors: int
    squared_errors: int  # the sum over blocks of (bit errors in the block)^2

    @classmethod
    def of_blocks(cls, errors: np.ndarray, block_bits: int) -> Self:
        sums = (errors.sum(), len(errors), np.count_nonzero(errors), np.square(errors).sum())
        return cls(block_bits * len(errors), *map(int, sums))

    def of_failed_blocks(self) -> "Counts":
        """Return the counts of the same batch with each block taken as one bit."""
        return Counts(
            self.blocks, self.block_errors, self.blocks, self.block_errors, self.block_errors
        )

    @classmethod
    def total(cls, batches: Sequence["Counts"]) -> Self:
        return cls(*map(sum, zip(*batches, strict=True)))


class Estimate(NamedTuple):
    value: float
    low: float
    high: float


def bit_error_probability(
    batches: Sequence[Counts], *, burst_bits: float, least_batches: int = 1, tail: float = TAIL
) -> Estimate:
    """Return the bit error probability of the batches, with its interval.

    Errors come in bursts, so their sum is treated as compound Poisson over failed blocks.

    The limits are gamma quantiles with the observed mean and variance, the upper one after
    adding one more burst (Fay and Feuer's method for weighted Poisson sums). With no errors that
    burst is `burst_bits` long, and the result is an upper bound.

    Short of `least_batches`, the missing ones could hold anything.
    """
    if len(batches) < least_batches:
        value, low, _ = bit_error_probability(batches, burst_bits=burst_bits, tail=tail)
        return Estimate(value, low * len(batches) / least_batches, 1.0)
    total = Counts.total(batches)
    errors = float(total.bit_errors)
    if not errors:
        return Estimate(0.0, 0.0, min(1.0, float(ERROR_FREE_BOUND * burst_bits / total.bits)))
    variance = error_variance(batches)
    burst = max(max(total.squared_errors, variance) / errors, burst_bits / total.block_errors)
    low, high = gamma_limits(errors, variance, burst, tail)
    return Estimate(errors / total.bits, low / total.bits, min(1.0, high / total.bits))


def summary(batches: Sequence[Counts], burst_bits: float, least_batches: int = 1) -> dict[str, Any]:
    """The counts and the rate with its interval, under the names that users see."""
    bep, low, high = bit_error_probability(
        batches, burst_bits=burst_bits, least_batches=least_batches
    )
    counts: dict[str, Any] = Counts.total(batches)._asdict()
    del counts["squared_errors"]
    return counts | {"bep": bep, "bep_low": low, "bep_high": high}


def per_hour(per_slot: float, slot_seconds: float) -> float:
    return per_slot * 3600 / slot_seconds


def error_variance(batches: Sequence[Counts]) -> float:
    """Return the variance of the sum of the batches' bit errors.

    The blocks of a batch share an interferer, so batches may scatter more than blocks suggest.
    """
    total = Counts.total(batches)
    count, by_blocks = len(batches), float(total.squared_errors)
    if count == 1:
        return by_blocks
    by_batches = count * float(np.var([batch.bit_errors for batch in batches], ddof=1))
    if count >= _ENOUGH_BATCHES:
        by_blocks -= total.bit_errors**2 / total.blocks
    freedom = max(count, _ENOUGH_BATCHES // 2) - 1
    widening = special.stdtrit(freedom, TAIL) / special.ndtri(TAIL)
    return max(by_blocks, by_batches * float(widening) ** 2, 1.0)


def gamma_limits(mean: float, variance: float, burst: float, tail: float) -> tuple[float, float]:
    """Return the lower and upper limits of a sum of bursts.

    The upper limit allows for one more burst of the size `burst`.
    """
    high = _gamma_quantile(mean + burst, variance + burst**2, 1 - tail)
    return _gamma_quantile(mean, variance, tail), high


def _gamma_quantile(mean: float, variance: float, probability: float) -> float:
    return float(special.gammaincinv(mean**2 / variance, probability)) * variance / mean
