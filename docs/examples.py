"""Running the examples on a page of the manual, as its reader would."""

import os
import re
import subprocess
import sys
from pathlib import Path

# CI runs make itself. The rest take minutes, need a peer, or never end.
_NOT_RUN = re.compile(r"make |coexsim (serve|run foi-4043|run own-answer)|python -m benchmarks")


def blocks(page: Path, language: str) -> list[str]:
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


def follow(page: Path, folder: Path) -> subprocess.CompletedProcess:
    """Run the page's shell commands in order, and stop at the first that fails."""
    text = "".join(blocks(page, "sh")).replace("\\\n", " ").replace(".venv/bin/", "")
    script = "\n".join(line for line in text.splitlines() if not _NOT_RUN.match(line))
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    return subprocess.run(
        ["bash", "-ec", script],
        cwd=folder,
        env=os.environ | {"PATH": path},
        capture_output=True,
        encoding="utf-8",
    )
