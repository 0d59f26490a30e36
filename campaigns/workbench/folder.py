"""The workbench's folder, which is the current one. No file of the user's is ever replaced."""

import contextlib
import itertools
import json
import os
import shutil
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import BinaryIO

from campaigns.assessment.case_file import EXAMPLE_FILE
from campaigns.storage.fence import Fence

MAX_UPLOAD_BYTES = 200_000_000
TOO_LARGE = (
    f"A file that is dropped here may have {MAX_UPLOAD_BYTES / 1e6:g} MB; copy a larger one into "
    "the folder yourself."
)
CASE_SUFFIX = ".toml"
_OWN = ".workbench"
_MOST_LISTED, _MOST_LETTERS = 500, 100
# Python would import one of these in place of a library, if it was started in this folder.
_PROGRAMS = (".py", ".pyc", ".pyw", ".pth", ".pyd", ".so", ".dll")
_EMPTY_CASE = """\
# A case for `coexsim assess`. The paths in it start in this file's folder.

[[service]]

[[radio]]
"""


def inside(path: str | Path) -> Path:
    return Fence(Path()).require_inside(path)


def own_file(name: str) -> Path:
    """Return the path of one of the files in which the workbench remembers its jobs and memos."""
    inside(_OWN).mkdir(exist_ok=True)
    return inside(Path(_OWN, name))


def names() -> list[str]:
    """Return the names of the files and folders at the top of the workbench's folder."""
    return sorted(each for each in os.listdir() if each.isprintable() and each[0] != ".")


def case_names() -> list[str]:
    return [each for each in names() if each.endswith(CASE_SUFFIX) and os.path.isfile(each)]


def input_names() -> list[str]:
    return [each for each in names() if not each.endswith(CASE_SUFFIX)][:_MOST_LISTED]


def require_case(name: str) -> None:
    if name not in case_names():
        raise ValueError(f"there is no case {name!r:.120} in the workbench's folder")
    inside(name)


def free_name(stem: str, suffix: str = "") -> str:
    numbered = (f"{stem}-{number}{suffix}" for number in itertools.count(2))
    return next(n for n in itertools.chain([stem + suffix], numbered) if not os.path.lexists(n))


@contextlib.contextmanager
def creating(name: str) -> Iterator[BinaryIO]:
    """Open a new file at the top of the folder. If it cannot be finished, it is removed."""
    is_plain = name.isprintable() and not set(name) & set('/\\:*?"<>|#')
    if not (is_plain and 0 < len(name) <= _MOST_LETTERS) or name.strip(". ") != name:
        raise ValueError(
            f"{name!r:.120} cannot be a file's name: use up to {_MOST_LETTERS} letters, without "
            '/ \\ : * ? " < > | #, and with no dot or space at either end'
        )
    if name.lower().endswith(_PROGRAMS):
        raise ValueError(f"{name} is a program, and the workbench takes only data")
    if os.path.lexists(name):
        raise ValueError(f"{name} is in the folder already, and is left as it is: use another name")
    with open(name, "xb") as file:
        try:
            yield file
        except BaseException:
            os.unlink(name)
            raise


def new_case(name: str, text: str = _EMPTY_CASE) -> str:
    """Create a case file, and return its name."""
    if not (stem := name.strip().removesuffix(CASE_SUFFIX)):
        raise ValueError("give the case a name")
    with creating(stem + CASE_SUFFIX) as file:
        file.write(text.encode())
    return stem + CASE_SUFFIX


def new_example() -> str:
    """Copy the example into the folder, and return the name of its case file.

    Its other files get a folder of their own, so that they meet none of the user's.
    """
    text, folder = EXAMPLE_FILE.read_text("utf-8"), Path(free_name("example-files"))
    folder.mkdir()
    for file in EXAMPLE_FILE.parent.glob("*.csv"):
        shutil.copyfile(file, folder / file.name)
        text = text.replace(f'"{file.name}"', f'"{folder}/{file.name}"')
    return new_case(free_name("example", CASE_SUFFIX), text)


def new_area(corners_deg: Sequence[Sequence[float]]) -> str:
    """Save an area as GeoJSON, and return the name of its file.

    The corners are latitudes and longitudes.
    """
    ring = [[lon_deg, lat_deg] for lat_deg, lon_deg in (*corners_deg, corners_deg[0])]
    with creating(name := free_name("drawn-area", ".geojson")) as file:
        file.write(json.dumps({"type": "Polygon", "coordinates": [ring]}).encode())
    return name
