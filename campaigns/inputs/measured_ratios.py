"""Tables of measured protection ratios, and filled-in sheets of a stepped series."""

from pathlib import Path
from typing import Any, NamedTuple

from campaigns.inputs.tables.reader import Column, read_table
from campaigns.inputs.tables.units import MEGAHERTZ, squashed
from campaigns.refusals import located, require_known
from propagation.cautions import Caution

MAX_ROWS = 10_000
_OUTCOMES = ("found", "none-needed", "never-met", "unresolved")
_PASSED = dict.fromkeys(("yes", "y", "true", "1", "pass", "passed", "ok", "ja"), True)
_PASSED |= dict.fromkeys(("no", "n", "false", "0", "fail", "failed", "nej"), False)
_TEXTS = ("receiver", "criterion", "measure", "mask", "waveform", "channel", "reception")
_NOT_NEEDED = ("injection", "net_offsets_khz", "method", "start_s", "end_s")


def _number(name: str, units: dict[str, float], limits: tuple[float, float]) -> Column:
    return Column(name, [], units, required=False, limits=limits)


# The keys are the columns' names in protection-ratios.csv.
_CASE = {
    "victim": Column("victim"),
    "interferer": Column("interferer"),
    "snr_db": Column("snr", ["c/n", "cn"], {"dB": 1}, limits=(-50, 100)),
    **{name: Column(name, required=False) for name in _TEXTS},
    "doppler_hz": _number("doppler", {"Hz": 1}, (0, 1e4)),
    "echo_guard_pct": _number("echo guard", {"pct": 1}, (0, 1e4)),
    "centre_mhz": _number("centre", MEGAHERTZ, (1, 1e5)),
    "offset_khz": _number("offset", {"kHz": 1, "MHz": 1e3, "Hz": 1e-3}, (-1e6, 1e6)),
    "nets": _number("nets", {"": 1}, (1, 100)),
    "duty_cycle": _number("duty cycle", {"": 1}, (1e-9, 1)),
    "noise_dbm": _number("noise", {"dBm": 1}, (-200, 0)),
    "power_w": _number("power", {"W": 1, "kW": 1e3}, (1e-12, 1e9)),
}
_RESULT = {
    **{
        f"required_sir{end}_db": _number(f"required sir {end[1:]}".strip(), {"dB": 1}, (-100, 100))
        for end in ("", "_low", "_high")
    },
    "sir_db": _number("sir", {"dB": 1}, (-100, 100)),
    **{name: Column(name, required=False) for name in ("passed", "outcome", "warnings", "source")},
    "warning_codes": Column("warning codes", required=False),
    "understating_codes": Column("understating codes", required=False),
}


class MeasuredRatio(NamedTuple):
    line: int
    case: dict[str, Any]  # None where the table does not say
    outcome: str
    sir_db: float | None
    low_db: float | None
    high_db: float | None
    warnings: tuple[Caution, ...]


def read_measured_ratios(path: Path) -> list[MeasuredRatio]:
    columns = _CASE | _RESULT
    table = read_table(path, list(columns.values()))
    with located(str(path)):
        if len(table.lines) > MAX_ROWS:
            raise ValueError(f"a table of ratios may have {MAX_ROWS} rows")
        rows = [
            {"line": line} | {key: _cell(table[c.name][n]) for key, c in columns.items()}
            for n, line in enumerate(table.lines)
        ]
        stepped = {"sir", "passed"} <= table.headings.keys()
        if stepped == ("required sir" in table):
            raise ValueError("give either the column required_sir_db, or sir_db and passed")
        found = _from_steps(rows) if stepped else list(map(_from_ratio, rows))
    table.reading(path, "measured ratios").logged()
    if ignored := [name for name in table.ignored if name not in _NOT_NEEDED]:
        warning = Caution(
            f"these columns of {path.name} were ignored: {', '.join(ignored)}",
            code="columns-ignored",
            understates=True,
        )
        found = [each._replace(warnings=(*each.warnings, warning)) for each in found]
    return found


def _cell(value: Any) -> Any:
    """Return a cell's value without the apostrophe that keeps a spreadsheet from running a name."""
    return value.removeprefix("'") or None if isinstance(value, str) else value


def _from_ratio(row: dict[str, Any]) -> MeasuredRatio:
    sir_db, low_db, high_db = (row[f"required_sir{end}_db"] for end in ("", "_low", "_high"))
    outcome = row["outcome"] or "found"
    with located(f"line {row['line']}"):
        require_known("outcome", outcome, _OUTCOMES)
        if (sir_db is None) == (outcome in ("found", "none-needed")):
            needs = "needs a" if sir_db is None else "cannot have a"
            raise ValueError(f"the outcome {outcome} {needs} required_sir_db")
        stated = [db for db in (low_db, sir_db, high_db) if db is not None]
        if stated != sorted(stated):
            raise ValueError("required_sir_db must lie between its low and its high end")
    warnings = _warnings([row])
    if row["source"] == "simulated":
        warnings += (
            Caution(
                "this row says that it was simulated: its results folder also knows the scenarios, "
                "whose power, noise and paths may differ from those used here",
                code="table-was-simulated",
                understates=True,
            ),
        )
    case = {key: row[key] for key in _CASE}
    return MeasuredRatio(row["line"], case, outcome, sir_db, low_db, high_db, warnings)


def _warnings(rows: list[dict[str, Any]]) -> tuple[Caution, ...]:
    return tuple(dict.fromkeys(each for row in rows for each in _row_warnings(row)))


def _parts(cell: str | None) -> list[str]:
    return cell.split(" | ") if cell else []


def _row_warnings(row: dict[str, Any]) -> list[Caution]:
    """Return the warnings that a row holds.

    Codes count only if there is one for each warning, since a person may have edited either.
    """
    texts, codes, understating = (
        _parts(row[key]) for key in ("warnings", "warning_codes", "understating_codes")
    )
    if len(codes) != len(texts):
        return list(map(Caution.of, texts))
    return [
        Caution(text, code=code, understates=code in understating)
        for text, code in zip(texts, codes, strict=True)
    ]


def _from_steps(rows: list[dict[str, Any]]) -> list[MeasuredRatio]:
    """Return each case's ratio, which is the step above the highest that failed.

    A step whose cell under `passed` is empty was not tried.
    """
    cases: dict[tuple, list[dict[str, Any]]] = {}
    for row in rows:
        if row["passed"] is not None:
            if row["passed"].lower() not in _PASSED or row["sir_db"] is None:
                raise ValueError(
                    f"line {row['line']}: passed must be yes or no, beside an sir_db; "
                    f"got {row['passed']!r:.40}"
                )
            labels = (squashed(v) if isinstance(v, str) else v for v in map(row.get, _CASE))
            cases.setdefault(tuple(labels), []).append(row)
    if not cases:
        raise ValueError("the column passed is empty: fill it in with yes or no")
    found = [_threshold({key: steps[0][key] for key in _CASE}, steps) for steps in cases.values()]
    if len(found) > 1 and any(each.low_db is None or each.high_db is None for each in found):
        split = Caution(
            f"the rows make {len(found)} cases; if they are one, give them all the same labels",
            code="steps-split",
            understates=True,
        )
        found = [each._replace(warnings=(*each.warnings, split)) for each in found]
    return found


def _threshold(case: dict[str, Any], steps: list[dict[str, Any]]) -> MeasuredRatio:
    line = steps[0]["line"]
    failed, passed = (
        [step["sir_db"] for step in steps if _PASSED[step["passed"].lower()] == wanted]
        for wanted in (False, True)
    )
    low_db = max(failed, default=None)
    good_db = min((db for db in passed if low_db is None or db > low_db), default=None)
    warnings: tuple[Caution, ...] = ()
    if good_db is None:
        warnings = (
            Caution(
                "the highest step failed: measure again from a higher SIR",
                code="highest-step-failed",
                understates=True,
            ),
        )
    elif low_db is None:
        warnings = (
            Caution(
                "no step failed, so the ratio may be lower: measure down to a lower SIR",
                code="no-step-failed",
            ),
        )
    elif min(passed) <= low_db:
        warnings = (
            Caution(
                "a step passed below one that failed; the higher one counts",
                code="steps-out-of-order",
            ),
        )
    outcome = "unresolved" if good_db is None else "found"
    return MeasuredRatio(line, case, outcome, good_db, low_db, good_db, warnings + _warnings(steps))
