"""A memo as one offline page, which prints as the Word file does."""

import base64
from collections.abc import Sequence
from pathlib import Path

from campaigns.report.memo.blocks import Block
from campaigns.report.templating import templates_of

_TEMPLATES = templates_of("campaigns.report.memo")
_TEMPLATES.filters["base64"] = lambda path: base64.b64encode(path.read_bytes()).decode()


def write_page(path: Path, title: str, blocks: Sequence[Block]) -> None:
    kinds = [(type(block).__name__, block) for block in blocks]
    path.write_text(_TEMPLATES.get_template("memo.html").render(title=title, blocks=kinds), "utf-8")
