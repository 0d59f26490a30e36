"""Single-frequency networks: what arrives within the guard interval helps, and the rest harms."""

from typing import NamedTuple

import numpy as np

_CANDIDATES = 4  # of the strongest signals, on which a receiver may align its window


class Guard(NamedTuple):
    guard_us: float
    # Beyond the guard, a signal stops helping over this time. For DAB it is the useful symbol.
    # DVB-T2's pilots may not resolve such an echo at all, so there it is 0.
    fading_us: float


def useful_shares(powers_mw: np.ndarray, arrivals_us: np.ndarray, guard: Guard) -> np.ndarray:
    """Return the share of each signal's power that helps, as [site, place].

    At each place the receiver tries windows on the strongest signals, and takes the one that
    gathers the most power.
    """
    best, most_mw = np.ones_like(powers_mw), np.full(powers_mw.shape[1], -1.0)
    if len(powers_mw) == 1:
        return best
    strongest = np.argsort(-powers_mw, axis=0)[:_CANDIDATES]
    for aligned_us in np.take_along_axis(arrivals_us, strongest, axis=0):
        for opening_us in aligned_us, aligned_us - guard.guard_us:
            outside_us = np.maximum(
                opening_us - arrivals_us, arrivals_us - opening_us - guard.guard_us
            )
            shares = np.clip(1 - (outside_us - 1e-6) / max(guard.fading_us, 1e-9), 0, 1) ** 2
            gathered_mw = (shares * powers_mw).sum(axis=0)
            better = gathered_mw > most_mw
            best[:, better], most_mw[better] = shares[:, better], gathered_mw[better]
    return best
