"""Transmitters on the map."""

from dataclasses import dataclass, field

from propagation.settings import require_within
from protection.coverage.patterns import Pattern
from protection.distances import dbm_from_watts

SAME_MHZ = 0.05  # Two stated frequencies that lie so close are taken to be one.


@dataclass(frozen=True, kw_only=True)
class Site:
    """A transmitter at WGS 84 coordinates.

    Its height is above the ground, and its gain is the greatest in any direction.
    """

    name: str = "site"
    lat_deg: float
    lon_deg: float
    height_m: float
    power_w: float
    gain_dbi: float = 0.0
    pattern: Pattern | None = field(default=None, compare=False)
    pol: str | None = None  # "V" or "H", if it is known
    effective_height_m: float | None = None  # for p1546 without terrain
    freq_mhz: float | None = None
    delay_us: float | None = None  # of a broadcast, within its single-frequency network
    model: str | None = None  # of its paths, in place of the map's
    # For an interferer, these three say which stored results hold.
    emitter: str | None = None
    duty_cycle: float | None = None
    nets: float | None = None

    def __post_init__(self) -> None:
        require_within("lat_deg", self.lat_deg, -90, 90)
        require_within("lon_deg", self.lon_deg, -180, 360)
        require_within("height_m", self.height_m, 0, 1e5)
        require_within("gain_dbi", self.gain_dbi, -100, 100)
        dbm_from_watts(self.power_w)

    @property
    def eirp_dbm(self) -> float:
        return dbm_from_watts(self.power_w) + self.gain_dbi
