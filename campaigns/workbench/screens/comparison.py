"""Two cases side by side, and the lines in which their files differ."""

import difflib

from nicegui import ui

from campaigns.refusals import one_line
from campaigns.report.memo.blocks import Block, Verbatim
from campaigns.workbench.document import Document
from campaigns.workbench.screens.conditions import MemoView
from campaigns.workbench.screens.frame import Blocks, address, box, heading, text
from campaigns.workbench.screens.live_map import FILES_SECONDS, LiveMap
from campaigns.workbench.workshop import Workshop


def show_comparison(workshop: Workshop, first: str, second: str) -> None:
    desks, sides = [workshop.desk(name) for name in (first, second)], []
    with heading("Two variants"):
        pass
    with box("div", "pair"):
        for desk in desks:
            with box():
                with box("h2"):
                    text(desk.name, "a", href=address("case", desk.name))
                sides.append((LiveMap(desk, is_editable=False), MemoView(desk.name)))
    with box("div", "plain"):
        text("What differs", "h2")
        differences = Blocks("differences")

    def follow() -> None:
        for live, memo in sides:
            live.desk.follow_the_files()
            live.follow()
            memo.follow()
        differences.show([_differences(first, second)])

    follow()
    ui.timer(FILES_SECONDS, follow)


def _differences(first: str, second: str) -> Block:
    try:
        texts = [Document(name).text.splitlines() for name in (first, second)]
    except (ValueError, OSError) as error:
        return one_line(error)
    lines = list(difflib.unified_diff(texts[0], texts[1], first, second, lineterm=""))
    return Verbatim("\n".join(lines)) if lines else "The two files are the same."
