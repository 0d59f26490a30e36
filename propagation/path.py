"""A radio path, and the interface that all path-loss models share."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

LIGHT_M_PER_S = 299_792_458.0
EFFECTIVE_EARTH_RADIUS_M = 8_500e3


def require_within(name: str, value: float, low: float, high: float) -> None:
    """Refuse a number outside a closed range, or NaN."""
    if not low <= value <= high:
        raise ValueError(f"{name} must be from {low:g} to {high:g}, got {value:g}")


@dataclass(frozen=True, kw_only=True)
class Path:
    """Everything about a path but its length. Heights are above the ground."""

    freq_mhz: float
    tx_height_m: float
    rx_height_m: float

    def __post_init__(self) -> None:
        require_within("freq_mhz", self.freq_mhz, 0.01, 1e5)
        require_within("tx_height_m", self.tx_height_m, 0, 1e5)
        require_within("rx_height_m", self.rx_height_m, 0, 1e5)

    @property
    def wavelength_m(self) -> float:
        return LIGHT_M_PER_S / (self.freq_mhz * 1e6)


def horizon_km(path: Path) -> float:
    """The longest line of sight over a smooth earth of 8500 km effective radius.

    >>> round(horizon_km(Path(freq_mhz=225, tx_height_m=10_000, rx_height_m=3)))
    419
    """
    heights_m = (path.tx_height_m, path.rx_height_m)
    return sum(math.sqrt(2 * EFFECTIVE_EARTH_RADIUS_M * height) for height in heights_m) / 1e3


@dataclass(frozen=True, kw_only=True)
class Model:
    description: str
    loss_db: Callable[[Path, np.ndarray], np.ndarray]  # basic transmission loss at distances in km
    warnings: Callable[[Path, float], list[str]]  # how a distance in km breaks the model's validity
    search_km: tuple[float, float] = (1e-6, 1e12)  # where a protection distance is looked for
    capped_at_horizon: bool = False
