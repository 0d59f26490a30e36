"""What the user does on the map, as changes to the case."""

from collections.abc import Callable, Sequence

import numpy as np

from campaigns.workbench import folder, radio_marks
from campaigns.workbench.document import CHANGED_ELSEWHERE, Document, Place
from campaigns.workbench.screens.forms import Edit
from campaigns.workbench.screens.live_map import LiveMap
from protection.roaming.regions import Region

_NOT_SHOWN = "the map does not yet show the radios as they now are, so none was moved"
_INSTRUCTIONS = {
    "place": "Click where radio {} stands, or press Enter there.",
    "draw": "Click the corners of the area of radio {}, or press Enter at each. F finishes.",
}


class MapEdits:
    def __init__(self, live: LiveMap, rearrange: Edit) -> None:
        self._live, self._rearrange, self._radio = live, rearrange, 0
        canvas = live.canvas
        canvas.on("moved", lambda event: self._move(**event.args))
        canvas.on("placed", lambda event: self._move(self._radio, 0, **event.args))
        canvas.on("drawn", lambda event: self._draw(**event.args))
        canvas.on("left", self.leave, [])

    def begin(self, tool: str, radio: int) -> None:
        self._radio, words = radio, _INSTRUCTIONS[tool].format(radio + 1)
        self._live.canvas.props["tool"] = {"kind": tool, "words": words}

    def leave(self) -> None:
        self._live.canvas.props["tool"] = None

    def _move(self, radio: int, grip: int, position: Sequence[float], scene: int) -> None:
        """Move a radio to where it was dragged or placed.

        The map on which the user has acted may be older than the case.
        """
        is_dragged = not self._live.canvas.props["tool"]

        def edit(document: Document) -> None:
            preview, place = self._live.shown.get(scene), Place("radio", radio)
            is_in_order = preview and document.has_the_tables_of(preview.case.text)
            shown = preview.case.radios if preview and is_in_order else ()
            if is_dragged and not shown:
                raise ValueError(_NOT_SHOWN)
            table = document.values(place)
            if not (changes := radio_marks.put_at(table, position)):
                if not (shown and radio_marks.has_its_files(shown[radio], table)):
                    raise ValueError(_NOT_SHOWN)
                changes = radio_marks.moved_to(shown[radio], grip, position)
            document.change(place, changes)

        self._apply(edit)

    def _draw(self, corners: Sequence[Sequence[float]]) -> None:
        def edit(document: Document) -> None:
            Region.of([[np.reshape(corners, (-1, 2))]])  # It refuses a border that crosses itself.
            if not document.is_current:
                raise ValueError(CHANGED_ELSEWHERE)
            place = Place("radio", self._radio)
            changes = radio_marks.giving_way(document.values(place), "area")
            document.change(place, changes | {"area": folder.new_area(corners)})

        self._apply(edit)

    def _apply(self, edit: Callable[[Document], None]) -> None:
        before = self._live.desk.seen
        self._rearrange(edit)
        if self._live.desk.seen is before:
            self._live.canvas.run_method("putBack")
