"""Where an emitter is, relative to the victim, during each batch of a simulation."""

from dataclasses import dataclass

import numpy as np

from interferers.emission import Emission
from interferers.hop_sets import HopSet
from interferers.hopping import Hopping
from interferers.protocols import FrontEnd, Source
from interferers.streams import ParkedStream, WhiteStream


@dataclass(frozen=True, kw_only=True)
class Parked:
    emission: Emission
    offset_hz: float

    def start(
        self, front_end: FrontEnd, source: Source, seconds: float, draw: float
    ) -> ParkedStream:
        return ParkedStream(self.emission, self.offset_hz, front_end, source)


@dataclass(frozen=True, kw_only=True)
class InBand:
    """Parked on one of the hops that land in the victim's channel; the draw says which."""

    emission: Emission
    hops: HopSet

    def start(
        self, front_end: FrontEnd, source: Source, seconds: float, draw: float
    ) -> ParkedStream:
        offset_hz = self.hops.offsets_hz(np.array([draw])).item()
        return ParkedStream(self.emission, offset_hz, front_end, source)


@dataclass(frozen=True, kw_only=True)
class Outside:
    """So far away in frequency that only white noise is left."""

    floor_share_per_hz: float

    def start(
        self, front_end: FrontEnd, source: Source, seconds: float, draw: float
    ) -> WhiteStream:
        return WhiteStream(self.floor_share_per_hz + front_end.residue_per_hz)


Placement = Parked | InBand | Outside | Hopping
