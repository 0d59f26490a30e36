"""Hops that hit more often than they really do, with the weights that undo this.

A fast hopper breaks a codeword only when unusually many hits fall on it. Such runs are common
among thickened hops. Each block is weighted by the hits in its own spans of time alone.
"""

import math
from dataclasses import dataclass

import numpy as np

from interferers.hopping import Hopping, HopStream

# One batch in each cycle has the true odds. That bounds the weights, whatever makes a block fail.
CYCLE = 4
_SHORT_S = 0.024
_EXTRA_SIGMAS, _EXTRA_HITS, _MOST_PROBABILITY = 2.5, 0.5, 0.8


def is_short(dwell_s: float) -> bool:
    """Whether a hop is shorter than a step of DAB's interleaver, so that one alone does little."""
    return dwell_s < _SHORT_S


def thicker_probability(hopping: Hopping, exposed_s: float) -> float:
    """Return the raised probability of a hit.

    It suits blocks that a hop can touch if it starts within a time of `exposed_s`.
    """
    probability = hopping.near.probability
    hits = hopping.nets * probability * exposed_s / hopping.dwell_s
    factor = 1 + (_EXTRA_SIGMAS * math.sqrt(hits) + _EXTRA_HITS) / hits if hits else 1
    return max(min(factor * probability, _MOST_PROBABILITY), probability)


@dataclass(frozen=True, kw_only=True)
class Thickened(Hopping):
    """Hopping nets whose hops hit more often than they really do.

    No hit falls in `spared_s`, a (start, end) that comes again every `period_s`.
    """

    thick_probability: float
    is_plain: bool  # whether this is the batch of its cycle that has the true odds
    period_s: float
    spared_s: tuple[float, float] | None

    def hits_among(
        self, ranks: np.ndarray, starts_s: np.ndarray, rng: np.random.Generator
    ) -> np.ndarray:
        probability = self.near.probability if self.is_plain else self.thick_probability
        return np.flatnonzero((ranks < probability) & self._may_hit(starts_s))

    def _may_hit(self, starts_s: np.ndarray) -> np.ndarray:
        if self.spared_s is None:
            return np.ones(len(starts_s), bool)
        first_s, last_s = self.spared_s[0] - self.dwell_s, self.spared_s[1]
        return (starts_s - first_s) % self.period_s > last_s - first_s

    def weights(self, stream: HopStream, spans_s: np.ndarray) -> np.ndarray:
        """Return the weight of each block, which undoes the thickening.

        `spans_s` is [..., span, (start, end)]. A block's spans rise, or repeat the one before.
        """
        ends_s = spans_s[..., 1]
        starts_s = spans_s[..., 0] - self.dwell_s
        starts_s[..., 1:] = np.maximum(starts_s[..., 1:], ends_s[..., :-1])
        hops, hits = (
            (np.searchsorted(times_s, ends_s) - np.searchsorted(times_s, starts_s)).sum(axis=-1)
            for each_s in (stream.all_starts_s[self._may_hit(stream.all_starts_s)], stream.hits_s)
            for times_s in [np.sort(each_s)]
        )
        true, thick = self.near.probability, self.thick_probability
        if true == thick:
            return np.ones(hits.shape)
        logs = hits * math.log(thick / true) + (hops - hits) * math.log((1 - thick) / (1 - true))
        return CYCLE / (1 + (CYCLE - 1) * np.exp(np.minimum(logs, 200)))
