"""The values of options, from what a user types at a prompt or into a form."""

import os
from collections.abc import Iterable
from typing import Any

from campaigns.options.shapes import Shape


def typed_value(name: str, text: str, shape: Shape) -> Any:
    if not text and os.PathLike in shape.kinds:
        raise ValueError(f"{name} is empty: give a name, or leave it out")
    if str in shape.kinds:
        return text
    number = text.replace("\N{MINUS SIGN}", "-")  # as it is pasted from a document
    try:
        return int(number) if int in shape.kinds and number.isdigit() else float(number)
    except ValueError:
        raise ValueError(f"{name} must be {Shape(shape.kinds).words()}, got {text!r:.60}") from None


def typed_numbers(name: str, text: str, shape: Shape, shown_as: str) -> list[Any]:
    try:
        return [typed_value(name, part.strip(), shape) for part in text.split(",")]
    except ValueError:
        raise ValueError(
            f"{name} takes numbers between commas, as {shown_as}; got {text!r:.60}"
        ) from None


def typed_columns(name: str, texts: Iterable[str]) -> dict[str, Any]:
    chosen: dict[str, Any] = {}
    for text in texts:
        quantity, equals, heading = (part.strip() for part in text.partition("="))
        if not (equals and heading):
            raise ValueError(f"{name} must be QUANTITY=HEADING, got {text!r:.60}")
        if quantity != "ignore" and quantity in chosen:
            raise ValueError(f"{name} gives {quantity!r:.40} twice")
        chosen[quantity] = [*chosen.get(quantity, []), heading] if quantity == "ignore" else heading
    return chosen
