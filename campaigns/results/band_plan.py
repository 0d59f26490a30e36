"""An emitter's distance on every channel of Band III, and what it must leave out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from campaigns.results.rows import Row
from interferers.catalogue import Emitter
from phy.victims import Victim


class RfChannel(NamedTuple):
    name: str
    victim: str
    snr_db: float
    centre_mhz: float
    width_mhz: float


class Remedy(NamedTuple):
    guard_khz: float | None  # from the channel's edge to the emitter's; None if nothing need go
    protected: Sequence[RfChannel]
    allowed_mhz: list[float]
    left_out_mhz: list[float]
    distance_km: float  # the upper end of the longest interval


@dataclass(frozen=True, kw_only=True)
class BandPlan:
    name: str  # of the emitter
    emitter: Emitter
    victims: Mapping[str, Victim]
    seed: int
    channels: Sequence[RfChannel]
    parked_mhz: Sequence[float]
    all_mhz: np.ndarray  # that the emitter may use
    remedy: Remedy | None
    rows: list[Row]


def runs_mhz(all_mhz: np.ndarray, chosen_mhz: Sequence[float]) -> list[tuple[float, float]]:
    """The first and the last of each run of neighbours among the chosen ones.

    >>> runs_mhz(np.array([1.0, 2, 3, 4, 5]), [1, 2, 5])
    [(1.0, 2.0), (5.0, 5.0)]
    """
    edges = np.flatnonzero(np.diff(np.r_[False, np.isin(all_mhz, chosen_mhz), False]))
    return [(float(all_mhz[a]), float(all_mhz[b - 1])) for a, b in edges.reshape(-1, 2)]
