"""Making a public function out of a request and the work that answers it."""

import functools
import inspect
import operator
import os
from collections.abc import Callable, Collection, Mapping
from typing import Any, ParamSpec, TypeVar

from campaigns.options.base import Options
from campaigns.options.option import Option
from campaigns.options.shapes import members
from campaigns.results.basis import asking

Arguments = ParamSpec("Arguments")
Request = TypeVar("Request", bound=Options)
Result = TypeVar("Result")


class _Required:
    def __repr__(self) -> str:
        return "<required>"


def command(
    name: str, request: Callable[Arguments, Request], *, late: Collection[str] = ()
) -> Callable[[Callable[[Request], Result]], Callable[Arguments, Result]]:
    """Return a decorator that makes a function take the fields of `request` as its arguments.

    The required fields in `late` get a placeholder as their default, since a released signature
    did not list them as required. Leaving one out is refused all the same.
    """
    declared: dict[str, Option] = request.declared()  # type: ignore[attr-defined]

    def decorate(work: Callable[[Request], Result]) -> Callable[Arguments, Result]:
        @functools.wraps(work)
        def function(*positional: Arguments.args, **named: Arguments.kwargs) -> Result:
            asked = request(*positional, **named)
            deciding = {
                field: _stated(value)
                for field, value in asked.given().items()
                if not declared[field].setting.incidental
            }
            with asking(name, deciding):
                return work(asked)

        options = sorted(declared.values(), key=lambda option: not option.positional)
        signature = inspect.Signature(
            [_parameter(option, option.name in late) for option in options],
            return_annotation=work.__annotations__["return"],
        )
        vars(function).update(__signature__=signature, request=request)
        return function

    return decorate


def request_of(function: Callable[..., Any]) -> type[Options]:
    return vars(function)["request"]


def json_schema(function: Callable[..., Any]) -> dict[str, Any]:
    """The JSON Schema of a command's options, with their units, ranges and help.

    >>> import campaigns
    >>> time_pct = json_schema(campaigns.loss)["properties"]["time_pct"]
    >>> time_pct["minimum"], time_pct["maximum"], time_pct["unit"]
    (1, 99, '%')
    """
    if "request" not in getattr(function, "__dict__", ()):
        raise ValueError(
            f"function must be a command, such as campaigns.loss; got {function!r:.60}"
        )
    return request_of(function).pydantic_model().model_json_schema()


def _parameter(option: Option, late: bool) -> inspect.Parameter:
    kinds = members(option.annotation)
    if option.default is None:
        kinds.append(None)
    default = option.default
    if option.required:
        default = _Required() if late else inspect.Parameter.empty
    return inspect.Parameter(
        option.name,
        inspect.Parameter.POSITIONAL_OR_KEYWORD
        if option.positional
        else inspect.Parameter.KEYWORD_ONLY,
        default=default,
        annotation=functools.reduce(operator.or_, kinds),
    )


def _stated(value: Any) -> Any:
    """Return a value as JSON can hold it. An object, such as a profile, goes by its name."""
    if isinstance(value, Mapping):
        return {str(key): _stated(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_stated(item) for item in value]
    if isinstance(value, str | int | float | None):
        return value
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    return (
        value.tolist() if hasattr(value, "tolist") else getattr(value, "name", type(value).__name__)
    )
