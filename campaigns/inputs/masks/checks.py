"""What a user should know about a mask before trusting a distance that rests on it."""

import math
import re

import numpy as np

from campaigns.inputs.traces.trace import Trace
from interferers import Mask
from propagation.cautions import Caution

_HIGH_FLOOR_DBSD = -60.0
_CUT_NUMBER_DB = 30
_DAB_CHANNEL_HZ = 1.536e6


def floor_dbsd(mask: Mask) -> float:
    """The higher of the levels that hold beyond the ends."""
    return max(mask.levels_dbsd[0], mask.levels_dbsd[-1])


def floor_dbc_per_hz(mask: Mask) -> float:
    return floor_dbsd(mask) - 10 * math.log10(mask.equivalent_bandwidth_hz)


def power_centre_hz(offsets_hz: np.ndarray, levels_db: np.ndarray) -> float:
    """The offset that has half of the power on each side, roughly."""
    density = 10 ** ((levels_db - levels_db.max()) / 10)
    power = np.r_[0, np.cumsum(np.diff(offsets_hz) * (density[1:] + density[:-1]))]
    return float(np.interp(power[-1] / 2, power, offsets_hz))


def mask_warnings(mask: Mask, *, measured: bool = False) -> list[Caution]:
    """Warn of a high floor, and of power that is centred away from offset 0.

    `measured` marks an analyser's trace, whose ends are in doubt at any level.
    """
    warnings = []
    held = (
        f"the end level of {floor_dbsd(mask):.1f} dBsd is held over the whole spectrum, which puts "
        f"{floor_dbc_per_hz(mask) + 10 * math.log10(_DAB_CHANNEL_HZ):.1f} dBc in every 1.536 MHz"
    )
    if measured:
        warnings.append(
            Caution(
                f"{held}; if the trace ends in the analyser's noise, or before the emission has "
                "died away, distances come out too long",
                code="trace-floor-held",
            )
        )
    elif floor_dbsd(mask) > _HIGH_FLOOR_DBSD:
        warnings.append(
            Caution(
                f"{held}; if the emission falls further, add a point at its true floor",
                code="mask-floor-held",
            )
        )
    centre_hz = power_centre_hz(np.array(mask.offsets_hz), np.array(mask.levels_dbsd))
    if abs(centre_hz) > mask.equivalent_bandwidth_hz / 2:
        warnings.append(
            Caution(
                f"the power is centred {centre_hz / 1e3:+.4g} kHz from offset 0; "
                "check the centre frequency",
                code="mask-off-centre",
                understates=True,
            )
        )
    return warnings


def trace_warnings(trace: Trace) -> list[Caution]:
    """Warn of a trace that looks cut, or whose detector or mode distorts its levels.

    Peaks lift noise more than a steady carrier, and a minimum or a mean of logs sinks it.
    """
    warnings = []
    if len(trace.levels) > 8 and trace.levels[-1] - trace.levels[-2] > _CUT_NUMBER_DB:
        warnings.append(
            Caution(
                "the last level is far above the one before; is the file cut inside it?",
                code="trace-end-jumps",
                understates=True,
            )
        )
    if trace.detector and trace.detector.upper() != "RMS":
        warnings.append(
            Caution(
                f"the detector is {trace.detector[:30]!r}; only RMS shows the carrier and the "
                "noise around it in their true ratio",
                code="detector-not-rms",
                understates=True,
            )
        )
    for text in (trace.mode, trace.name):
        if re.search(r"min(imum)?.?h(ol)?d|\bminh?\b", text, re.IGNORECASE):
            what = "a minimum, which hides noise and sidebands, so distances come out too short"
            code, understates = "trace-min-hold", True
        elif re.search(r"max|peak|\bpk\b", text, re.IGNORECASE):
            what = "a max-hold or peak, which overstates noise and bursts beside a steady carrier"
            code, understates = "trace-max-hold", False
        else:
            continue
        said = f"the trace is {text[:40]!r}, {what}; use an RMS average"
        return [*warnings, Caution(said, code=code, understates=understates)]
    return warnings
