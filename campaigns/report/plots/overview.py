"""The picture of an input file."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PatchCollection
from matplotlib.colors import LogNorm
from matplotlib.patches import PathPatch
from matplotlib.path import Path as Drawing

from campaigns.inputs.geography import coasts
from campaigns.inputs.overview.overview import Image, Overview, Series, Spot
from campaigns.refusals import printable
from campaigns.report.plots.place_names import PlaceName, write_names
from campaigns.report.plots.style import COLOURS, figure, plain_log_ticks, wrapped
from protection.coverage.grid import Grid, unwrapped_deg

_NAMED_SPOTS, _DRAWN_PATTERNS, _MARKED_POINTS = 12, 300, 60
_PIXELS = 700
_PATTERN_SIZE = 0.05  # of the map's width, where an antenna is strongest
_LEAST_SPAN_DEG = 0.05


def plot_overview(found: Overview, path: Path, *, title: str) -> None:
    panels = found.is_mapped + len(found.series)
    with figure(path, size=(4 + 3.5 * panels, 5.5 if found.is_mapped else 4)) as drawn:
        axes = list(drawn.subplots(1, panels, squeeze=False)[0])
        names = _draw_map(axes[0], found) if found.is_mapped else []
        for own, series in zip(axes[found.is_mapped :], found.series, strict=True):
            _draw_series(own, series)
        drawn.suptitle(wrapped(printable(title)), size=10)
        write_names(axes[0], names)


def _draw_series(axes: Axes, series: Series) -> None:
    marker = "o" if len(series.x) <= _MARKED_POINTS or not series.joined else ""
    axes.plot(series.x, series.y, marker=marker, ms=3, lw=1 if series.joined else 0)
    axes.set(xlabel=series.x_label, ylabel=series.y_label)


def _frame(found: Overview) -> Grid:
    """Return a grid in degrees around all that is drawn, with a margin unless there is an image."""
    parts = [np.array([spot[1:3] for spot in found.spots]).reshape(-1, 2).T]
    parts += [] if found.route_deg is None else [found.route_deg]
    parts.append(shapely.get_coordinates(np.array(found.shapes, object)).T[::-1])
    if found.image:
        grid = found.image.grid
        outline = grid.lattice_deg(21)
        parts.append(np.reshape(outline, (2, -1)))
    degrees = np.concatenate(parts, axis=1)
    lat_deg, lon_deg = degrees[:, np.isfinite(degrees).all(axis=0)]
    if np.ptp(turned_deg := unwrapped_deg(lon_deg, lon_deg[0])) < np.ptp(lon_deg):
        lon_deg = turned_deg
    narrowing = max(math.cos(math.radians(lat_deg.mean())), 0.2)
    span_deg = max(np.ptp(lat_deg), narrowing * np.ptp(lon_deg), _LEAST_SPAN_DEG)
    margin_deg = 0 if found.image else 0.1 * span_deg
    tall_deg = max(np.ptp(lat_deg), 0.6 * span_deg) + 2 * margin_deg
    wide_deg = (max(narrowing * np.ptp(lon_deg), 0.6 * span_deg) + 2 * margin_deg) / narrowing
    west = (lon_deg.min() + lon_deg.max() - wide_deg) / 2
    north = (lat_deg.min() + lat_deg.max() + tall_deg) / 2
    step = float(wide_deg) / _PIXELS, -float(tall_deg) / _PIXELS
    return Grid(crs="EPSG:4326", corner=(west, north), step=step, shape=(_PIXELS, _PIXELS))


def _draw_map(axes: Axes, found: Overview) -> list[PlaceName]:
    """Draw the map, and return the names that are to be written on it once the figure is done."""
    frame = _frame(found)
    (west, north), (centre_lat_deg, centre_deg) = frame.corner, frame.centre_deg()
    east, south = west + _PIXELS * frame.step[0], north + _PIXELS * frame.step[1]
    centre_deg = float(unwrapped_deg(centre_deg, (west + east) / 2))
    aspect = 1 / max(math.cos(math.radians(centre_lat_deg)), 0.2)
    shaded: Any = None
    if found.image:
        shaded = _draw_image(axes, found.image, frame, found.shows_people)
        shaded.set_extent((west, east, south, north))
    if len(found.shapes):
        shaded = _draw_shapes(axes, found, centre_deg)
    if found.image or found.shows_people:
        label = "People in a km²" if found.shows_people else "Height above the sea (m)"
        bar = axes.figure.colorbar(shaded, ax=axes, label=label, shrink=0.8)
        if found.shows_people:
            plain_log_ticks(bar.ax.yaxis)
    lines = coasts.lines_on(frame)
    for style, each in zip(("-", "--"), lines.values(), strict=True):
        turned = [line[:, ::-1] for line in each]
        axes.add_collection(LineCollection(turned, colors="#777", lw=0.6, ls=style), autolim=False)
    if any(lines.values()):
        axes.text(1, 0, coasts.CREDIT, transform=axes.transAxes, ha="right", va="bottom", size=6)
    if found.route_deg is not None:
        axes.plot(unwrapped_deg(found.route_deg[1], centre_deg), found.route_deg[0], lw=1)
    if found.spots:
        _draw_spots(axes, found.spots, centre_deg, (east - west) * np.array([1, 1 / aspect]))
    axes.ticklabel_format(useOffset=False)
    axes.locator_params(nbins=6)
    axes.set(xlim=(west, east), ylim=(south, north), aspect=aspect)
    axes.set(xlabel="Longitude (degrees east)", ylabel="Latitude (degrees north)")
    return [
        PlaceName(
            printable(spot.name[:40]), (unwrapped_deg(spot.lon_deg, centre_deg), spot.lat_deg)
        )
        for spot in found.spots[:_NAMED_SPOTS]
    ]


def _people_scale(values: np.ndarray) -> LogNorm:
    """Return a colour scale for people that spans at least a decade, so that it has ticks."""
    lived = values[values > 0]
    high = lived.max(initial=1)
    return LogNorm(min(max(lived.min(initial=high), high / 1e4), high / 10), high, clip=True)


def _draw_image(axes: Axes, image: Image, frame: Grid, of_people: bool) -> Any:
    degrees = frame.centres_deg()
    known = image.grid.read(np.isfinite(image.values), *degrees)
    values = np.where(known, image.grid.read(image.values, *degrees), np.nan)
    axes.grid(False)
    return axes.imshow(values, norm=_people_scale(values) if of_people else None)


def _draw_shapes(axes: Axes, found: Overview, centre_deg: float) -> PatchCollection:
    def patch(shape: shapely.Geometry) -> PathPatch:
        parts = [each for each in shapely.get_parts(shape) if isinstance(each, shapely.Polygon)]
        rings = shapely.get_rings([shapely.geometry.polygon.orient(each) for each in parts])
        corners = (shapely.get_coordinates(ring) for ring in rings)
        lines = (Drawing(np.c_[unwrapped_deg(xy[:, 0], centre_deg), xy[:, 1]]) for xy in corners)
        return PathPatch(Drawing.make_compound_path(*lines))

    drawn = PatchCollection(list(map(patch, found.shapes)), edgecolor="#444", linewidth=0.3)
    if found.shades is None:
        drawn.set(facecolor=COLOURS[0], alpha=0.5, linewidth=1)
    else:
        drawn.set(array=found.shades, norm=_people_scale(found.shades))
    axes.add_collection(drawn)
    axes.set_axisbelow(True)
    return drawn


def _draw_spots(axes: Axes, own: Sequence[Spot], centre_deg: float, width_deg: np.ndarray) -> None:
    """Draw the spots, with each antenna's pattern around its site as relative field."""
    places = np.array([(unwrapped_deg(s.lon_deg, centre_deg), s.lat_deg) for s in own], float)
    weights = np.array([spot.weight for spot in own])
    sizes = 6 + 150 * weights / weights.max() if np.ptp(weights) else 25 - 15 * (len(own) > 100)
    axes.scatter(places[:, 0], places[:, 1], sizes, COLOURS[1], alpha=0.8, linewidths=0, zorder=3)
    around_deg = np.arange(0.0, 361, 5)
    circle = np.c_[np.sin(np.radians(around_deg)), np.cos(np.radians(around_deg))]
    size_deg = _PATTERN_SIZE * width_deg * min(1, 5 / math.sqrt(len(own)))
    for spot, place in list(zip(own, places, strict=True))[:_DRAWN_PATTERNS]:
        if spot.pattern:
            down_db = spot.pattern.attenuation_db(around_deg, 0 * around_deg)
            field = 10 ** ((down_db.min() - down_db) / 20)
            axes.plot(*(place + size_deg * circle * field[:, None]).T, color=COLOURS[0], lw=0.8)
