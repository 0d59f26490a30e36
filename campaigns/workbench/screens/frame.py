"""What every screen has: its heading, its few kinds of element, and its addresses."""

import contextlib
import urllib.parse
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from nicegui import ui
from nicegui.elements.mixins.text_element import TextElement

from campaigns.refusals import one_line
from campaigns.report.memo.blocks import Block
from campaigns.report.memo.page import html_of

STYLE, VIEW_SCRIPT = "/assets/workbench.css", "/assets/map_view.js"
_HEAD = f'<link rel="stylesheet" href="{STYLE}"><script src="{VIEW_SCRIPT}"></script>'
_OFFLINE = (
    "The workbench's server does not answer. Nothing that you change now is saved, and what is "
    "shown may be out of date. If it has stopped, start it again and open its new link."
)


def address(*parts: str) -> str:
    return "/" + "/".join(urllib.parse.quote(part, safe="") for part in parts)


def sentence(words: str) -> str:
    return words if words.endswith("?") else f"{words}."


def box(tag: str = "div", classes: str = "", **attributes: Any) -> ui.element:
    return _with(ui.element(tag), classes, attributes)


def text(words: str = "", tag: str = "p", classes: str = "", **attributes: Any) -> TextElement:
    """Add an element that shows the words as plain text, whatever they hold."""
    return _with(TextElement(text=words, tag=tag), classes, attributes)


def button(words: str, act: Callable[[], Any], classes: str = "", **attributes: Any) -> TextElement:
    return text(words, "button", classes, type="button", **attributes).on("click", act, [])


def _with(element: Any, classes: str, attributes: dict[str, Any]) -> Any:
    element.props.update({name.replace("_", "-"): value for name, value in attributes.items()})
    return element.classes(classes)


def mark(element: ui.element, name: str, value: Any) -> None:
    """Set an attribute, and tell the browser only if that changes it."""
    if element.props.get(name) != value:
        element.props[name] = value


class Blocks(ui.html):
    """Paragraphs and tables as a memo has them. Its template escapes the users' text."""

    def __init__(self, classes: str = "") -> None:
        super().__init__(sanitize=False)
        self.classes(classes)

    def show(self, blocks: Sequence[Block]) -> None:
        self.content = html_of(blocks)


class Complaint(TextElement):
    """A line for an error message, which takes no room until it has something to say."""

    def __init__(self) -> None:
        super().__init__(text="", tag="p")
        _with(self, "problem", {"role": "alert"})

    @contextlib.contextmanager
    def catching(self) -> Iterator[None]:
        try:
            self.text = ""
            yield
        except (ValueError, OSError, MemoryError) as error:
            self.text = one_line(error)


@contextlib.contextmanager
def heading(title: str) -> Iterator[None]:
    """Add the page's header. Whatever is made within the block stands beside the title."""
    ui.add_head_html(_HEAD)
    ui.page_title(f"{title} · coexsim")
    text(_OFFLINE, classes="offline", role="alert")
    with box("header"):
        text("coexsim", "a", href="/")
        text(title, "h1")
        yield


def show_refusal(reason: str) -> None:
    ui.context.client.content.clear()
    ui.status_code(404)
    with heading("Not shown"):
        pass
    with box("div", "plain"):
        text(reason, classes="problem", role="alert")
        text("Back to the cases", "a", href="/")
