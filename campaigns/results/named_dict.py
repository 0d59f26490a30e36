"""A dict whose keys are also typed attributes."""

import dataclasses
from typing import Any, dataclass_transform


@dataclass_transform(
    kw_only_default=True,
    frozen_default=True,
    eq_default=False,
    field_specifiers=(dataclasses.field,),
)
class NamedDict(dict[str, Any]):
    """A dict whose keys can also be read as typed attributes.

    It indexes, compares and serialises as a dict. A field that is left out reads as None.

    >>> class Loss(NamedDict):
    ...     loss_db: float
    ...     note: str | None = None
    >>> found = Loss(loss_db=80.0)
    >>> found, found.loss_db, found.note
    ({'loss_db': 80.0}, 80.0, None)
    """

    def __init_subclass__(cls) -> None:
        for name in vars(cls).get("__annotations__", ()):
            setattr(cls, name, property(lambda self, name=name: self.get(name)))  # type: ignore[misc]
