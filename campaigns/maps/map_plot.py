"""Marked areas on a map, over shaded terrain."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from matplotlib.colors import LightSource, ListedColormap
from matplotlib.patches import Patch
from matplotlib.patheffects import withStroke

from campaigns.report.plots.style import figure, wrapped
from protection.zones.elevation import ElevationModel
from protection.zones.grid import Grid, unwrapped_deg

_MAX_NAMED_MARKERS = 20


class Layer(NamedTuple):
    label: str
    mask: np.ndarray  # [row, column] of the grid
    colour: str


class Marker(NamedTuple):
    name: str
    lat_deg: float
    lon_deg: float


def plot_map(
    path: Path,
    grid: Grid,
    layers: Sequence[Layer],
    *,
    title: str,
    elevation: ElevationModel | None = None,
    markers: Sequence[Marker] = (),
    marker_label: str = "Transmitter",
) -> None:
    """Save the map at `path` as PNG and SVG. The elevation model may have another grid."""
    centre_lat_deg, centre_lon_deg = grid.centre_deg()
    lat_deg, lon_deg = grid.corners_deg()
    lon_deg = unwrapped_deg(lon_deg, centre_lon_deg)
    with figure(path, size=(7, 7)) as drawn:
        axes = drawn.subplots()
        axes.grid(elevation is None)
        axes.set_axisbelow(True)

        def paint(values: np.ndarray, **style: Any) -> None:
            axes.pcolormesh(lon_deg, lat_deg, values, rasterized=True, **style)

        if elevation is not None:
            paint(_hillshade(grid, elevation), cmap="gray", vmin=-0.3, vmax=1)
        handles: list[Any] = []
        for label, mask, colour in layers:
            paint(np.where(mask, 1.0, np.nan), cmap=ListedColormap([colour]), alpha=0.55)
            handles.append(Patch(color=colour, alpha=0.55, linewidth=0, label=label))
        if markers:
            names, lats, lons = zip(*markers, strict=True)
            places = np.array([unwrapped_deg(lons, centre_lon_deg), lats])
            handles += axes.plot(*places, "k^", markeredgecolor="w", ms=9, label=marker_label)
            for name, place in zip(names[:_MAX_NAMED_MARKERS], places.T, strict=False):
                axes.annotate(
                    name, place, xytext=(6, 6), textcoords="offset points",
                    path_effects=[withStroke(linewidth=2.5, foreground="w")],
                )  # fmt: skip
        axes.set_aspect(1 / math.cos(math.radians(centre_lat_deg)))
        axes.ticklabel_format(useOffset=False)
        axes.locator_params(nbins=7)
        axes.set(xlabel="Longitude (degrees east)", ylabel="Latitude (degrees north)")
        axes.set_title(wrapped(title))
        drawn.legend(handles=handles, loc="outside lower center", ncols=3)


def _hillshade(grid: Grid, elevation: ElevationModel) -> np.ndarray:
    """Brightness under a sun in the north-west; NaN where the height is not known."""
    heights_m = elevation.heights_at_m(*grid.centres_deg())
    row_m, column_m = grid.cell_m()
    north, east = np.gradient(
        2 * heights_m, math.copysign(row_m, grid.step[1]), math.copysign(column_m, grid.step[0])
    )
    sun = LightSource(azdeg=315, altdeg=45).direction
    return (sun[2] - sun[0] * east - sun[1] * north) / np.sqrt(1 + east**2 + north**2)
