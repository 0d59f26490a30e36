"""Which delays a frame's echoes have, from its pilots alone."""

from typing import NamedTuple

import numpy as np

from phy.receiver.delay_profile import path_delays

_STEPS = 128  # to the period: windows are rounded outwards to these, so that filters are reused
_USUAL_REACH_S = 6e-6  # either way; a narrower window would gain little
_USUAL_REACH = 0.15  # of the period, where that is less
_MOST_REACH = 0.48
_MARGIN = 0.01


class DelayWindow(NamedTuple):
    """The range of delays that a frame's echoes fill, in periods.

    A period is 1 / df, since pilots that are df apart cannot tell a delay from one so much longer.
    """

    centre: float
    reach: float


def usual_window(period_s: float) -> DelayWindow:
    return DelayWindow(0.0, min(_USUAL_REACH_S / period_s, _USUAL_REACH))


def delay_window(at_pilots: np.ndarray, *, period_s: float, guard_s: float) -> DelayWindow:
    """Find the window of delays from the response [symbol, pilot-bearing carrier].

    The first path arrives at about 0.
    """
    delays, _ = path_delays(at_pilots, guard=guard_s / period_s)
    usual = usual_window(period_s)
    if np.abs(delays).max(initial=0) <= usual.reach:
        return usual
    first = np.floor((delays.min() - _MARGIN) * _STEPS) / _STEPS
    last = np.ceil((delays.max() + _MARGIN) * _STEPS) / _STEPS
    return DelayWindow(float(first + last) / 2, min(float(last - first) / 2, _MOST_REACH))
