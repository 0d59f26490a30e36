"""Finding the P1 symbol, and the guard interval and clock of the symbols after it."""

import functools
import math
from typing import NamedTuple

import numpy as np

from phy.dvbt2.parameters import P1_SAMPLES
from phy.dvbt2.signalling import p1_symbol
from phy.dvbt2.tables import table
from phy.numerics.resampling import shifted
from phy.sync.lock import MOST_CLOCK
from phy.sync.spectra import peak_place

_MAIN, _BEFORE, _AFTER = 1024, 542, 482  # the symbol, and its two shifted copies
_LIKENESS = 0.13  # of both copies to the symbol: three standard deviations of noise
_SHIFTS = np.arange(-12, 13)  # in P1's carriers
_DOUBT_SAMPLES = 512  # of the place that the copies give
_PEAK = 30.0  # of a match, over its mean power
_FIRST_PATH = 0.15  # of the strongest: well above the symbol's own side lobes
_LAG_STEPS = 8


class P1(NamedTuple):
    start: int
    frequency: float  # in cycles a sample
    s2_field: int

    @property
    def fft(self) -> str:
        codes = table("l1_p1")["field_codes"]
        every = [
            *codes["S2_FIELD1"].items(),
            *codes["S2_FIELD1_with_gi_1/128_19/256_19/128"].items(),
        ]
        return next(name for name, code in every if code == self.s2_field)


def find_p1(samples: np.ndarray, first: int, last: int) -> P1 | None:
    """Find the first P1 symbol that starts between two places.

    Two symbols' lengths of samples must lie beyond each place.
    """
    likeness, cycles = _copies(samples[first : last + 2 * P1_SAMPLES])
    at = 0
    while len(passed := np.flatnonzero(likeness[at : last - first] > _LIKENESS)):
        at += int(passed[0])
        at += int(np.argmax(likeness[at : at + _MAIN]))
        if found := _identify(samples, first + at, float(np.angle(cycles[at])) / (2 * np.pi)):
            return found
        at += _MAIN
    return None


def _copies(samples: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return, for each start, how like a P1's the two copies are, and a phasor of the frequency."""

    def sums(values: np.ndarray, length: int) -> np.ndarray:
        running = np.cumsum(values, dtype=np.result_type(values, float))
        return (running[length:] - running[:-length]) / length

    count = len(samples) - P1_SAMPLES
    back, others = shifted(samples, -1 / _MAIN), samples.conj()
    before = sums(back[:-_BEFORE] * others[_BEFORE:], _BEFORE)[:count]
    after = sums(back[_AFTER:] * others[:-_AFTER], _AFTER)[2 * _BEFORE :][:count]
    power = sums((samples * others).real, P1_SAMPLES)[:count]
    likeness = np.minimum(np.abs(before), np.abs(after)) / (power + 1e-9 * power.max() + 1e-300)
    return likeness, after * before.conj()


def _identify(samples: np.ndarray, about: int, part_of_carrier: float) -> P1 | None:
    main = samples[about + _BEFORE :][:_MAIN]
    sizes = np.abs(np.fft.fft(shifted(main, -part_of_carrier / _MAIN)))
    active = np.array(table("l1_p1")["p1"]["active_carriers"]) - 426
    fills = np.minimum(sizes, 2 * np.quantile(sizes, 0.8))[active + _SHIFTS[:, None]].sum(axis=1)
    frequency = (part_of_carrier + _SHIFTS[np.argmax(fills)]) / _MAIN
    first = about - _DOUBT_SAMPLES
    stretch = shifted(samples[first:][: P1_SAMPLES + 2 * _DOUBT_SAMPLES], -frequency)
    matches = np.abs(np.fft.ifft(np.fft.fft(stretch, 4096) * _templates())) ** 2
    matches = matches[:, : 2 * _DOUBT_SAMPLES]
    s2_field, delay = divmod(int(np.argmax(matches)), matches.shape[1])
    if matches.max() <= _PEAK * matches.mean():
        return None
    unmodulated = stretch[delay:][:P1_SAMPLES] * p1_symbol(s2_field).conj()
    tones = np.abs(np.fft.fft(unmodulated, 16 * _MAIN))[np.arange(-8, 9)]
    return P1(first + delay, frequency + (peak_place(tones) - 8) / (16 * _MAIN), s2_field)


@functools.cache
def _templates() -> np.ndarray:
    return np.fft.fft([p1_symbol(field) for field in range(8)], 4096).conj()


def first_path(samples: np.ndarray, p1: P1, guard: int) -> int:
    """Find where the earliest strong copy of P1 starts.

    Pilots cannot tell an early path from a late one.
    """
    from scipy import signal

    first = max(p1.start - guard - 1, 0)
    stretch = shifted(samples[first : p1.start + P1_SAMPLES + _DOUBT_SAMPLES], -p1.frequency)
    match = np.abs(signal.correlate(stretch, p1_symbol(p1.s2_field), "valid", "fft")) ** 2
    least = min(max(_FIRST_PATH * match.max(), _PEAK * np.median(match)), match.max())
    return first + int(np.argmax(match >= least))


class GuardFit(NamedTuple):
    score: float
    guard_interval: str
    frequency: float  # what is left, to within a whole carrier
    clock: float


def fit_guard(symbols: np.ndarray, size: int, name: str, *, by_phase: bool) -> GuardFit:
    """Compare guard intervals with their copies, which a clock error delays a little.

    `by_phase` lets all frequencies count alike, so that a narrow interferer counts for little.
    """
    from scipy import fft

    numerator, denominator = map(int, name.split("/"))
    guard = size * numerator // denominator
    rows = symbols[: len(symbols) // (size + guard) * (size + guard)].reshape(-1, size + guard)
    window = np.sin(np.pi * (np.arange(guard) + 0.5) / guard).astype(np.float32)
    cross = fft.fft(rows[:, size:] * window) * fft.fft(rows[:, :guard] * window).conj()
    cross /= (np.abs(cross) if by_phase else np.abs(cross).mean()) + np.float32(1e-30)
    padded = np.zeros(_LAG_STEPS * guard, complex)
    padded[np.rint(fft.fftfreq(guard, 1 / guard)).astype(int)] = cross.sum(axis=0)
    most = math.ceil(_LAG_STEPS * size * MOST_CLOCK) + 1
    lags = fft.ifft(padded, norm="forward")[np.arange(-most, most + 1)]
    best = lags[np.argmax(np.abs(lags))]
    return GuardFit(
        abs(best) / math.sqrt(cross.size),
        name,
        float(np.angle(best)) / (2 * np.pi * size),
        (peak_place(np.abs(lags)) - most) / (_LAG_STEPS * size),
    )
