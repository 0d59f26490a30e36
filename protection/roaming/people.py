"""The people on a coverage map."""

from typing import Any, NamedTuple

import numpy as np

from propagation.cautions import Caution
from protection.roaming.listeners import Listeners

# These are a place's verdicts, with the worst first. Only a track interrupts.
LOST, INTERRUPTED, UNKNOWN, KEPT = "lost", "interrupted", "unknown", "kept"
NOT_COVERED, OUTSIDE = "not-covered", "outside-map"
VERDICTS = (LOST, INTERRUPTED, UNKNOWN, KEPT, NOT_COVERED, OUTSIDE)


class People(NamedTuple):
    counts: dict[str, float]
    per_cell: np.ndarray  # [row, column] of the map
    warnings: list[Caution]
    listeners: Listeners  # those who have the broadcast
    places: list[dict[str, Any]]  # each with its verdict, if the people live in a list of them
    serving: np.ndarray  # which of the places the listeners are
