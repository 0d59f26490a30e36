"""The wanted signal's channel. The interferer does not fade.

No echo is longer than the guard interval, so a channel acts on each symbol alone.
"""

import functools
import json
from dataclasses import dataclass
from importlib import resources
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from phy.ofdm.grid import OfdmGrid

if TYPE_CHECKING:
    from phy.numerics.randomness import RandomSource

CHANNELS = {
    "awgn": "No echoes",
    "f1": "DVB Rice channel for rooftop reception: a direct path and 20 static echoes",
    "p1": "DVB Rayleigh channel for portable reception: 20 static echoes",
    "sfn": "Single-frequency network: a 0 dB echo at echo_guard_pct of the guard interval",
    "tu6": "COST 207 typical urban, 6 fading taps",
    "tu12": "COST 207 typical urban, 12 fading taps",
    "ra4": "COST 207 rural area, 4 fading taps",
    "ra6": "COST 207 rural area, 6 fading taps",
}
DEFAULT_DOPPLER_HZ = 10.0  # 48 km/h at 225 MHz
DEFAULT_ECHO_GUARD_PCT = 90.0  # an assumption: a long echo that the guard still covers
_PROFILES = json.loads(resources.files("phy.channel").joinpath("profiles.json").read_bytes())
_TAPS = _PROFILES["taps_delay_us_power_db_spectrum"]
_TONES = 32  # to each part of a tap's Doppler spectrum
_MAX_DOPPLER_PER_SYMBOL = 0.25  # in cycles; a parabola follows a tap within a symbol up to here


@dataclass(frozen=True)
class Channel:
    name: str = "awgn"
    doppler_hz: float | None = None
    echo_guard_pct: float | None = None

    def __post_init__(self) -> None:
        if self.name not in CHANNELS:
            raise ValueError(f"unknown channel {self.name!r}; choose from {', '.join(CHANNELS)}")
        if self.fades and self.doppler_hz is None:
            object.__setattr__(self, "doppler_hz", DEFAULT_DOPPLER_HZ)
        elif not self.fades and self.doppler_hz is not None:
            raise ValueError(f"doppler_hz needs a fading channel: {', '.join(_TAPS)}")
        if self.echo_guard_pct is None:
            if self.name == "sfn":
                object.__setattr__(self, "echo_guard_pct", DEFAULT_ECHO_GUARD_PCT)
        elif self.name != "sfn":
            raise ValueError("echo_guard_pct needs the channel sfn")
        elif not 1 <= self.echo_guard_pct <= 100:
            raise ValueError(
                "echo_guard_pct must be from 1 to 100 (per cent of the guard interval), "
                f"got {self.echo_guard_pct:g}"
            )

    @property
    def fades(self) -> bool:
        return self.name in _TAPS

    def check(self, symbol_seconds: float) -> None:
        most_hz = _MAX_DOPPLER_PER_SYMBOL / symbol_seconds
        if self.doppler_hz is not None and not 0 <= self.doppler_hz <= most_hz:
            raise ValueError(
                f"doppler_hz must be from 0 to {most_hz:.0f} here, got {self.doppler_hz:g}"
            )

    def realise(self, grid: OfdmGrid, source: "RandomSource") -> "Echoes | None":
        if self.name == "awgn":
            return None
        if self.echo_guard_pct is not None:
            return _SecondTransmitter(
                grid, max(1, round(self.echo_guard_pct / 100 * grid.guard_samples))
            )
        if not self.fades:
            return _static(self.name, grid)
        tones = fading_tones(self, source.generator)
        normals = np.zeros(tones.deviations.shape, np.complex64)
        source.add_normal(normals, 1.0)
        return tones.echoes(grid, normals)


class Echoes:
    """Taps with delays, each a sum of tones: `amplitudes` and `shifts_hz` are [tap, tone]."""

    def __init__(
        self, grid: OfdmGrid, delays_s: np.ndarray, amplitudes: np.ndarray, shifts_hz: np.ndarray
    ) -> None:
        self._grid, self._delays_s = grid, delays_s
        self._amplitudes, self._shifts_hz = amplitudes, shifts_hz
        self._moves = bool(shifts_hz.any())
        self._phases = _tap_phases(grid, tuple(delays_s))

    def gains(self, times_s: np.ndarray) -> np.ndarray:
        """Return each tap's complex gain at these times, as [..., tap]."""
        turns = np.exp(2j * np.pi * times_s[..., None, None] * self._shifts_hz)
        return (self._amplitudes * turns).sum(axis=-1).astype(np.complex64)

    def response(self, times_s: np.ndarray) -> np.ndarray:
        """Return the response as [frame, symbol, carrier], or an array that broadcasts to that."""
        gains = self.gains(times_s if self._moves else times_s[:1, :1])
        return np.einsum("fst,tk->fsk", gains, self._phases)

    def send(
        self, carriers: np.ndarray, lead: np.ndarray | None, start_s: float, out: np.ndarray
    ) -> None:
        """Fill `out` [frame, sample] with the next frames, each starting with `lead`."""
        self.modulate(carriers, start_s, out)
        if lead is not None:
            out[:, : len(lead)] = self._filter(lead, start_s)

    def modulate(self, carriers: np.ndarray, start_s: float, out: np.ndarray) -> None:
        """Send frames through the channel; Doppler makes their carriers leak into each other."""
        grid = self._grid
        middles_s = (
            grid.window_starts_s(len(carriers), start_s)
            + (grid.fft_size - grid.guard_samples) / 2 / grid.sample_rate_hz
        )
        if not self._moves:
            grid.modulate(carriers * self.response(middles_s), out=out)
            return
        from phy.channel import moving_echoes  # describing a channel should not load numba

        tones = self._amplitudes, self._shifts_hz
        moving_echoes.modulate(grid, carriers, self._phases, tones, middles_s[:, 0], out)

    def _filter(self, samples: np.ndarray, time_s: float) -> np.ndarray:
        """Pass a short burst through the channel as it is at one moment."""
        size = 2 * len(samples)
        offsets_hz = np.fft.fftfreq(size, 1 / self._grid.sample_rate_hz)
        turns = np.exp(-2j * np.pi * self._delays_s[:, None] * offsets_hz)
        response = (self.gains(np.array(time_s))[:, None] * turns).sum(axis=0)
        return np.fft.ifft(np.fft.fft(samples, size) * response)[: len(samples)]


class _SecondTransmitter(Echoes):
    """The echo from a second transmitter, made with a delay line.

    So long an echo also fills DAB's null symbol, and runs into the next frame.
    """

    def __init__(self, grid: OfdmGrid, delay_samples: int) -> None:
        delays_s = np.array([0, delay_samples / grid.sample_rate_hz])
        amplitudes = _at_unit_mean_gain(np.ones(2), delays_s, grid)
        super().__init__(grid, delays_s, amplitudes[:, None], np.zeros((2, 1)))
        self._gain, self._tail = np.float32(amplitudes[0]), np.zeros(delay_samples, np.complex64)

    def send(
        self, carriers: np.ndarray, lead: np.ndarray | None, start_s: float, out: np.ndarray
    ) -> None:
        self._grid.modulate(carriers, out=out)
        if lead is not None:
            out[:, : len(lead)] = lead
        direct = out.reshape(-1)
        delayed = np.concatenate([self._tail, direct])
        self._tail = delayed[len(direct) :].copy()
        direct += delayed[: len(direct)]
        direct *= self._gain


def _at_unit_mean_gain(amplitudes: np.ndarray, delays_s: np.ndarray, grid: OfdmGrid) -> np.ndarray:
    """Scale the taps to a mean gain of 1 over the band, as C/N and SIR are those at the antenna."""
    response = (amplitudes[:, None] * _tap_phases(grid, tuple(delays_s))).sum(axis=0)
    return amplitudes / np.sqrt(np.mean(np.abs(response) ** 2))


@functools.lru_cache(maxsize=8)
def _tap_phases(grid: OfdmGrid, delays_s: tuple[float, ...]) -> np.ndarray:
    return np.exp(-2j * np.pi * np.outer(delays_s, grid.carrier_offsets_hz)).astype(np.complex64)


@functools.lru_cache(maxsize=8)
def _static(name: str, grid: OfdmGrid) -> Echoes:
    sizes, delays_us, phases_rad = np.array(_PROFILES["echoes_amplitude_delay_us_phase_rad"]).T
    amplitudes = sizes * np.exp(-1j * phases_rad)
    if name == "f1":  # a Rice factor of 10
        amplitudes, delays_us = (
            np.r_[np.sqrt(10 * np.sum(sizes**2)), amplitudes],
            np.r_[0, delays_us],
        )
    amplitudes = _at_unit_mean_gain(amplitudes, 1e-6 * delays_us, grid)
    return Echoes(grid, 1e-6 * delays_us, amplitudes[:, None], np.zeros((len(amplitudes), 1)))


class Tones(NamedTuple):
    """Fading taps as tones [tap, tone], each of a fixed amplitude plus a Gaussian one."""

    delays_s: np.ndarray
    shifts_hz: np.ndarray
    fixed: np.ndarray
    deviations: np.ndarray

    def echoes(self, grid: OfdmGrid, normals: np.ndarray) -> Echoes:
        return Echoes(grid, self.delays_s, self.fixed + self.deviations * normals, self.shifts_hz)


def fading_tones(channel: Channel, rng: np.random.Generator) -> Tones:
    """Draw the tones of a fading channel, with frequencies from each tap's Doppler spectrum."""
    delays_us, powers_db, spectra = zip(*_TAPS[channel.name], strict=True)
    powers = 10 ** (np.array(powers_db) / 10)
    shifts, deviations = np.zeros((2, len(powers), 2, _TONES))
    fixed = np.zeros(shifts.shape, complex)
    for tap, spectrum in enumerate(spectra):
        for part, (shape, centre, sigma, share) in enumerate(
            _PROFILES["spectra_shape_centre_sigma_share"][spectrum]
        ):
            power = share * powers[tap] / powers.sum()
            if shape == "line":
                fixed[tap, part, 0] = np.sqrt(power) * np.exp(2j * np.pi * rng.random())
                shifts[tap, part] = centre
                continue
            deviations[tap, part] = np.sqrt(power / _TONES)
            if shape == "jakes":
                shifts[tap, part] = np.cos(
                    np.pi * (np.arange(_TONES) + rng.random(_TONES)) / _TONES
                )
            else:
                shifts[tap, part] = rng.normal(centre, sigma, _TONES)
    by_tap = (shifts * (channel.doppler_hz or 0.0), fixed, deviations)
    return Tones(1e-6 * np.array(delays_us), *(x.reshape(len(powers), -1) for x in by_tap))
