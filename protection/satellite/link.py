"""What a link is made of: two stations, a transponder and a carrier."""

from dataclasses import dataclass
from typing import Any, Literal

from propagation.settings import require_within
from protection.satellite.dish import Dish

# These rain rates are exceeded for 0.01 % of a year in Norway's three climate zones.
RAIN_ZONES_MM_H = {"A": 22.0, "B": 30.0, "C": 36.0}


def _check(owner: Any, **ranges: tuple[float, float]) -> None:
    for name, (low, high) in ranges.items():
        if getattr(owner, name) is not None:
            require_within(name, getattr(owner, name), low, high)


def _refuse_both(owner: Any, first: str, second: str) -> None:
    if None not in (getattr(owner, first), getattr(owner, second)):
        raise ValueError(f"give {first} or {second}, not both")


@dataclass(frozen=True, kw_only=True)
class Station:
    lat_deg: float
    lon_deg: float
    freq_ghz: float
    dish_m: float
    altitude_m: float = 0.0  # above sea level
    efficiency: float = 0.6
    feed_loss_db: float = 0.0
    pointing_error_deg: float = 0.0
    off_axis_deg: float = 3.0  # where the sidelobe envelope is reported
    tilt_deg: float = 45.0  # of the polarisation: 0 horizontal, 90 vertical, 45 circular
    rain_rate_mm_h: float | None = None  # exceeded for 0.01 % of a year
    rain_zone: Literal["A", "B", "C"] | None = None
    canopy_m: float = 0.0  # the thickness of a level layer of trees above the dish
    in_leaf: bool = True
    obstacle_distance_m: float | None = None  # level, towards the satellite
    obstacle_height_m: float | None = None  # above the dish
    other_loss_db: float = 0.0

    def __post_init__(self) -> None:
        _check(
            self,
            freq_ghz=(1, 55),
            dish_m=(0.05, 100),
            efficiency=(0.05, 1),
            feed_loss_db=(0, 30),
            off_axis_deg=(0, 180),
            tilt_deg=(0, 90),
            rain_rate_mm_h=(0, 250),
            canopy_m=(0, 100),
            obstacle_distance_m=(1, 1e5),
            obstacle_height_m=(-1e4, 1e4),
            other_loss_db=(0, 100),
        )
        _check(self, pointing_error_deg=(0, self.dish.beamwidth_deg))
        _refuse_both(self, "rain_rate_mm_h", "rain_zone")
        if (self.obstacle_distance_m is None) != (self.obstacle_height_m is None):
            raise ValueError("give both obstacle_distance_m and obstacle_height_m, or neither")

    @property
    def dish(self) -> Dish:
        return Dish(diameter_m=self.dish_m, freq_ghz=self.freq_ghz, efficiency=self.efficiency)

    @property
    def design_rain_mm_h(self) -> float | None:
        return RAIN_ZONES_MM_H[self.rain_zone] if self.rain_zone else self.rain_rate_mm_h


@dataclass(frozen=True, kw_only=True)
class Uplink(Station):
    power_w: float

    def __post_init__(self) -> None:
        super().__post_init__()
        _check(self, power_w=(1e-6, 1e6))


@dataclass(frozen=True, kw_only=True)
class Downlink(Station):
    noise_figure_db: float
    ground_noise_k: float = 30.0  # what the sidelobes and spillover pick up

    def __post_init__(self) -> None:
        super().__post_init__()
        _check(self, noise_figure_db=(0, 30), ground_noise_k=(0, 400))


@dataclass(frozen=True, kw_only=True)
class Transponder:
    """A satellite's transponder, whose carriers share its power as they share its bandwidth.

    The operating point is `input_backoff_db`, or else `output_backoff_db` and
    `carrier_to_intermod_db` from a data sheet. With a "fixed" `gain`, weather that fades the
    uplink fades the downlink as much; a "levelled" one keeps the carrier's share.
    """

    eirp_dbw: float  # at saturation, towards the receiving station
    bandwidth_mhz: float
    gt_db_k: float | None = None  # towards the sending station
    input_backoff_db: float | None = None
    output_backoff_db: float | None = None
    carrier_to_intermod_db: float | None = None
    gain: Literal["fixed", "levelled"] = "fixed"

    def __post_init__(self) -> None:
        _check(
            self,
            eirp_dbw=(-30, 100),
            bandwidth_mhz=(0.001, 1e4),
            gt_db_k=(-60, 60),
            input_backoff_db=(-10, 20),
            output_backoff_db=(0, 40),
            carrier_to_intermod_db=(-30, 200),
        )
        _refuse_both(self, "input_backoff_db", "output_backoff_db")
        _refuse_both(self, "input_backoff_db", "carrier_to_intermod_db")
        if self.gain not in ("fixed", "levelled"):
            raise ValueError(f"gain must be 'fixed' or 'levelled', got {self.gain!r}")


@dataclass(frozen=True, kw_only=True)
class Carrier:
    """A carrier of BPSK or QPSK, which have the same error rate.

    Eb is the energy of an information bit.
    """

    rate_kbps: float
    code_rate: float = 1.0
    bits_per_hz: float = 1.4  # coded bits a second; 1.4 is filtered QPSK
    bandwidth_khz: float | None = None  # of the channel, if more is hired than the signal needs
    required_ebn0_db: float | None = None
    target_ber: float | None = None  # of an uncoded carrier; 1e-5 if neither is given
    implementation_loss_db: float = 0.0
    carrier_to_interference_db: float | None = None  # in the channel, during the fade

    def __post_init__(self) -> None:
        _check(
            self,
            rate_kbps=(1e-3, 1e7),
            code_rate=(0.01, 1),
            bits_per_hz=(0.01, 2),
            required_ebn0_db=(-1.6, 50),
            target_ber=(1e-15, 0.4),
            implementation_loss_db=(0, 30),
            carrier_to_interference_db=(-100, 200),
        )
        _check(self, bandwidth_khz=(0.999 * self.signal_khz, 1e7))
        _refuse_both(self, "required_ebn0_db", "target_ber")
        if self.code_rate < 1 and self.required_ebn0_db is None:
            raise ValueError("a coded carrier needs required_ebn0_db, from its decoder's data")

    @property
    def signal_khz(self) -> float:
        return self.rate_kbps / self.code_rate / self.bits_per_hz

    @property
    def channel_khz(self) -> float:
        return self.bandwidth_khz or self.signal_khz


@dataclass(frozen=True, kw_only=True)
class Link:
    """A link through a satellite's transponder to a receiving station.

    The weather is that exceeded for `time_pct` of a year, at both stations at once.
    """

    sat_lon_deg: float
    transponder: Transponder
    carrier: Carrier
    downlink: Downlink
    uplink: Uplink | None = None
    atmosphere: Literal["itu-r", "simple", "none"] = "itu-r"
    time_pct: float = 1.0

    def __post_init__(self) -> None:
        if self.uplink and self.transponder.gt_db_k is None:
            raise ValueError("an uplink needs the transponder's gt_db_k")
        if self.carrier.channel_khz > 1e3 * self.transponder.bandwidth_mhz * (1 + 1e-9):
            raise ValueError(
                f"the carrier's {self.carrier.channel_khz:g} kHz do not fit in the transponder; "
                "raise its bandwidth_mhz, or lower rate_kbps or bandwidth_khz"
            )
