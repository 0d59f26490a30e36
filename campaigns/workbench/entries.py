"""The options of a case's tables as a form shows them, and their values from what is typed."""

import functools
from collections.abc import Mapping
from typing import Any

from campaigns.commands.catalogue import catalogue
from campaigns.options.case import CASE_TABLES, TITLE
from campaigns.options.offers import offer_of
from campaigns.options.option import Option
from campaigns.options.typed_text import typed_columns, typed_numbers, typed_value

_BETWEEN_TEXTS = ";"  # A file's name or a heading may well hold a comma.


def options_of(kind: str) -> list[Option]:
    return [*([] if kind else [TITLE]), *CASE_TABLES[kind].declared().values()]


@functools.cache
def _built_in() -> dict[str, list[str]]:
    found = {kind: list(names) for kind, names in catalogue().items()}
    return found | {"emitters": found["interferers"]}


def names_for(option: Option, top: Mapping[str, Any]) -> list[str]:
    """Return the names that an option offers: the built-in ones, and those of the case file.

    `top` is the whole file.
    """
    if not (kind := offer_of(option.annotation).names):
        return list(option.setting.choices)
    own = top.get(kind)
    return [*_built_in()[kind], *(own if isinstance(own, dict) else ())]


def takes_several_names(option: Option) -> bool:
    return bool(
        option.shape.items and (option.setting.choices or offer_of(option.annotation).names)
    )


def help_for(option: Option) -> str:
    setting, shape = option.setting, option.shape
    notes = [setting.help]
    if setting.counts:
        notes.append(f"As {setting.metavar.strip('[]')}.")
    elif Mapping in shape.kinds or (shape.items and not takes_several_names(option)):
        notes.append(f"Put {_BETWEEN_TEXTS} between several.")
    if span := setting.span:
        notes.append(f"{span[0].upper()}{span[1:]}.")
    if option.default_text:
        notes.append(f"By default {option.default_text}.")
    return " ".join(notes)


def text_of(value: Any) -> str:
    """Write a value as its field shows it.

    >>> text_of([59.5, 15.0]), text_of(["a.gpx", "b.gpx"]), text_of({"ignore": ["A", "B"]})
    ('59.5, 15', 'a.gpx; b.gpx', 'ignore=A; ignore=B')
    """
    if isinstance(value, dict):
        each = ((key, own if isinstance(own, list) else [own]) for key, own in value.items())
        value = [f"{key}={heading}" for key, headings in each for heading in headings]
    if isinstance(value, list):
        has_text = any(isinstance(each, str) for each in value)
        return (f"{_BETWEEN_TEXTS} " if has_text else ", ").join(map(text_of, value))
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return "" if value is None else str(value)


def value_of(option: Option, typed: str | bool | list[str]) -> Any:
    """Return the value that was typed, or None for an empty field.

    It is checked as the case's reader would check it alone.
    """
    value = _parsed(option, typed.strip()) if isinstance(typed, str) else typed or None
    if isinstance(value, list) and len(value) == 1 and str in option.shape.kinds:
        (value,) = value
    option.setting.check(option.name, value)
    is_text = isinstance(value, str | dict | None)
    if not (is_text or option.shape.plainly_fits(value := option.shape.tidied(value))):
        raise ValueError(f"{option.name} must be {option.shape.words()}, got {typed!r:.60}")
    return _as_written(value)


def _parsed(option: Option, text: str) -> Any:
    name, shape = option.name, option.shape
    parts = [part.strip() for part in text.split(_BETWEEN_TEXTS) if part.strip()]
    if not parts:
        return None
    if not text.isprintable():
        raise ValueError(f"{name} holds a letter that cannot be printed")
    if Mapping in shape.kinds:
        return typed_columns(name, parts)
    if shape.items and option.setting.counts:
        shown_as = option.setting.metavar.strip("[]")
        try:
            numbers = typed_numbers(name, text.strip("[]"), shape.items, shown_as)
        except ValueError:
            if str in shape.kinds:
                return text
            raise
        option.setting.check(name, numbers)
        return numbers
    return parts if shape.items else typed_value(name, text, shape)


def _as_written(value: Any) -> Any:
    """Turn whole floats into integers, since people write 10 and not 10.0."""
    if isinstance(value, list):
        return [_as_written(each) for each in value]
    return int(value) if isinstance(value, float) and value.is_integer() else value
