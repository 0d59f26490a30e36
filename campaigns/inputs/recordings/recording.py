"""Where a recording's samples lie, and what its file says about them."""

import contextlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import IO

import numpy as np

from propagation.cautions import Caution

Opener = Callable[[], contextlib.AbstractContextManager[IO[bytes]]]
INT24 = np.dtype("V3")  # little-endian, as in WAV
_RATES_HZ = (1e3, 1e8)


@dataclass(frozen=True, kw_only=True)
class Recording:
    layout: str
    files: tuple[Path, ...]  # the one with the samples first
    opened: Opener
    dtype: np.dtype  # of each of I and Q
    spans: tuple[tuple[int, int], ...]  # the first byte and the number of samples of each
    sample_rate_hz: float | None = None  # if the file says
    zero: float = 0.0  # the value that stands for no signal
    q_first: bool = False
    bands_hz: tuple[tuple[float, float], ...] = ()  # annotated, from the recording's centre
    verify: Callable[[], None] = lambda: None
    notes: tuple[str, ...] = ()
    warnings: tuple[Caution, ...] = ()

    @property
    def count(self) -> int:
        return sum(count for _, count in self.spans)

    def chunks(self, count: int) -> Iterator[np.ndarray]:
        """Yield the samples in chunks of `count`. The last chunk may be shorter."""
        size, pending = 2 * self.dtype.itemsize, bytearray()
        with self.opened() as file:
            for start, length in self.spans:
                file.seek(start)
                left = length * size
                while left:
                    if not (data := file.read(min(left, count * size - len(pending), 1 << 22))):
                        raise ValueError("the samples end before their stated length")
                    pending += data
                    left -= len(data)
                    if len(pending) == count * size:
                        yield self._samples(pending)
                        pending = bytearray()
        if pending:
            yield self._samples(pending)

    def _samples(self, data: bytearray) -> np.ndarray:
        if self.dtype == INT24:
            octets = np.frombuffer(data, np.uint8).reshape(-1, 3)
            values = np.pad(octets, ((0, 0), (1, 0))).view("<i4").ravel() >> 8
        else:
            values = np.frombuffer(data, self.dtype)
        if self.q_first:
            values = values.reshape(-1, 2)[:, ::-1].ravel()
        with np.errstate(over="ignore", invalid="ignore"):
            return (values.astype(np.float32) - np.float32(self.zero)).view(np.complex64)


def mid_scale(dtype: np.dtype) -> float:
    return np.iinfo(dtype).max / 2 if dtype.kind == "u" else 0.0


def whole_samples(size: int, dtype: np.dtype, setting: str) -> int:
    count, rest = divmod(size, 2 * dtype.itemsize)
    if rest:
        raise ValueError(f"the file ends in the middle of a sample: is {setting} right?")
    return count


def checked_rate_hz(rate_hz: object, setting: str) -> float:
    if not isinstance(rate_hz, int | float) or not _RATES_HZ[0] <= rate_hz <= _RATES_HZ[1]:
        raise ValueError(f"{setting} must be from 1e3 to 1e8, got {rate_hz!r:.40}")
    return float(rate_hz)
