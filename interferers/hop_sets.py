"""The frequencies that a hopper draws from, each hop on its own. Real sequences play no part."""

import itertools
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

_CELLS = 4096  # into which a band is cut where its hops differ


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

    def split(
        self, strength: Callable[[np.ndarray], np.ndarray], least: float
    ) -> tuple["HopSet", "HopSet"]:
        """The hops that have at least a share `least` of the greatest strength, and the rest.

        >>> strong, weak = HopSet(((0, 4000, 0.5),)).split(lambda hz: 1.0 * (hz < 1000), 0.1)
        >>> strong.spans, weak.probability
        (((0.0, 1000.0, 0.125),), 0.375)
        """
        if not self.spans:
            return self, self
        cells = max(2, _CELLS // len(self.spans))
        edges = [
            np.linspace(low, high, (cells if low < high else 1) + 1) for low, high, _ in self.spans
        ]
        strengths = strength(np.concatenate([(each[1:] + each[:-1]) / 2 for each in edges]))
        strong = iter((strengths >= least * strengths.max()).tolist())
        parts: dict[bool, list[tuple[float, float, float]]] = {True: [], False: []}
        for each, (_, _, probability) in zip(edges, self.spans, strict=True):
            start, count = 0, len(each) - 1
            for kind, run in itertools.groupby(itertools.islice(strong, count)):
                end = start + len(list(run))
                share = probability * (end - start) / count
                parts[kind].append((float(each[start]), float(each[end]), share))
                start = end
        return HopSet(tuple(parts[True])), HopSet(tuple(parts[False]))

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
