"""Converting the text of one cell to its value in the column's base unit."""

import math
import re
from decimal import Decimal

from campaigns.inputs.files.text import require_legible
from campaigns.inputs.tables.columns import Column
from campaigns.inputs.tables.numerals import readings
from campaigns.inputs.tables.sheets import require_stored

_NUMBER_AND_UNIT = re.compile(r"(.{0,60}[0-9])\s?([^\W\d_]{1,10}(?:/[^\W\d_]{1,3})?|°)")
_SUPPRESSED = ("", ".", "..", "...", "\u2026", "-", "\u2013", ":", "*", "x", "n/a", "na")


def unit_after_number(text: str, column: Column) -> tuple[str, str] | None:
    """The number and the unit in a cell such as "20 m"."""
    found = _NUMBER_AND_UNIT.fullmatch(text)
    unit = found and readings(found[1]) and column.known_unit(found[2])
    return (found[1], unit) if found and unit else None


def cell_value(text: str, column: Column, unit: str, marks: set[str]) -> float | str | None:
    """Return a cell's value in its column's base unit, or its text in a column without units.

    `marks` are the decimal marks that the table uses. An error's message is worded to follow the
    column's name.
    """
    require_stored(text)
    if column.counts and text.lower() in _SUPPRESSED:
        return -1.0
    if not text:
        if column.required:
            raise ValueError("is empty; fill it in or remove the row")
        return None
    if not column.units:
        require_legible(text)
        return text
    digits = text
    if text.endswith("%") and "pct" in column.units:  # whatever the heading says
        digits, unit = text[:-1], "pct"
    elif not (readings(text) or column.parse) and (own := unit_after_number(text, column)):
        if unit not in column.units:  # the cells give their own
            digits, unit = own
        elif column.units[own[1]] == column.units[unit] and unit in (own[1], ""):
            digits = own[0]
    if not (found := readings(digits)):
        if not column.parse:
            raise ValueError(f"must be a number{f' in {unit}' if unit else ''}, got {text[:40]!r}")
        parsed = column.parse(text)
        return None if parsed is None else _only_one([parsed], text, column, "")
    if "," in digits and "." in digits and len(marks) > 1:
        raise ValueError(f"{text!r} is in doubt, since the table has both decimal marks")
    if len(found) > 1 and marks == {"," if "," in text else "."}:
        found = found[:1]
    elif len(found) > 1 and column.counts and len(marks) == 1:
        found = found[1:]
    return _only_one([_converted(number, column, unit) for number in found], digits, column, unit)


def is_possible(number: Decimal, column: Column, unit: str) -> bool:
    low, high = column.limits
    return unit in column.units and low <= _converted(number, column, unit) <= high


def _only_one(values: list[float], text: str, column: Column, unit: str) -> float:
    low, high = column.limits
    possible = [value for value in values if math.isfinite(value) and low <= value <= high]
    if len(possible) > 1:
        fraction, thousands = readings(text)
        raise ValueError(
            f"{text!r} could mean {fraction.normalize():f} or {thousands}; "
            "write it without a thousands separator, or with one more decimal"
        )
    if not possible:
        factor = column.units.get(unit, 1)
        span = "" if callable(factor) else f" ({low / factor:g} to {high / factor:g})"
        raise ValueError(f"{f'{text} {unit}'.strip()} is out of range{span}; check it and its unit")
    return possible[0]


def _converted(number: Decimal, column: Column, unit: str) -> float:
    conversion = column.units[unit]
    if not callable(conversion):
        return float(number * Decimal(str(conversion)))  # so that the unit changes no last digit
    try:
        return conversion(float(number))
    except OverflowError:
        return math.inf
