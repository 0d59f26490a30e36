"""A memo as one offline page, which prints as the Word file does."""

import base64
from collections.abc import Sequence
from pathlib import Path

import jinja2

from campaigns.report.memo.blocks import Block

_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("campaigns.report.memo"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.filters["base64"] = lambda path: base64.b64encode(path.read_bytes()).decode()


def write_page(path: Path, title: str, blocks: Sequence[Block]) -> None:
    kinds = [(type(block).__name__, block) for block in blocks]
    path.write_text(_TEMPLATES.get_template("memo.html").render(title=title, blocks=kinds), "utf-8")
