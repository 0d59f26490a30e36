"""The map of a case with its figures, which follow the desk and say when they are out of date."""

from dataclasses import replace
from typing import Any

import numpy as np
from nicegui import ui

from campaigns.assessment.preview import Preview
from campaigns.refusals import one_line
from campaigns.report.maps.features import markers
from campaigns.report.maps.picture import Layer, Marker
from campaigns.report.maps.view_data import ViewData, verdict
from campaigns.report.memo import preview as preview_blocks
from campaigns.report.plots.style import COLOURS
from campaigns.workbench import radio_marks
from campaigns.workbench.desk import Desk, Seen
from campaigns.workbench.screens.frame import Blocks, box, mark, sentence, text
from protection.coverage.grid import Grid

LOOK_SECONDS, FILES_SECONDS = 0.05, 0.5  # between looks at the desk, and at the disk
_RELIEF_PIXELS = 300  # along the longer side, at least
_MOST_TOWNS, _MOST_GRIPS = 500, 200
_GREEN = COLOURS[2]
_GRADES = (
    ("affected", -np.inf, "#F0A830"),
    ("affected in most locations", 0, COLOURS[1]),
    ("affected in most, by over 20 dB", 20, "#7A1500"),
)


class Canvas(ui.element, component="static/case_map.js"):
    pass


class LiveMap:
    def __init__(self, desk: Desk, *, is_editable: bool) -> None:
        self.desk, self.seen, self._doubt = desk, Seen(), ""
        self._ground: tuple[Grid, ViewData] | None = None
        self.shown: dict[int, Preview] = {}  # the last few, by the number that the browser has
        with box("section", "live", aria_label=f"The map of {desk.name}") as self.box:
            self._status = text(classes="status", role="status")
            with box("div", "beside"):
                self.canvas = Canvas()
                self.canvas.props.update(editable=is_editable, scene=None, tool=None)
                self._figures = Blocks("figures dated")
        self._tell()

    def follow(self, doubt: str = "") -> bool:
        """Catch up with the desk, and return whether anything has changed.

        `doubt` is why even the latest figures may not be what the user means.
        """
        before, seen = self.seen, self.desk.seen
        if seen is before and doubt == self._doubt:
            return False
        self.seen, self._doubt = seen, doubt
        if seen.preview and seen.preview is not before.preview:
            self.canvas.props["scene"] = self._scene(seen.preview)
            self._figures.show(preview_blocks.headline(seen.preview.figures, seen.preview.is_rough))
        self._tell()
        return True

    @property
    def state(self) -> tuple[str, str]:
        """The state of the map, as one word and as a sentence."""
        seen, preview = self.seen, self.seen.preview
        old = " What is shown is out of date." if preview and preview.case.radios else ""
        if self._doubt:
            return "outdated", self._doubt + old
        if seen.problem:
            return "problem", f"Not judged: {sentence(one_line(seen.problem))}{old}"
        if not (preview and seen.is_current):
            first = " The first map of a new installation takes some minutes, for compiling."
            return "outdated", "Working on it." + (old if preview else first)
        if preview.is_rough:
            return "rough", "This is rough. The full map follows."
        if preview.lacking:
            return "lacking", "Only the coverage is known until the ratios are simulated."
        return "current", "Up to date. The command line gives the same figures for the saved case."

    def _tell(self) -> None:
        word, self._status.text = self.state
        mark(self.box, "data-state", word)

    def _scene(self, preview: Preview) -> dict[str, Any]:
        sketch, view = preview.sketch, self._view(preview)
        cells = np.ix_(
            *(
                ((np.arange(shown) + 0.5) * own / shown).astype(int)
                for shown, own in zip(view.grid.shape, sketch.grid.shape, strict=True)
            )
        )
        covered, lost = sketch.covered[cells], sketch.lost[cells]
        layers = [Layer("not affected", covered & ~lost, _GREEN)] + [
            Layer(label, lost & (preview.excess_db[cells] >= least_db), colour)
            for label, least_db, colour in _GRADES
        ]
        if not preview.is_judged:
            layers = [Layer("covered, and not yet judged", covered, COLOURS[5])]
        kept, harmed, others = towns = [list[Marker]() for _ in range(3)]
        for town in (preview.figures.places or [])[:_MOST_TOWNS]:
            kind = harmed if town.get("affected") else kept if town["covered"] else others
            own = kind if preview.is_judged else others
            own.append(Marker(town["name"], town["lat_deg"], town["lon_deg"]))
        radios = [
            {
                "name": radio.name,
                "isArea": radio.region is not None,
                "lines": [view.placed(*line.T) for line in radio_marks.lines_deg(radio)],
                "grips": view.placed(*np.transpose(radio_marks.grips_deg(radio)[:_MOST_GRIPS])),
            }
            for radio in preview.case.radios
        ]
        number = max(self.shown, default=0) + 1
        self.shown = {n: each for n, each in self.shown.items() if n > number - 3} | {
            number: preview
        }
        shown = view.showing({"fate": verdict(layers)}, [markers(sketch.broadcasts), [], *towns])
        return shown | {"radios": radios, "credit": view.credit, "number": number}

    def _view(self, preview: Preview) -> ViewData:
        """Return the view of a preview's grid.

        Over terrain, each cell of the map is cut into smaller ones, on which the relief can be
        seen.
        """
        grid = preview.grid
        if not (self._ground and self._ground[0] is grid):
            parts = -(-_RELIEF_PIXELS // max(grid.shape)) if preview.sketch.elevation else 1
            step = grid.step[0] / parts, grid.step[1] / parts
            finer = replace(grid, step=step, shape=(grid.shape[0] * parts, grid.shape[1] * parts))
            self._ground = grid, ViewData(finer, preview.sketch.elevation)
        return self._ground[1]
