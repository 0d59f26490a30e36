"""A logarithm and an exponential without calls or branches, so that loops over them use vectors."""

import math

import numpy as np

from propagation.jit import borrowing

_LN_2 = math.log(2)
_ROOT_HALF_BITS = int(np.float64(0.5**0.5).view(np.int64))
_FRACTION_BITS, _EXPONENT_BIAS = 52, 1023


@borrowing
def log(value: float) -> float:
    """Return the natural logarithm of a value above 0, within 1e-7. Zero gives about -709."""
    bits = np.float64(value).view(np.int64)
    twos = (bits - _ROOT_HALF_BITS) >> _FRACTION_BITS
    near_one = np.int64(bits - (twos << _FRACTION_BITS)).view(np.float64)
    odd = (near_one - 1) / (near_one + 1)
    square = odd * odd
    series = 2 + square * (2 / 3 + square * (2 / 5 + square * (2 / 7)))
    return float(np.int32(twos) * _LN_2 + odd * series)


@borrowing
def exp(value: float) -> float:
    """Return the exponential of a value from -700 to 700, with a relative error within 1e-6."""
    twos = np.int32(np.floor(value * (1 / _LN_2) + 0.5))
    x = value - twos * _LN_2
    series = 1 + x * (1 + x * (1 / 2 + x * (1 / 6 + x * (1 / 24 + x * (1 / 120 + x * (1 / 720))))))
    return float(series * np.int64((twos + _EXPONENT_BIAS) << _FRACTION_BITS).view(np.float64))
