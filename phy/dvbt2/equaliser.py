"""Channel estimation from the scattered pilots, and the noise that is left on them.

Pilots are interpolated in a straight line from symbol to symbol, and then across carriers by a
Wiener filter. Every pilot counts alike, so one that is hit spoils the carriers around it.
"""

import math

import numpy as np

from phy import simd
from phy.dvbt2.frame import FrameBuilder
from phy.dvbt2.tables import table
from phy.jit import kernel
from phy.scratch import scratch
from phy.smoothing import moving_mean

_TAPS = 8  # pilot-bearing carriers behind each estimate
_DESIGN_DELAY_S = 6e-6  # echoes up to this far either way; it covers every channel offered
_DESIGN_NOISE = 3e-3
_LANES = 16
_NOISE_PILOTS = 8192  # enough to place the common noise level within 0.07 dB
_LOCAL_PILOTS = 5  # of one symbol, so that a hop shorter than a symbol is followed
_TINY = 1e-12


class Equaliser:
    def __init__(self, builder: FrameBuilder) -> None:
        pattern = table("pilots")["scattered"][builder.mode.pilot_pattern]
        self._spacing, self._window = pattern["Dx"], _LOCAL_PILOTS * pattern["Dy"] | 1
        self._pilots = np.ascontiguousarray(builder.pilots[:, :: self._spacing])
        self._peak = float(np.abs(builder.constellation.points.real).max())
        self._in_time = _time_interpolation(self._pilots, self._spacing, builder.grid.carriers)
        self._in_frequency = _wiener_filters(self._spacing, builder.grid.spacing_hz)
        places = np.flatnonzero(builder.pilots)
        self._noise_places = places[:: -(-len(places) // _NOISE_PILOTS)]
        self._noise_pilots = builder.pilots.ravel()[self._noise_places]
        self._is_cell = builder.pilots == 0

    def equalise(self, carriers: np.ndarray) -> np.ndarray:
        """Divide [symbol, carrier] by the estimated response in place; return its power gain."""
        gains = scratch("channel gains", carriers.shape, np.float32)
        rows = scratch("channel response", (2, carriers.shape[1] + 3 * _LANES), np.float32)
        _equalise(carriers, *self._in_time, self._in_frequency, self._spacing, rows, gains)
        return gains

    def common_noise(self, cells: np.ndarray, gains: np.ndarray) -> float:
        """One level for all carriers. A median follows broadband interference, but not narrow."""
        errors = np.abs(cells.ravel()[self._noise_places] - self._noise_pilots) ** 2
        errors *= gains.ravel()[self._noise_places] if gains.size > 1 else gains.item()
        return max(float(np.median(errors)) / math.log(2), _TINY)

    def local_noise(self, cells: np.ndarray, gains: np.ndarray) -> np.ndarray:
        """The noise on each carrier and symbol, from the equalised cells alone."""
        common, known = self.common_noise(cells, gains), self._pilots != 0
        columns = np.s_[:, :: self._spacing]
        errors = (
            np.abs(cells[columns] - self._pilots) ** 2
            * np.broadcast_to(gains, cells.shape)[columns]
        )
        sums, counts = (
            moving_mean(x, self._window) for x in (errors * known, known.astype(np.float32))
        )
        # So few pilots scatter widely, so only what exceeds twice the common level is believed.
        local = np.maximum(sums / counts - common, common)
        noise = np.repeat(local, self._spacing, axis=1)[:, self._spacing // 2 :]
        noise = np.pad(noise, ((0, 0), (0, 1)), "edge")[:, : cells.shape[1]]
        # A tone between two pilots shows as cells outside the constellation.
        outside = np.maximum(np.maximum(np.abs(cells.real), np.abs(cells.imag)) - self._peak, 0)
        return np.maximum(noise, outside**2 * gains * self._is_cell)


def _time_interpolation(
    pilots: np.ndarray, spacing: int, carriers: int
) -> tuple[np.ndarray, np.ndarray]:
    """For [symbol, pilot-bearing carrier], the two pilots around it: flat places, and factors."""
    symbols, columns = np.arange(len(pilots))[:, None], np.arange(pilots.shape[1])
    before = np.maximum.accumulate(np.where(pilots != 0, symbols, 0))  # P2 has them all
    after = np.minimum.accumulate(np.where(pilots != 0, symbols, len(pilots))[::-1])[::-1]
    after = np.where(after == len(pilots), before, after)
    share = (symbols - before) / np.maximum(after - before, 1) * (after > before)
    rows = np.stack([before, after], axis=-1)
    factors = np.stack([1 - share, share], axis=-1) / pilots[rows, columns[..., None]]
    return (rows * carriers + spacing * columns[..., None]).astype(np.uint32), factors.astype(
        np.float32
    )


def _wiener_filters(spacing: int, carrier_hz: float) -> np.ndarray:
    """[tap at which the carriers start, tap, carrier], each with unit gain for a flat channel."""
    taps = spacing * np.arange(_TAPS)
    targets = taps[:, None] + np.arange(-(-spacing // _LANES) * _LANES)

    def correlation(carriers_apart: np.ndarray) -> np.ndarray:
        return np.sinc(2 * _DESIGN_DELAY_S * carrier_hz * carriers_apart)

    among_pilots = correlation(taps[:, None] - taps) + _DESIGN_NOISE * np.eye(_TAPS)
    filters = np.linalg.solve(among_pilots, correlation(targets[:, None] - taps[:, None]))
    return np.ascontiguousarray(filters / filters.sum(axis=1, keepdims=True), np.float32)


@kernel
def _equalise(
    carriers: np.ndarray,
    places: np.ndarray,
    factors: np.ndarray,
    filters: np.ndarray,
    spacing: int,
    rows: np.ndarray,
    gains: np.ndarray,
) -> None:
    flat, (symbols, columns, _) = carriers.ravel(), places.shape
    at_pilots = np.empty((symbols, columns), np.complex64)
    for symbol in range(symbols):
        for column in range(columns):
            place, factor = places[symbol, column], factors[symbol, column]
            at_pilots[symbol, column] = flat[place[0]] * factor[0] + flat[place[1]] * factor[1]
    real, imag, width = rows[0], rows[1], filters.shape[2]
    for symbol in range(symbols):
        for column in range(columns):
            first = min(max(column - _TAPS // 2 + 1, 0), columns - _TAPS)
            pilots = at_pilots[symbol, first:]
            for lane in range(0, width, _LANES):
                at = (column - first) * _TAPS * width + lane
                sum_real = sum_imag = simd.splat(0, simd.load(filters, 0, _LANES))
                for tap in range(_TAPS):
                    weights = simd.load(filters, at + tap * width, _LANES)
                    sum_real = sum_real + weights * pilots[tap].real
                    sum_imag = sum_imag + weights * pilots[tap].imag
                # Lanes beyond this column's carriers are overwritten by the next column.
                simd.store(real, column * spacing + lane, sum_real)
                simd.store(imag, column * spacing + lane, sum_imag)
        _divide(carriers[symbol].view(np.float32), real, imag, gains[symbol])


@kernel
def _divide(cells: np.ndarray, real: np.ndarray, imag: np.ndarray, gains: np.ndarray) -> None:
    for k in range(len(gains)):
        gains[k] = real[k] * real[k] + imag[k] * imag[k] + np.float32(_TINY)
        x, y, scale = cells[2 * k], cells[2 * k + 1], np.float32(1) / gains[k]
        cells[2 * k] = (x * real[k] + y * imag[k]) * scale
        cells[2 * k + 1] = (y * real[k] - x * imag[k]) * scale
