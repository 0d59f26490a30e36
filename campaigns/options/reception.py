"""How the broadcast is received."""

from typing import Annotated, Any

from campaigns.options.base import Options
from propagation.path import RxHeightM
from propagation.settings import Setting, settings_of
from protection import limits
from protection.coverage.reception import ReceptionFigures

FIGURES = ("rx_height_m", *settings_of(ReceptionFigures))


class ReceptionOptions(Options, ReceptionFigures, title="Reception"):
    """A mode of reception or a level, and the figures that replace the mode's own."""

    deferred = dict.fromkeys(FIGURES, "the reception's")

    reception: Annotated[
        str | None, Setting("The mode of reception.", metavar="fixed|portable|indoor|mobile")
    ] = None
    min_wanted_dbm: Annotated[float | None, limits.MIN_WANTED_DBM] = None
    rx_height_m: RxHeightM | None = None

    def reception_figures(self) -> dict[str, Any]:
        """Return the figures that were given in place of the reception's own."""
        return {name: value for name, value in self.given().items() if name in FIGURES}
