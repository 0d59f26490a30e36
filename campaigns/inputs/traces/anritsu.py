"""Anritsu Spectrum Master, .spa and .csv: NAME=VALUE, and points as "P_0=-52.8 , 230.1 MHz"."""

import re

from campaigns.inputs.tables.reader import Row, Sheet
from campaigns.inputs.traces.settings import BANDWIDTH, DETECTOR, MODE, Settings
from campaigns.inputs.traces.trace import Trace, require_count

_BEGIN = re.compile(r"# Begin (TRACE \w+) Data", re.IGNORECASE)
_POINT = re.compile(r"P_\d+[ =]+(\S+?),? (?:, )?(\S+?) ?(?:, )?([kMG]?Hz)")


def read(sheet: Sheet) -> list[Trace] | None:
    if not any(_BEGIN.match(" ".join(row.cells)) for row in sheet.rows if row.cells[0][:1] == "#"):
        return None
    settings, traces, name = Settings(), [], ""
    rows: list[Row] = []
    for row in sheet.rows:
        text = " ".join(row.cells)
        if begin := _BEGIN.match(text):
            name, rows = begin[1], []
        elif not name:
            settings.add([row])
        elif text.startswith("# Data Done"):
            traces.append(_trace(sheet, name, rows, settings))
            name = ""
        elif point := _POINT.fullmatch(text[:200]):
            rows.append(Row(row.line, (point[2], point[1], point[3])))
        elif text.startswith("P_"):
            raise ValueError(f"line {row.line}: expected a level and a frequency, got {text!r:.60}")
    if name:
        raise ValueError(f"{name} has no '# Data Done'; is the file cut?")
    return traces


def _trace(sheet: Sheet, name: str, rows: list[Row], settings: Settings) -> Trace:
    units = {row.cells[2] for row in rows} or {"MHz"}
    if len(units) > 1:
        raise ValueError(f"the frequencies of {name} are in several units")
    if rows:
        require_count(rows, settings.row(["uidatapoints"]))
    # The instrument's numeric codes are not published, except that unit 0 is dBm.
    detector, mode = (settings.text(keys) for keys in (DETECTOR, MODE))
    unit = settings.text(["units"])
    return Trace.from_rows(
        sheet,
        rows,
        units.pop(),
        name=name,
        unit="" if unit[:1].isdigit() else unit,
        usual_unit="dBm" if re.fullmatch(r"0?[.,]?0*", unit) else "",
        bandwidths_hz=settings.hertz(BANDWIDTH, "MHz"),
        detector=f"code {detector}" if detector[:1].isdigit() else detector,
        mode=f"code {mode}" if mode[:1].isdigit() else mode,
    ).centred()
