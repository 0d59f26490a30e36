"""Keysight X-Series: settings with a value for each trace, DATA, and a column for each trace."""

from campaigns.inputs.tables.reader import Sheet
from campaigns.inputs.traces.settings import BANDWIDTH, COUNT, DETECTOR, MODE, Settings
from campaigns.inputs.traces.trace import Trace, keyed, points_after, require_count, require_end

_MOST_TRACES = 6


def read(sheet: Sheet) -> list[Trace] | None:
    starts = keyed(sheet, "data")
    if not (starts and keyed(sheet, "yaxisunits")):
        return None
    settings, rows = Settings(sheet.rows[: starts[0]]), points_after(sheet, starts[0])
    require_count(rows, settings.row(COUNT))
    require_end(sheet, rows)
    return [
        Trace.from_rows(
            sheet,
            rows,
            settings.text(["xaxisunits"]),
            n + 1,
            name=settings.text(["tracename"], n) or f"Trace{n + 1}",
            unit=settings.text(["yaxisunits"]),
            bandwidths_hz=settings.hertz(BANDWIDTH, "Hz"),
            detector=_detector(settings, n),
            mode=settings.text(MODE, n),
        ).centred()
        for n in range(min(len(rows[0].cells) - 1, _MOST_TRACES) if rows else 0)
    ]


def _detector(settings: Settings, trace: int) -> str:
    """Return a trace's detector. The average detector is RMS only when powers are averaged."""
    detector, averaged = settings.text(DETECTOR, trace), settings.text(["averagetype"])
    if detector.lower() != "average" or not averaged:
        return detector
    return "RMS" if averaged.lower().startswith(("power", "rms")) else f"Average of {averaged}"
