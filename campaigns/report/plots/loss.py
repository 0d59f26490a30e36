"""Path-loss models side by side."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator

import propagation
from campaigns.report.plots.style import COLOURS, figure, plain_log_ticks
from propagation.registry import model_named

_POINTS = 600
_MARKERS = "osD"


def plot_losses(
    file: Path, path: propagation.Path, models: Sequence[str], distances_km: Sequence[float]
) -> None:
    """Plot each model's loss over the span of the distances, or two decades up to a single one."""
    nearest, farthest = min(distances_km), max(distances_km)
    nearest = nearest if nearest < farthest else farthest / 100
    grid = np.geomspace(nearest, farthest, _POINTS)
    with figure(file) as drawn:
        axes, handles = drawn.subplots(), []
        for n, name in enumerate(models):
            model, colour = model_named(name), COLOURS[n % len(COLOURS)]
            losses_db, ignored = model.evaluate(path, grid), model.ignored(path)
            valid = np.array([model.warnings(path, km) == ignored for km in grid])
            axes.plot(grid, losses_db, ":", color=colour, linewidth=1.2)
            axes.plot(grid, np.where(valid, losses_db, np.nan), color=colour, linewidth=1.6)
            style: Any = {"color": colour, "marker": _MARKERS[n // len(COLOURS) % len(_MARKERS)]}
            axes.plot(distances_km, model.evaluate(path, distances_km), ls="", ms=3.5, **style)
            if n >= len(COLOURS):  # the colour is in use, so the marker must tell
                axes.plot(grid[::30], losses_db[::30], ls="", ms=3.5, **style)
            label = name + (
                f", {path.time_pct:g} % of time" if "time_pct" in model.settings else ""
            )
            handles.append(Line2D([], [], label=label, ms=3.5, **style))
        handles.append(Line2D([], [], color="#555555", ls=":", label="outside its validity"))
        if nearest < (horizon_km := propagation.horizon_km(path)) < farthest:
            label = "smooth-earth horizon"
            handles.append(axes.axvline(horizon_km, color="#999999", ls="--", lw=1, label=label))
        axes.set_xscale("log")
        if farthest / nearest < 2000:
            subs = (1, 2, 5) if farthest / nearest > 5 else range(1, 10)
            axes.xaxis.set_major_locator(LogLocator(subs=subs))
        plain_log_ticks(axes.xaxis)
        axes.set(xlabel="Distance (km)", ylabel="Basic transmission loss (dB)")
        axes.set_title(
            f"{path.freq_mhz:g} MHz, {path.pol} polarisation, {path.tx_height_m:g} m to "
            f"{path.rx_height_m:g} m" + (f", along {path.profile}" if path.profile else "")
        )
        drawn.legend(handles=handles, loc="outside right upper")
