"""The bundled campaigns. The first line of each is a comment that describes it."""

from pathlib import Path

FOLDER = Path(__file__).parent
PUBLISHED = "foi-4043"  # the study whose cells a campaign can be compared with


def bundled_names() -> dict[str, str]:
    return {
        path.stem: path.read_text("utf-8").splitlines()[0].lstrip("# ")
        for path in sorted(FOLDER.glob("*.toml"))
    }
