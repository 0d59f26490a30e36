"""Which delays a frame's echoes have, from its pilots alone."""

import functools
from typing import NamedTuple

import numpy as np

_STEPS = 128  # to the period: windows are rounded outwards to these, so that filters are reused
_USUAL_REACH_S = 6e-6  # either way; a narrower window would gain little
_USUAL_REACH = 0.15  # of the period, where that is less
_MOST_REACH = 0.48
_MARGIN = 0.01
_LIMIT = 4.0  # times the median: a pilot beyond it has been hit
_ABOVE_FLOOR = 80.0  # times the profile's lowest fifth, which noise alone does not reach
_BELOW_PEAK = 10**-4.5


class DelayWindow(NamedTuple):
    """In periods. Pilots that are df apart cannot tell a delay from one 1 / df longer."""

    centre: float
    reach: float


def usual_window(period_s: float) -> DelayWindow:
    return DelayWindow(0.0, min(_USUAL_REACH_S / period_s, _USUAL_REACH))


def delay_window(at_pilots: np.ndarray, *, period_s: float, guard_s: float) -> DelayWindow:
    """From the response [symbol, pilot-bearing carrier]. The first path arrives at about 0."""
    sizes = np.abs(at_pilots) + 1e-20
    limited = at_pilots * np.minimum(1, _LIMIT * np.median(sizes, axis=1, keepdims=True) / sizes)
    bins = 2 << at_pilots.shape[1].bit_length()
    profiles = np.abs(np.fft.ifft(limited * _taper(at_pilots.shape[1]), bins)) ** 2
    # Each symbol counts by how clean it is, so that one under a hop does not bury the rest.
    profile = (profiles / (np.quantile(profiles[:, ::2], 0.2, axis=1)[:, None] + 1e-30)).mean(
        axis=0
    )
    paths = np.flatnonzero(profile > max(_ABOVE_FLOOR, _BELOW_PEAK * profile.max()))
    # What the guard interval leaves of the period is shared between early and late paths.
    early = max((1 - guard_s / period_s) / 2, 0.05)
    delays, usual = (paths / bins + early) % 1 - early, usual_window(period_s)
    if np.abs(delays).max(initial=0) <= usual.reach:
        return usual
    first = np.floor((delays.min() - _MARGIN) * _STEPS) / _STEPS
    last = np.ceil((delays.max() + _MARGIN) * _STEPS) / _STEPS
    return DelayWindow(float(first + last) / 2, min(float(last - first) / 2, _MOST_REACH))


@functools.cache
def _taper(count: int) -> np.ndarray:
    return np.blackman(count + 2)[1:-1].astype(np.float32)
