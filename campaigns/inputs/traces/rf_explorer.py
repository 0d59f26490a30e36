"""RF Explorer: a row for each sweep, under its settings and perhaps its frequencies in MHz."""

import numpy as np

from campaigns.inputs.readings import Taken
from campaigns.inputs.tables.reader import Sheet, is_number, parse_number
from campaigns.inputs.traces.settings import Settings
from campaigns.inputs.traces.trace import Trace, keyed, mean_power

_FIRST = 4  # after the sweep's number, date, time and milliseconds
_ROUNDING_HZ = 1000
_MOST_SETTINGS = 50


def read(sheet: Sheet) -> list[Trace] | None:
    if not any("RF Explorer" in " ".join(row.cells) for row in sheet.rows[:_MOST_SETTINGS]):
        return None
    headers = keyed(sheet, "sweep")
    first = next(
        (n for n, row in enumerate(sheet.rows) if is_number(row.cells[0])), len(sheet.rows)
    )
    settings, sweeps = Settings(sheet.rows[: min([first, *headers])]), sheet.rows[first:]
    start_hz, step_hz = settings.hertz(["startfrequency"]), settings.hertz(["stepfrequency"])
    count = settings.text(["stepsperentry", "datapointsperentry"])
    if not (headers or (start_hz and step_hz and count.isdecimal())):
        return None
    if not sweeps:
        return []
    if headers:
        places = range(_FIRST, len(sheet.rows[headers[0]].cells))
        frequencies_hz = 1e6 * np.array([parse_number(sheet.rows[headers[0]], n) for n in places])
    else:  # A row begins with its number, and perhaps with its time.
        places = range(_FIRST if ":" in sweeps[0].cell(2) else 1, len(sweeps[0].cells))
        if len(places) - int(count) not in (0, 1):
            raise ValueError(f"line {sweeps[0].line} does not have {count} levels")
    if not places:
        return []
    if cut := [row for row in sweeps if len(row.cells) != places.stop]:
        raise ValueError(f"line {cut[0].line} does not have a level for each frequency")
    if start_hz and step_hz:  # the headings are rounded
        exact_hz = start_hz + step_hz * np.arange(len(places))
        if not headers or np.abs(exact_hz - frequencies_hz).max() <= _ROUNDING_HZ:
            frequencies_hz = exact_hz
    levels = np.array([parse_number(row, n) for row in sweeps for n in places])
    points = mean_power(np.tile(frequencies_hz, len(sweeps)), levels)
    return [
        Trace(
            name="sweeps",
            frequencies_hz=points["frequencies_hz"],
            levels=points["levels"],
            usual_unit="dBm",
            taken=(Taken("frequency", "the headings" if headers else "the settings", "MHz"),),
            notes=(f"the mean power of {len(sweeps)} sweeps",),
        ).centred()
    ]
