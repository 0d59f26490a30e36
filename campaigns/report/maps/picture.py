"""Marked areas on a map, over shaded terrain."""

import math
import textwrap
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgb
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path as Drawing

from campaigns.inputs.geography import coasts
from campaigns.report.maps.relief import hillshade
from campaigns.report.plots.place_names import PlaceName, write_names
from campaigns.report.plots.style import figure
from protection.coverage.elevation import ElevationModel
from protection.coverage.grid import Grid, unwrapped_deg

NOT_COVERED = "Not covered"  # It is what grey means on every map of a service.
_MAX_NAMED_MARKERS = 20
_PIXELS = 1300  # along the longer side: more than are shown, so that cells blend and do not beat
_MARKER_SIZES = {"X": 11, "D": 5}
_OPACITY = 0.55
_TITLE_LETTERS = 72


class Layer(NamedTuple):
    label: str
    mask: np.ndarray  # [row, column] of the grid
    colour: str


class Marker(NamedTuple):
    name: str
    lat_deg: float
    lon_deg: float
    facts: Sequence[tuple[str, str]] = ()  # that a page shows of it


class Outline(NamedTuple):
    label: str
    shapes: Sequence[shapely.Geometry]  # lines or polygons, in longitude and latitude
    line: str
    hatch: str | None = None


def plot_map(
    path: Path,
    grid: Grid,
    layers: Sequence[Layer],
    *,
    title: str,
    markers: Mapping[str, Sequence[Marker]],
    elevation: ElevationModel | None = None,
    route: np.ndarray | None = None,
    outlines: Sequence[Outline] = (),
    background: str | None = None,
    width_in: float = 7,
) -> None:
    """Save the map at `path` as PNG and SVG. The elevation model may have another grid.

    `background` is the legend's name for the cells that are in no layer.
    """
    centre_lat_deg, centre_lon_deg = grid.centre_deg()
    lat_deg, lon_deg = grid.lattice_deg(41)
    lon_deg = unwrapped_deg(lon_deg, centre_lon_deg)
    west, east, south, north = lon_deg.min(), lon_deg.max(), lat_deg.min(), lat_deg.max()
    aspect = 1 / math.cos(math.radians(centre_lat_deg))
    tall = aspect * (north - south) / (east - west)
    shape = max(round(_PIXELS * min(tall, 1)), 2), max(round(_PIXELS * min(1 / tall, 1)), 2)
    step = (east - west) / shape[1], (south - north) / shape[0]
    pixels = Grid(crs="EPSG:4326", corner=(west, north), step=step, shape=shape)
    height_in = (2.0 if title else 1.2) + (width_in - 1) * min(max(tall, 0.3), 1)
    with figure(path, size=(width_in, height_in)) as drawn:
        axes = drawn.subplots()
        axes.grid(False)
        image = _painted(pixels, grid, layers, elevation)
        axes.imshow(
            image, extent=(west, east, south, north), aspect=aspect, interpolation="antialiased"
        )
        handles: list[Any] = [
            Patch(color=layer.colour, alpha=_OPACITY, linewidth=0, label=layer.label)
            for layer in layers
        ]
        if background:
            handles.append(Patch(facecolor="#d8d8d8", linewidth=0, label=background))
        handles += [_outlined(axes, each, centre_lon_deg) for each in outlines]
        lines = {} if elevation else coasts.lines_on(grid)
        for style, each in zip(("-", "--"), lines.values(), strict=False):
            turned = [line[:, ::-1] for line in each]
            axes.add_collection(
                LineCollection(turned, colors="#333", lw=0.6, ls=style), autolim=False
            )
        if any(lines.values()):
            axes.text(
                1, 0, coasts.CREDIT, transform=axes.transAxes, ha="right", va="bottom", size=6
            )
        if route is not None:
            along = unwrapped_deg(route[:, 1], centre_lon_deg), route[:, 0]
            handles += axes.plot(*along, "k", lw=1.5, label="Track")
        named: list[PlaceName] = []
        for shape_code, (label, own) in zip("^osXD", markers.items(), strict=False):
            if not own:
                continue
            names, lats, lons, _ = zip(*own, strict=True)
            places = np.array([unwrapped_deg(lons, centre_lon_deg), lats])
            handles += axes.plot(
                *places,
                f"k{shape_code}",
                markeredgecolor="w",
                ms=_MARKER_SIZES.get(shape_code, 8),
                label=label,
            )
            named += [
                PlaceName(name[:40], place)
                for name, place in zip(names[:_MAX_NAMED_MARKERS], places.T, strict=False)
            ]
        axes.ticklabel_format(useOffset=False)
        axes.locator_params(nbins=7)
        axes.set(xlim=(west, east), ylim=(south, north))
        axes.set(xlabel="Longitude (degrees east)", ylabel="Latitude (degrees north)")
        drawn.suptitle(
            "\n".join(textwrap.fill(line, _TITLE_LETTERS) for line in title.splitlines()), size=10
        )
        drawn.legend(handles=handles, loc="outside lower center", ncols=3)
        write_names(axes, named)


def _outlined(axes: Axes, outline: Outline, centre_lon_deg: float) -> Any:
    """Draw an outline's shapes, and return what stands for them in the legend."""

    def points(line: shapely.Geometry) -> np.ndarray:
        lon_deg, lat_deg = shapely.get_coordinates(line).T
        return np.c_[unwrapped_deg(lon_deg, centre_lon_deg), lat_deg]

    style: dict[str, Any] = {"color": "k", "linewidth": 1.2, "linestyle": outline.line}
    for part in shapely.get_parts(outline.shapes):
        lines = shapely.get_rings(part) if isinstance(part, shapely.Polygon) else [part]
        drawn = Drawing.make_compound_path(*(Drawing(points(line)) for line in lines))
        axes.add_patch(PathPatch(drawn, fill=False, hatch=outline.hatch, **style))
    if outline.hatch:
        return Patch(fill=False, hatch=outline.hatch, label=outline.label, **style)
    return Line2D([], [], label=outline.label, **style)


def _painted(
    pixels: Grid, grid: Grid, layers: Sequence[Layer], elevation: ElevationModel | None
) -> np.ndarray:
    """Return the image of the layers over the relief, as [row, column, colour]."""
    # Each cell gets a number whose bits are its layers, so that it is looked up only once.
    bits = sum((layer.mask.astype(np.int32) << n + 1 for n, layer in enumerate(layers)), start=1)
    found = grid.read(np.broadcast_to(bits, grid.shape), *pixels.centres_deg())
    light = np.nan_to_num(hillshade(elevation, pixels), nan=1) if elevation else 0.96
    image = np.repeat(np.where(found, light, 1).astype(np.float32)[..., np.newaxis], 3, axis=2)
    for n, layer in enumerate(layers):
        marked = found >> n + 1 & 1 > 0
        image[marked] += _OPACITY * (to_rgb(layer.colour) - image[marked])
    return np.rint(255 * image).astype(np.uint8)
