"""MkDocs hooks: the README is the first page, and the options and the reference are generated."""

import importlib
import itertools
import re
from pathlib import Path

import griffe
from mkdocs.structure.files import File

from campaigns.cli import coexsim
from campaigns.options import case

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
            if name == "Results":
                lines[-1] += "\n      inherited_members: [curves, distances, findings, complete]"
    pages = {
        "index.md": re.sub(r"\[([^]]*)\]\((LICENSE|CITATION.cff)\)", r"\1", readme),
        "options.md": options_page(),
        "reference.md": "\n\n".join(lines),
    }
    for name, text in pages.items():
        files.append(File.generated(config, name, content=text))
    return files


def options_page():
    """A table for each group of each command's options, from their declarations."""
    lines = ["# Options", "", "In Python and in files, an option goes by its key."]
    for name, command in sorted(coexsim.commands.items()):
        lines += ["", f"## {name}", "", command.get_short_help_str(200)]
        options = getattr(command, "declared", [])
        for group, members in itertools.groupby(options, lambda option: option.group):
            lines += ["", f"| {group or 'Option'} | Key | Meaning | Unit | Default | Allowed |"]
            lines += ["|---|---|---|---|---|---|", *(_row(each, _typed(each)) for each in members)]
    lines += ["", "## A case file"]
    for kind, table in case.CASE_TABLES.items():
        header = f"[[{kind}]]" if kind in ("service", "radio") else f"[{kind}]"
        place = f"In `{header}`" if kind else "At its top"
        lines += ["", f"| {place} | Meaning | Unit | Default | Allowed |", "|---|---|---|---|---|"]
        lines += map(_row, [*([] if kind else [case.TITLE]), *table.declared().values()])
    return "\n".join(lines)


def _typed(option):
    return option.name.upper() if option.positional else option.flag


def _row(option, *typed):
    default = "required" if option.required else option.default_text
    texts = option.setting.help, option.setting.unit_of(option.name), default, option.allowed_text
    names = (f"`{name}`" for name in (*typed, option.name))
    cells = [*names, *(text.replace("|", "&#124;") for text in texts)]
    return f"| {' | '.join(cells)} |"


class FencedExamples(griffe.Extension):
    """Docstrings end with their examples, which Markdown would take for quotations."""

    def on_instance(self, *, obj, **_):
        if obj.docstring:
            example = re.compile(r"^>>> .*", re.MULTILINE | re.DOTALL)
            obj.docstring.value = example.sub(r"```pycon\n\g<0>\n```", obj.docstring.value)
