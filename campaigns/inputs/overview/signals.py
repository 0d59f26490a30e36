"""Overviews of the files that are drawn as curves."""

from pathlib import Path
from typing import Any

import numpy as np

from campaigns.inputs.hop_lists import read_hop_list
from campaigns.inputs.masks.checks import floor_dbsd
from campaigns.inputs.masks.reader import inspect_mask
from campaigns.inputs.measured_ratios import read_measured_ratios
from campaigns.inputs.overview.overview import Overview, Series
from campaigns.inputs.profiles.reader import read_profile
from campaigns.inputs.recordings import accept, open_recording
from campaigns.inputs.sites.patterns import read_pattern
from campaigns.inputs.tables.reader import ByHand
from campaigns.refusals import located, named

_SPECTRUM_SAMPLES, _SPECTRUM_LINES = 1 << 20, 1024


def of_mask(
    path: Path,
    *,
    columns: ByHand | None = None,
    offset_unit: str | None = None,
    level_unit: str | None = None,
    reference_bandwidth_khz: float | None = None,
    centre_mhz: float | None = None,
    trace: str | int | None = None,
) -> Overview:
    found = inspect_mask(
        path,
        columns=columns,
        offset_unit=offset_unit,
        level_unit=level_unit,
        reference_bandwidth_khz=reference_bandwidth_khz,
        centre_mhz=centre_mhz,
        trace=trace,
    )
    offsets_khz, mask = np.array(found.mask.offsets_hz) / 1e3, found.mask
    totals = {
        "points": len(offsets_khz),
        "offsets_khz": offsets_khz[[0, -1]].tolist(),
        "equivalent_bandwidth_khz": mask.equivalent_bandwidth_hz / 1e3,
        "floor_dbsd": floor_dbsd(mask),
    }
    series = Series(offsets_khz, np.array(mask.levels_dbsd), "Offset (kHz)", "Level (dBsd)")
    return Overview(totals=totals, warnings=found.warnings, series=[series])


def of_hops(
    path: Path, *, columns: ByHand | None = None, hop_list_unit: str | None = None
) -> Overview:
    centres_mhz, warnings = read_hop_list(path, hop_list_unit, columns)
    totals = {"channels": len(centres_mhz), "frequencies_mhz": [centres_mhz[0], centres_mhz[-1]]}
    numbers = np.arange(len(centres_mhz)) + 1
    series = Series(np.array(centres_mhz), numbers, "Frequency (MHz)", "Channels so far", False)
    return Overview(totals=totals, warnings=warnings, series=[series])


def of_profile(path: Path, *, columns: ByHand | None = None) -> Overview:
    found = read_profile(path, columns)
    distances_km, heights_m = np.array(found.distance_km), np.array(found.height_m)
    totals = {"points": len(heights_m), "length_km": found.length_km}
    series = Series(distances_km, heights_m, "Distance (km)", "Height above the sea (m)")
    return Overview(
        totals=totals | {"heights_m": [float(heights_m.min()), float(heights_m.max())]},
        warnings=found.warnings,
        series=[series],
    )


def of_pattern(path: Path) -> Overview:
    pattern, gain_dbi, _, warnings = read_pattern(path)
    around_deg, up_deg = np.arange(361.0), np.arange(-90, 90.1, 0.25)
    ahead_deg = pattern.azimuths_deg[int(np.argmin(pattern.horizontal_db))]
    peak_deg = min(zip(pattern.vertical_db, pattern.elevations_deg, strict=True), key=_lowest)[1]
    around_db = pattern.attenuation_db(around_deg, np.full(len(around_deg), peak_deg))
    up_db = pattern.attenuation_db(np.full(len(up_deg), ahead_deg), up_deg)
    totals = {
        "gain_dbi": gain_dbi,
        "strongest_azimuth_deg": float(ahead_deg),
        "strongest_elevation_deg": float(peak_deg) + 0.0,
        "attenuations_around_db": [float(around_db.min()), float(around_db.max())],
    }
    label = "Gain relative to the peak (dB)"
    series = [
        Series(around_deg, -around_db, "Azimuth (degrees)", label),
        Series(up_deg, -up_db, "Elevation (degrees)", label),
    ]
    return Overview(totals=totals, warnings=warnings, series=series)


def _lowest(point: tuple[float, float]) -> tuple[float, float]:
    """Return a key that sorts by attenuation, and then by the angle from the horizon."""
    return point[0], abs(point[1])


def of_recording(
    path: Path, *, waveform_rate_hz: float | None = None, waveform_format: str | None = None
) -> Overview:
    recording = open_recording(path, waveform_format)
    with located(str(path)):
        if not (rate_hz := waveform_rate_hz or recording.sample_rate_hz):
            raise ValueError(f"it does not state its sample rate: give {named('waveform_rate_hz')}")
        first = next(recording.chunks(_SPECTRUM_SAMPLES), np.zeros(0))
        if len(first) < _SPECTRUM_LINES or not (np.isfinite(first).all() and first.any()):
            raise ValueError("it begins with too few samples, or with no signal")
    blocks = first[: len(first) // _SPECTRUM_LINES * _SPECTRUM_LINES].reshape(-1, _SPECTRUM_LINES)
    powers = (np.abs(np.fft.fft(blocks * np.blackman(_SPECTRUM_LINES))) ** 2).mean(axis=0)
    levels_db = np.fft.fftshift(10 * np.log10(powers / (powers.max() or 1) + 1e-15))
    offsets_khz = np.fft.fftshift(np.fft.fftfreq(_SPECTRUM_LINES, 1e3 / rate_hz))
    totals = {
        "samples": recording.count,
        "sample_rate_hz": rate_hz,
        "duration_s": recording.count / rate_hz,
        "strongest_offset_khz": float(offsets_khz[levels_db.argmax()]),
    }
    series = Series(offsets_khz, levels_db, "Offset (kHz)", "Spectrum of its start (dB)")
    return Overview(totals=totals, warnings=accept(recording, rate_hz), series=[series])


def of_ratios(path: Path) -> Overview:
    found = read_measured_ratios(path)
    rows: list[dict[str, Any]] = [
        {key: each.case[key] for key in ("victim", "interferer", "snr_db")}
        | {"outcome": each.outcome, "required_sir_db": each.sir_db}
        for each in found
    ]
    snrs_db, sirs_db = (
        np.array([r[k] for r in rows], float) for k in ("snr_db", "required_sir_db")
    )
    return Overview(
        totals={"ratios": len(found)},
        warnings=list(dict.fromkeys(warning for each in found for warning in each.warnings)),
        rows=rows,
        series=[Series(snrs_db, sirs_db, "C/N (dB)", "Required SIR (dB)", False)],
    )
