"""One-line errors that name the field and the fix."""

import contextlib
import difflib
from collections.abc import Collection, Iterator, Mapping
from typing import TypeVar

from propagation.settings import SettingError
from propagation.spelling import named as named
from propagation.spelling import spelled as spelled
from propagation.spelling import supplied_by as supplied_by

Item = TypeVar("Item")


def unknown(kind: str, name: object, known: Collection[str]) -> ValueError:
    close = difflib.get_close_matches(str(name).lower(), known, n=1)
    fix = f"did you mean {close[0]!r}?" if close else f"choose from {', '.join(known)}"
    return ValueError(f"unknown {kind} {name!r}; {fix}")


def require_known(kind: str, name: str, known: Collection[str]) -> None:
    if name not in known:
        raise unknown(kind, name, known)


def look_up(kind: str, name: str, known: Mapping[str, Item]) -> Item:
    require_known(kind, name, known)
    return known[name]


@contextlib.contextmanager
def located(place: str) -> Iterator[None]:
    """Say where in the input an error lies."""
    try:
        yield
    except ValueError as error:
        placed = ValueError(f"{place}: {_first_problem(error)}")
        vars(placed)["places"] = (place, *places_of(error))
        raise placed from None


def places_of(error: BaseException) -> tuple[str, ...]:
    """Return the places that `located` has put before an error's message, the outermost first."""
    return vars(error).get("places", ())


def column_choice(quantity: str) -> str:
    """Return what the user must write to say which column holds a quantity.

    >>> column_choice("ignore")
    'columns = { ignore = "HEADING" }'
    >>> with spelled({"columns": "--column"}):
    ...     column_choice("ignore")
    '--column ignore=HEADING'
    """
    option = named("columns")
    if option.startswith("--"):
        return f"{option} {quantity}=HEADING"
    return f'{option} = {{ {quantity} = "HEADING" }}'


def one_line(error: BaseException) -> str:
    """What a user is told of an error that their input or their disk caused."""
    text = str(error)
    if isinstance(error, OSError) and error.filename:
        text = f"{error.filename}: {error.strerror}"
    if isinstance(error, MemoryError):
        text = "there is not enough memory; give a smaller area, file or number of workers"
    return printable(" ".join(text.split()))


def printable(text: str) -> str:
    r"""Replace each letter that cannot be printed with a space.

    >>> printable("North\x1b[2J")
    'North [2J'
    """
    return "".join(letter if letter.isprintable() else " " for letter in text)


def _first_problem(error: ValueError) -> str:
    import pydantic  # only now, since quick commands do without it

    if not isinstance(error, pydantic.ValidationError):
        return str(error)
    # Each member of a union complains. One that got as far as the value's limits has the cause.
    problems = [each for each in error.errors() if each["loc"][:1] == error.errors()[0]["loc"][:1]]
    problem = next((each for each in problems if each["type"] == "value_error"), problems[0])
    if isinstance(cause := problem.get("ctx", {}).get("error"), SettingError):
        return str(cause)
    field = next((part for part in problem["loc"] if isinstance(part, str)), "")
    if problem["type"] == "missing":
        return f"{field} is required"
    if problem["type"] == "value_error":
        return f"{field} {problem['ctx']['error']}".strip()
    message = problem["msg"].replace("Input should", "must").replace("should", "must")
    return f"{field} {message[0].lower()}{message[1:]}, got {problem['input']!r:.60}".strip()
