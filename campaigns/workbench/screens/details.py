"""What lies behind the map: a place's link budget, the band, the ratios and the files."""

import math
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from nicegui import background_tasks, run

from campaigns.assessment.band import band_of
from campaigns.assessment.preview import Preview
from campaigns.refusals import one_line
from campaigns.report.memo import annex
from campaigns.report.memo import preview as preview_blocks
from campaigns.report.memo.blocks import Block, Picture
from campaigns.report.memo.curves import plot_ratios
from campaigns.report.memo.page import html_of
from campaigns.report.plots.band import plot_band
from campaigns.results.assessment import Band, Condition
from campaigns.workbench import folder
from campaigns.workbench.desk import as_problem
from campaigns.workbench.screens.frame import Blocks, box, text

Make = Callable[[Path], Sequence[Block]]  # It may draw into the folder that it is given.
_NO_PLACE = "Click a place on the map."


def html_with_pictures(make: Make) -> str:
    try:
        with tempfile.TemporaryDirectory(dir=folder.own_file("")) as scratch:
            return html_of(make(Path(scratch)))
    except Exception as error:
        return html_of([f"This cannot be shown: {one_line(as_problem(error))}."])


class Part:
    """A heading that opens. What it holds is made in a thread, and only while it is open."""

    def __init__(self, title: str) -> None:
        self._is_open, self._subject = False, object()
        self._make: Make | None = None
        with box("details", "part", data_part=title, open=False) as self._box:
            text(title, "summary")
            self._blocks = Blocks("dated")
        self._box.on("toggle", self._toggled, js_handler="(event) => emit(event.target.open)")

    def hold(self, subject: object, make: Make) -> None:
        """Set what the part holds, which is made again only if the subject has changed."""
        if subject != self._subject:
            self._subject, self._make = subject, make
            self._blocks.show(["Working on it."])
            self._fill()

    def open(self) -> None:
        self._box.props["open"] = True

    def _toggled(self, event: Any) -> None:
        self._is_open = self._box.props["open"] = event.args
        self._fill()

    def _fill(self) -> None:
        async def fill(subject: object, make: Make) -> None:
            html = await run.io_bound(html_with_pictures, make)
            if subject is self._subject:
                self._blocks.content = html or ""

        if self._is_open and self._make:
            background_tasks.create(fill(self._subject, self._make))
            self._make = None


class Details:
    def __init__(self) -> None:
        self._budget, self._band = Part("Link budget of a place"), Part("The band")
        self._ratios, self._cautions = Part("Protection ratios and their curves"), Part("Cautions")
        self._files, self._text = Part("How the files were read"), Part("The case file")
        self._picked: tuple[str, float, float] | None = None
        self._preview: Preview | None = None
        self._conditions: Sequence[Condition] = ()

    def pick(self, position: Sequence[float], town: str | None) -> None:
        """Show the link budget of a place that was clicked.

        A town is judged at its own position, and not at the pixel that was clicked.
        """
        towns = (self._preview.figures.places if self._preview else None) or ()
        named = [(each["lat_deg"], each["lon_deg"]) for each in towns if each["name"] == town]
        lat_deg, lon_deg = min(named, key=lambda own: math.dist(own, position), default=position)
        self._picked = f"{town}, at" if named else "At", lat_deg, lon_deg
        self._budget.open()
        self._show_budget()

    def show(self, preview: Preview | None, conditions: Sequence[Condition], text: Block) -> None:
        """Bring the parts up to date with a preview and the text of its case.

        The conditions are those of a memo that is up to date.
        """
        self._text.hold(text, lambda _: [text])
        if not preview or preview.is_rough:
            return
        if preview is self._preview and conditions == self._conditions:
            return
        self._preview, self._conditions, figures = preview, conditions, preview.figures
        self._show_budget()
        band = band_of(preview.case, conditions)
        self._band.hold(band, lambda scratch: _band(band, scratch))
        answers = [held.entry.answer for held in preview.held]
        self._ratios.hold(
            figures.ratios,
            lambda scratch: [annex.ratios_table(figures), *plot_ratios(answers, scratch)],
        )
        cautions: Block = (
            annex.cautions(figures.warnings) if figures.warnings else "There are none."
        )
        self._cautions.hold(cautions, lambda _: [cautions])
        self._files.hold(figures.inputs, lambda _: [annex.readings_table(figures.inputs or ())])

    def _show_budget(self) -> None:
        preview, picked = self._preview, self._picked

        def budget(_: Path) -> list[Block]:
            if not (preview and picked and preview.is_judged):
                return ["The case is not judged yet." if picked else _NO_PLACE]
            subject = f"{picked[0]} {picked[1]:.4f}, {picked[2]:.4f}"
            return preview_blocks.budgets(subject, preview.budgets_at(*picked[1:]))

        self._budget.hold((preview, picked), budget)


def _band(band: Band, scratch: Path) -> list[Block]:
    plot_band(band, scratch / "band.png")
    caption = "The channels that are left out appear here once the conditions are found."
    has_conditions = any(row.left_out_mhz for row in band.rows)
    return [Picture(scratch / "band.png", "Under the conditions." if has_conditions else caption)]
