"""The catalogue of emitters.

The radios' figures are the open, approximate ones of FOI-R--4043--SE.
"""

import math
from dataclasses import dataclass, replace
from typing import Annotated

from interferers.hop_sets import HopSet


@dataclass(frozen=True, kw_only=True)
class Emitter:
    """A transmitter. It hops if `dwell_ms` is given: over `hop_list_mhz`, or else `band_mhz`."""

    bandwidth_khz: Annotated[float, "The width of its signal."]
    power_w: Annotated[float, "The power into its antenna."]
    mask: Annotated[str, "A mask's name or file."] = "shoulder"
    waveform: Annotated[str, "A waveform's name, or the file of a recording."] = "noise"
    dwell_ms: Annotated[
        float | None, "The time on each frequency. Giving it makes the emitter hop."
    ] = None
    ramp_us: Annotated[
        float, "The rise and the fall within each dwell. The default is an assumption."
    ] = 50.0
    band_mhz: Annotated[
        tuple[float, float], "The lowest and the highest frequency that it hops between."
    ] = (225.0, 400.0)
    channels: Annotated[
        int | None, "How many channels it has in the band, where it is not known where they lie."
    ] = None
    hop_list_mhz: Annotated[
        tuple[float, ...], "The channels that it hops among, in place of a band."
    ] = ()
    exclude_mhz: Annotated[
        tuple[tuple[float, float], ...],
        "Ranges that it leaves out, each as its lowest and highest frequency.",
    ] = ()
    description: str = ""

    def __post_init__(self) -> None:
        limits = {
            "bandwidth_khz": (0.1, 2e4),
            "power_w": (1e-12, 1e9),
            "dwell_ms": (0.02, 2e3),
            "channels": (1, 1e7),
        }
        for field, (low, high) in limits.items():
            value = getattr(self, field)
            if value is not None and not low <= value <= high:
                raise ValueError(f"{field} must be from {low:g} to {high:g}, got {value:g}")
        if not 0 <= self.ramp_us <= 500 * (self.dwell_ms or math.inf):
            raise ValueError(f"ramp_us must be from 0 to half the dwell, got {self.ramp_us:g}")
        for field, spans in ("band_mhz", [self.band_mhz]), ("exclude_mhz", self.exclude_mhz):
            for low, high in spans:
                if not 0 < low < high < math.inf:
                    raise ValueError(f"{field} needs [low, high] above 0, got {[low, high]}")
        if not all(0 < mhz < math.inf for mhz in self.hop_list_mhz):
            raise ValueError("hop_list_mhz must hold positive, finite frequencies")
        if (self.hop_list_mhz or self.exclude_mhz) and not self.hops:
            raise ValueError("a hop list or exclude_mhz needs dwell_ms")
        if not self._all_hops(0).spans:
            raise ValueError("exclude_mhz leaves nowhere to hop")

    @property
    def hops(self) -> bool:
        return self.dwell_ms is not None

    def hop_set(self, *, centre_hz: float, width_hz: float) -> HopSet:
        """The hops as a victim sees them.

        It is not known where the channels lie, so if the band reaches the victim's channel, at
        least one of them is taken to be inside.

        >>> hops = EMITTERS["saturn"].hop_set(centre_hz=226.5e6, width_hz=7e6)
        >>> round(175 * hops.between(-3.5e6, 3.5e6).probability, 3)
        5.0
        """
        hops, edge = self._all_hops(centre_hz), width_hz / 2
        inside = hops.between(-edge, edge)
        if self.hop_list_mhz or not self.channels or not 0 < inside.probability < 1 / self.channels:
            return hops
        rest = hops.scaled((1 - 1 / self.channels) / (1 - inside.probability))
        inside = inside.scaled(1 / self.channels / inside.probability)
        return HopSet(
            rest.between(-math.inf, -edge).spans + inside.spans + rest.between(edge, math.inf).spans
        )

    def _all_hops(self, centre_hz: float) -> HopSet:
        def offset_hz(mhz: float) -> float:
            return round(mhz * 1e6 - centre_hz, 3)

        excluded = [(offset_hz(low), offset_hz(high)) for low, high in self.exclude_mhz]
        if self.hop_list_mhz:
            return HopSet.listed([offset_hz(mhz) for mhz in set(self.hop_list_mhz)], excluded)
        return HopSet.uniform((offset_hz(self.band_mhz[0]), offset_hz(self.band_mhz[1])), excluded)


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
    # The powers are assumptions: set your own in the scenario.
    "dab": Emitter(
        bandwidth_khz=1536, power_w=1e3, mask="dab", waveform="dab", description="A DAB transmitter"
    ),
    "dvbt2": Emitter(
        bandwidth_khz=6656,
        power_w=1e4,
        mask="dvbt2",
        waveform="dvbt2",
        description="A DVB-T2 transmitter in a 7 MHz channel",
    ),
}
