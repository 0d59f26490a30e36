"""Dropping files into the folder, and seeing how they are understood before a case uses them."""

import functools
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

from nicegui import background_tasks, run, ui

from campaigns.commands.inspect import KINDS, inspect
from campaigns.options.case import PLACINGS
from campaigns.options.offers import offer_of
from campaigns.refusals import one_line
from campaigns.report.inspection import inspection_blocks
from campaigns.report.memo import annex
from campaigns.report.memo.blocks import Block, Picture
from campaigns.storage.fence import Fence, stamp_of
from campaigns.workbench import entries, folder, radio_marks
from campaigns.workbench.desk import as_problem
from campaigns.workbench.document import Document, Place
from campaigns.workbench.screens.details import html_with_pictures
from campaigns.workbench.screens.forms import Edit, places_in, title_of
from campaigns.workbench.screens.frame import Blocks, Complaint, box, button, mark, text

# These say how to read the file that a key had before, and so must go with it.
_GO_WITH = {
    "sites": ("columns", "crs"),
    "terrain": ("terrain_unit", "terrain_crs"),
    "population": ("population_unit", "population_columns", "population_crs"),
}


class Uploads:
    def __init__(
        self, document: Callable[[], Document], rearrange: Edit, on_new_file: Callable[[], None]
    ) -> None:
        self._document, self._rearrange, self._on_new_file = document, rearrange, on_new_file
        with box("section", "uploads", aria_label="Files"):
            self._complaint = Complaint()
            self._upload = ui.upload(
                label="Drop sites, people, terrain, an area, a track or a mask here",
                multiple=True,
                auto_upload=True,
                max_file_size=folder.MAX_UPLOAD_BYTES,
                on_upload=self._take,
                on_rejected=lambda: self._complaint.set_text(folder.TOO_LARGE),
            ).props("flat bordered hide-upload-btn no-thumbnails")
            self._upload.on("finish", self._upload.reset, [])
            picking = f"() => getElement({self._upload.id}).$refs.qRef.pickFiles()"
            text("Choose files", "button", type="button").on("click", js_handler=picking)
            self._found = box()

    async def _take(self, event: Any) -> None:
        with self._complaint.catching():
            with folder.creating(event.file.name) as file:
                async for piece in event.file.iterate():
                    file.write(piece)
            self._on_new_file()
            with self._found:
                _Inspection(event.file.name, self._document, self._rearrange)


class _Inspection:
    def __init__(self, name: str, document: Callable[[], Document], rearrange: Edit) -> None:
        self._name, self._stamp = name, stamp_of(name)
        self._document, self._rearrange = document, rearrange
        with box("section", "inspection", aria_label=name, data_file=name) as self._box:
            with box("div", "row"):
                text(name, "h2")
                button("Close, and keep it", self._box.delete)
                button("Discard it", self._discard)
            self._complaint, self._uses, self._blocks = Complaint(), box("div", "row"), Blocks()
            with box("details"):
                text("Read it as something else", "summary")
                with box("div", "row"):
                    for kind in dict.fromkeys(kind for _, _, kind in _file_keys([])):
                        button(KINDS[kind].capitalize(), functools.partial(self._read, kind))
        background_tasks.create(self._read(None))

    async def _read(self, kind: str | None) -> None:
        kinds, problems = [], []

        def make(scratch: Path) -> list[Block]:
            try:
                with Fence(Path()).around_readers():
                    found = inspect(self._name, kind=kind, plot=scratch / "file.png")
            except Exception as error:
                problems.append(one_line(as_problem(error)))
                return []
            kinds.append(found.kind)
            return [
                *inspection_blocks(found, KINDS[found.kind]),
                *([annex.cautions(found.warnings)] if found.warnings else []),
                *([Picture(scratch / "file.png", "As it was understood.")] if found.files else []),
                *([annex.readings_table(found.inputs)] if found.inputs else []),
            ]

        mark(self._box, "data-state", "reading")
        self._uses.clear()
        self._blocks.show(["Reading it."])
        html = await run.io_bound(html_with_pictures, make)
        if self._box.is_deleted:
            return
        self._blocks.content = html or ""
        with self._complaint.catching(), self._uses:
            for place, key, own_kind in _file_keys(places_in(self._document())):
                if own_kind in kinds:
                    self._offer(place, key)
        self._complaint.text = "".join(problems) or self._complaint.text
        mark(self._box, "data-state", "read" if kinds else "refused")

    def _offer(self, place: Place, key: str) -> None:
        count = self._document().count(place.kind)

        def use(document: Document) -> None:
            if place.number is not None and document.count(place.kind) < count:
                raise ValueError(f"a {place.kind} was removed since: name the file in its form")
            changes: dict[str, Any] = dict.fromkeys(_GO_WITH.get(key, ())) | {key: self._name}
            if place.kind == "radio" and key in PLACINGS:
                changes = radio_marks.giving_way(document.values(place), key) | changes
            document.change(place, changes)
            self._box.delete()

        words = f"Use as the {key} of {title_of(place).lower().replace('region', 'the region')}"
        button(words, lambda: self._rearrange(use), "leading")

    def _discard(self) -> None:
        with self._complaint.catching():
            if stamp_of(self._name) != self._stamp:
                raise ValueError(f"{self._name} has changed since it was dropped here, and is kept")
            if self._name in self._document().text:
                raise ValueError(f"the case names {self._name}, so it is kept")
            os.unlink(self._name)
            self._box.delete()


def _file_keys(places: list[Place]) -> list[tuple[Place, str, str]]:
    """Return each key that takes a file, with its table and the kind of file.

    If `places` is empty, the keys are those of a radio and of the region.
    """
    return [
        (place, option.name, kind)
        for place in places or [Place("radio"), Place("region")]
        for option in entries.options_of(place.kind)
        if (kind := offer_of(option.annotation).file)
    ]
