"""Emission masks: power density against offset from the transmitter's centre."""

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

FLOOR_DBSD = -70.0
SILENT_DBSD = -300.0  # stands for no emission at all
_NEPERS_PER_DB = math.log(10) / 10


@dataclass(frozen=True, kw_only=True)
class Mask:
    """An emission mask: levels relative to the peak density, joined by straight lines in dB.

    The end levels hold beyond the end points. An offset given twice makes a step.
    The *total* power is what lies between the end points: the floor beyond them is extra.
    """

    offsets_hz: tuple[float, ...]
    levels_dbsd: tuple[float, ...]

    def __post_init__(self) -> None:
        if len(self.offsets_hz) != len(self.levels_dbsd):
            raise ValueError(
                f"a mask needs one level for each offset, got {len(self.offsets_hz)} offsets "
                f"and {len(self.levels_dbsd)} levels"
            )
        if not np.isfinite([self.offsets_hz, self.levels_dbsd]).all():
            raise ValueError("a mask's offsets and levels must be finite numbers")
        if len(set(self.offsets_hz)) < 2 or (np.diff(self.offsets_hz) < 0).any():
            raise ValueError("a mask needs at least two different offsets, in rising order")
        if max(self.levels_dbsd) != 0:
            raise ValueError(f"a mask in dBsd must peak at 0, not {max(self.levels_dbsd):g}")

    @classmethod
    def from_points(cls, offsets_hz: ArrayLike, levels_dbsd: ArrayLike) -> Self:
        """Build a mask, mirroring it if no offset is negative.

        >>> Mask.from_points([0, 10e3, 20e3], [0, 0, -40]).level_dbsd([-15e3, 1e6]).tolist()
        [-20.0, -40.0]
        """
        offsets, levels = np.asarray(offsets_hz, float), np.asarray(levels_dbsd, float)
        if offsets.size and offsets.shape == levels.shape and offsets.min() >= 0:
            mirrored = slice(None, 0 if offsets[0] == 0 else None, -1)
            offsets, levels = np.r_[-offsets[mirrored], offsets], np.r_[levels[mirrored], levels]
        return cls(offsets_hz=tuple(offsets.tolist()), levels_dbsd=tuple(levels.tolist()))

    def level_dbsd(self, offsets_hz: ArrayLike) -> np.ndarray:
        """The density in dB relative to its peak, at offsets in Hz from the centre.

        >>> Mask.from_points([0, 25e3], [0, -50]).level_dbsd([5e3]).tolist()
        [-10.0]
        """
        return np.interp(np.asarray(offsets_hz, float), self.offsets_hz, self.levels_dbsd)

    @functools.cached_property
    def equivalent_bandwidth_hz(self) -> float:
        """The total power over the peak density."""
        return float(self._integral_hz(np.array(self.offsets_hz[-1])))

    @property
    def floor_share_per_hz(self) -> float:
        """The density far from the centre, on the higher side, as a share of the total power."""
        floor_dbsd = max(self.levels_dbsd[0], self.levels_dbsd[-1])
        if floor_dbsd <= SILENT_DBSD:
            return 0.0
        return 10 ** (floor_dbsd / 10) / self.equivalent_bandwidth_hz

    def power_shares(self, centres_hz: np.ndarray, width_hz: float) -> np.ndarray:
        """The share of the total power in bands of one width."""
        edges = self._integral_hz(np.array([centres_hz - width_hz / 2, centres_hz + width_hz / 2]))
        return np.maximum(edges[1] - edges[0], 0) / self.equivalent_bandwidth_hz

    def _integral_hz(self, to_hz: np.ndarray) -> np.ndarray:
        """The exact integral of the relative density, from the first point."""
        offsets, logs, at_points = self._integrals
        point = np.maximum(np.searchsorted(offsets, to_hz, side="right") - 1, 0)
        end = self.level_dbsd(to_hz) * _NEPERS_PER_DB
        return at_points[point] + _ramp_area(to_hz - offsets[point], logs[point], end)

    @functools.cached_property
    def _integrals(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        offsets, logs = np.array(self.offsets_hz), np.array(self.levels_dbsd) * _NEPERS_PER_DB
        areas = _ramp_area(np.diff(offsets), logs[:-1], logs[1:])
        return offsets, logs, np.r_[0, np.cumsum(areas)]


def _ramp_area(width: np.ndarray, start: np.ndarray, end: np.ndarray) -> np.ndarray:
    """The area under exp(y) while y runs straight from start to end."""
    fall = np.maximum(np.abs(end - start), 1e-12)
    return width * np.exp(np.maximum(start, end)) * -np.expm1(-fall) / fall


def _shoulder(bandwidth_hz: float) -> Mask:
    # An assumption: the open sources give the floor, but only sketch the way down to it.
    return Mask.from_points(
        bandwidth_hz * np.array([0.5, 1, 2, 4, 10]), [0, -20, -30, -45, FLOOR_DBSD]
    )


def _study(bandwidth_hz: float) -> Mask:
    # Fitted to table 4 of FOI-R--4043--SE by benchmarks/calibrate_study.py.
    return Mask.from_points(bandwidth_hz * np.array([0.5, 0.5, 36]), [0, -20, FLOOR_DBSD])


def _box(level_outside_dbsd: float) -> Callable[[float], Mask]:
    return lambda bandwidth_hz: Mask.from_points([bandwidth_hz / 2] * 2, [0, level_outside_dbsd])


def _broadcast(occupied_khz: float, points: dict[float, float]) -> Callable[[float], Mask]:
    """Return a builder of masks, from points {kHz: dBsd} that hold for one occupied bandwidth."""
    offsets = np.array(list(points)) / occupied_khz
    return lambda bandwidth_hz: Mask.from_points(bandwidth_hz * offsets, list(points.values()))


# Each builds a mask for a channel bandwidth.
MASKS: dict[str, Callable[[float], Mask]] = {
    "shoulder": _shoulder,
    "study": _study,
    "floor": _box(FLOOR_DBSD),
    "none": _box(SILENT_DBSD),
    # Assumptions: the usual limits for broadcast transmitters, from memory and not from a text.
    "dab": _broadcast(1536, {770: 0, 970: -30, 3000: -80}),
    "dab-critical": _broadcast(1536, {770: 0, 970: -45, 1750: -80}),
    "dvbt2": _broadcast(6656, {3350: 0, 3700: -40.8, 5250: -52.8, 10500: -77.8}),
}
