"""Distances to as many digits as they deserve."""

import math


def rounded_up(km: float) -> float:
    """Round a distance up to two significant digits.

    >>> rounded_up(57.1), rounded_up(419), rounded_up(0.0300001), rounded_up(12)
    (58.0, 420.0, 0.031, 12.0)
    """
    if not km:
        return 0.0
    unit = 10.0 ** (math.floor(math.log10(km)) - 1)
    return float(f"{math.ceil(km / unit - 1e-9) * unit:.2g}")


def kilometres(value: float | None, missing: str = "unbounded") -> str:
    """Format a distance with three significant digits, and never an exponent.

    >>> [kilometres(km) for km in (0.01234, 12.34, 1234.5, None)]
    ['0.0123', '12.3', '1230', 'unbounded']
    """
    if value is None:
        return missing
    return f"{float(f'{value:.3g}'):f}".rstrip("0").rstrip(".")
