"""MkDocs hooks: the README is the first page, and the reference is filled in."""

import re

import griffe
from mkdocs.structure.files import File

from docs.generating import DOCS, filled


def on_files(files, config):
    readme = (DOCS.parent / "README.md").read_text("utf-8").replace("](docs/", "](")
    text = re.sub(r"\[([^]]*)\]\((LICENSE|CITATION.cff)\)", r"\1", readme)
    files.append(File.generated(config, "index.md", content=text))
    return files


def on_page_markdown(markdown, **_):
    return filled(markdown, whole=True)


class FencedExamples(griffe.Extension):
    """Docstrings end with their examples, which Markdown would take for quotations."""

    def on_instance(self, *, obj, **_):
        if obj.docstring:
            example = re.compile(r"^>>> .*", re.MULTILINE | re.DOTALL)
            obj.docstring.value = example.sub(r"```pycon\n\g<0>\n```", obj.docstring.value)
