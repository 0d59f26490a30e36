"""MkDocs hooks: the README is the first page, and the reference lists what packages export."""

import importlib
import re
from pathlib import Path

import griffe
from mkdocs.structure.files import File

ROOT = Path(__file__).parents[1]
PACKAGES = ["campaigns", "protection", "propagation", "interferers"]
PACKAGES += [f"protection.{name}" for name in ("noise_range", "network", "satellite")]


def on_files(files, config):
    readme = (ROOT / "README.md").read_text("utf-8").replace("](docs/", "](")
    lines = ["# Reference"]
    for package in map(importlib.import_module, PACKAGES):
        for name in package.__all__:
            item = getattr(package, name)
            home = (
                getattr(item, "__module__", package.__name__)
                if callable(item)
                else package.__name__
            )
            lines.append(
                f"::: {home}.{name}\n    options:\n      heading: {package.__name__}.{name}"
            )
            lines[-1] += f"\n      toc_label: {package.__name__}.{name}"
            lines[-1] += "\n      inherited_members: [curves, distances, complete]" * (
                name == "Results"
            )
    pages = {
        "index.md": re.sub(r"\[([^]]*)\]\((LICENSE|CITATION.cff)\)", r"\1", readme),
        "reference.md": "\n\n".join(lines),
    }
    for name, text in pages.items():
        files.append(File.generated(config, name, content=text))
    return files


class FencedExamples(griffe.Extension):
    """Docstrings end with their examples, which Markdown would take for quotations."""

    def on_instance(self, *, obj, **_):
        if obj.docstring:
            example = re.compile(r"^>>> .*", re.MULTILINE | re.DOTALL)
            obj.docstring.value = example.sub(r"```pycon\n\g<0>\n```", obj.docstring.value)
