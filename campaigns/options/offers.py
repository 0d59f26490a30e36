"""What a form offers for an option, beyond what its setting declares."""

from dataclasses import dataclass
from typing import Any, get_args


@dataclass(frozen=True, kw_only=True)
class Offer:
    """What a form offers for one option.

    It goes into a field's `Annotated`, beside its `Setting`.
    """

    leading: bool = False  # Most cases need it, so it is shown even while it is empty.
    names: str = ""  # the kind of names that it takes, such as "emitters"
    file: str = ""  # the kind of file that it takes, as `inspect` calls it


LEADING = Offer(leading=True)


def offer_of(annotation: Any) -> Offer:
    return next((each for each in get_args(annotation) if isinstance(each, Offer)), Offer())
