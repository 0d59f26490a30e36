"""How a setting is declared: once, on its field, with its meaning and its limits.

It lives in the lowest package and needs no pydantic, so that any dataclass can carry it.
"""

import dataclasses
import difflib
import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import Annotated, Any, get_args, get_origin

# A name's ending gives its unit. Of two endings that both fit, the longer comes first.
_UNITS = {
    "_sigma_s_m": "S/m", "_per_s": "1/s", "_m_s": "m/s", "_dbuv_m": "dBuV/m", "_dbm": "dBm",
    "_dbi": "dBi", "_db": "dB", "_mhz": "MHz", "_khz": "kHz", "_hz": "Hz", "_km": "km", "_m": "m",
    "_w": "W", "_pct": "%", "_deg": "degrees", "_s": "s", "_ms": "ms", "_us": "µs",
}  # fmt: skip


class SettingError(ValueError):
    """A value that its setting does not allow. The message names the setting."""


def number_text(value: float) -> str:
    """Write a number with all the digits that tell it from a limit.

    >>> [number_text(value) for value in (4e6, 4_000_001, 99.000001, 1e-12)]
    ['4000000', '4000001', '99.000001', '1e-12']
    """
    return f"{value!r:.40}" if isinstance(value, int) else repr(float(value)).removesuffix(".0")


def require_within(name: str, value: float, low: float, high: float) -> None:
    """Refuse a number outside a closed range, or NaN."""
    if not low <= value <= high:
        raise SettingError(
            f"{name} must be from {low:.12g} to {high:.12g}, got {number_text(value)}"
        )


@dataclass(frozen=True)
class Setting:
    """The meaning and the limits of a setting, which go into its field's `Annotated`.

    A later one replaces only what it states.

    >>> Setting("Above the ground.", 0, 1e5).check("height_m", -1)
    Traceback (most recent call last):
    propagation.settings.SettingError: height_m must be from 0 to 100000, got -1
    """

    help: str = ""
    low: float | None = None
    high: float | None = None
    _: dataclasses.KW_ONLY
    above_low: bool = False  # the limit itself is refused
    below_high: bool = False
    infinite: bool = False  # infinity is allowed
    unit: str = ""  # where the name does not end in it
    choices: Collection[str] = ()
    counts: Collection[int] = ()  # how many values a list may hold
    usual: str = ""  # the default in words, where it depends on the case
    phrase: str = ""  # a value in a label, such as "roughness {:g} m"
    metavar: str = ""  # how a value is typed
    flag: str = ""  # where it is not the name with dashes
    repeated: bool = False  # its flag is given once for each value
    incidental: bool = False  # it cannot change the answer

    def unit_of(self, name: str) -> str:
        by_name = (unit for end, unit in _UNITS.items() if f"_{name}".endswith(end))
        return self.unit or next(by_name, "")

    @property
    def span(self) -> str:
        """The setting's range in words, or an empty string if it has none."""
        if self.low is None:
            return ""
        if self.high is None:
            return f"{number_text(self.low)} or more" + (", or inf" if self.infinite else "")
        if not (self.above_low or self.below_high):
            return f"from {number_text(self.low)} to {number_text(self.high)}"
        lower = "greater than" if self.above_low else "at least"
        upper = "less than" if self.below_high else "at most"
        return f"{lower} {number_text(self.low)} and {upper} {number_text(self.high)}"

    def check(self, name: str, value: Any) -> None:
        """Refuse a value, or any in a list, that the setting does not allow.

        None stands for no value.
        """
        if isinstance(value, list | tuple):
            if self.counts and len(value) not in self.counts:
                shown = self.metavar or f"{' or '.join(map(str, self.counts))} values"
                raise SettingError(f"{name} must be {shown}, got {value!r:.60}")
            for item in value:
                self.check(name, item)
        elif isinstance(value, str):
            if self.choices and value not in self.choices:
                choices = ", ".join(self.choices)
                for close in difflib.get_close_matches(value[:60], self.choices, n=1):
                    choices += f"; did you mean {close!r}?"
                raise SettingError(f"unknown {name} {value!r:.60}; choose from {choices}")
        elif hasattr(value, "__float__") and not self._allows(value):
            wanted = self.span or "a finite number"
            raise SettingError(f"{name} must be {wanted}, got {number_text(value)}")

    def _allows(self, value: float) -> bool:
        low = -math.inf if self.low is None else self.low
        high = math.inf if self.high is None else self.high
        open_above = self.below_high or (self.high is None and not self.infinite)
        open_below = self.above_low or self.low is None
        return (low < value if open_below else low <= value) and (
            value < high if open_above else value <= high
        )

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> Any:
        from pydantic_core import core_schema

        def checked(value: Any, info: Any) -> Any:
            self.check(info.field_name or "the value", value)
            return value

        return core_schema.with_info_after_validator_function(checked, handler(source))

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> Any:
        return self._limited(handler(schema))

    def _limited(self, schema: dict[str, Any]) -> dict[str, Any]:
        if "anyOf" in schema:
            return schema | {"anyOf": [self._limited(each) for each in schema["anyOf"]]}
        limits: dict[str, Any] = {}
        if schema.get("type") == "array":
            limits = {"items": self._limited(schema["items"])}
            if self.counts:
                limits |= {"minItems": min(self.counts), "maxItems": max(self.counts)}
        elif schema.get("type") in ("number", "integer"):
            limits["exclusiveMinimum" if self.above_low else "minimum"] = self.low
            limits["exclusiveMaximum" if self.below_high else "maximum"] = self.high
        elif schema.get("type") == "string" and self.choices:
            limits = {"enum": list(self.choices)}
        return schema | {key: limit for key, limit in limits.items() if limit is not None}


def _declared(annotation: Any) -> Iterator[Setting]:
    """Yield each `Setting` in an annotation, the innermost first."""
    if isinstance(annotation, Setting):
        yield annotation
    elif get_origin(annotation) is Annotated or get_args(annotation):
        for part in get_args(annotation):
            # A package that may not import this one gives its help as a plain text.
            is_help = get_origin(annotation) is Annotated and isinstance(part, str)
            yield from [Setting(part)] if is_help else _declared(part)


def setting_of(annotation: Any) -> Setting:
    """All that a field's annotation declares."""
    blank = vars(Setting())
    stated: dict[str, Any] = {}
    for each in _declared(annotation):
        stated |= {key: value for key, value in vars(each).items() if value != blank[key]}
    return Setting(**stated)


def settings_of(kind: Any) -> dict[str, Setting]:
    """Return the setting of each field of a dataclass, by name."""
    return {field.name: setting_of(field.type) for field in dataclasses.fields(kind)}


def check_fields(item: Any, settings: dict[str, Setting]) -> None:
    for name, setting in settings.items():
        if (value := getattr(item, name)) is not None:
            setting.check(name, value)
