"""The memo of a case in the workbench's folder, and whether it still holds."""

import io
import json
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from campaigns.commands.assess import assess
from campaigns.inputs.files.toml_files import read_toml_text
from campaigns.report.memo.files import MAP_PICTURE
from campaigns.results.assessment import FIGURES_FILE, Assessment, read_figures
from campaigns.storage.fence import Fence, Stamp, stamp_of, stamp_with_company
from campaigns.storage.safe_writing import replacing
from campaigns.workbench.folder import CASE_SUFFIX, inside, own_file

PAGE, WORD_FILE, ALL_FILES = "memo.html", "memo.docx", "memo.zip"


class Memo(NamedTuple):
    case: str
    figures: Assessment
    map: Path
    case_text: str | None  # from which it was made, if that is known
    stamps: dict[str, Stamp]  # of the other files that it rests on, and of its own figures

    @property
    def is_current(self) -> bool:
        try:
            is_same_case = read_toml_text(inside(self.case)) == self.case_text
        except (ValueError, OSError):
            return False
        return is_same_case and all(
            stamp_with_company(name) == each for name, each in self.stamps.items()
        )


def folder_of(case: str) -> Path:
    return Path(f"{case.removesuffix(CASE_SUFFIX)}-memo")


def stamp_of_memo(case: str) -> list[Stamp]:
    """Return a stamp that changes whenever `read_memo` may give something else."""
    return [stamp_of(folder_of(case) / FIGURES_FILE), stamp_of(_record(case))]


def write_memo(case: str, workers: int | None, progress: Callable[[int, int], None]) -> None:
    fence, figures = Fence(Path()), folder_of(case) / FIGURES_FILE
    for path in folder_of(case), *folder_of(case).rglob("*"):
        inside(path)
    stamp, text = stamp_with_company(case), read_toml_text(inside(case))
    with fence.around_readers():
        assess(case, output=folder_of(case), workers=workers, progress=progress)
    record = {
        "case_text": text if fence.stamps.pop(case) == stamp else None,
        "stamps": fence.stamps | {str(figures): stamp_with_company(figures)},
    }
    with replacing(_record(case)) as draft:
        draft.write_text(json.dumps(record), "utf-8")


def read_memo(case: str) -> Memo | None:
    """Return a case's memo, or None unless the workbench wrote one that is still there."""
    try:
        record = json.loads(_record(case).read_bytes())
        figures = read_figures(inside(folder_of(case) / FIGURES_FILE))
        picture = inside(folder_of(case) / MAP_PICTURE)
        return Memo(case, figures, picture, record["case_text"], dict(record["stamps"]))
    except (ValueError, OSError, LookupError, TypeError):
        return None


def download(case: str, file: str) -> bytes:
    folder = folder_of(case)
    if file not in (PAGE, WORD_FILE, ALL_FILES) or not inside(folder / PAGE).is_file():
        raise ValueError(f"{case} has no memo with a file {file!r:.60}")
    if file != ALL_FILES:
        return inside(folder / file).read_bytes()
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for path in sorted(folder.rglob("[!.]*")):
            if path.is_file():
                archive.write(inside(path), path)
    return packed.getvalue()


def _record(case: str) -> Path:
    return own_file(f"{case}.memo.json")
