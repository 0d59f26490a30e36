"""GeoJSON: a collection, a feature or a bare geometry, with or without the older `crs`."""

import json
from typing import Any

from campaigns.inputs.places.features import (
    NOWHERE,
    THIRD_ABOVE_SEA,
    Feature,
    Features,
    Vertex,
    attribute_text,
    number,
    ring_of,
)
from campaigns.inputs.places.grids import WGS84, stated_crs
from campaigns.inputs.tables.sheets import cell_text


def read(text: str) -> Features:
    try:
        root, found = json.loads(text), Features("GeoJSON")
        if root.get("crs") and "CRS84" not in (name := json.dumps(root["crs"])):
            if not (crs := stated_crs(name)):
                raise ValueError(f"the crs {name:.80} has no EPSG code; export the file in WGS 84")
            found.crs = None if crs == WGS84 else crs
        for each in root["features"] if root["type"] == "FeatureCollection" else [root]:
            own = dict(each.get("properties") or {})
            times = own.pop("coordTimes", None)
            times = times or (own.get("coordinateProperties") or {}).pop("times", None)
            feature = found.add(_attributes(own))
            add_geometry(
                found, feature, each.get("geometry") if each["type"] == "Feature" else each
            )
            if times:
                _add_times(feature, times)
    except json.JSONDecodeError as error:
        raise ValueError(f"this is not well-formed JSON: {error}") from None
    except (AttributeError, IndexError, KeyError, RecursionError, TypeError):
        raise ValueError("this JSON is not GeoJSON with features and their geometries") from None
    return found


def _add_times(feature: Feature, times: list[Any]) -> None:
    """Give the points of a feature's lines their times.

    Converters from GPX write these as one list, or as one for each line.
    """
    flat = [time for each in times for time in (each if isinstance(each, list) else [each])]
    if len(flat) == sum(map(len, feature.lines)):
        texts = map(attribute_text, flat)
        feature.lines = [
            [point._replace(attributes={**point.attributes, "time": next(texts)}) for point in line]
            for line in feature.lines
        ]


def _attributes(properties: dict[str, Any], prefix: str = "") -> dict[str, str]:
    flat: dict[str, str] = {}
    for key, value in properties.items():
        if isinstance(value, dict):
            flat |= _attributes(value, f"{prefix}{key[:80]} "[-200:])
        else:
            flat[f"{prefix}{key}"] = attribute_text(value)
    return flat


def add_geometry(found: Features, feature: Feature, geometry: dict[str, Any] | None) -> None:
    if not geometry:
        feature.points.append(NOWHERE)
        return
    kind, coordinates = geometry["type"], geometry.get("coordinates", [])
    parts = coordinates if kind.startswith("Multi") else [coordinates]
    if kind in ("Point", "MultiPoint"):
        feature.points += list(map(_point, parts)) or [NOWHERE]
    elif kind in ("LineString", "MultiLineString"):
        feature.lines += [list(map(_point, line)) for line in parts]
    elif kind in ("Polygon", "MultiPolygon"):
        feature.polygons += [[ring_of(list(map(_point, r))) for r in rings] for rings in parts]
    elif kind == "GeometryCollection":
        for part in geometry["geometries"]:
            add_geometry(found, feature, part)
    else:
        found.others[kind] += 1


def _point(position: list[Any]) -> Vertex:
    if not position or None in position[:2]:
        return NOWHERE
    has_third = len(position) > 2 and position[2] is not None
    third = {THIRD_ABOVE_SEA: cell_text(number(position[2]))} if has_third else {}
    return Vertex(number(position[0]), number(position[1]), third)
