"""Objects as strict JSON."""

import dataclasses
import json
import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np


def plain(value: Any, non_finite: Callable[[float], Any] = str) -> Any:
    """Return a value as nested dicts, lists and scalars.

    JSON has no infinity or NaN, so `non_finite` replaces them.
    """
    if value is None or type(value) in (str, int, bool):
        return value
    if dataclasses.is_dataclass(value):
        value = {
            field.name: getattr(value, field.name)
            for field in dataclasses.fields(value)
            if field.compare
        }
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: plain(item, non_finite) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item, non_finite) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return non_finite(value)
    return value


def canonical_json(value: Any) -> str:
    """The same text for equal values, whether a number was written 1 or 1.0."""
    numbers_as_floats = json.loads(json.dumps(plain(value)), parse_int=float)
    return json.dumps(numbers_as_floats, sort_keys=True)
