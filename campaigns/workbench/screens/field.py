"""One field of a form, with its label, its help and its error."""

from collections.abc import Callable, Sequence
from typing import Any

from nicegui import ui

from campaigns.workbench.screens.frame import mark

Typed = str | bool | list[str]


class Field(ui.element, component="static/field.js"):
    """One field of a form, whose look follows the type of its value.

    A text gives a line to type in, a list gives boxes to tick, and a truth value gives one box.
    `on_commit` is called when the user leaves the field or presses Enter.
    """

    def __init__(
        self,
        label: str,
        value: Typed,
        *,
        name: str,
        help: str = "",
        choices: Sequence[str] = (),
        on_commit: Callable[[Any], None] = lambda _: None,
        on_enter: Callable[[], None] = lambda: None,
    ) -> None:
        super().__init__()
        self.typed = value
        self.props.update(label=label, value=value, name=name, help=help, choices=list(choices))

        def commit(event: Any) -> None:
            self.typed = self.props["value"] = event.args["typed"]
            on_commit(self.typed)

        self.on("commit", commit).on("enter", on_enter, [])

    def complain(self, problem: str) -> None:
        mark(self, "error", problem)
