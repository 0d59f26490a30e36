"""The frequencies that a hopper draws from, each hop on its own. Real sequences play no part."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

_CELLS = 4096  # into which a band is cut where its hops differ


@dataclass(frozen=True)
class HopSet:
    """A set of hops, as spans of (low, high, probability) in Hz from the victim's centre.

    A single channel is a span with no width.
    """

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
        """Return the hops within a range, with the probabilities that they had in the whole set."""
        spans = []
        for low, high, probability in self.spans:
            start, end = max(low, low_hz), min(high, high_hz)
            if start < end:
                spans.append((start, end, probability * (end - start) / (high - low)))
            elif low_hz <= low == high <= high_hz:
                spans.append((low, high, probability))
        return HopSet(tuple(spans))

    def tiers(self, strength: Callable[[np.ndarray], np.ndarray]) -> tuple["HopSet", ...]:
        """Split the hops into tiers of falling strength.

        They are cut so that a few draws from each tier cannot miss what matters.

        The first holds the hops within 3 dB of the strongest, and at most as many again within
        20 dB. Each further one is at most seven times as likely as all before it.

        >>> found = HopSet(((0, 4096, 1.0),)).tiers(lambda hz: np.where(hz < 64, 1, 1e-3))
        >>> [round(64 * tier.probability) for tier in found]
        [1, 7, 56]
        """
        if not self.spans:
            return ()
        per_span = max(2, _CELLS // len(self.spans))
        cells = np.concatenate(
            [
                np.c_[edges[:-1], edges[1:], np.full(len(edges) - 1, share / (len(edges) - 1))]
                for low, high, share in self.spans
                for edges in [np.linspace(low, high, (per_span if low < high else 1) + 1)]
            ]
        )
        strengths = strength(cells[:, :2].mean(axis=1))
        # The levels are rounded, so that equal hops stay in the order of their frequencies.
        below_db = np.round(-10 * np.log10((strengths + 1e-300) / (strengths.max() + 1e-300)), 2)
        order = np.argsort(below_db, kind="stable")
        below_db, so_far = below_db[order], np.cumsum(cells[order, 2]) * (1 - 1e-9)
        top = np.searchsorted(below_db, 3, side="right")
        ends = [
            min(np.searchsorted(below_db, 20), np.searchsorted(so_far, 2.000001 * so_far[top - 1]))
        ]
        while ends[-1] < len(order):
            ends.append(max(np.searchsorted(so_far, 8.000001 * so_far[ends[-1] - 1]), ends[-1] + 1))
        return tuple(
            HopSet.joined(cells[np.sort(tier)].tolist()) for tier in np.split(order, ends[:-1])
        )

    @classmethod
    def union(cls, parts: Iterable["HopSet"]) -> Self:
        return cls.joined(sorted(span for part in parts for span in part.spans))

    @classmethod
    def joined(cls, spans: Iterable[Sequence[float]]) -> Self:
        """Build a set from spans in rising order, joining neighbours of the same density."""
        found: list[tuple[float, float, float]] = []
        for low, high, share in spans:
            start, end, before = found[-1] if found else (0, 0, 0)
            if start < end == low < high and math.isclose(
                before / (end - start), share / (high - low), rel_tol=1e-6
            ):
                found[-1] = (start, high, before + share)
            else:
                found.append((low, high, share))
        return cls(tuple(found))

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


NO_HOPS = HopSet(())
