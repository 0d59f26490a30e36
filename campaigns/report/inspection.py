"""What `inspect` found, for the terminal and the workbench."""

from collections.abc import Mapping
from typing import Any

from campaigns.report.memo.blocks import Table
from campaigns.report.names import key_label

_LISTED_ROWS = 12


def inspection_blocks(result: Mapping[str, Any], kind: str) -> list[str | Table]:
    """Return the blocks that show an inspected file's totals and its first rows.

    `kind` is the kind of file, in words.
    """
    totals = [(key_label(key), _cell(v)) for key, v in result["totals"].items() if v != 0]
    blocks: list[str | Table] = [f"It is read as {kind}.", Table(("Total", "Value"), totals)]
    if rows := result["rows"][:_LISTED_ROWS]:
        keys = [key for key in rows[0] if any(row[key] is not None for row in rows)]
        cells = [[_cell(row[key]) for key in keys] for row in rows]
        blocks.append(Table(list(map(key_label, keys)), cells))
    if more := len(result["rows"]) - len(rows):
        blocks.append(f"and {more} more, which `coexsim inspect --json` lists")
    return blocks


def _cell(value: Any) -> str:
    if isinstance(value, list):
        return " to ".join(dict.fromkeys(map(_cell, value)))
    if isinstance(value, str | None):
        return value or ""
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.6g}"
