"""A group of options as a frozen pydantic model, for tables in files and for JSON Schema."""

import functools
import operator
from collections.abc import Iterable, Mapping, Sequence
from typing import Annotated, Any, get_args, get_origin

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    InstanceOf,
    ValidationError,
    create_model,
    model_validator,
)
from pydantic.json_schema import SkipJsonSchema

from campaigns.options.option import Option
from campaigns.options.shapes import members
from campaigns.refusals import require_known

_IN_JSON = (float, int, bool, str, Any)


class Table(BaseModel):
    model_config = ConfigDict(
        strict=True,
        allow_inf_nan=False,
        frozen=True,
        json_schema_extra={"additionalProperties": False},
    )

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, table: Any) -> Any:
        if not isinstance(table, dict):
            raise ValueError(f"must be a table of keys and values, got {table!r:.60}")
        for key in table:
            require_known("key", key, cls.model_fields)
        return table


def checked_type(option: Option, annotation: Any = None) -> Any:
    """The option's type, or `annotation` in its place, with the option's limits."""
    return Annotated[_for_pydantic(annotation or option.annotation), option.setting]


def _for_pydantic(annotation: Any) -> Any:
    """Return an annotation in the form that pydantic checks.

    Objects that only Python can give are left out of the JSON Schema.
    """
    kinds: list[Any] = []
    for member in members(annotation):
        origin, parts = get_origin(member), get_args(member)
        if origin in (Sequence, Iterable, list):
            kinds.append(list[_for_pydantic(parts[0])])  # type: ignore[misc]
        elif origin in (Mapping, dict):
            kinds.append(dict[str, _for_pydantic(parts[1])])  # type: ignore[misc]
        elif member is float:  # its setting says whether it may be infinite
            kinds.append(Annotated[float, Field(allow_inf_nan=True)])
        elif member in _IN_JSON:
            kinds.append(member)
        else:
            kinds.append(SkipJsonSchema[InstanceOf[origin or member]])  # type: ignore[misc]
    return functools.reduce(operator.or_, kinds)


def field_of(option: Option) -> tuple[Any, Any]:
    """Return an option's type and field, as `create_model` takes them."""
    unit = option.setting.unit_of(option.name)
    about = Field(
        ... if option.required else option.default,
        description=option.setting.help,
        json_schema_extra={"unit": unit} if unit else None,
    )
    kind = checked_type(option)
    if option.default is None and option.setting.help:
        kind = kind | None
    return kind, about


def model_of(name: str, doc: str | None, options: Iterable[Option]) -> type[BaseModel]:
    fields: dict[str, Any] = {option.name: field_of(option) for option in options}
    return create_model(name, __base__=Table, __doc__=doc, **fields)


def accepts(model: type[BaseModel], name: str, value: Any) -> bool:
    """Whether the value is of the field's type. The other fields and the limits are not asked."""
    try:
        model.model_validate({name: value})
    except ValidationError as error:
        kinds = [each["type"] for each in error.errors() if each["loc"][0] == name]
        return not kinds or "value_error" in kinds
    return True
