"""Emitters. All figures are the open, approximate ones of FOI-R--4043--SE."""

import math
from dataclasses import dataclass, replace


@dataclass(frozen=True, kw_only=True)
class Emitter:
    """A transmitter. It hops if `dwell_ms` is given, uniformly over `channels` in `band_mhz`."""

    bandwidth_khz: float
    power_w: float
    mask: str = "shoulder"
    dwell_ms: float | None = None
    channels: int | None = None
    band_mhz: tuple[float, float] = (225.0, 400.0)
    description: str = ""

    def __post_init__(self) -> None:
        for field in ("bandwidth_khz", "power_w", "dwell_ms", "channels"):
            value = getattr(self, field)
            if value is not None and not 0 < value < math.inf:
                raise ValueError(f"{field} must be positive and finite, got {value}")
        if not 0 < self.band_mhz[0] < self.band_mhz[1] < math.inf:
            raise ValueError(f"band_mhz must be [low, high], got {list(self.band_mhz)}")

    @property
    def hops(self) -> bool:
        return self.dwell_ms is not None

    def overlap_hz(self, *, centre_hz: float, width_hz: float) -> tuple[float, float] | None:
        """The part of a victim's channel that hops can reach, as offsets from its centre."""
        low = max(self.band_mhz[0] * 1e6 - centre_hz, -width_hz / 2)
        high = min(self.band_mhz[1] * 1e6 - centre_hz, width_hz / 2)
        return (low, high) if low < high else None

    def hit_probability(self, *, centre_hz: float, width_hz: float) -> float:
        """The share of hops that land in a victim's channel.

        Where the channels lie is not known, so at least one of them is taken to be inside.

        >>> round(EMITTERS["saturn"].hit_probability(centre_hz=226.5e6, width_hz=7e6) * 175, 3)
        5.0
        """
        overlap = self.overlap_hz(centre_hz=centre_hz, width_hz=width_hz)
        if overlap is None:
            return 0.0
        share = (overlap[1] - overlap[0]) / (1e6 * (self.band_mhz[1] - self.band_mhz[0]))
        return max(share, 1 / self.channels) if self.channels else share


_HQ2 = Emitter(bandwidth_khz=25, power_w=20, dwell_ms=200, channels=4700)
_SATURN = Emitter(bandwidth_khz=25, power_w=20, dwell_ms=1000 / 1800, channels=3000)

EMITTERS = {
    "hq2": replace(_HQ2, description="Have Quick II, war mode"),
    "hq2-training": replace(_HQ2, channels=20, description="Have Quick II, training mode"),
    "saturn": replace(_SATURN, description="Saturn, war mode"),
    "saturn-training": replace(_SATURN, channels=1450, description="Saturn, training mode"),
    **{
        f"marlin-{khz}": Emitter(bandwidth_khz=khz, power_w=60, description="Marlin, fixed")
        for khz in (25, 100, 300, 500)
    },
}
