"""Nets that hop in time, each on its own clock, which has nothing to do with the victim's."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from interferers.emission import Emission
from interferers.hop_sets import NO_HOPS, HopSet
from interferers.protocols import InputFilter, SupportsDraws
from interferers.streams import Pieces, PieceStream, cross_fade, noise_block, ramp, random_start

STRATA = ("none", "one", "several")


def hops_in(seconds: float, dwell_s: float) -> int:
    """Count the hops of one net that may touch a stretch of time, whatever its clock's phase."""
    return math.ceil(seconds / dwell_s) + 1


def stratum_probabilities(hops: int, probability: float) -> dict[str, float]:
    """Return the chances that none, one or several of so many hops come near the victim.

    >>> stratum_probabilities(2, 0.5)
    {'none': 0.25, 'one': 0.5, 'several': 0.25}
    """
    one = hops * probability * (1 - probability) ** (hops - 1)
    several = float(special.bdtrc(1, hops, probability))
    return dict(zip(STRATA, ((1 - probability) ** hops, one, several), strict=True))


def draw_hits(hops: int, probability: float, stratum: str | None, rng: np.random.Generator) -> int:
    """Draw a binomial count of hits, given the stratum that it lies in.

    The stratum is "none", "one", "several", or "some" (one or more).
    """
    if stratum is None:
        return int(rng.binomial(hops, probability))
    if stratum in ("none", "one"):
        return STRATA.index(stratum)
    fewer = 1 if stratum == "several" else 0
    at_least = special.bdtrc(np.arange(fewer, hops), hops, probability)
    return fewer + int(np.sum(at_least >= rng.random() * at_least[0]))


@dataclass(frozen=True, kw_only=True)
class Hopping:
    """Nets that hop during a batch.

    `near` and `weaker` hold the hops that put more than the floor into the sampled band.

    A `stratum` fixes how many of a batch's hops are in `near`, so that a rare hit need not be
    waited for. Each net is on for a whole batch or not at all. `far` holds the other hops, for a
    receiver that minds where they are.
    """

    emission: Emission
    near: HopSet
    dwell_s: float
    ramp_s: float
    nets: int = 1
    duty_cycle: float = 1.0
    stratum: str | None = None
    weaker: HopSet = NO_HOPS
    far: HopSet = NO_HOPS

    def start(
        self, front_end: InputFilter, source: SupportsDraws, seconds: float, draw: float | None
    ) -> "HopStream":
        rng = source.generator
        nets, hops = int(rng.binomial(self.nets, self.duty_cycle)), hops_in(seconds, self.dwell_s)
        clocks = rng.random(nets)
        # Each hop has draws of its own, so that a rare realisation can be changed a hop at a time.
        ranks, places = source.uniforms(2 * nets * hops).reshape(2, -1)
        starts_s = ((np.arange(hops) - clocks[:, None]) * self.dwell_s).ravel()
        near = self.hits_among(ranks, starts_s, rng)
        if draw is not None and nets:
            places[ranks.argmin()] = draw
        weak = source.uniforms(nets * hops) * (1 - self.near.probability) < self.weaker.probability
        weak[near] = False
        offsets_hz = np.full(nets * hops, np.nan)
        for hop_set, chosen in (self.near, near), (self.weaker, np.flatnonzero(weak)):
            if len(chosen):
                offsets_hz[chosen] = hop_set.offsets_hz(places[chosen])
        far = np.isnan(offsets_hz)
        heard = np.flatnonzero(~far)[np.argsort(starts_s[~far])]
        stream = HopStream(self, nets, starts_s[heard], offsets_hz[heard], front_end, source)
        if self.far.spans:
            stream.far = np.array([starts_s[far], self.far.offsets_hz(places[far])])
        stream.all_starts_s = starts_s
        stream.hits_s, stream.hits_hz = starts_s[near], offsets_hz[near]
        return stream

    def hits_among(
        self, ranks: np.ndarray, starts_s: np.ndarray, rng: np.random.Generator
    ) -> np.ndarray:
        """Return the indices of the hops in `near`. The `ranks` are drawn evenly from 0 to 1."""
        if self.stratum is None:
            return np.flatnonzero(ranks < self.near.probability)
        return np.argsort(ranks)[: draw_hits(len(ranks), self.near.probability, self.stratum, rng)]


class HopStream(PieceStream):
    """The near hops, over the floors of all nets and what the receiver's filter lets in."""

    def __init__(
        self,
        hopping: Hopping,
        nets: int,
        starts_s: np.ndarray,
        offsets_hz: np.ndarray,
        front_end: InputFilter,
        source: SupportsDraws,
    ) -> None:
        self._hopping, self.starts_s, self.offsets_hz = hopping, starts_s, offsets_hz
        self._front_end = front_end
        self.far = np.empty((2, 0))  # the starts and offsets of the other hops, if they were drawn
        # The starts of all hops, and the starts and offsets of those in `near`.
        self.all_starts_s = self.hits_s = self.hits_hz = np.empty(0)
        self._floor_per_hz = hopping.emission.mask.floor_share_per_hz
        self.white_per_hz = nets * (self._floor_per_hz + front_end.residue_per_hz)
        super().__init__(self._hops(front_end, source))

    def _hops(self, front_end: InputFilter, source: SupportsDraws) -> Pieces:
        emission, rate_hz = self._hopping.emission, front_end.sample_rate_hz
        count, rise = (
            round(self._hopping.dwell_s * rate_hz),
            ramp(int(self._hopping.ramp_s * rate_hz)),
        )
        for start_s, offset_hz in zip(self.starts_s, self.offsets_hz, strict=True):
            own = source.part(start_s, offset_hz)
            if emission.loop:
                piece = emission.loop.piece(front_end, offset_hz, random_start(own), count)
            else:
                size = noise_block(front_end, at_most=count)
                amplitudes = emission.bin_amplitudes(front_end, offset_hz, size, self._floor_per_hz)
                piece = np.zeros(count, np.complex64)
                own.shaped_noise(amplitudes, cross_fade(size))(piece, 1.0)
            piece[: len(rise)] *= rise
            piece[count - len(rise) :] *= rise[::-1]
            yield round(start_s * rate_hz), piece

    def power_shares(
        self, centres_hz: np.ndarray, width_hz: float, starts_s: np.ndarray
    ) -> np.ndarray:
        shares = np.zeros((*starts_s.shape, len(centres_hz)), np.float32)
        edge_s = 0.625 * self._hopping.ramp_s  # a raised-cosine ramp passes 3/8 of the power
        for start_s, offset_hz in zip(self.starts_s, self.offsets_hz, strict=True):
            ends_s = np.minimum(starts_s + 1 / width_hz, start_s + self._hopping.dwell_s - edge_s)
            overlap = (ends_s - np.maximum(starts_s, start_s + edge_s)) * width_hz
            if (hit := overlap > 0).any():
                hop = self._hopping.emission.shares_above(
                    self._floor_per_hz, centres_hz - offset_hz, width_hz
                )
                shares[hit] += overlap[hit, np.newaxis] * hop
        return shares

    def dwells(self, start_s: float, end_s: float) -> np.ndarray:
        hops, dwell_s = np.c_[[self.starts_s, self.offsets_hz], self.far], self._hopping.dwell_s
        starts_s, offsets_hz = hops[:, (hops[0] < end_s) & (hops[0] + dwell_s > start_s)]
        shares = self._hopping.emission.shares_outside(self._front_end, offsets_hz)
        return np.c_[starts_s, starts_s + dwell_s, offsets_hz, shares]
