"""Where an emitter is, relative to the victim, during each batch of a simulation."""

from dataclasses import dataclass

import numpy as np

from interferers.emission import Emission
from interferers.hop_sets import NO_HOPS, HopSet
from interferers.hopping import Hopping, draw_hits
from interferers.protocols import InputFilter, SupportsDraws
from interferers.streams import ParkedStream, WhiteStream


@dataclass(frozen=True, kw_only=True)
class Parked:
    emission: Emission
    offset_hz: float
    others_hz: tuple[float, ...] = ()  # the offsets of further nets
    entry: float | None = None  # where a loop starts, from 0 to 1, if the draw is not to say

    def start(
        self, front_end: InputFilter, source: SupportsDraws, seconds: float, draw: float | None
    ) -> ParkedStream:
        offsets_hz, entry = (
            (self.offset_hz, *self.others_hz),
            draw if self.entry is None else self.entry,
        )
        return ParkedStream(self.emission, offsets_hz, front_end, source, entry=entry)


@dataclass(frozen=True, kw_only=True)
class InBand:
    """Nets that each stay on one hop for the batch.

    `stratum` says how many of them are among `hops`, and the draw where the first one is. The
    rest are among the `weaker` hops, or far away, by chance.
    """

    emission: Emission
    hops: HopSet
    nets: int = 1
    stratum: str = "one"
    weaker: HopSet = NO_HOPS

    def start(
        self, front_end: InputFilter, source: SupportsDraws, seconds: float, draw: float | None
    ) -> ParkedStream:
        rng, probability = source.generator, self.hops.probability
        hits = draw_hits(self.nets, probability, self.stratum, rng)
        offsets_hz = self.hops.offsets_hz(
            np.r_[rng.random() if draw is None else draw, rng.random(hits - 1)]
        ).tolist()
        if self.weaker.spans:
            count = rng.binomial(
                self.nets - hits, min(1, self.weaker.probability / max(1 - probability, 1e-12))
            )
            offsets_hz += self.weaker.offsets_hz(rng.random(count)).tolist()
        distant = self.nets - len(offsets_hz)
        return ParkedStream(self.emission, offsets_hz, front_end, source, distant_nets=distant)


@dataclass(frozen=True, kw_only=True)
class Outside:
    """An emitter so far away in frequency that only white noise is left of it."""

    floor_share_per_hz: float

    def start(
        self, front_end: InputFilter, source: SupportsDraws, seconds: float, draw: float | None
    ) -> WhiteStream:
        return WhiteStream(self.floor_share_per_hz + front_end.residue_per_hz)


Placement = Parked | InBand | Outside | Hopping
