"""The part of a memo that the terminal shows."""

import textwrap

from campaigns.report.memo import decision, question
from campaigns.report.memo.blocks import Block, Heading, Items, Table, Verdict
from campaigns.results.assessment import Assessment

_WIDTH = 100


def for_terminal(result: Assessment) -> list[str | Table]:
    if result.conditions is None:
        blocks = question.answer(result)
    else:
        blocks = [Verdict(decision.verdict(result))]
        blocks += [decision.orders(result)] if result.conditions else []
        blocks.append(decision.effects(result))
    return [_plain(block) for block in blocks if not isinstance(block, Heading)]


def _plain(block: Block) -> str | Table:
    if isinstance(block, Table):
        return block
    if isinstance(block, Items):
        marks = (f"{n}. " if block.numbered else "- " for n in range(1, len(block.texts) + 1))
        return "\n".join(
            _wrapped(text, mark) for mark, text in zip(marks, block.texts, strict=True)
        )
    return _wrapped(block.text if isinstance(block, Verdict) else str(block))


def _wrapped(text: str, mark: str = "") -> str:
    return textwrap.fill(
        text, _WIDTH, initial_indent=mark, subsequent_indent=" " * len(mark), break_on_hyphens=False
    )
