"""The hidden file in which a folder lists what each command wrote there."""

import hashlib
import json
from pathlib import Path, PureWindowsPath

from campaigns.storage.safe_writing import replacing

RECORD_NAME = ".coexsim-outputs.json"
_FORMAT = "coexsim-outputs"

# This holds each file's SHA-256, by owner and by name within the folder. While it is being
# replaced, a file has the old and the new one, so that a run killed just then can be repeated.
Written = dict[str, dict[str, list[str]]]


def sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def read_written(folder: Path) -> Written:
    path = folder / RECORD_NAME
    if not path.exists():
        return {}
    try:
        stored = json.loads(path.read_bytes())
        if stored["format"] == _FORMAT:
            return {
                owner: {name: list(digests) for name, digests in files.items() if _is_within(name)}
                for owner, files in stored["sha256"].items()
            }
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        pass
    raise ValueError(
        f"{path}, which lists the outputs in its folder, is damaged: "
        "remove it, or choose another output"
    )


def _is_within(name: str) -> bool:
    """Return whether a recorded name stays within its folder.

    A folder may come from someone else, and its record must not reach outside it.
    """
    path = PureWindowsPath(name)  # which knows both kinds of separator
    return not path.anchor and ".." not in path.parts


def store_written(folder: Path, written: Written) -> None:
    with replacing(folder / RECORD_NAME) as draft:
        text = json.dumps({"format": _FORMAT, "sha256": written}, indent=1, sort_keys=True)
        draft.write_text(text, "ascii")
