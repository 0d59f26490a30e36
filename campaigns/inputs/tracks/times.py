"""The times of a track's points, in the forms that loggers write."""

import datetime
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from campaigns.inputs.tables.headers import SPARE
from campaigns.inputs.tables.reader import Column, ReadTable, Row
from campaigns.inputs.tables.units import words

_CLOCK = re.compile(
    r"(\d{1,3}):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?Z?(?: ?([AP])M)?", re.IGNORECASE
)
_PACKED_CLOCK = re.compile(r"([01]?\d|2[0-3]|)([0-5]\d)([0-5]\d(?:\.\d+)?)")
_YEAR_LAST = re.compile(r"(\d\d?)([./-])(\d\d?)\2(\d{4})")
_YEAR_FIRST = re.compile(r"(\d{4})[./-](\d\d?)[./-](\d\d?)")
_EPOCH = re.compile(r"([1-3]\d{9})(?:(\d{3})|(\.\d+))?")  # 2001 to 2096, in s or ms
_NAMES = ["timestamp", "datetime", "date time", "tid", "zeit", "uhrzeit", "utc", "when"]
_ZONES = ["utc", "gps", "local", "lcl"]
_MOMENT = Column(
    "time", _NAMES, required=False, qualifiers=[*_ZONES, "iso", "z", "unix", "epoch", "base"]
)
_DATE = Column("date", ["day", "datum"], required=False, qualifiers=_ZONES)
_ELAPSED = Column(
    "elapsed",
    ["time", "t", "tid"],
    {"s": 1, "sec": 1, "seconds": 1, "min": 60, "minutes": 60, "h": 3600, "hours": 3600}
    | dict.fromkeys(["ms", "millisecond", "milliseconds"], 1e-3),
    required=False,
    qualifiers=["unix", "epoch"],
)
COLUMNS = (_MOMENT, _ELAPSED, _DATE)


def rename(names: list[str], headings: Sequence[str], rows: Sequence[Row]) -> None:
    """Rename each heading of a time as a moment or as an elapsed count.

    Of several moments, the one that says most is taken.
    """
    worth = {}
    for n, heading in enumerate(headings):
        if _ELAPSED.match(heading).unit in map(str.lower, _ELAPSED.units):
            names[n] = f"elapsed {_ELAPSED.match(heading).unit}"
        elif _MOMENT.match(heading).rank:
            cell = next((row.cell(n) for row in rows if row.cell(n)), "")
            has_date = bool(_YEAR_FIRST.match(cell) or _YEAR_LAST.match(cell)) and ":" in cell
            is_universal = bool({"utc", "gps"} & set(words(heading).split()))
            worth[n] = has_date, bool(_EPOCH.fullmatch(cell)), ":" in cell, is_universal
    for n, own in worth.items():
        names[n] = "timestamp" if own == max(worth.values()) else SPARE


class Times(NamedTuple):
    seconds: np.ndarray  # NaN where there is none
    faults: dict[int, str]  # by the row's index, where there is text that is no time
    kinds: list[str]  # two of different kinds cannot be compared


def read_times(table: ReadTable) -> Times:
    if "elapsed" in table:
        return Times(np.array(table["elapsed"], float), {}, [""] * len(table.lines))
    if "time" not in table:
        raise ValueError("a track needs times: a column time, or one such as time_s or time_min")
    texts, found = _with_dates(table), Times(np.full(len(table.lines), np.nan), {}, [])
    day_first = _has_day_first(texts)
    for n, text in enumerate(texts):
        kind = ""
        try:
            if text:
                found.seconds[n], kind = _moment(text, day_first)
        except ValueError:
            found.faults[n] = (
                f"{text!r:.40} is no time; write 2026-05-17T14:05:00 or 14:05:00, or head a count "
                "of seconds time_s"
            )
        found.kinds.append(kind)
    return found


def _with_dates(table: ReadTable) -> list[str]:
    """Return the text of each row's time, with its date if the track has several dates.

    A workbook gives its dates a time of midnight, which is removed.
    """
    dates = [(date or "").removesuffix(" 00:00:00") for date in table["date"]]
    texts, is_one_day = [], len(set(filter(None, dates))) <= 1
    # Four digits alone may be hours and minutes, or minutes and seconds after midnight.
    has_hours = any(re.match(r"\d{5}", text or "") for text in table["time"])
    for text, date in zip(table["time"], dates, strict=True):
        text = text or ""
        if date and has_hours and (packed := _PACKED_CLOCK.fullmatch(text)):
            text = f"{packed[1] or 0}:{packed[2]}:{packed[3]}"
        texts.append(f"{date} {text}" if _CLOCK.fullmatch(text) and not is_one_day else text)
    return texts


def _has_day_first(texts: Sequence[str]) -> bool:
    """Return whether the day comes before the month in the dates that end in their year.

    It does in dates with points. With other marks a number over 12 must show it, if it matters.
    """
    dates = {found.groups() for text in texts if (found := _YEAR_LAST.match(text))}
    if any(int(second) > 12 for _, _, second, _ in dates):
        return False
    if len(dates) > 1 and all(mark != "." and int(first) <= 12 for first, mark, *_ in dates):
        first, mark, second, year = min(dates)
        raise ValueError(
            f"in {first}{mark}{second}{mark}{year} the day could come first or second; write the "
            "dates as 2026-05-17"
        )
    return True


def _moment(text: str, day_first: bool) -> tuple[float, str]:
    if clock := _CLOCK.fullmatch(text):
        return _clock_s(clock), "clock"
    if epoch := _EPOCH.fullmatch(text):
        return float(epoch[1] + (f".{epoch[2]}" if epoch[2] else epoch[3] or "")), "zone"
    if ":" not in text and "T" not in text:  # a bare number could pass for a date
        raise ValueError
    if date := _YEAR_LAST.match(text):
        day, month = (date[1], date[3]) if day_first else (date[3], date[1])
        text = f"{date[4]}-{month}-{day}{text[date.end() :]}"
    text = text.removesuffix(" UTC")
    if date := _YEAR_FIRST.match(text):
        midnight = datetime.datetime(int(date[1]), int(date[2]), int(date[3]), tzinfo=datetime.UTC)
        rest = text[date.end() :]
        if not rest.endswith("Z") and (clock := _CLOCK.fullmatch(rest.lstrip("T, "))):
            return midnight.timestamp() + _clock_s(clock), "no zone"
        text = f"{midnight.date().isoformat()}{rest}"
    moment = datetime.datetime.fromisoformat(text)
    kind = "zone" if moment.tzinfo else "no zone"
    return moment.replace(tzinfo=moment.tzinfo or datetime.UTC).timestamp(), kind


def _clock_s(clock: re.Match[str]) -> float:
    hours = int(clock[1])
    if clock[4]:
        hours = hours % 12 + (12 if clock[4].upper() == "P" else 0)
    return 3600 * hours + 60 * int(clock[2]) + float((clock[3] or "0").replace(",", "."))
