"""An emission mask, with the levels that hold beyond its ends."""

import textwrap
from pathlib import Path

import numpy as np

from campaigns.inputs.masks.points import MIN_TRACE_POINTS
from campaigns.refusals import printable
from campaigns.report.plots.style import COLOURS, figure
from interferers import Mask

_LOWEST_DBSD = -160.0
_MARGIN = 0.2


def plot_mask(mask: Mask, path: Path, *, title: str) -> None:
    scale_hz, unit = (1e6, "MHz") if np.ptp(mask.offsets_hz) > 4e6 else (1e3, "kHz")
    offsets, levels = np.array(mask.offsets_hz) / scale_hz, np.array(mask.levels_dbsd)
    left, right = offsets[[0, -1]] + _MARGIN * np.ptp(offsets) * np.array([-1, 1])
    ends = " and ".join(dict.fromkeys(f"{level:.1f}" for level in levels[[0, -1]]))
    shift_db = -10 * np.log10(mask.equivalent_bandwidth_hz / 1e3)
    drawn_by_hand = len(offsets) < MIN_TRACE_POINTS
    with figure(path, size=(7, 4)) as drawn:
        axes = drawn.subplots()
        axes.plot(
            offsets,
            levels,
            marker="o" if drawn_by_hand else "",
            markersize=3,
            linewidth=1.5 if drawn_by_hand else 0.6,
            label="Mask",
        )
        axes.plot(
            [left, offsets[0], np.nan, offsets[-1], right],
            [levels[0], levels[0], np.nan, levels[-1], levels[-1]],
            color=COLOURS[1],
            linestyle="--",
            label=f"Held over the rest of the spectrum: {ends} dBsd",
        )
        axes.set(
            title=textwrap.fill(printable(title), 80),
            xlabel=f"Offset from the transmitter's centre ({unit})",
            ylabel="Density relative to the peak (dBsd)",
            xlim=(left, right),
            ylim=(max(levels.min(), _LOWEST_DBSD) - 5, 5),
        )
        axes.secondary_yaxis(
            "right", functions=(lambda db: np.add(db, shift_db), lambda db: np.add(db, -shift_db))
        ).set_ylabel("Power in 1 kHz relative to the total (dBc)")
        drawn.legend(loc="outside lower center", ncols=2)
