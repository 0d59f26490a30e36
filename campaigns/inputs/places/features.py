"""The points, lines and polygons of a map file, and making a table of them."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from campaigns.inputs.files.choice import Choice
from campaigns.inputs.readings import listed
from campaigns.inputs.tables.reader import MAX_COLUMNS
from campaigns.inputs.tables.sheets import MAX_ROWS, Row, Sheet, cell_text
from propagation.cautions import Caution

X, Y = "geometry x", "geometry y"
POINT, LINE, POLYGON = "point", "line", "Polygon"
THIRD_ABOVE_SEA = "third coordinate above sea (m)"
MAX_CELLS = 5_000_000
_NAME_KEYS = ("name", "namn", "navn", "nom", "title", "label")


class Vertex(NamedTuple):
    x: float  # the longitude, unless the file has another CRS; NaN if there is no position
    y: float
    attributes: Mapping[str, str]  # its own: a time, or a third coordinate


NOWHERE = Vertex(math.nan, math.nan, {})
Polygon = list[np.ndarray]  # the outline and then the holes, each as [corner, (x, y)]


@dataclass
class Feature:
    attributes: dict[str, str]
    folders: tuple[str, ...] = ()
    points: list[Vertex] = field(default_factory=list)
    lines: list[list[Vertex]] = field(default_factory=list)
    polygons: list[Polygon] = field(default_factory=list)
    number: int = 0  # in its file, from 1
    is_hidden: bool = False  # where a map program shows the file

    @property
    def name(self) -> str:
        own = (text for key, text in self.attributes.items() if key.lower() in _NAME_KEYS)
        return next(own, "")


@dataclass
class Features:
    layout: str
    crs: str | None = None  # if the file states one
    all: list[Feature] = field(default_factory=list)
    others: Counter[str] = field(default_factory=Counter)  # by their kind
    warnings: list[Caution] = field(default_factory=list)

    def add(self, attributes: dict[str, str], folders: tuple[str, ...] = ()) -> Feature:
        self.all.append(Feature(attributes, folders, number=len(self.all) + 1))
        return self.all[-1]

    def counts(self) -> Counter[str]:
        found = Counter(self.others)
        for each in self.all:
            found += {POINT: len(each.points), LINE: len(each.lines), POLYGON: len(each.polygons)}
        return found

    def left(self, *used: str) -> str:
        """Count the features of other kinds than `used`, in words."""
        counts = self.counts().items()
        return ", ".join(f"{count} x {kind[:40]}" for kind, count in counts if kind not in used)

    def unread_warnings(self) -> list[Caution]:
        """Warn of what is no shape at all, such as a link to another file."""
        if not self.others or not (others := self.left(POINT, LINE, POLYGON)):
            return []
        text = f"it also holds {others}, which was not read"
        return [Caution(text, code="features-ignored", understates=True)]

    def choose(self, choice: Choice) -> None:
        """Keep the features chosen by name or folder, or else by number or any attribute."""
        while choice.names:
            names = {name for each in self.all for name in (each.name, *each.folders)}
            if name := choice.among(names):
                self.all = [each for each in self.all if name in (each.name, *each.folders)]
            elif name := choice.among({str(each.number) for each in self.all}):
                self.all = [each for each in self.all if str(each.number) == name]
            elif name := choice.among({t for each in self.all for t in each.attributes.values()}):
                self.all = [each for each in self.all if name in each.attributes.values()]
            else:
                return

    def warn_of_hidden(self) -> None:
        """Warn of features that the user may have switched off, and so believes to be gone.

        Map programs save a whole file as hidden when its box is not ticked, which says nothing.
        """
        hidden = [each.name or str(each.number) for each in self.all if each.is_hidden]
        if 0 < len(hidden) < len(self.all):
            text = (
                f"the file hides {listed(hidden)}, but all features were read; remove any that "
                "do not belong"
            )
            self.warnings.append(Caution(text, code="hidden-features-used", understates=True))

    def look_like_degrees(self) -> bool:
        return not any(abs(x) > 360 or abs(y) > 90 for x, y in self._some_positions())

    def _some_positions(self) -> Iterator[Sequence[float]]:
        for each in self.all:
            yield from (point[:2] for line in (each.points, *each.lines) for point in line[:9])
            yield from (xy for rings in each.polygons for ring in rings for xy in ring[:9])

    def sheet_of_points(self) -> Sheet:
        """Make a sheet with a row for each point, whose line is the number of its feature."""
        own = [each for each in self.all if each.points]
        keys = [key for each in own for key in each.attributes]
        keys += [key for each in own for point in each.points for key in point.attributes]
        rows = [(each.number, each.attributes, point) for each in own for point in each.points]
        return _sheet(keys, rows)


def as_sheet(points: Sequence[Vertex]) -> Sheet:
    """Make a sheet of the points along a line, which are numbered from 1."""
    keys = [key for point in points for key in point.attributes]
    return _sheet(keys, [(n, {}, point) for n, point in enumerate(points, start=1)], "point")


def sheet_of_attributes(features: Sequence[Feature]) -> Sheet:
    """Make a sheet with a row for each feature, without its shapes."""
    keys = [key for each in features for key in each.attributes]
    sheet = _sheet(keys, [(each.number, each.attributes, NOWHERE) for each in features])
    return replace(sheet, rows=tuple(Row(row.line, row.cells[2:] or ("",)) for row in sheet.rows))


def _sheet(
    keys: Sequence[str],
    points: Sequence[tuple[int, Mapping[str, str], Vertex]],
    row: str = "feature",
) -> Sheet:
    keys = list(dict.fromkeys(keys))
    require_size(len(points), len(keys))

    def cells(shared: Mapping[str, str], point: Vertex) -> Iterator[str]:
        yield from ("" if math.isnan(value) else cell_text(value) for value in point[:2])
        yield from (point.attributes.get(key) or shared.get(key, "") for key in keys)

    rows = (Row(number, tuple(cells(shared, point))) for number, shared, point in points)
    return Sheet((Row(0, (X, Y, *keys)), *rows), keyed=True, row_name=row)


def require_size(rows: int, attributes: int) -> None:
    if rows > MAX_ROWS or attributes > MAX_COLUMNS or rows * attributes > MAX_CELLS:
        raise ValueError(
            f"a map file may have {MAX_ROWS} points or features, {MAX_COLUMNS} attributes, and "
            f"{MAX_CELLS} of both multiplied; this has {rows} with {attributes}"
        )


def attribute_text(value: object) -> str:
    return re.sub("[\x00-\x1f]", " ", cell_text(value)).strip()


def ring_of(points: Sequence[Vertex]) -> np.ndarray:
    return np.array([point[:2] for point in points], float).reshape(-1, 2)


def number(text: object) -> float:
    try:
        return float(str(text).replace("\u2212", "-"))
    except ValueError:
        raise ValueError(f"a coordinate must be a number, got {text!r:.40}") from None
