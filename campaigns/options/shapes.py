"""What kinds of value an option's annotation allows."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from types import NoneType, UnionType
from typing import Annotated, Any, Self, Union, get_args, get_origin

File = str | os.PathLike
_WORDS = {
    float: ("a number", "numbers"),
    int: ("a whole number", "whole numbers"),
    bool: ("true or false", "truth values"),
    str: ("text", "texts"),
    os.PathLike: ("a file's name", "files' names"),
    Mapping: ("a table of keys and values", "tables"),
    Callable: ("a function", "functions"),
}


def members(annotation: Any) -> list[Any]:
    """The alternatives of a union, without their declarations and without None."""
    if get_origin(annotation) is Annotated:
        return members(get_args(annotation)[0])
    if get_origin(annotation) in (Union, UnionType):
        return [each for part in get_args(annotation) for each in members(part)]
    return [] if annotation is NoneType else [annotation]


@dataclass(frozen=True)
class Shape:
    """The kinds of value that an option allows.

    `kinds` are the classes that one value may have. `items` is the shape of a list's values.
    """

    kinds: tuple[Any, ...]
    items: "Shape | None" = None

    @classmethod
    def of(cls, annotation: Any) -> Self:
        kinds, items = [], None
        for member in members(annotation):
            if get_origin(member) in (Sequence, Iterable):
                items = cls.of(get_args(member)[0])
            else:
                kinds.append(get_origin(member) or member)
        return cls(tuple(kinds), items)

    def words(self, *, plural: bool = False) -> str:
        """Describe the allowed values in words, for an error message.

        >>> Shape.of(float | Sequence[float] | None).words()
        'a number or a list of numbers'
        """
        kinds = [kind for kind in self.kinds if not (kind is str and os.PathLike in self.kinds)]
        words = [_WORDS.get(kind, (f"a {kind.__name__}", kind.__name__))[plural] for kind in kinds]
        if self.items:
            words.append(f"{'lists' if plural else 'a list'} of {self.items.words(plural=True)}")
        return " or ".join(words)

    def tidied(self, value: Any) -> Any:
        """Turn arrays and tuples into lists, and numbers into the declared kind if possible."""
        if hasattr(value, "tolist"):  # from numpy or pandas
            value = value.tolist()
        if isinstance(value, str | bytes | bool):
            return value
        if isinstance(value, Mapping):
            return dict(value)
        if self.items and isinstance(value, Iterable) and not isinstance(value, self.kinds):
            return [self.items.tidied(item) for item in value]
        if int in self.kinds and isinstance(value, float) and float not in self.kinds:
            return int(value) if value.is_integer() else value
        if float in self.kinds and hasattr(value, "as_integer_ratio") and abs(value) < 1e300:
            return value if isinstance(value, int) and int in self.kinds else float(value)
        return value

    def plainly_fits(self, value: Any) -> bool:
        """Return whether a value fits without a closer look. Tables always need one."""
        if isinstance(value, list):
            return bool(self.items) and all(map(self.items.plainly_fits, value))  # type: ignore[union-attr]
        if isinstance(value, bool):
            return bool in self.kinds
        return isinstance(value, tuple(kind for kind in self.kinds if kind is not Mapping))
