"""One file of heights, before any of them are read."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from protection.coverage.grid import Grid

MAX_CELLS = 100_000_000


class Tile(NamedTuple):
    name: str
    layout: str
    grid: Grid
    unit: str  # of the heights in the file, and how that is known
    read_m: Callable[[range, range], np.ndarray]  # of these rows and columns, with NaN for voids
    may_be_picture: bool = False  # It has 8 bits, and neither it nor the user gives them a unit.
    states_unit: bool = True  # or the user does
    to_m: tuple[float, float] = (1.0, 0.0)  # the scale and the offset from the file's numbers


class Stated(NamedTuple):
    """What the user says of files that do not say it."""

    unit: str | None = None
    crs: str | None = None
