"""A radio path: everything that a path-loss model may want to know but the distance."""

import math
from collections.abc import Collection
from dataclasses import dataclass, fields
from typing import Any

from propagation.profile import Profile

LIGHT_M_PER_S = 299_792_458.0
EFFECTIVE_EARTH_RADIUS_M = 8_500e3
FLAT_EARTH_DELTA_N = 157.0  # the lapse rate at which rays bend as the earth does

# Relative permittivity, and conductivity in S/m.
GROUNDS = {
    "sea": (70.0, 5.0),
    "brackish-water": (70.0, 1.0),
    "fresh-water": (80.0, 0.003),
    "wet": (30.0, 0.01),
    "average": (15.0, 0.005),
    "dry": (8.0, 0.0005),
    "very-dry": (3.0, 0.0001),
}
# (loss at 1 km in dB, exponent) at 49 and 300 MHz, from table 1 of FOI's study of platform noise.
ENVIRONMENTS = {
    "ostergotland": ((97.8, 4.0), (103.7, 4.0)),
    "jamtland": ((97.4, 4.1), (113.3, 4.6)),
    "skane": ((98.8, 3.8), (104.3, 3.9)),
}
# Around the receiver, with P.1546's representative heights.
CLUTTER_HEIGHTS_M = {
    "rural": 10.0,
    "suburban": 10.0,
    "urban": 20.0,
    "dense-urban": 30.0,
    "sea": 10.0,
}
_RANGES = {
    "freq_mhz": (0.01, 1e5),
    "tx_height_m": (0, 1e5),
    "rx_height_m": (0, 1e5),
    "eps_r": (1.1, 100),
    "sigma_s_m": (0, 1e8),
    "roughness_m": (0, 1000),
    "time_pct": (1, 99),
    "delta_n": (0, FLAT_EARTH_DELTA_N),
    "n0": (0, 500),
    "lat_deg": (-90, 90),
    "loss_1km_db": (0, 300),
    "exponent": (1, 10),
    "obstacle_radius_m": (0, 1e6),
    "clutter_height_m": (0, 1000),
    "effective_height_m": (-3000, 1e5),
}


def require_within(name: str, value: float, low: float, high: float) -> None:
    """Refuse a number outside a closed range, or NaN."""
    if not low <= value <= high:
        raise ValueError(f"{name} must be from {low:g} to {high:g}, got {value:g}")


def _require_among(name: str, value: str, choices: Collection[str]) -> None:
    if value not in choices:
        raise ValueError(f"unknown {name} {value!r}; choose from {', '.join(choices)}")


@dataclass(frozen=True, kw_only=True)
class Path:
    """Everything about a path but its length. Heights are above the ground.

    A model that has no use for a setting warns when it is given.
    """

    freq_mhz: float
    tx_height_m: float
    rx_height_m: float
    pol: str = "V"
    ground: str = "average"
    eps_r: float | None = None  # these two replace the named ground's values
    sigma_s_m: float | None = None
    roughness_m: float = 0.0  # r.m.s. height of the surface
    time_pct: float = 50.0  # the loss is lower than the result for this share of the time
    delta_n: float | None = None  # fall of refractivity in the lowest kilometre, N-units
    n0: float | None = None  # refractivity at sea level, N-units
    lat_deg: float | None = None  # of the path's midpoint
    environment: str = "ostergotland"  # the preset of log-distance
    loss_1km_db: float | None = None  # these two replace the preset
    exponent: float | None = None
    obstacle_radius_m: float = 0.0
    profile: Profile | None = None
    clutter: str | None = None  # the receiver's surroundings
    clutter_height_m: float | None = None  # replaces their usual height
    effective_height_m: float | None = None  # the transmitter's, over the ground 3 to 15 km away
    sea: str = "cold"

    def __post_init__(self) -> None:
        for name, (low, high) in _RANGES.items():
            if (value := getattr(self, name)) is not None:
                require_within(name, value, low, high)
            if (value := getattr(self.profile, name, None)) is not None:
                require_within(f"the profile's {name}", value, low, high)
        _require_among("pol", self.pol, ("V", "H"))
        _require_among("ground", self.ground, GROUNDS)
        _require_among("environment", self.environment, ENVIRONMENTS)
        _require_among("sea", self.sea, ("cold", "warm"))
        for clutter in filter(None, (self.clutter, getattr(self.profile, "end_clutter", None))):
            _require_among("clutter", clutter, CLUTTER_HEIGHTS_M)
        if (self.loss_1km_db is None) != (self.exponent is None):
            raise ValueError("give both loss_1km_db and exponent, or neither")
        if not isinstance(self.profile, Profile | None):
            raise ValueError(f"profile must be a Profile, got {self.profile!r:.60}")

    @property
    def wavelength_m(self) -> float:
        return LIGHT_M_PER_S / (self.freq_mhz * 1e6)

    @property
    def permittivity(self) -> complex:
        """The ground's complex relative permittivity, for the time factor exp(+jwt)."""
        eps_r, sigma_s_m = GROUNDS[self.ground]
        eps_r = eps_r if self.eps_r is None else self.eps_r
        sigma_s_m = sigma_s_m if self.sigma_s_m is None else self.sigma_s_m
        return complex(eps_r, -60 * self.wavelength_m * sigma_s_m)

    def climate(self, name: str, default: float) -> float:
        """`delta_n`, `n0` or `lat_deg`: the path's own, else its profile's, else the default."""
        values = (getattr(self, name), getattr(self.profile, name, None), default)
        return next(value for value in values if value is not None)


# The optional settings of a path, with their defaults.
SETTINGS: dict[str, Any] = {field.name: field.default for field in fields(Path)[3:]}


def horizon_km(path: Path) -> float:
    """The longest line of sight over a smooth earth of 8500 km effective radius.

    >>> round(horizon_km(Path(freq_mhz=225, tx_height_m=10_000, rx_height_m=3)))
    419
    """
    heights_m = (path.tx_height_m, path.rx_height_m)
    return sum(math.sqrt(2 * EFFECTIVE_EARTH_RADIUS_M * height) for height in heights_m) / 1e3


def require_raised_antennas(path: Path, model: str) -> None:
    if not (path.tx_height_m and path.rx_height_m):
        raise ValueError(f"tx_height_m and rx_height_m must be above 0 for {model}")
