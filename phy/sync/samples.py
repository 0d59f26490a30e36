"""A run of samples of any length, of which only the part in use is kept."""

import math
from collections.abc import Iterable

import numpy as np

from phy.numerics.resampling import Interpolator, shifted

_BAND = 0.44  # of the sample rate, on either side: what the widest signal fills


class Samples:
    """A run of samples that is read in chunks, with silence before the first and after the last."""

    def __init__(self, chunks: Iterable[np.ndarray]) -> None:
        self._chunks = iter(chunks)
        self._kept, self._first = np.empty(0, np.complex64), 0

    @property
    def seen(self) -> int:
        return self._first + len(self._kept)

    def reach(self, end: float) -> bool:
        """Read on to `end`, and return whether there are samples up to there."""
        parts, have = ([self._kept] if len(self._kept) else []), self.seen
        while have < end and (chunk := next(self._chunks, None)) is not None:
            parts.append(chunk)
            have += len(chunk)
        if have > self.seen:
            self._kept = np.concatenate(parts) if len(parts) > 1 else parts[0]
        return have >= end

    def forget(self, before: float) -> None:
        count = min(max(int(before) - self._first, 0), len(self._kept))
        self._kept, self._first = self._kept[count:], self._first + count

    def read(self, start: int, count: int) -> np.ndarray:
        """Return `count` samples from `start` on. The result must not be written to."""
        self.reach(start + count)
        at = start - self._first
        if at >= 0 and at + count <= len(self._kept):
            return self._kept[at : at + count]
        padded, part = np.zeros(count, np.complex64), self._kept[max(at, 0) : max(at + count, 0)]
        padded[max(-at, 0) :][: len(part)] = part
        return padded

    def corrected(
        self,
        start: float,
        count: int,
        frequency: float,
        clock: float = 0.0,
        out: np.ndarray | None = None,
    ) -> np.ndarray:
        """Return samples moved down by `frequency`, and taken 1 + `clock` samples apart.

        The frequency is in cycles a sample.
        """
        if not clock:
            return shifted(self.read(round(start), count), -frequency, out=out)
        interpolator = Interpolator(_BAND, 1 - _BAND)
        first = math.floor(start) - interpolator.reach
        raw = self.read(first, math.ceil(count * (1 + clock)) + 2 * interpolator.reach + 2)
        out = np.empty(count, np.complex64) if out is None else out
        return interpolator.at(shifted(raw, -frequency), start - first, 1 + clock, out)
