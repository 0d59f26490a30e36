"""Print each declared dependency, extras included, pinned to its lowest version."""

import tomllib
from pathlib import Path

project = tomllib.loads(Path("pyproject.toml").read_text("utf-8"))["project"]
extras = project["optional-dependencies"]
for line in project["dependencies"] + extras["cluster"] + extras["satellite"] + extras["terrain"]:
    name, lowest = line.split(">=")
    print(f"{name}=={lowest}")
