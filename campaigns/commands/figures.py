"""The files of a plot that the user has named."""

from pathlib import Path

from campaigns.options.shapes import File
from campaigns.refusals import named


def figure_files(option: str, file: File | None, *, bare: bool = False) -> list[Path]:
    """Return the .png and the .svg that a plot is written as, or no files if none is named.

    With `bare`, the name may have no ending.
    """
    if not file:
        return []
    path, endings = Path(file), (".png", ".svg")
    if not (path.suffix.lower() in endings or (bare and not path.suffix)) or path.is_dir():
        raise ValueError(f"{named(option)} must end in .png or .svg, got {str(file)!r}")
    return [path.with_suffix(ending) for ending in endings]
