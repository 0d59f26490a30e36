"""Radios as things to take hold of on the map, and the keys that say where they are put."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import shapely

from campaigns.assessment.case import Radio
from campaigns.assessment.moving import moved_deg, shift_km
from campaigns.options.case import PLACINGS

_FOR_FILES = ("moved_km", "columns", "crs")
_DIGITS = 5  # of a degree, which is about a metre


def lines_deg(radio: Radio) -> list[np.ndarray]:
    """Return a radio's borders or its tracks, each as [point, (lat_deg, lon_deg)]."""
    if not radio.region:
        return list(radio.routes)
    rings = shapely.get_rings(shapely.get_parts(radio.region.polygons().simplify(1e-4)))
    return [shapely.get_coordinates(ring)[:, ::-1] for ring in rings]


def grips_deg(radio: Radio) -> list[tuple[float, float]]:
    """Return the points by which a radio is dragged."""
    if radio.region:
        middle = radio.region.polygons().centroid
        return [(middle.y, middle.x)]
    if radio.routes:
        return [tuple(route[len(route) // 2].tolist()) for route in radio.routes]
    return [(site.lat_deg, site.lon_deg) for site in radio.sites]


def has_its_files(radio: Radio, table: Mapping[str, Any]) -> bool:
    """Whether a table still takes its positions from where a radio on an older map did."""
    return all(getattr(radio.table, key) == table.get(key) for key in (*PLACINGS, "columns", "crs"))


def _names_files(value: Any) -> bool:
    return isinstance(value[0] if isinstance(value, list) and value else value, str)


def put_at(table: Mapping[str, Any], position_deg: Sequence[float]) -> dict[str, Any] | None:
    """Return the changes that put a table's radio at a position, or None if a file places it."""
    if any(_names_files(table.get(key)) for key in PLACINGS):
        return None
    position = [round(each, _DIGITS) for each in position_deg]
    if isinstance(disc := table.get("area"), list):
        return {"area": [*position, *disc[2:]], "moved_km": None}
    return {"at": position, "moved_km": None}


def moved_to(radio: Radio, grip: int, position_deg: Sequence[float]) -> dict[str, Any]:
    """Return the changes that bring one of a radio's grips to a position.

    Its file stays as it is.
    """
    at_first_deg = moved_deg(*grips_deg(radio)[grip], [-km for km in radio.moved_km]).ravel()
    return {"moved_km": [round(km, 3) for km in shift_km(at_first_deg.tolist(), position_deg)]}


def giving_way(table: Mapping[str, Any], key: str) -> dict[str, Any]:
    """The changes that take a radio from wherever it was, so that it can be placed by this key."""
    for other in "sites", "track":
        if other in table and other != key:
            raise ValueError(
                f"this radio has its {other} from a file, which may also give its number, powers "
                "and heights: give those in its form, and empty that field first"
            )
    return dict.fromkeys([*PLACINGS, *_FOR_FILES, *(["positions"] if key == "sites" else [])])
