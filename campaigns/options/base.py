"""A group of options: frozen, and checked when it is made.

A group is a dataclass with a pydantic model that is generated from it. Loading pydantic takes as
long as the whole of a quick command, so the model is asked only about values that are not plainly
of their declared kind.
"""

import dataclasses
import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, Self, dataclass_transform

from campaigns.options.option import Option
from campaigns.options.shapes import Shape
from campaigns.refusals import named, require_known
from propagation.settings import setting_of

if TYPE_CHECKING:
    from pydantic import BaseModel


@dataclass_transform(
    kw_only_default=True, frozen_default=True, field_specifiers=(dataclasses.field,)
)
class Options:
    """The base class of a group of options.

    Annotate each field with a `Setting`. None stands for an option that was not given.

    >>> from typing import Annotated
    >>> from propagation.settings import Setting
    >>> class Mast(Options):
    ...     height_m: Annotated[float, Setting("Above the ground.", 0, 500)] = 10.0
    >>> Mast(height_m="30")
    Traceback (most recent call last):
    ValueError: height_m must be a number, got '30'
    """

    title: ClassVar[str] = ""
    swept: ClassVar[tuple[str, ...]] = ()  # each of these may also be a list of its values
    # These have no default of their own. The text says what holds if one is left out.
    deferred: ClassVar[dict[str, str]] = {}

    def __init_subclass__(cls, *, title: str = "") -> None:
        cls.title = title
        dataclass(frozen=True, kw_only=True, init=False, eq=False, repr=False)(cls)

    def __init__(self, *positional: Any, **values: Any) -> None:
        options = self.declared()
        places = [name for name, option in options.items() if option.positional]
        if len(positional) > len(places):
            raise TypeError(f"only {len(places)} arguments may be given without their names")
        for name, value in zip(places, positional, strict=False):
            if name in values:
                raise TypeError(f"{name} was given twice")
            values[name] = value
        for name in values:
            require_known("option", name, options)
        given = {
            name: options[name].shape.tidied(value)
            for name, value in values.items()
            if value is not None and not (value is False and Callable in options[name].shape.kinds)
        }
        for name, option in options.items():
            if name in given:
                self._check(option, given[name])
        if missing := [name for name in options if options[name].required and name not in given]:
            raise ValueError(f"{named(missing[0])} is required")
        vars(self).update(given)

    @classmethod
    def _check(cls, option: Option, value: Any) -> None:
        if not option.shape.plainly_fits(value):
            from campaigns.options.models import accepts

            if not accepts(cls.pydantic_model(), option.name, value):
                wanted = option.shape.words()
                raise ValueError(f"{named(option.name)} must be {wanted}, got {value!r:.60}")
        option.setting.check(named(option.name), value)

    @classmethod
    @functools.cache
    def declared(cls) -> dict[str, Option]:
        """Return the options by name: the class's own first, and then each group's in turn."""
        groups = [base for base in cls.__mro__[1:] if getattr(base, "title", "")]
        titles = {name: base.title for base in groups for name in _fields(base)}  # type: ignore[attr-defined]
        order = ["", *(base.title for base in groups)]  # type: ignore[attr-defined]
        swept = {name for base in cls.__mro__ for name in vars(base).get("swept", ())}
        found = []
        for name, field in _fields(cls).items():
            annotation: Any = field.type
            if name in swept:
                annotation = annotation | Sequence[annotation]
            group = "" if name in vars(cls).get("__annotations__", ()) else titles.get(name, "")
            setting, shape = setting_of(annotation), Shape.of(annotation)
            default = field.default
            if name in cls.deferred:
                default, setting = None, dataclasses.replace(setting, usual=cls.deferred[name])
            found.append(
                Option(name, annotation, default, not field.kw_only, group, setting, shape)
            )
        return {each.name: each for each in sorted(found, key=lambda o: order.index(o.group))}

    @classmethod
    @functools.cache
    def pydantic_model(cls) -> "type[BaseModel]":
        """The same group as a frozen pydantic model, which also gives its JSON Schema."""
        from campaigns.options.models import model_of

        return model_of(cls.__name__, cls.__doc__, cls.declared().values())

    def given(self, group: Any = None) -> dict[str, Any]:
        """Return the options that the caller gave: all of them, or those of one group."""
        names = _fields(group or type(self))
        return {name: value for name, value in vars(self).items() if name in names}

    def with_defaults(self, **defaults: Any) -> Self:
        """Return a copy with these values in place of options that were not given."""
        return type(self)(**defaults | self.given())

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and vars(other) == vars(self)

    def __repr__(self) -> str:
        values = ", ".join(f"{name}={value!r}" for name, value in vars(self).items())
        return f"{type(self).__name__}({values})"


def _fields(group: Any) -> dict[str, dataclasses.Field]:
    return {field.name: field for field in dataclasses.fields(group)}
