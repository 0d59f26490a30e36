"""What lets a page hover over an SVG plot's points, and switch its curves off."""

import html
import itertools
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np

_SVG = "{http://www.w3.org/2000/svg}"
_POINTS_PER_INCH = 72


def mark_curve(axes: Any, number: int, artists: Iterable[Any], tips: Sequence[tuple]) -> None:
    """Tag a curve's artists with its number, and note its `tips`, each of which is (x, y, text)."""
    for artist in artists:
        artist.set_gid(f"curve-{number}-{len(axes.figure.axes)}-{axes.lines[:].index(artist)}")
    vars(axes).setdefault("tips", []).extend((number, *tip) for tip in tips)


def mark_legend(legend: Any, count: int) -> None:
    for number, text in enumerate(legend.get_texts()[:count]):
        text.set_gid(f"key-{number}")


def with_tips(svg: str, drawn: Any) -> str:
    """Add an unseen disc to each point of an SVG, with its figures as a title that viewers show."""
    scale, discs = _POINTS_PER_INCH / drawn.dpi, []
    for axes in drawn.axes:
        for number, x, y, text in vars(axes).get("tips", ()):
            if np.isfinite(x) and axes.bbox.contains(*(at := axes.transData.transform((x, y)))):
                discs.append(
                    f'<circle data-curve="{number}" cx="{at[0] * scale:.1f}" '
                    f'cy="{(drawn.bbox.height - at[1]) * scale:.1f}" r="5" fill="none" '
                    f'pointer-events="all"><title>{html.escape(text)}</title></circle>\n'
                )
    head, end, tail = svg.rpartition("</svg>")
    return head + "".join(discs) + end + tail


def inline_svg(path: Path, prefix: str) -> str:
    """Return an SVG for a page that holds several: it has its own ids, and the page sizes it."""
    root = ElementTree.parse(path).getroot()
    for parent in list(root.iter()):
        for child in [c for c in parent if c.tag in (f"{_SVG}metadata", f"{_SVG}style")]:
            parent.remove(child)
    for element in root.iter():
        element.tag, given = element.tag.removeprefix(_SVG), dict(element.attrib)
        element.attrib.clear()
        element.tail = None
        element.attrib.update(
            itertools.chain(*(_own(element.tag, *a, prefix) for a in given.items()))
        )
    del root.attrib["width"], root.attrib["height"]
    return ElementTree.tostring(root, "unicode")


def _own(tag: str, name: str, value: str, prefix: str) -> list[tuple[str, str]]:
    if name == "id" and tag == "g":
        kind, _, rest = value.partition("-")
        return [(f"data-{kind}", rest.partition("-")[0])] if kind in ("curve", "key") else []
    if name == "id":
        return [(name, prefix + value)]
    if name.endswith("href"):
        return [("href", f"#{prefix}{value[1:]}")]
    return [(name, " ".join(value.replace("url(#", f"url(#{prefix}").split()))]
