"""Emission masks from files, and from levels in any unit."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from campaigns.inputs.masks.checks import mask_warnings, power_centre_hz, trace_warnings
from campaigns.inputs.masks.layouts import (
    BANDWIDTH,
    DENSITY_BANDWIDTHS_HZ,
    LEVEL,
    MAX_LEVEL_DB,
    MEASURED_UNITS,
    RELATIVE_UNITS,
    parse_listing,
)
from campaigns.inputs.masks.points import in_order, with_steady_ends
from campaigns.inputs.readings import Reading
from campaigns.inputs.tables.reader import ByHand, read_sheet
from campaigns.inputs.traces.trace import Trace
from campaigns.refusals import located, named
from interferers import Mask
from propagation.cautions import Caution

_POWER_SLACK_DB = 1.0  # a limit line lies a little above the emission that it bounds
_NO_CHANNEL_DB = -10.0
_UPSIDE_DOWN_DB = 10
_NOT_SEAMCAT_DB = 20.0  # offsets in kHz, taken for MHz, add 30 dB
_FAR_OFFSET_HZ = 10e6
_HIGHEST_POWER_DB, _HIGHEST_DB, _LOWEST_DB = 100, 250, -500


@dataclass(frozen=True, kw_only=True)
class MaskReading:
    mask: Mask
    warnings: tuple[Caution, ...]
    level_unit: str
    excess_db: float  # how far the levels were lowered to agree with their own unit
    layout: str = "table"  # or "seamcat", or "analyser"
    centre_mhz: float | None = None  # if the file gives absolute frequencies


def inspect_mask(
    path: Path,
    *,
    offset_unit: str | None = None,
    level_unit: str | None = None,
    reference_bandwidth_khz: float | None = None,
    centre_mhz: float | None = None,
    trace: str | int | None = None,
    columns: ByHand | None = None,
) -> MaskReading:
    """Read a mask file, and say how it was understood."""
    with located(str(path)):
        layout, layout_name, listing = parse_listing(
            read_sheet(path),
            offset_unit=offset_unit,
            level_unit=level_unit,
            trace=None if trace is None else str(trace),
            columns=columns,
        )
        centre_hz = _centre_hz(listing, centre_mhz)
        bandwidths_hz = _bandwidths_hz(listing, reference_bandwidth_khz)
        reading = inspect_levels(
            np.round(np.array(listing.frequencies_hz) - (centre_hz or 0), 4),
            listing.levels,
            listing.unit,
            bandwidths_hz,
            places=[f"line {line}" for line in listing.lines],
        )
        by_layout = layout == "seamcat" and not offset_unit
        if by_layout and abs(reading.excess_db) > _NOT_SEAMCAT_DB:
            raise ValueError(
                f"as SEAMCAT's MHz, dBc and kHz, the levels add up to {reading.excess_db:+.0f} dBc "
                "instead of 0; add a header that gives the units"
            )
    warnings = [*listing.warnings, *reading.warnings, *trace_warnings(listing)]
    if by_layout and (width_hz := reading.mask.equivalent_bandwidth_hz) > _FAR_OFFSET_HZ:
        warnings.append(
            Caution(
                f"read as SEAMCAT text, the emission is {width_hz / 1e6:.3g} MHz wide; "
                "if the offsets are not in MHz, add a header that gives the units",
                code="mask-unit-assumed",
                understates=True,
            )
        )
    widths = ", ".join(f"{hz / 1e3:.6g} kHz" for hz in sorted(set(bandwidths_hz or ()))[:6])
    settings = {"bandwidth": widths, "detector": listing.detector, "trace mode": listing.mode}
    Reading(
        file=str(path),
        layout=layout_name,
        taken=listing.taken,
        ignored=listing.ignored,
        notes=(*listing.notes, *(f"{key} {text!r:.80}" for key, text in settings.items() if text)),
        warnings=tuple(warnings),
    ).logged()
    centre_mhz = None if centre_hz is None else centre_hz / 1e6
    return replace(reading, warnings=tuple(warnings), layout=layout, centre_mhz=centre_mhz)


def inspect_levels(
    offsets_hz: ArrayLike,
    levels: ArrayLike,
    level_unit: str,
    reference_bandwidth_hz: ArrayLike | None = None,
    *,
    places: Sequence[str] = (),
) -> MaskReading:
    """Build a mask, and say how its levels were understood.

    The reference bandwidth is one number, or one for each level.

    >>> mask = inspect_levels([0, 5e3, 50e3], [0, 0, -50], "dBc", [10e3, 10e3, 100e3]).mask
    >>> mask.level_dbsd([-1e6]).tolist()
    [-60.0]
    """
    offsets, given = np.asarray(offsets_hz, float), np.asarray(levels, float)
    if offsets.ndim != 1 or offsets.shape != given.shape:
        raise ValueError(
            f"a mask needs one level for each offset, got {offsets.size} offsets "
            f"and {given.size} levels"
        )
    if offsets.size < 2:
        raise ValueError("a mask needs at least two points")
    if not (np.isfinite(offsets).all() and (abs(given) <= MAX_LEVEL_DB).all()):
        raise ValueError(f"offsets must be finite numbers, and levels within ±{MAX_LEVEL_DB} dB")
    unit = LEVEL.settle_unit(level_unit)
    places = places or [f"point {number}" for number in range(1, offsets.size + 1)]
    _require_real_levels(given, unit, places)
    _require_upright(offsets, given, unit)
    density_db = _density_db(given, unit, reference_bandwidth_hz)
    offsets, density_db, warnings = in_order(offsets, density_db, places)
    offsets, density_db, end_warnings = with_steady_ends(offsets, density_db)
    if offsets[-1] <= 0:
        offsets, density_db = -offsets[::-1], density_db[::-1]
    peak_db = float(density_db.max())
    mask = Mask.from_points(offsets + 0.0, np.round(density_db - peak_db, 9) + 0.0)

    excess_db = 0.0
    if unit.startswith("dBc"):
        excess_db = peak_db + 10 * math.log10(mask.equivalent_bandwidth_hz)
        fault = f"the levels add up to {excess_db:+.1f} dBc instead of 0"
    elif unit in RELATIVE_UNITS:
        excess_db = peak_db
        fault = f"the levels peak at {peak_db:+.4g} {unit} instead of 0"
    innermost = np.argmin(abs(offsets))
    if excess_db <= _NO_CHANNEL_DB and offsets[innermost] and density_db[innermost] == peak_db:
        raise ValueError(f"{fault}, so the channel itself seems to be missing; start at offset 0")
    if abs(excess_db) > (_POWER_SLACK_DB if unit.startswith("dBc") else 0):
        advice = "; check the reference bandwidth" if unit.startswith("dBc") else ""
        warnings.append(
            Caution(
                f"{fault}, so all of them were moved by {-excess_db:+.3g} dB{advice}",
                code="mask-normalised",
                understates=True,
            )
        )
    warnings += end_warnings + mask_warnings(mask, measured=unit in MEASURED_UNITS)
    return MaskReading(mask=mask, warnings=tuple(warnings), level_unit=unit, excess_db=excess_db)


def _require_real_levels(levels: np.ndarray, unit: str, places: Sequence[str]) -> None:
    """Refuse the absurd levels that limit lines and analysers write where they have none."""
    highest = _HIGHEST_POWER_DB if unit in ("dBm", "dBm/Hz", "dBW") else _HIGHEST_DB
    odd = np.flatnonzero(levels > highest)
    odd = odd if odd.size else np.flatnonzero(levels < _LOWEST_DB)
    if odd.size:
        raise ValueError(
            f"{places[odd[0]]}: {levels[odd[0]]:g} {unit} is no real level, but a mark for no "
            "limit or no data; remove such rows, or give the level that holds there"
        )


def _require_upright(offsets_hz: np.ndarray, levels: np.ndarray, unit: str) -> None:
    """Refuse relative levels that rise from 0 outwards, as a data sheet's attenuations do."""
    inner, outer = levels[np.argsort(abs(offsets_hz), kind="stable")[[0, -1]]]
    if unit not in MEASURED_UNITS and levels.min() >= 0 and outer > inner + _UPSIDE_DOWN_DB:
        raise ValueError(
            f"the levels rise from {inner:g} to {outer:g} {unit} away from the centre, as "
            "attenuations do; put a minus before them"
        )


def _density_db(levels_db: np.ndarray, unit: str, bandwidth_hz: ArrayLike | None) -> np.ndarray:
    """Return the levels as densities: per hertz for dBc, and otherwise to within a constant."""
    if bandwidth_hz is None:
        if unit == "dBc":
            raise ValueError(
                "levels in dBc need their reference bandwidth; add a column "
                f"{BANDWIDTH.example!r}, or give {named('reference_bandwidth_khz')}"
            )
    else:
        bandwidths = np.asarray(bandwidth_hz, float)
        if bandwidths.shape not in ((), (1,), levels_db.shape):
            raise ValueError("give one reference bandwidth, or one for each level")
        if not (np.isfinite(bandwidths) & (bandwidths > 0)).all():
            raise ValueError("the reference bandwidth must be a positive number")
        if unit in RELATIVE_UNITS and unit != "dBsd" and np.ptp(bandwidths):
            raise ValueError(
                f"levels in {unit} with several bandwidths could be powers or densities; "
                "call them dBc or dBsd"
            )
        if unit not in RELATIVE_UNITS and unit not in DENSITY_BANDWIDTHS_HZ:
            return levels_db - 10 * np.log10(bandwidths)
    return levels_db - 10 * math.log10(DENSITY_BANDWIDTHS_HZ.get(unit, 1))


def _bandwidths_hz(listing: Trace, option_khz: float | None) -> list[float] | None:
    """Return each point's reference bandwidth: its row's, else the file's, else the option's."""
    own = listing.bandwidths_hz
    stated = list(own) if isinstance(own, Sequence) else [own] * len(listing.levels)
    if option_khz is not None:
        if all(stated) and not np.allclose(np.array(stated), option_khz * 1e3):
            raise ValueError(
                f"the file gives another bandwidth than {named('reference_bandwidth_khz')}; drop it"
            )
        return [value or option_khz * 1e3 for value in stated]
    if any(stated) and not all(stated):
        line = listing.lines[stated.index(None)]
        raise ValueError(f"line {line}: the reference bandwidth is empty; fill it in")
    return [value for value in stated if value] or None


def _centre_hz(listing: Trace, option_mhz: float | None) -> float | None:
    """Return the centre to subtract from absolute frequencies, or None if the file gives offsets.

    An analyser may be tuned off the carrier, so the option replaces the file's centre.
    """
    points = np.array(listing.frequencies_hz)
    low, high = points.min(), points.max()
    if listing.absolute is False and option_mhz is not None:
        raise ValueError(f"the file gives offsets, so drop {named('centre_mhz')}")
    if not listing.absolute and option_mhz is None:
        if low > max(_FAR_OFFSET_HZ, high - low):
            raise ValueError(
                f"offsets from {low / 1e6:g} MHz look like frequencies; "
                f"name the column frequency, and give {named('centre_mhz')}"
            )
        return None
    centre_hz = listing.centre_hz if option_mhz is None else option_mhz * 1e6
    if centre_hz is None:
        order = np.argsort(points)
        found_hz = power_centre_hz(points[order], np.array(listing.levels)[order])
        raise ValueError(
            f"frequencies need the transmitter's centre; give {named('centre_mhz')}, perhaps "
            f"{found_hz / 1e6:.4f}, or name the column offset if they are offsets"
        )
    if not low - 1e-3 <= centre_hz <= high + 1e-3:
        raise ValueError(
            f"the centre, {centre_hz / 1e6:.9g} MHz, is outside the points, {low / 1e6:.9g} to "
            f"{high / 1e6:.9g} MHz; correct it with {named('centre_mhz')}"
        )
    return centre_hz
