"""Each place's own verdict, as marks on a map, as features and as a list."""

from collections.abc import Mapping, Sequence
from typing import Any

import shapely

from campaigns.report.maps.gis_files import Feature
from campaigns.report.maps.picture import Marker
from propagation.figures import figure_text
from protection.coverage.grid import unwrapped_deg
from protection.roaming import people

Place = Mapping[str, Any]
LABELS = "Place with service", "Place that loses it", "Other place"
_WORDS = {
    people.LOST: "Lost",
    people.INTERRUPTED: "Interrupted",
    people.UNKNOWN: "Not known",
    people.KEPT: "Still covered",
    people.NOT_COVERED: "Not covered",
    people.OUTSIDE: "Outside the map",
}
_HARMED = (people.LOST, people.INTERRUPTED)


def verdict_text(place: Place) -> str:
    """Return a place's verdict in words, with the minutes if a track takes any.

    >>> verdict_text({"verdict": "kept", "power_sum_verdict": "lost"})
    'Still covered, but lost with the noise added'
    """
    text = _WORDS[place["verdict"]]
    if place.get("lost_minutes"):
        return f"{text} for {figure_text(place['lost_minutes'])} minutes"
    if (place["verdict"], place.get("power_sum_verdict")) == (people.KEPT, people.LOST):
        return f"{text}, but lost with the noise added"
    return text


def harmed(places: Sequence[Place]) -> list[Place]:
    return [place for place in places if place["verdict"] in _HARMED]


def by_mark(places: Sequence[Place], most: int) -> dict[str, list[Place]]:
    """Return the first `most` places for each kind of mark, which are the worst and the largest."""
    kept = [place for place in places if place["verdict"] == people.KEPT]
    others = [each for each in places if each["verdict"] in (people.UNKNOWN, people.NOT_COVERED)]
    return dict(zip(LABELS, (kept[:most], harmed(places)[:most], others[:most]), strict=True))


def marker(place: Place) -> Marker:
    facts = [
        ("Place", place["name"]),
        ("Verdict", verdict_text(place)),
        ("People there", f"{place['people']:,.0f}"),
    ]
    if place.get("still_served_pct") is not None:
        facts.append(("Served there", f"{place['still_served_pct']:.1f} %"))
    return Marker(place["name"], place["lat_deg"], place["lon_deg"], facts)


def features(places: Sequence[Place]) -> list[Feature]:
    return [
        Feature(
            name=place["name"],
            geometry=shapely.Point(float(unwrapped_deg(place["lon_deg"], 0)), place["lat_deg"]),
            properties={"role": "place"}
            | {
                key: value
                for key, value in place.items()
                if key not in ("name", "lat_deg", "lon_deg") and value is not None
            },
        )
        for place in places
    ]
