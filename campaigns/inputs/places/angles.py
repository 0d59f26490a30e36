"""Latitudes and longitudes as people write them.

An error's message is worded to follow the name of the column.
"""

import math
import re

HEMISPHERES = {"latitude": "NS", "longitude": "EW"}
_WORDS = {"NORTH": "N", "SOUTH": "S", "EAST": "E", "WEST": "W", "NORD": "N", "SYD": "S"}
_MARKS = r"°º˚*^'\u2032\u2019\u00b4`\"\u2033\u201d:_"
_NUMBER = r"[0-9]+(?:[.,][0-9]+)?"


def hemisphere_sign(text: str, axis: str) -> int:
    letter = _WORDS.get(text.upper(), text.upper())
    if letter not in [*HEMISPHERES[axis], "+", "-"]:
        raise ValueError(
            f"needs {' or '.join(HEMISPHERES[axis])} as its hemisphere, got {text!r:.20}"
        )
    return 1 if letter in (HEMISPHERES[axis][0], "+") else -1


def joined_deg(
    degrees: float, minutes: float | None, seconds: float | None, sign: int | None
) -> float:
    """Join degrees, minutes, seconds and a hemisphere's sign into one angle.

    A minus before the degrees, even of zero, belongs to the whole angle.
    """
    negative = math.copysign(1, degrees) < 0
    if negative and sign == 1:
        raise ValueError("has a minus sign, but a northern or eastern hemisphere")
    size = abs(degrees)
    if minutes is not None or seconds is not None:
        minutes, seconds = minutes or 0, seconds or 0
        if not (0 <= minutes < 60 and 0 <= seconds <= 60) or (minutes % 1 and seconds):
            raise ValueError(f"cannot have {minutes:g} minutes and {seconds:g} seconds")
        fraction = minutes / 60 + seconds / 3600
        if not size % 1:
            size += fraction
        elif abs(size % 1 - fraction) > 1 / 60:
            raise ValueError(f"{degrees:g} has decimals that disagree with its minutes")
    return -size if negative or sign == -1 else size


def parse_angle_deg(text: str, axis: str) -> float:
    """Parse a latitude or a longitude in any usual form, and return it in degrees.

    >>> forms = ["58°24'36\\"N", "N 58 24.6", "58:24:36", "58N24 36", "582436N", "58d24m36s"]
    >>> {round(parse_angle_deg(form, "latitude"), 9) for form in forms}
    {58.41}
    """
    rest = text[:80].strip().replace("\u2212", "-").replace("\u2013", "-")
    # The "s" of seconds is told from the south by an "m" before it.
    rest = re.sub(
        r"(?i)([0-9] ?m ?[0-9.,]+) ?s\b(?![a-z])|([0-9] ?m ?[0-9.,]+)s(?=[nsew])", r"\1\2 ", rest
    )
    rest = re.sub(r"(?i)(?<=[0-9]) ?(?:deg|min|sec|d|m)(?![a-z]{2})", " ", rest)
    letters = re.findall(r"[^\W\d_º]+", rest)
    if rest.rstrip().endswith("-"):
        raise ValueError(f"needs its minus sign in front, got {text!r:.40}")
    rest = re.sub(
        r"(?<=[0-9])([NSEW][0-9]{2})([0-9]{2}(?:[.,][0-9]+)?)$", r"\1 \2", rest
    )  # the ITU's
    negative, rest = rest.startswith("-"), re.sub(r"[^\W\d_º]+", " ", rest.lstrip("+-"))
    # A hyphen may stand between the parts, but one before the first is a sign.
    negative |= rest.lstrip().startswith("-")
    parts = re.sub(f"[{_MARKS}-]", " ", rest).split()
    if (
        len(letters) > 1
        or not 0 < len(parts) < 4
        or not all(re.fullmatch(_NUMBER, p) for p in parts)
    ):
        raise ValueError(f"must be degrees, perhaps with minutes and seconds, got {text!r:.40}")
    if len(parts) == 1 and letters:
        parts = _unpacked(parts[0], axis)
    values = [float(part.replace(",", ".")) for part in parts]
    if any(value % 1 for value in values[:-1]):
        raise ValueError(f"may have decimals only in its last part, got {text!r:.40}")
    degrees, minutes, seconds = [*values, None, None][:3]
    assert degrees is not None
    sign = hemisphere_sign(letters[0], axis) if letters else None
    return joined_deg(-degrees if negative else degrees, minutes, seconds, sign)


def _unpacked(number: str, axis: str) -> list[str]:
    """Split DDMM or DDMMSS into its parts. A longitude has a third D, as in aviation and NMEA."""
    digits = len(re.split("[.,]", number)[0])
    width = 2 if axis == "latitude" else 3
    if digits == width + 2:
        return [number[:width], number[width:]]
    if digits == width + 4:
        return [number[:width], number[width : width + 2], number[width + 2 :]]
    if digits > width + (axis == "latitude"):
        raise ValueError(f"needs {width} digits of degrees before its minutes, got {number!r:.20}")
    return [number]


def parse_position_deg(text: str, *, longitude_first: bool | None) -> tuple[float, float]:
    """Parse a latitude and a longitude from one cell.

    The hemispheres, or else the heading, tell the order.
    """
    text = text[:160].strip().strip("()[]")
    if wkt := re.fullmatch(r"POINT ?Z? ?\( ?(\S+) (\S+)(?: \S+)? ?", text, re.IGNORECASE):
        return parse_angle_deg(wkt[2], "latitude"), parse_angle_deg(wkt[1], "longitude")
    splits = [m.span() for m in re.finditer(r"[,;/]\s+|[;/]", text)]
    splits = splits or [m.span() for m in re.finditer(r"[,\s]+|(?<=[NS])(?=[0-9])", text)]
    found = set()
    for start, end in splits:
        halves = text[:start], text[end:]
        counts = {len(re.findall(_NUMBER, half)) for half in halves}
        lettered = [bool(re.search("[NSEW]", half)) for half in halves]
        if len(counts) > 1 or lettered[0] != lettered[1]:
            continue
        if not lettered[0] and longitude_first is None:
            raise ValueError("does not say which is the latitude; head it 'lat/lon' or 'lon/lat'")
        swapped = bool(re.search("[EW]", halves[0])) if lettered[0] else longitude_first
        lat, lon = halves[::-1] if swapped else halves
        found.add((parse_angle_deg(lat, "latitude"), parse_angle_deg(lon, "longitude")))
    if len(found) != 1:
        raise ValueError(f"must be a latitude and a longitude, got {text!r:.60}")
    return found.pop()
