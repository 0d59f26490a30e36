"""Estimates of how long some work will still take, and words for them."""

import time
from collections.abc import Mapping
from typing import Any


def time_words(seconds: float) -> str:
    """Put a time into words that are no more exact than an estimate is.

    >>> [time_words(s) for s in (3, 47, 95, 1000, 9000)]
    ['5 s', '50 s', '1 min 40 s', '17 min', '2.5 h']
    """
    if seconds >= 5400:
        return f"{seconds / 3600:.1f} h"
    step = 60 if seconds > 300 else 10 if seconds > 30 else 5
    minutes, rest = divmod(max(-int(-seconds // step), 1) * step, 60)
    return " ".join(([f"{minutes} min"] if minutes else []) + ([f"{rest} s"] if rest else []))


def share_words(share: float, left_s: float | None) -> str:
    left = "" if left_s is None else f", about {time_words(left_s)} left"
    return f"{int(100 * share)} % done{left}"


def lacking_words(estimate: Mapping[str, Any]) -> str:
    if not estimate["cases"]:
        return "Every ratio is in the library or in your store, so nothing needs to be simulated."
    return (
        f"About {len(estimate['cases'])} ratios must be simulated, which takes about "
        f"{time_words(estimate['estimated_seconds'])} on {estimate['workers']} cores, usually "
        "within a factor of two. They are kept for later cases, and a run that is stopped goes on."
    )


class Pace:
    """An estimator of the time left, for work that comes in about equal units.

    A new total, or a step back, begins a new stage.
    """

    def __init__(self) -> None:
        self._began, self._first, self._last, self._total = 0.0, 0, 0, -1

    def seconds_left(self, done: int, total: int) -> float | None:
        if total != self._total or done < self._last:
            self._began, self._first, self._total = time.monotonic(), done, total
        self._last = done
        if done == self._first:
            return None
        return (time.monotonic() - self._began) / (done - self._first) * (total - done)
