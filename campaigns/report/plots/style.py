"""The look that all plots share, and how they are saved."""

import contextlib
import re
import textwrap
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import NullLocator

from campaigns.storage.safe_writing import replacing

# Okabe and Ito's palette, safe for colour-blind readers, without its faint yellow.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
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
    "svg.hashsalt": "coexsim",
}


class Plot(NamedTuple):
    path: Path  # of the PNG; the SVG lies beside it
    title: str
    victim: str = ""
    interferer: str = ""
    receiver: str = ""


@contextlib.contextmanager
def figure(path: Path, *, size: tuple[float, float] = (8, 4.8)) -> Iterator[Figure]:
    """Draw a figure and save it at `path`, as PNG and as SVG."""
    with matplotlib.rc_context(_STYLE):
        drawn = Figure(figsize=size, layout="constrained")
        yield drawn
        path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path.with_suffix(".png")) as draft:
            drawn.savefig(draft, format="png", dpi=130)
        drawn.set_layout_engine("none")  # it is laid out already
        with replacing(path.with_suffix(".svg")) as draft:
            drawn.savefig(draft, format="svg", metadata={"Date": None})


def plain_log_ticks(axis: "matplotlib.axis.Axis", *, exponents: bool = False) -> None:
    """Label a logarithmic axis without math text, which is switched off."""

    def label(value: float, _: float) -> str:
        return (
            f"{value:.0e}".replace("e-0", "e-").replace("1e+00", "1") if exponents else f"{value:g}"
        )

    axis.set_major_formatter(label)
    axis.set_minor_locator(NullLocator())  # they are slow to draw, and say little


def draw_estimates(
    axes: Axes, x: np.ndarray, estimates: np.ndarray, colour: str, line: Any = "-"
) -> Line2D:
    """Points [(value, low, high)] with bars, or as open triangles where no error was seen."""
    value, low, high = estimates.T
    seen = value > 0
    # A point with too few batches has no upper limit worth drawing.
    bars = np.maximum([value - low, np.where(high < 1, high - value, 0)], 0)[:, seen]
    axes.errorbar(
        x[seen], value[seen], bars, color=colour, ls=line, lw=1.2, elinewidth=0.6, marker="o", ms=3
    )
    bounded = ~seen & (high < 1)
    axes.plot(x[bounded], high[bounded], "v", color=colour, markerfacecolor="none", markersize=5)
    return Line2D([], [], color=colour, linestyle=line)


def error_rate_axis(axes: Axes, lowest: float) -> None:
    axes.set_yscale("log")
    axes.set_ylim(lowest, 1)
    plain_log_ticks(axes.yaxis, exponents=True)


def legend_below(
    drawn: Any,
    handles: Sequence[Line2D],
    labels: Sequence[str],
    triangle: str = "no errors: upper bound",
) -> None:
    marker = Line2D([], [], color="#555555", marker="v", markerfacecolor="none", linestyle="")
    columns = 3 if max(map(len, labels)) < 36 else 2 if max(map(len, labels)) < 60 else 1
    drawn.legend([*handles, marker], [*labels, triangle], loc="outside lower center", ncols=columns)


def wrapped(title: str) -> str:
    """matplotlib's own wrapping would read dollar signs in a name as mathematics."""
    return "\n".join(textwrap.fill(line, 90) for line in title.splitlines())


def slug(text: str) -> str:
    """A safe part of a file name."""
    return re.sub(r"[^a-z0-9]+", "-", text.lower()).strip("-")[:80]
