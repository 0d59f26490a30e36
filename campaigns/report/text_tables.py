"""Result tables as text, the same in the terminal and in the report."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from campaigns.report.wording import (
    distance_text,
    row_scenario_labels,
    sir_text,
)
from campaigns.results.cautions import row_notes
from campaigns.results.rounding import kilometres
from propagation.cautions import Caution

Row = Mapping[str, Any]
Columns = dict[str, Callable[[Row], str]]
_MOST_OFFSETS = 3


class TextTable(NamedTuple):
    headings: list[str]
    cells: list[list[str]]
    shared: dict[str, str]  # settings that are the same in every row, and so have no column
    notes: list[str]
    common: Sequence[Caution] = ()  # the notes that apply to all rows


def _number(key: str, form: str = "g") -> Callable[[Row], str]:
    return lambda row: "" if row[key] is None else format(row[key], form)


_CASE: Columns = {
    "Victim": lambda row: row["victim"],
    "Interferer": lambda row: row["interferer"],
    "C/N dB": _number("snr_db"),
    "Measure": lambda row: row["measure"],
}
_IF_VARIED: Columns = {
    "Reception": lambda row: row["reception"] or "",
    "Receiver": lambda row: row["receiver"],
    "Injection": lambda row: row["injection"],
    "Mask": lambda row: row["mask"],
    "Waveform": lambda row: row["waveform"],
    "Channel": lambda row: (
        row["channel"]
        + (f" {row['doppler_hz'] or 0:g} Hz" if row["doppler_hz"] is not None else "")
        + (f" {row['echo_guard_pct'] or 0:g} %" if row["echo_guard_pct"] is not None else "")
    ),
    "Criterion": lambda row: row["criterion"],
    "Nets": _number("nets"),
    "Duty": _number("duty_cycle"),
}


def _offsets(row: Row) -> str:
    nets = (row.get("net_offsets_khz") or "").split()
    if len(nets) > _MOST_OFFSETS:
        return f"{len(nets)} from {nets[0]} to {nets[-1]}"
    return ", ".join(nets) or _number("offset_khz", ".7g")(row)


def _events(row: Row) -> str:
    """Write the events an hour, or their upper limit if the estimate is far below it.

    Such an estimate says only that few events were simulated.

    >>> [_events({"events_per_hour": n, "events_per_hour_high": 1399}) for n in (0.4, 900)]
    ['up to 1399', '900']
    >>> _events({"events_per_hour": 2081, "added_events_per_hour": 189})
    '2081 (189 added)'
    """
    value, high = row["events_per_hour"], row.get("events_per_hour_high")
    if value is None:
        return ""
    if (added := row.get("added_events_per_hour")) is not None:
        return f"{value:.0f} ({added:.0f} added)"
    return f"up to {math.ceil(high)}" if high and high > 10 * value else f"{value:.0f}"


def _table(
    rows: Sequence[Row], results: Mapping[str, Sequence[str]], notes: Sequence[str] = ()
) -> TextTable:
    """Build a table of the columns that tell the cases apart, followed by the results."""
    columns = {
        heading: [cell(row) for row in rows] for heading, cell in (_CASE | _IF_VARIED).items()
    }
    constant = [heading for heading in _IF_VARIED if len(set(columns[heading])) == 1]
    shared = {each.lower(): text for each in constant if (text := columns.pop(each)[0])}
    if len({(row["victim"], row["centre_mhz"]) for row in rows}) > len(
        {row["victim"] for row in rows}
    ):
        columns["MHz"] = [f"{row['centre_mhz']:g}" for row in rows]
    columns["Offset kHz"] = [_offsets(row) for row in rows]
    every = {**columns, **results}
    return TextTable(
        list(every),
        [list(cells) for cells in zip(*every.values(), strict=True)],
        shared,
        list(notes),
    )


def common_notes(rows: Sequence[Row]) -> list[Caution]:
    return [
        note
        for row in rows[:1]
        for note in row_notes(row)
        if all(note in row_notes(r) for r in rows)
    ]


def distance_table(rows: Sequence[Row]) -> TextTable:
    """Build the table of distances. A note that applies to all rows gets no number."""
    common = common_notes(rows)
    numbers: dict[str, int] = {}
    interval = "as measured" if any(row["source"] == "measured" for row in rows) else "95 %"
    results = {
        "Scenario": row_scenario_labels(rows),
        f"SIR dB ({interval})": [sir_text(row) for row in rows],
        f"Distance km ({interval})": [distance_text(row) for row in rows],
        "Outcome": [row["outcome"] for row in rows],
    }
    if any(row["events_per_hour"] is not None for row in rows):
        results["Events/h"] = [_events(row) for row in rows]
    results["Notes"] = [
        ",".join(
            str(numbers.setdefault(note, len(numbers) + 1))
            for note in row_notes(row)
            if note not in common
        )
        for row in rows
    ]
    if not numbers:
        del results["Notes"]
    notes = [f"{number}. {note}" for note, number in numbers.items()]
    return _table(rows, results, notes)._replace(common=common)


def case_table(rows: Sequence[Row]) -> TextTable:
    return _table(rows, {})


def comparison_table(cases: Sequence[Row], distances: Sequence[Row]) -> TextTable:
    """Build the table that compares two results, with the distances of the first scenario."""
    first = distances[:: len(distances) // len(cases)] if distances else []
    results = {
        **{
            f"SIR {side.upper()}": [
                _number(f"required_sir_db_{side}", ".1f")(c) or c[f"status_{side}"] for c in cases
            ]
            for side in "ab"
        },
        "Shift dB": [_number("shift_db", "+.1f")(case) for case in cases],
        **{
            f"km {side.upper()}": [kilometres(d[f"distance_km_{side}"], missing="-") for d in first]
            for side in "ab"
            if first
        },
        "Adjusted p": [f"{case['adjusted_p']:.2g}" for case in cases],
        "Changed": ["YES" if case["changed"] else "no" for case in cases],
    }
    return _table(cases, results)


def published_table(rows: Sequence[Row]) -> TextTable:
    def ours(row: Row) -> str:
        known = isinstance(row["ours_km"], float) and math.isfinite(row["ours_km"])
        return (
            kilometres(row["ours_km"])
            if known
            else "none"
            if row["ours_km"] == "none"
            else row["ours_outcome"]
        )

    labels = (
        "table",
        "victim",
        "scenario",
        "interferer",
        "criterion",
        "measure",
        "nets",
        "sidebands",
    )
    columns: Columns = {label.capitalize(): _number(label, "") for label in labels} | {
        "C/N dB": _number("snr_db"),
        "Published km": _number("distance_km", ""),
        "Other reading km": lambda row: kilometres(row["other_reading_km"], missing=""),
        "Ours km": ours,
        "Published SIR": _number("implied_sir_db", ".1f"),
        "Our SIR": _number("ours_sir_db", ".1f"),
        "Agrees": lambda row: {True: "yes", False: "no", None: "-"}[row["agrees"]],
        "Role": _number("role", ""),
    }
    return TextTable(
        list(columns), [[cell(row) for cell in columns.values()] for row in rows], {}, []
    )
