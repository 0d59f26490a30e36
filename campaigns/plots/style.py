"""The look that all plots share, and how they are saved."""

import contextlib
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from campaigns.files import replacing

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


@contextlib.contextmanager
def figure(path: Path, *, size: tuple[float, float] = (8, 4.8)) -> Iterator[Figure]:
    """Draw a figure and save it at `path`, as PNG and as SVG."""
    with matplotlib.rc_context(_STYLE):
        drawn = Figure(figsize=size, layout="constrained")
        yield drawn
        path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path.with_suffix(".png")) as draft:
            drawn.savefig(draft, format="png", dpi=130)
        with replacing(path.with_suffix(".svg")) as draft:
            drawn.savefig(draft, format="svg", metadata={"Date": None})


def plain_log_ticks(axis: "matplotlib.axis.Axis", *, exponents: bool = False) -> None:
    """Label a logarithmic axis without math text, which is switched off."""

    def label(value: float, _: float) -> str:
        return (
            f"{value:.0e}".replace("e-0", "e-").replace("1e+00", "1") if exponents else f"{value:g}"
        )

    axis.set_major_formatter(label)
    axis.set_minor_formatter(lambda value, _: "")


def slug(text: str) -> str:
    """A safe part of a file name."""
    return re.sub(r"[^a-z0-9]+", "-", text.lower()).strip("-")[:80]
