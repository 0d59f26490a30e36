"""KML: placemarks, with their extended data, and altitudes by their stated mode."""

import html
import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from campaigns.inputs.places.features import (
    NOWHERE,
    THIRD_ABOVE_SEA,
    Feature,
    Features,
    Vertex,
    number,
    ring_of,
)
from campaigns.inputs.tables.sheets import cell_text

# In the other modes a point lies on the ground, whatever its third coordinate says.
_ALTITUDES = {"relativeToGround": "third coordinate above ground (m)", "absolute": THIRD_ABOVE_SEA}
_MOST_FOLDERS = 20


def read(root: Element) -> Features:
    found = Features("KML")
    found.others.update(each.tag for each in root.iter() if each.tag in ("NetworkLink", "Model"))
    for placemark, folders, is_hidden in _placemarks(root):
        if placemark.find(".//Placemark") is not None:
            raise ValueError("a Placemark lies inside another")
        feature = found.add(_attributes(placemark), folders)
        feature.is_hidden = is_hidden
        _add_shapes(feature, placemark)
    return found


def _placemarks(root: Element) -> Iterator[tuple[Element, tuple[str, ...], bool]]:
    """Yield the placemarks in the file's order, each with its folders and whether it is hidden."""
    waiting: list[tuple[Element, tuple[str, ...], bool]] = [(root, (), False)]
    while waiting:
        element, folders, is_hidden = waiting.pop()
        is_hidden |= (element.findtext("visibility") or "").strip() in ("0", "false")
        if element.tag == "Placemark":
            yield element, folders, is_hidden
            continue
        if element.tag == "Folder" and (name := (element.findtext("name") or "").strip()):
            folders = (*folders[-_MOST_FOLDERS:], name)
        waiting += [(child, folders, is_hidden) for child in reversed(element)]


def _attributes(placemark: Element) -> dict[str, str]:
    found = {tag: placemark.findtext(tag) or "" for tag in ("name", "description")}
    data = [each for each in placemark.iter() if each.tag in ("Data", "SimpleData")]
    for each in data:
        value = each.findtext("value") if each.tag == "Data" else each.text
        found[each.findtext("displayName") or each.get("name", "")] = value or ""
    if not data and (table := _balloon_table(found["description"])):
        found = {key: text for key, text in table.items() if key.lower() != "name"} | found
    found.setdefault("time", placemark.findtext("TimeStamp/when") or "")
    return {key: value.strip() for key, value in found.items() if value.strip()}


def _balloon_table(description: str) -> dict[str, str]:
    """Return the attributes that GIS programs export as HTML, in rows of a name and a value."""
    found = {}
    for row in re.split(r"(?i)<tr\b", description)[1:]:
        cells = re.split(r"(?i)<t[dh]\b[^<>]*>", re.split(r"(?i)</tr", row)[0])[1:]
        texts = [" ".join(html.unescape(re.sub("<[^<>]*>", " ", cell)).split()) for cell in cells]
        if len(texts) == 2 and texts[0]:
            found[texts[0].rstrip(":")] = "" if texts[1].lower() == "<null>" else texts[1]
    return found


def _add_shapes(feature: Feature, placemark: Element) -> None:
    shared_mode = placemark.findtext("MultiTrack/altitudeMode")
    for shape in placemark.iter():
        if shape.tag == "Point":
            if len(points := _points(shape) or [NOWHERE]) != 1:
                raise ValueError(f"feature {feature.number}: a point must have one position")
            # Editors write 0 for no altitude, but a logger means it.
            if "time" not in feature.attributes and not any(
                map(float, points[0].attributes.values())
            ):
                points = [points[0]._replace(attributes={})]
            feature.points += points
        elif shape.tag == "LineString":
            feature.lines.append(_points(shape))
        elif shape.tag == "Track":
            feature.lines.append(_track(shape, shape.findtext("altitudeMode") or shared_mode))
        elif shape.tag == "Polygon":
            sides = (f"{side}BoundaryIs/LinearRing" for side in ("outer", "inner"))
            feature.polygons.append(
                [ring_of(_points(r)) for at in sides for r in shape.findall(at)]
            )


def _track(shape: Element, mode: str | None) -> list[Vertex]:
    if len(times := shape.findall("when")) != len(positions := shape.findall("coord")):
        raise ValueError("a Track must have as many times as positions")
    points = []
    for when, position in zip(times, positions, strict=True):
        parts = (position.text or "").split()
        x, y, third = _vertex(parts, mode) if parts else NOWHERE
        points.append(Vertex(x, y, {"time": (when.text or "").strip(), **third}))
    return points


def _points(shape: Element) -> list[Vertex]:
    text = re.sub(" ?, ?", ",", " ".join((shape.findtext("coordinates") or "").split()))
    mode = shape.findtext("altitudeMode")
    return [_vertex(position.split(","), mode) for position in text.split()]


def _vertex(parts: list[str], mode: str | None) -> Vertex:
    if not 2 <= len(values := list(map(number, parts))) <= 3:
        raise ValueError(f"{','.join(parts)!r:.60} is not longitude, latitude and perhaps altitude")
    heading = _ALTITUDES.get((mode or "").strip())
    third = {heading: cell_text(values[2])} if heading and len(values) > 2 else {}
    return Vertex(values[0], values[1], third)
