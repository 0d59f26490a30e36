"""Print each declared dependency, extras included, pinned to its lowest version."""

import tomllib
from pathlib import Path

project = tomllib.loads(Path("pyproject.toml").read_text("utf-8"))["project"]
extras = project["optional-dependencies"]
tried = ("cluster", "satellite", "terrain", "web")
for line in project["dependencies"] + [each for name in tried for each in extras[name]]:
    name, lowest = line.partition(",")[0].split(">=")
    print(f"{name}=={lowest}")
