"""The screen of one case."""

from collections.abc import Callable

from nicegui import ui

from campaigns.refusals import one_line
from campaigns.report.memo.blocks import Block, Verbatim
from campaigns.workbench import folder
from campaigns.workbench.document import Document
from campaigns.workbench.screens.conditions import Conditions
from campaigns.workbench.screens.details import Details
from campaigns.workbench.screens.field import Field
from campaigns.workbench.screens.forms import Forms
from campaigns.workbench.screens.frame import Complaint, address, box, button, heading, mark, text
from campaigns.workbench.screens.live_map import FILES_SECONDS, LOOK_SECONDS, LiveMap
from campaigns.workbench.screens.map_edits import MapEdits
from campaigns.workbench.screens.uploads import Uploads
from campaigns.workbench.workshop import Workshop


class CaseScreen:
    def __init__(self, workshop: Workshop, name: str) -> None:
        self._desk = workshop.desk(name)
        self._document, self._is_behind = Document(name), False
        with heading(name):
            self._undo = button("Undo", self._undo_one)
            text("Skip to the settings", "a", "skip", href="#settings")
        with box("div", "notices"):
            with box("div", "banner row", role="alert") as self._banner:
                text("Another tab or program has changed this case. Load it to edit it here.")
                button("Load it", self._load, "leading")
            self._complaint = Complaint()
        with box("div", "columns"):
            with box("div", "results") as self._results:
                self._live = LiveMap(self._desk, is_editable=True)
                self._map_edits = MapEdits(self._live, self._rearrange)
                self._conditions = Conditions(workshop.jobs, name)
                self._details = Details()
                self._live.canvas.on("picked", lambda event: self._details.pick(**event.args))
                self._show_variants()
            with box("div", "settings", id="settings", tabindex=-1):
                Uploads(lambda: self._document, self._rearrange, self._after_an_upload)
                self._forms = Forms(self._save, self._rearrange, self._map_edits.begin)
        self._forms.show(self._document)
        self._follow_the_files()
        ui.timer(FILES_SECONDS, self._follow_the_files)
        ui.timer(LOOK_SECONDS, self._follow)

    def _save(self, edit: Callable[[Document], None]) -> None:
        try:
            edit(self._document)
        finally:
            self._follow_the_files()

    def _rearrange(self, edit: Callable[[Document], None]) -> None:
        self._map_edits.leave()
        with self._complaint.catching():
            self._save(edit)
            if dropped := list(self._forms.refused.values()):
                self._complaint.text = f"Never saved, and now dropped: {'; '.join(dropped)}."
            self._forms.show(self._document)
            self._forms.show_problem(self._live.seen.problem)

    def _undo_one(self) -> None:
        if self._document.can_undo:
            self._rearrange(Document.undo)

    def _load(self) -> None:
        def load(_: Document) -> None:
            self._document = Document(self._document.name)

        self._rearrange(load)
        self._forms.focus_on_the_last("#settings")

    def _after_an_upload(self) -> None:
        self._forms.offer_the_files()
        self._follow_the_files()

    @property
    def _doubt(self) -> str:
        if self._is_behind:
            return "The saved case is no longer the one in the forms."
        return "A field holds a value that was not saved." if self._forms.refused else ""

    def _follow_the_files(self) -> None:
        self._desk.follow_the_files()
        self._banner.visible = self._is_behind = not self._document.is_current
        mark(self._undo, "aria-disabled", not self._document.can_undo)
        self._conditions.memo.follow(in_doubt=bool(self._doubt))
        self._follow()
        self._show_details()

    def _follow(self) -> None:
        if self._live.follow(self._doubt):
            self._forms.show_problem(self._live.seen.problem)
            self._show_details()
        mark(self._results, "data-state", self._live.state[0])
        self._conditions.follow(self._live.seen, in_doubt=bool(self._doubt))

    def _show_details(self) -> None:
        try:
            shown: Block = Verbatim(self._document.text)
        except ValueError as error:
            shown = one_line(error)
        self._details.show(self._live.seen.preview, self._conditions.memo.conditions, shown)

    def _show_variants(self) -> None:
        name = self._document.name

        def save() -> None:
            with complaint.catching():
                variant = folder.new_case(str(field.typed), self._document.text)
                ui.navigate.to(address("case", variant))

        with box("section", "variants", aria_label="Variants"):
            text("Variants", "h2")
            with box("div", "row"):
                field = Field("Name of a copy", "", name="variant", on_enter=save)
                button("Save as a variant", save)
            complaint = Complaint()
            with box("div", "row"):
                for other in (each for each in folder.case_names() if each != name):
                    text(f"Compare with {other}", "a", href=address("compare", name, other))
