"""Where an emitter is, relative to the victim, during each batch of a simulation."""

from dataclasses import dataclass

from interferers.masks import Mask
from interferers.signals import Floor, ParkedNoise


@dataclass(frozen=True, kw_only=True)
class Parked:
    mask: Mask
    offset_hz: float

    def signal(self, draw: float) -> ParkedNoise:
        return ParkedNoise(mask=self.mask, offset_hz=self.offset_hz)


@dataclass(frozen=True, kw_only=True)
class InBand:
    """Anywhere between two offsets. `draw`, from 0 to 1, says where."""

    mask: Mask
    offsets_hz: tuple[float, float]

    def signal(self, draw: float) -> ParkedNoise:
        low, high = self.offsets_hz
        return ParkedNoise(mask=self.mask, offset_hz=low + draw * (high - low))


@dataclass(frozen=True, kw_only=True)
class Outside:
    floor_share_per_hz: float

    def signal(self, draw: float) -> Floor:
        return Floor(share_per_hz=self.floor_share_per_hz)


Placement = Parked | InBand | Outside
