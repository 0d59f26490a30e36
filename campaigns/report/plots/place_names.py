"""Names beside the points of a map, kept clear of each other."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke
from matplotlib.text import Annotation
from matplotlib.transforms import Bbox

# The sides that are tried in turn, each as its offset in points and how the text is aligned.
_SIDES = (
    ((6, 5), "left", "bottom"),
    ((6, -5), "left", "top"),
    ((-6, 5), "right", "bottom"),
    ((-6, -5), "right", "top"),
    ((0, 8), "center", "bottom"),
    ((0, -8), "center", "top"),
)
_MARKER_POINTS = 8
_OUTSIDE_WEIGHT = 2  # A name that leaves the map may be cut off, which is worse than touching one.


class PlaceName(NamedTuple):
    text: str
    at: Any  # x and y, in the axes' coordinates


def write_names(axes: Axes, names: Sequence[PlaceName]) -> list[Annotation]:
    """Write each name on the side of its point where it covers the least.

    The figure must be otherwise finished, since its layout decides what overlaps.
    """
    if not names:
        return []
    drawn: Any = axes.get_figure()
    if engine := drawn.get_layout_engine():
        engine.execute(drawn)
    axes.apply_aspect()
    half = _MARKER_POINTS / 2 * drawn.dpi / 72
    centres = axes.transData.transform(np.array([name.at for name in names], float))
    taken = [Bbox([centre - half, centre + half]) for centre in centres]
    written = []
    for name in names:
        label = axes.annotate(
            name.text, (name.at[0], name.at[1]), xytext=(0, 0), textcoords="offset points",
            path_effects=[withStroke(linewidth=2.5, foreground="w")],
        )  # fmt: skip
        label.set_in_layout(False)
        covered = [_covered(_moved(label, side), taken, axes.bbox) for side in _SIDES]
        taken.append(_moved(label, _SIDES[int(np.argmin(covered))]))
        written.append(label)
    return written


def _moved(label: Annotation, side: tuple[tuple[int, int], str, str]) -> Bbox:
    label.set(position=side[0], horizontalalignment=side[1], verticalalignment=side[2])
    return label.get_window_extent()


def _covered(box: Bbox, taken: Sequence[Bbox], whole: Bbox) -> float:
    outside = box.width * box.height - _shared_area(box, whole)
    return round(_OUTSIDE_WEIGHT * outside + sum(_shared_area(box, each) for each in taken), 3)


def _shared_area(one: Bbox, other: Bbox) -> float:
    shared = Bbox.intersection(one, other)
    return shared.width * shared.height if shared else 0.0
