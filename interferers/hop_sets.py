"""The frequencies that a hopper draws from, each hop on its own. Real sequences play no part."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np


@dataclass(frozen=True)
class HopSet:
    """Spans of (low, high, probability), in Hz from the victim's centre. A channel has no width."""

    spans: tuple[tuple[float, float, float], ...]

    @classmethod
    def uniform(
        cls, band_hz: tuple[float, float], excluded_hz: Iterable[tuple[float, float]]
    ) -> Self:
        parts = [band_hz]
        for start, end in excluded_hz:
            cut = [
                piece
                for low, high in parts
                for piece in ((low, min(high, start)), (max(low, end), high))
            ]
            parts = [(low, high) for low, high in cut if low < high]
        total_hz = sum(high - low for low, high in parts)
        return cls(tuple((low, high, (high - low) / total_hz) for low, high in parts))

    @classmethod
    def listed(
        cls, channels_hz: Sequence[float], excluded_hz: Sequence[tuple[float, float]]
    ) -> Self:
        kept = [
            hz for hz in channels_hz if not any(start <= hz <= end for start, end in excluded_hz)
        ]
        return cls(tuple((hz, hz, 1 / len(kept)) for hz in sorted(kept)))

    @property
    def probability(self) -> float:
        return min(sum(span[2] for span in self.spans), 1.0)

    def between(self, low_hz: float, high_hz: float) -> "HopSet":
        """The part in a range, with the probabilities it had in the whole."""
        spans = []
        for low, high, probability in self.spans:
            start, end = max(low, low_hz), min(high, high_hz)
            if start < end:
                spans.append((start, end, probability * (end - start) / (high - low)))
            elif low_hz <= low == high <= high_hz:
                spans.append((low, high, probability))
        return HopSet(tuple(spans))

    def scaled(self, factor: float) -> "HopSet":
        return HopSet(tuple((low, high, factor * share) for low, high, share in self.spans))

    def nearest_hz(self, wanted_hz: np.ndarray) -> np.ndarray:
        low, high, _ = np.array(self.spans).T
        reached = np.clip(wanted_hz[:, np.newaxis], low, high)
        return reached[
            np.arange(len(reached)), np.abs(reached - wanted_hz[:, np.newaxis]).argmin(axis=1)
        ]

    def offsets_hz(self, draws: np.ndarray) -> np.ndarray:
        """The offsets at these quantiles of the set."""
        low, high, shares = np.array(self.spans).T
        ends = np.cumsum(shares)
        span = np.minimum(np.searchsorted(ends, draws * ends[-1], side="right"), len(ends) - 1)
        return high[span] - (high - low)[span] * (ends[span] - draws * ends[-1]) / shares[span]
