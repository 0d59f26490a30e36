"""The one way in which a reader opens a user's file."""

import io
from pathlib import Path

from campaigns.storage.fence import admit
from campaigns.storage.input_files import note_input


def open_input(path: Path) -> io.BufferedReader:
    """Open a file to read, and note it as one that the answer rests on."""
    admit(path)
    file = path.open("rb")
    note_input(path)
    return file
