"""The look that all plots share, and how they are saved."""

import contextlib
import io
import re
import textwrap
import threading
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import NullLocator

from campaigns.report.plots.live import with_tips
from campaigns.storage.safe_writing import replacing

# Okabe and Ito's palette, safe for colour-blind readers, without its faint yellow.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
MARKERS = "osD^PXh"
_STYLE: Any = {
    "text.parse_math": False,  # users' names stay text
    "axes.formatter.use_mathtext": False,
    "axes.grid": True,
    "axes.prop_cycle": f"cycler(color={list(COLOURS)})",
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlesize": 10,
    "font.size": 9,
    "grid.color": "#e4e4e4",
    "legend.frameon": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "coexsim",
}
_ONE_AT_A_TIME = threading.RLock()  # matplotlib keeps its style for the whole process.
Line = TypeVar("Line")


class Plot(NamedTuple):
    path: Path  # of the PNG; the SVG lies beside it
    title: str
    victim: str = ""
    interferer: str = ""
    receiver: str = ""
    draw: Callable[[], None] | None = None  # if that is still to be done
    live: bool = False  # its curves can be hovered and switched off


@contextlib.contextmanager
def figure(
    path: Path, *, size: tuple[float, float] = (8, 4.8), with_svg: bool = True
) -> Iterator[Figure]:
    """Draw a figure and save it at `path`, as PNG and usually as SVG."""
    with _ONE_AT_A_TIME, matplotlib.rc_context(_STYLE):
        drawn = Figure(figsize=size, layout="constrained")
        yield drawn
        path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path.with_suffix(".png")) as draft:
            drawn.savefig(draft, format="png", dpi=130)
        if not with_svg:
            return
        drawn.set_layout_engine("none")  # it is laid out already
        with replacing(path.with_suffix(".svg")) as draft:
            drawn.savefig(svg := io.StringIO(), format="svg", metadata={"Date": None})
            draft.write_text(with_tips(svg.getvalue(), drawn), "utf-8")


def plain_log_ticks(axis: "matplotlib.axis.Axis", *, exponents: bool = False) -> None:
    """Label a logarithmic axis without math text, which is switched off."""

    def label(value: float, _: float) -> str:
        return (
            f"{value:.0e}".replace("e-0", "e-").replace("1e+00", "1") if exponents else f"{value:g}"
        )

    axis.set_major_formatter(label)
    axis.set_minor_locator(NullLocator())  # they are slow to draw, and say little


def line_style(number: int, count: int, line: Any = "-") -> dict[str, Any]:
    """Return the style of one of `count` lines.

    Each is thinner than the one before, with its own open marker, so that none is hidden.
    """
    behind = (count - 1 - number) / max(count - 1, 1) * min(count / 4, 1)
    return {
        "color": COLOURS[number % len(COLOURS)],
        "linestyle": line,
        "linewidth": 1.0 + 1.5 * behind,
        "marker": MARKERS[number % len(MARKERS)],
        "markersize": 3.5 + 3 * behind,
        "markerfacecolor": "none",
        "markeredgewidth": 0.8,
    }


def by_colours(lines: Sequence[Line]) -> list[Sequence[Line]]:
    """Split the lines into even parts, none with more lines than there are colours."""
    parts = -(-len(lines) // len(COLOURS))
    return [lines[n * len(lines) // parts : (n + 1) * len(lines) // parts] for n in range(parts)]


def draw_estimates(
    axes: Axes, x: np.ndarray, estimates: np.ndarray, style: dict[str, Any]
) -> list[Any]:
    """Draw points with bars, or as open triangles where no error was seen.

    `estimates` is [point, (value, low, high)].
    """
    value, low, high = estimates.T
    seen, colour = value > 0, style["color"]
    # A point with too few batches has no upper limit worth drawing.
    ends = np.c_[np.maximum(low, 1e-30), np.where(high < 1, high, value), np.nan * x][seen]
    bounded = ~seen & (high < 1)
    return [
        *axes.plot(x[seen], value[seen], **style),
        *axes.plot(np.repeat(x[seen], 3), ends.ravel(), color=colour, linewidth=0.6),
        *axes.plot(x[bounded], high[bounded], "v", color=colour, mfc="none", markersize=5),
    ]


def error_rate_axis(axes: Axes, lowest: float) -> None:
    axes.set_yscale("log")
    axes.set_ylim(lowest, 1)
    plain_log_ticks(axes.yaxis, exponents=True)


def legend_below(
    drawn: Any,
    handles: Sequence[Line2D],
    labels: Sequence[str],
    triangle: str | None = "no errors: upper bound",
) -> Any:
    marker = Line2D([], [], color="#555555", marker="v", markerfacecolor="none", linestyle="")
    columns = 3 if max(map(len, labels)) < 36 else 2 if max(map(len, labels)) < 60 else 1
    if triangle:
        handles, labels = [*handles, marker], [*labels, triangle]
    return drawn.legend(handles, labels, loc="outside lower center", ncols=columns)


def wrapped(title: str) -> str:
    """Wrap a title here, since matplotlib would read dollar signs in a name as mathematics."""
    return "\n".join(textwrap.fill(line, 90) for line in title.splitlines())


def slug(text: str) -> str:
    """A safe part of a file name."""
    return re.sub(r"[^a-z0-9]+", "-", text.lower()).strip("-")[:80]
