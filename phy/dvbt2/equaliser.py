"""Channel estimation from the scattered pilots, and the noise that is left on them.

Pilots are interpolated in a straight line from symbol to symbol, and then across carriers by a
Wiener filter for the delays that the frame shows. Every pilot counts alike, so one that is hit
spoils the carriers around it.
"""

import functools
import math
from typing import NamedTuple

import numpy as np

from phy.dvbt2.delay_spread import DelayWindow, delay_window, usual_window
from phy.dvbt2.frame import FrameBuilder
from phy.dvbt2.tables import table
from phy.numerics import simd
from phy.numerics.jit import kernel, part
from phy.numerics.scratch import scratch
from phy.numerics.smoothing import moving_mean

# Each estimate rests on this many pilot-bearing carriers, if the delays fill at most this share of
# the period.
_TAPS = {0.3: 8, 0.6: 24, 0.85: 48, 1.0: 96}
_PROFILE_SYMBOLS = 6
_DESIGN_NOISE = 3e-3
_LANES = 16
_NOISE_PILOTS = 8192  # enough to place the common noise level within 0.07 dB
_LOCAL_PILOTS = 5  # of one symbol, so that a hop shorter than a symbol is followed
_TINY = 1e-12


class Response(NamedTuple):
    gains: np.ndarray  # of power, [symbol, carrier] or one for all
    # A filter for long echoes follows the pilots' noise, and hides this factor more of it.
    hidden_noise: float = 1.0


class Equaliser:
    def __init__(self, builder: FrameBuilder, *, p2_only: bool = False) -> None:
        mode, grid, layout = builder.mode, builder.grid, builder.pilots
        pattern = table("pilots")["scattered"][mode.pilot_pattern]
        if p2_only:
            p2, layout = table("pilots")["p2"][mode.fft], layout[: mode.p2_symbols]
            pattern = {"Dx": p2["spacing"], "Dy": 1, "amplitude": p2["amplitude"]}
        self._spacing, self._window = pattern["Dx"], _LOCAL_PILOTS * pattern["Dy"] | 1
        self._boost = pattern["amplitude"] ** 2
        self._period_s = 1 / (self._spacing * grid.spacing_hz)
        self._guard_s = grid.guard_samples / grid.sample_rate_hz
        self._pilots = np.ascontiguousarray(layout[:, :: self._spacing])
        peak = float(np.abs(builder.constellation.points.real).max())
        self._in_time = _time_interpolation(self._pilots, self._spacing, grid.carriers)
        places = np.flatnonzero(layout)
        self._noise_places = places[:: -(-len(places) // _NOISE_PILOTS)]
        self._noise_pilots = layout.ravel()[self._noise_places]
        self._cell_peaks = np.where(layout == 0, peak, np.inf).astype(np.float32)

    def equalise(self, carriers: np.ndarray) -> Response:
        """Divide [symbol, carrier] by the estimated response in place."""
        at_pilots = _at_pilots(carriers.ravel(), *self._in_time)
        some = np.linspace(0, len(at_pilots) - 1, _PROFILE_SYMBOLS).astype(int)
        window = delay_window(at_pilots[some], period_s=self._period_s, guard_s=self._guard_s)
        if window.centre:  # as if the FFT's window were moved, so that a real filter will do
            cycles = window.centre / self._spacing * np.arange(carriers.shape[1])
            turns = np.exp(2j * np.pi * cycles).astype(np.complex64)
            carriers *= turns
            at_pilots *= turns[:: self._spacing]
        filters = self._filters(window)
        gains = scratch("channel gains", carriers.shape, np.float32)
        rows = scratch("channel response", (2, carriers.shape[1] + 3 * _LANES), np.float32)
        _equalise(carriers, at_pilots, filters, self._spacing, rows, gains)
        usual = self._filters(usual_window(self._period_s))
        return Response(gains, self._noise_per_residue(filters) / self._noise_per_residue(usual))

    def _filters(self, window: DelayWindow) -> np.ndarray:
        taps = next(taps for most, taps in _TAPS.items() if 2 * window.reach <= most)
        return _wiener_filters(self._spacing, window.reach, min(taps, self._pilots.shape[1]))

    def _noise_per_residue(self, filters: np.ndarray) -> float:
        """The noise on an equalised cell, over what is left on a pilot in mid-band."""
        own = len(filters) // 2 - 1
        weights = filters[own, :, 0].astype(float)
        passed = 0.75 * np.sum(weights**2)  # interpolating in time has taken off a quarter
        residue = (1 - weights[own]) ** 2 + passed - 0.75 * weights[own] ** 2
        return float((1 + passed / self._boost) / residue)

    def common_noise(self, cells: np.ndarray, response: Response) -> float:
        """Estimate one noise level for all carriers.

        It is a median, which follows broadband interference but not narrowband.
        """
        gains = response.gains
        errors = np.abs(cells.ravel()[self._noise_places] - self._noise_pilots) ** 2
        errors *= gains.ravel()[self._noise_places] if gains.size > 1 else gains.item()
        return max(float(np.median(errors)) / math.log(2) * response.hidden_noise, _TINY)

    def local_noise(self, cells: np.ndarray, response: Response) -> np.ndarray:
        """The noise on each carrier and symbol, from the equalised cells alone."""
        common, known, gains = self.common_noise(cells, response), self._pilots != 0, response.gains
        columns = np.s_[:, :: self._spacing]
        errors = (
            np.abs(cells[columns] - self._pilots) ** 2
            * np.broadcast_to(gains, cells.shape)[columns]
        )
        sums, counts = (
            moving_mean(x, self._window) for x in (errors * known, known.astype(np.float32))
        )
        # So few pilots scatter widely, so only what exceeds twice the common level is believed.
        local = np.maximum(sums / counts * response.hidden_noise - common, common)
        noise = scratch("local noise", cells.shape, np.float32)
        noise[:] = gains
        _spread_noise(cells.view(np.float32), local, self._spacing, self._cell_peaks, noise)
        return noise

    def averaged_noise(self, cells: np.ndarray, response: Response) -> np.ndarray:
        """Return each carrier's mean of `local_noise` over the frame."""
        return np.broadcast_to(self.local_noise(cells, response).mean(axis=0), cells.shape)


def _time_interpolation(
    pilots: np.ndarray, spacing: int, carriers: int
) -> tuple[np.ndarray, np.ndarray]:
    """Return the flat places and the factors of the two pilots around each cell in time.

    The cells are [symbol, pilot-bearing carrier].
    """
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


@functools.lru_cache(maxsize=32)
def _wiener_filters(spacing: int, reach: float, count: int) -> np.ndarray:
    """Return the Wiener filters, as [tap at which the carriers start, tap, carrier].

    Each has unit gain for a flat channel.
    """
    taps = np.arange(count)
    targets = taps[:, None] + np.arange(-(-spacing // _LANES) * _LANES) / spacing

    def correlation(pilots_apart: np.ndarray) -> np.ndarray:
        return np.sinc(2 * reach * pilots_apart)

    among_pilots = correlation(taps[:, None] - taps) + _DESIGN_NOISE * np.eye(count)
    filters = np.linalg.solve(among_pilots, correlation(targets[:, None] - taps[:, None]))
    return np.ascontiguousarray(filters / filters.sum(axis=1, keepdims=True), np.float32)


@kernel
def _at_pilots(carriers: np.ndarray, places: np.ndarray, factors: np.ndarray) -> np.ndarray:
    found = np.empty(places.shape[:2], np.complex64)
    for symbol in range(places.shape[0]):
        for column in range(places.shape[1]):
            place, factor = places[symbol, column], factors[symbol, column]
            found[symbol, column] = carriers[place[0]] * factor[0] + carriers[place[1]] * factor[1]
    return found


@kernel
def _equalise(
    carriers: np.ndarray,
    at_pilots: np.ndarray,
    filters: np.ndarray,
    spacing: int,
    rows: np.ndarray,
    gains: np.ndarray,
) -> None:
    (symbols, columns), (_, taps, width) = at_pilots.shape, filters.shape
    real, imag = rows[0], rows[1]
    for symbol in range(symbols):
        for column in range(columns):
            first = min(max(column - taps // 2 + 1, 0), columns - taps)
            pilots = at_pilots[symbol, first:]
            for lane in range(0, width, _LANES):
                at = (column - first) * taps * width + lane
                sum_real = sum_imag = simd.splat(0, simd.load(filters, 0, _LANES))
                for tap in range(taps):
                    weights = simd.load(filters, at + tap * width, _LANES)
                    sum_real = sum_real + weights * pilots[tap].real
                    sum_imag = sum_imag + weights * pilots[tap].imag
                # Lanes beyond this column's carriers are overwritten by the next column.
                simd.store(real, column * spacing + lane, sum_real)
                simd.store(imag, column * spacing + lane, sum_imag)
        _divide(carriers[symbol].view(np.float32), real, imag, gains[symbol])


@part
def _divide(cells: np.ndarray, real: np.ndarray, imag: np.ndarray, gains: np.ndarray) -> None:
    for k in range(len(gains)):
        gains[k] = real[k] * real[k] + imag[k] * imag[k] + np.float32(_TINY)
        x, y, scale = cells[2 * k], cells[2 * k + 1], np.float32(1) / gains[k]
        cells[2 * k] = (x * real[k] + y * imag[k]) * scale
        cells[2 * k + 1] = (y * real[k] - x * imag[k]) * scale


@kernel
def _spread_noise(
    values: np.ndarray, local: np.ndarray, spacing: int, peaks: np.ndarray, noise: np.ndarray
) -> None:
    """Spread the pilots' noise over all carriers, into `noise`, which holds the gains at first.

    A tone between two pilots shows as cells beyond the peak, which raise the noise there.
    """
    width = noise.shape[1]
    for symbol in range(len(noise)):
        for start in range(0, width - width % _LANES, _LANES):
            at = symbol * width + start
            real, imag = simd.deinterleave(simd.load(values, 2 * at, 32))
            size = simd.maximum(simd.magnitude(real), simd.magnitude(imag))
            beyond = simd.maximum(size - simd.load(peaks, at, _LANES), 0)
            simd.store(noise, at, beyond * beyond * simd.load(noise, at, _LANES))
        for k in range(width - width % _LANES, width):
            size_one = max(abs(values[symbol, 2 * k]), abs(values[symbol, 2 * k + 1]))
            noise[symbol, k] *= max(size_one - peaks[symbol, k], 0) ** 2
        for column in range(local.shape[1]):
            first, level = column * spacing - spacing // 2, local[symbol, column]
            end = width if column == local.shape[1] - 1 else first + spacing
            for k in range(max(first, 0), end):
                noise[symbol, np.uintp(k)] = max(noise[symbol, np.uintp(k)], level)
