"""A radio path: everything that a path-loss model may want to know but the distance."""

import math
from dataclasses import dataclass, fields
from typing import Annotated, Any

from propagation.profile import Profile
from propagation.settings import Setting, check_fields, settings_of
from propagation.spelling import named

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
# These are the kinds of clutter around the receiver, with the representative heights of P.1546-6's
# reference code.
CLUTTER_HEIGHTS_M = {
    "rural": 10.0,
    "suburban": 10.0,
    "urban": 15.0,
    "dense-urban": 20.0,
    "sea": 10.0,
}
FreqMhz = Annotated[float, Setting("The frequency.", 0.01, 1e5, phrase="{:g} MHz")]
TxHeightM = Annotated[
    float,
    Setting("The transmitting antenna's height above the ground.", 0, 1e5, phrase="tx {:g} m"),
]
RxHeightM = Annotated[
    float, Setting("The receiving antenna's height above the ground.", 0, 1e5, phrase="rx {:g} m")
]
TimePct = Annotated[
    float,
    Setting("The loss is lower for this share of the time.", 1, 99, phrase="{:g} % of time"),
]


@dataclass(frozen=True, kw_only=True)
class PathSettings:
    """The optional settings of a path.

    A field here is also an option of every command with a path, and a key of a scenario.
    """

    time_pct: TimePct = 50.0
    pol: Annotated[str, Setting("The polarisation.", choices=("V", "H"), phrase="{} pol.")] = "V"
    ground: Annotated[
        str, Setting("The surface under the path.", choices=tuple(GROUNDS), phrase="{} ground")
    ] = "average"
    eps_r: Annotated[
        float | None,
        Setting("Replaces the ground's permittivity.", 1.1, 100, phrase="permittivity {:g}"),
    ] = None
    sigma_s_m: Annotated[
        float | None, Setting("Replaces the ground's conductivity.", 0, 1e8, phrase="{:g} S/m")
    ] = None
    roughness_m: Annotated[
        float,
        Setting("The r.m.s. height of the reflecting surface.", 0, 1000, phrase="roughness {:g} m"),
    ] = 0.0
    delta_n: Annotated[
        float | None,
        Setting(
            "The fall of refractivity in the lowest kilometre. 157 makes the earth flat.",
            0, FLAT_EARTH_DELTA_N, unit="N-units", usual="45 on a profile", phrase="delta N {:g}",
        ),
    ] = None  # fmt: skip
    n0: Annotated[
        float | None,
        Setting(
            "The refractivity at sea level.",
            0, 500, unit="N-units", usual="325, or 315 for a ground wave", phrase="N0 {:g}",
        ),
    ] = None  # fmt: skip
    lat_deg: Annotated[
        float | None,
        Setting(
            "The latitude of the path's midpoint, which sets how often p1812 ducts.",
            -90, 90, usual="the map's or the profile's, or 45", phrase="latitude {:g}",
        ),
    ] = None  # fmt: skip
    environment: Annotated[
        str, Setting("The terrain, for log-distance.", choices=tuple(ENVIRONMENTS), phrase="{}")
    ] = "ostergotland"
    loss_1km_db: Annotated[
        float | None,
        Setting(
            "The loss at 1 km, for log-distance. With the exponent it replaces the terrain.",
            0, 300, phrase="{:g} dB at 1 km",
        ),
    ] = None  # fmt: skip
    exponent: Annotated[
        float | None,
        Setting("The exponent of the distance, for log-distance.", 1, 10, phrase="exponent {:g}"),
    ] = None
    obstacle_radius_m: Annotated[
        float, Setting("The hill's radius, for rounded-obstacle.", 0, 1e6, phrase="radius {:g} m")
    ] = 0.0
    clutter: Annotated[
        str | None,
        Setting(
            "The receiver's surroundings.",
            choices=tuple(CLUTTER_HEIGHTS_M), usual="rural", phrase="{}",
        ),
    ] = None  # fmt: skip
    clutter_height_m: Annotated[
        float | None,
        Setting(
            "The height of those surroundings, for p1546.",
            0, 1000, usual="the profile's, or by the clutter", phrase="clutter {:g} m",
        ),
    ] = None  # fmt: skip
    effective_height_m: Annotated[
        float | None,
        Setting(
            "The transmitter's height over the ground 3 to 15 km away, for p1546 without terrain. "
            "In a coverage map it is the broadcasts' alone.",
            -3000, 1e5, usual="its height above the ground", phrase="effective {:g} m",
        ),
    ] = None  # fmt: skip
    sea: Annotated[
        str, Setting("The kind of sea, for p1546.", choices=("cold", "warm"), phrase="{} sea")
    ] = "cold"
    base: Annotated[
        str,
        Setting(
            "The end that p1546 takes for the base station. A map's broadcast always is.",
            choices=("rule", "tx"),
            phrase="base {}",
        ),
    ] = "rule"
    delta_h_m: Annotated[
        float | None,
        Setting(
            "The interdecile range of the ground's heights, for itm without terrain.",
            0, 3000, usual="90, or 0 on water", phrase="delta h {:g} m",
        ),
    ] = None  # fmt: skip


@dataclass(frozen=True, kw_only=True)
class Path(PathSettings):
    """Everything about a path but its length. Heights are above the ground.

    A model that has no use for a setting warns when it is given.
    """

    freq_mhz: FreqMhz
    tx_height_m: TxHeightM
    rx_height_m: RxHeightM
    profile: Profile | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.profile, Profile | None):
            raise ValueError(f"profile must be a Profile, got {self.profile!r:.60}")
        check_fields(self, _DECLARED)
        if self.profile:
            for name in ("delta_n", "n0", "lat_deg"):
                _DECLARED[name].check(f"the profile's {name}", getattr(self.profile, name))
            _DECLARED["clutter"].check("clutter", self.profile.end_clutter or None)
        if (self.loss_1km_db is None) != (self.exponent is None):
            both = f"{named('loss_1km_db')} and {named('exponent')}"
            raise ValueError(f"give both {both}, or neither")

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
        """Return `delta_n`, `n0` or `lat_deg`.

        It is the path's own, or else its profile's, or else the default.
        """
        values = (getattr(self, name), getattr(self.profile, name, None), default)
        return next(value for value in values if value is not None)


_DECLARED = settings_of(Path)
# The optional settings that a user gives a path, with their defaults.
SETTINGS: dict[str, Any] = {field.name: field.default for field in fields(PathSettings)} | {
    "profile": None
}


def horizon_km(path: Path) -> float:
    """The longest line of sight over a smooth earth of 8500 km effective radius.

    >>> round(horizon_km(Path(freq_mhz=225, tx_height_m=10_000, rx_height_m=3)))
    419
    """
    heights_m = (path.tx_height_m, path.rx_height_m)
    return sum(math.sqrt(2 * EFFECTIVE_EARTH_RADIUS_M * height) for height in heights_m) / 1e3


def require_raised_antennas(path: Path, model: str) -> None:
    if not (path.tx_height_m and path.rx_height_m):
        both = f"{named('tx_height_m')} and {named('rx_height_m')}"
        raise ValueError(f"{both} must be above 0 for {model}")
