"""A memo as one offline page, which prints as the Word file does."""

import base64
from collections.abc import Sequence
from pathlib import Path

from campaigns.report.memo.blocks import Block
from campaigns.report.templating import templates_of

_TEMPLATES = templates_of("campaigns.report.memo")
_TEMPLATES.filters["base64"] = lambda path: base64.b64encode(path.read_bytes()).decode()


def write_page(path: Path, title: str, blocks: Sequence[Block]) -> None:
    page = _TEMPLATES.get_template("memo.html").render(title=title, blocks=_with_kinds(blocks))
    path.write_text(page, "utf-8")


def html_of(blocks: Sequence[Block]) -> str:
    """Return the blocks as HTML for a part of another page, which should have blocks.css."""
    return _TEMPLATES.get_template("blocks.html").render(blocks=_with_kinds(blocks))


def _with_kinds(blocks: Sequence[Block]) -> list[tuple[str, Block]]:
    return [(type(block).__name__, block) for block in blocks]
