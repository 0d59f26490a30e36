"""A part of a file, which the user names after a `#`, as in `flights.csv#SAS123`."""

import os
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from campaigns.inputs.readings import listed


@dataclass
class Choice:
    """A file's path, and the names after it that have not been used yet.

    Each step of a reader takes the name that it knows: a sheet, a layer, and then an object.
    """

    path: Path
    names: list[str]

    @classmethod
    def of(cls, path: Path) -> Self:
        """Split a path into a file and the names after it.

        A # in the file's own name stays there.
        """
        parts = os.fspath(path).split("#")
        for count in range(len(parts), 0, -1):
            if os.path.exists(file := "#".join(parts[:count])):
                return cls(Path(file), parts[count:])
        return cls(path, [])

    def among(self, known: Collection[str]) -> str | None:
        """Take and return the next name, if it is one of `known`. A name may itself hold a #."""
        for count in range(len(self.names), 0, -1):
            if (name := "#".join(self.names[:count])) and name in known:
                del self.names[:count]
                return name
        return None

    def require_used(self, known: Collection[str] = ()) -> None:
        if self.names:
            others = f"; choose from {listed(list(dict.fromkeys(known)))}" if known else ""
            raise ValueError(f"nothing in it is called {self.names[0]!r:.60}{others}")

    def several(self, kind: str, known: Collection[str]) -> ValueError:
        names = list(known)
        example = f"{self.path.name}#{names[0][:60]}"
        return ValueError(
            f"it holds {len(names)} {kind}, {listed(names)}; choose one as in {example!r}"
        )
