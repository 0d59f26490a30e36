"""Figures and terms as a director reads them."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from campaigns.options.case import FREQUENCIES, HEIGHT, KEEP_OUT, POWER
from campaigns.report.names import plain_name
from campaigns.results.assessment import Condition
from campaigns.results.rounding import kilometres, rounded_up
from propagation.figures import figure_text

MEASURES = {
    FREQUENCIES: "Frequencies",
    KEEP_OUT: "Keep-out area",
    POWER: "Power limit",
    HEIGHT: "Height limit",
}
_RECEPTIONS = {
    "fixed": "with a rooftop antenna",
    "portable": "carried outdoors",
    "indoor": "indoors",
    "mobile": "in a moving car",
}
_CHANNELS = {
    "awgn": "no echoes",
    "f1": "a direct signal with weak echoes",
    "p1": "steady echoes and no direct signal",
    "tu6": "echoes that fade as in a town",
}
_MODELS = {
    "p1546": "ITU-R P.1546",
    "p1812": "ITU-R P.1812",
    "p528": "ITU-R P.528",
}
_MOST_RUNS = 4
_UNBROKEN_PER_MINUTE = 300


def joined(texts: Sequence[str]) -> str:
    """Join texts as a list in a sentence.

    >>> joined(["a"]), joined(["a", "b", "c"])
    ('a', 'a, b and c')
    """
    return " and ".join(filter(None, [", ".join(texts[:-1]), *texts[-1:]]))


def whole(number: float) -> str:
    """Write a number rounded up to a whole one, so that a few people never read as none.

    >>> whole(17700), whole(0.2), whole(0)
    ('17,700', '1', '0')
    """
    return f"{math.ceil(number - 1e-6):,}"


def rough(number: float) -> str:
    """Write a number rounded up to two significant digits.

    >>> rough(1771), rough(0.0123)
    ('1,800', '0.013')
    """
    up = rounded_up(number)
    return whole(up) if up >= 10 else kilometres(up)


def amount(number: float, unit: str) -> str:
    """Write a number of people, or an area, with its unit.

    >>> amount(4200, "people"), amount(1, "people"), amount(12.345, "km2")
    ('4,200 people', '1 person', '12.3 km²')
    """
    if unit == "km2":
        return f"{area(number)} km²"
    return "1 person" if whole(number) == "1" else f"{whole(number)} people"


def affected(number: float, unit: str) -> str:
    return amount(number, unit) if number else "nobody" if unit == "people" else "no area"


def dropouts(number: float, minutes: float) -> str:
    """Put a number of dropouts into words.

    Several a second, for all the minutes that are affected, are one long outage.

    >>> dropouts(0, 0), dropouts(0.09, 1), dropouts(68_100, 900), dropouts(68_100, 140)
    ('none', 'under 1', 'about 69,000', 'one long outage')
    """
    if number > _UNBROKEN_PER_MINUTE * minutes > 0:
        return "one long outage"
    if number < 1:
        return "under 1" if number else "none"
    return f"about {rough(math.ceil(number))}"


def bare_amount(number: float, unit: str) -> str:
    return area(number) if unit == "km2" else whole(number)


def area(km2: float) -> str:
    return f"{km2:,.0f}" if km2 >= 100 else kilometres(km2)


def distance(km: float | None) -> str:
    """Write a distance rounded up, in kilometres or metres.

    >>> distance(57.1), distance(0.0301), distance(None)
    ('58 km', '31 m', "beyond the path model's range")
    """
    if km is None:
        return "beyond the path model's range"
    return f"{rough(km)} km" if rounded_up(km) >= 1 else f"{rough(1e3 * km)} m"


def duration(minutes: float) -> str:
    """Write a duration rounded up, in minutes or hours.

    >>> duration(0), duration(0.2), duration(47.2), duration(960)
    ('none', '1 min', '48 min', '16 h')
    """
    if not minutes:
        return "none"
    return f"{whole(minutes)} min" if minutes < 120 else f"{rough(minutes / 60)} h"


def percent(share: float) -> str:
    return "under 0.1 %" if 0 < share < 1e-3 else f"{kilometres(float(f'{100 * share:.2g}'))} %"


def reception(name: str) -> str:
    return _RECEPTIONS.get(name, f"with the reception {name}")


def channel(name: str) -> str:
    return f"{_CHANNELS[name]} ({name})" if name in _CHANNELS else f"the channel {name}"


def models(names: str) -> str:
    return joined([_MODELS.get(name, name) for name in names.split(", ")])


def emitter(radio: Mapping[str, Any]) -> str:
    return plain_name("interferer", radio["emitter"])


def frequencies(radio: Mapping[str, Any]) -> str:
    if radio["hops"]:
        return f"hops over {radio['lowest_mhz']:.7g} to {radio['highest_mhz']:.7g} MHz"
    return f"on {radio['lowest_mhz']:.7g} MHz"


def moved(by_km: Sequence[float]) -> str:
    """Return a clause that says how far a radio was moved, or nothing if it was not.

    >>> moved([0, 0]), moved([1.5, -2])
    ('', ', moved 1.5 km east and 2 km south')
    """
    directions = ("east", "west"), ("north", "south")
    parts = [
        f"{abs(km):g} km {way[km < 0]}" for km, way in zip(by_km, directions, strict=True) if km
    ]
    return f", moved {joined(parts)}" if parts else ""


def order(condition: Condition) -> str:
    """What the operator must do, as a sentence after the radio's name."""
    if condition.left_out_mhz is not None:
        runs = [
            f"{low:.3f} to {high:.3f}" if low < high else f"{low:.3f}"
            for low, high in condition.left_out_mhz
        ]
        if len(runs) > _MOST_RUNS:
            return f"leave out the hop channels in {len(runs)} ranges from {runs[0][:7]} MHz up"
        return f"leave out the hop channels {joined(runs)} MHz"
    if condition.freq_mhz is not None:
        return f"use {condition.freq_mhz:.3f} MHz instead of {condition.asked_mhz:.7g} MHz"
    if condition.keep_out_km2 is not None:
        barred, asked = area(condition.keep_out_km2), area(condition.asked_km2 or 0)
        return f"do not transmit in the keep-out area, {barred} of the {asked} km² asked for"
    if condition.power_w is not None:
        gain = f" into an antenna of {condition.gain_dbi:.3g} dBi" if condition.gain_dbi else ""
        asked = f"instead of {figure_text(condition.asked_w or 0, 4)} W"
        return f"transmit with at most {condition.power_w:g} W{gain}, {asked}"
    # Only this height is judged. A lower one may do more harm close by.
    height = whole(condition.height_m or 0)
    return f"transmit from {height} m above the ground, wherever more was asked"


def cost(condition: Condition) -> str:
    if condition.freq_mhz is not None:
        return "a new frequency, which is clear only of the services in this case"
    what = {FREQUENCIES: "channels", KEEP_OUT: "area"}.get(condition.measure)
    if what:
        return f"{percent(condition.cost)} of the {what}"
    return f"about {percent(condition.cost)} of the range"


def short_order(condition: Condition) -> str:
    """Return a condition and its cost in a few words, for a table of alternatives."""
    if condition.freq_mhz is not None:
        return f"move to {condition.freq_mhz:.3f} MHz"
    if condition.left_out_mhz is not None:
        return f"leave out {cost(condition)}"
    if condition.keep_out_km2 is not None:
        return f"keep out of {cost(condition)}"
    height = f"an antenna at {whole(condition.height_m or 0)} m"
    limit = f"at most {condition.power_w:g} W" if condition.power_w else height
    return f"{limit}, which costs {cost(condition)}"
