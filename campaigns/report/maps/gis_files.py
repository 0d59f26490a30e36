"""Areas and points as GeoJSON and KML."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from xml.etree import ElementTree
from xml.sax.saxutils import escape

import shapely

from campaigns.refusals import printable
from campaigns.storage.safe_writing import replacing
from campaigns.storage.strict_json import plain


@dataclass(frozen=True, kw_only=True)
class Feature:
    name: str
    geometry: shapely.MultiPolygon | shapely.Point  # longitude, latitude
    properties: Mapping[str, Any] = field(default_factory=dict)  # numbers and text
    colour: str = "#D55E00"


def write_geojson(path: Path, features: Sequence[Feature]) -> None:
    """Write the features as GeoJSON. Empty ones are left out, since some GIS tools refuse them."""
    collection = {
        "type": "FeatureCollection",
        "features": [
            {
                "type": "Feature",
                "properties": plain({"name": feature.name, **feature.properties}, lambda _: None),
                "geometry": shapely.geometry.mapping(feature.geometry),
            }
            for feature in features
            if not feature.geometry.is_empty
        ],
    }
    with replacing(path) as draft:
        draft.write_text(json.dumps(collection, separators=(",", ":")), encoding="utf-8")


def write_kml(path: Path, features: Sequence[Feature], *, title: str) -> None:
    root = ElementTree.Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = _add(root, "Document")
    _add(document, "name", title)
    for feature in features:
        if not feature.geometry.is_empty:
            _add_placemark(document, feature)
    with replacing(path) as draft:
        ElementTree.ElementTree(root).write(draft, encoding="utf-8", xml_declaration=True)


def _add(parent: ElementTree.Element, tags: str, text: str = "") -> ElementTree.Element:
    for tag in tags.split("/"):
        parent = ElementTree.SubElement(parent, tag)
    parent.text = printable(text)
    return parent


def _add_placemark(document: ElementTree.Element, feature: Feature) -> None:
    mark = _add(document, "Placemark")
    _add(mark, "name", feature.name)
    style = _add(mark, "Style")
    blue_green_red = bytes.fromhex(feature.colour[1:])[::-1].hex()
    _add(style, "LineStyle/color", f"ff{blue_green_red}")
    _add(style, "PolyStyle/color", f"80{blue_green_red}")
    extended = _add(mark, "ExtendedData")
    for name, value in plain(feature.properties).items():
        if value is not None:
            data = ElementTree.SubElement(extended, "Data", name=name)
            _add(data, "value", escape(str(value)))  # viewers show values as HTML
    if isinstance(feature.geometry, shapely.Point):
        _add(mark, "Point/coordinates", _coordinates(feature.geometry))
        return
    parts = _add(mark, "MultiGeometry")
    for polygon in feature.geometry.geoms:
        part = _add(parts, "Polygon")
        _add(part, "tessellate", "1")
        _add(part, "outerBoundaryIs/LinearRing/coordinates", _coordinates(polygon.exterior))
        for hole in polygon.interiors:
            _add(part, "innerBoundaryIs/LinearRing/coordinates", _coordinates(hole))


def _coordinates(line: shapely.Geometry) -> str:
    return " ".join(f"{lon!r},{lat!r}" for lon, lat in shapely.get_coordinates(line).tolist())
