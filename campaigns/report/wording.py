"""Results in words, the same in the terminal, in plots and in the report."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from campaigns.options.scenario import ScenarioOptions
from campaigns.report.names import plain_name
from campaigns.results.rounding import kilometres

_SETUP_PHRASES = {
    "receiver": "{} receiver",
    "injection": "{} injection",
    "mask": "mask {}",
    "waveform": "{}",
    "channel": "{}",
}
_CASE_PHRASES = _SETUP_PHRASES | {
    "reception": "{} reception",
    "snr_db": "C/N {:g} dB",
    "freq_mhz": "{:g} MHz",
    "doppler_hz": "Doppler {:g} Hz",
    "echo_guard_pct": "echo at {:g} %",
    "measure": "{}",
    "criterion": "criterion {}",
    "nets": "{} net(s)",
    "duty_cycle": "duty {:g}",
    "given_offset_khz": "{:+g} kHz",
}
_SCENARIO_PHRASES = {
    name: option.setting.phrase or f"{name} {{}}"
    for name, option in ScenarioOptions.declared().items()
    if name not in ("profile", "columns")
} | {"profile": "{}"}


def _differences(
    items: Sequence[Mapping[str, Any]], phrases: Mapping[str, str], always: Collection[str] = ()
) -> list[list[str]]:
    """For each item, the phrases that tell it from the others."""
    keys = [key for key in phrases if key in always or len({item.get(key) for item in items}) > 1]
    return [
        [
            phrases[key].format(plain_name(key, item[key]))
            for key in keys
            if item.get(key) is not None
        ]
        for item in items
    ]


def case_labels(
    cases: Sequence[Any], *, always: Collection[str] = (), never: Collection[str] = ()
) -> list[str]:
    items = [
        vars(case)
        | {"given_offset_khz": case.offset_khz if case.offset_choice == "given" else None}
        for case in cases
    ]
    phrases = {key: phrase for key, phrase in _CASE_PHRASES.items() if key not in never}
    return [", ".join(parts) for parts in _differences(items, phrases, always)]


def setup_title(cases: Sequence[Any]) -> str:
    """What cases of one victim and interferer share, apart from what goes without saying."""
    usual = {"waveform": "noise", "channel": "awgn", "nets": 1, "duty_cycle": 1}
    phrases = _SETUP_PHRASES | {key: _CASE_PHRASES[key] for key in ("nets", "duty_cycle")}
    parts = [
        phrase.format(plain_name(key, value))
        for key, phrase in phrases.items()
        for value in [getattr(cases[0], key)]
        if all(getattr(case, key) == value for case in cases) and value != usual.get(key)
    ]
    victim, interferer = (plain_name(k, getattr(cases[0], k)) for k in ("victim", "interferer"))
    return f"{victim} under {interferer}: {', '.join(parts)}".removesuffix(": ")


def _scenario_labels(names: Sequence[str], items: Sequence[Mapping[str, Any]]) -> list[str]:
    labels = list(names)
    for name in set(names):
        places = [n for n, other in enumerate(names) if other == name]
        for place, parts in zip(
            places, _differences([items[n] for n in places], _SCENARIO_PHRASES), strict=True
        ):
            labels[place] = ", ".join([name, *parts])
    return labels


def scenario_labels(scenarios: Sequence[Any]) -> list[str]:
    """Return the scenarios' names, with the settings that differ among those of one name."""
    return _scenario_labels([scenario.name for scenario in scenarios], [vars(s) for s in scenarios])


def distance_with_outcome(distance_km: float | None, outcome: str, uncapped_km: float) -> str:
    """Write a distance with its outcome, and its uncapped value if the horizon limits it.

    >>> distance_with_outcome(419.3, "los-limited", 1234.0)
    '419 km (los-limited; 1230 km uncapped)'
    """
    if distance_km is None:
        return f"not known ({outcome})"
    uncapped = f"; {kilometres(uncapped_km)} km uncapped" if outcome == "los-limited" else ""
    return f"{kilometres(distance_km)} km ({outcome}{uncapped})"


def sir_text(row: Mapping[str, Any]) -> str:
    sir_db, low, high = (row[f"required_sir{part}_db"] for part in ("", "_low", "_high"))
    if sir_db is None:
        return f"> {low:g}" if low is not None else "-" if high is None else f"<= {high:g}"
    if low is None and row["outcome"] == "none-needed":
        return f"<= {sir_db:g}"
    ends = ("?" if end is None else f"{round(end, 2):g}" for end in (low, high))
    return f"{sir_db:.1f} ({' to '.join(ends)})"


def distance_interval(row: Mapping[str, Any]) -> str:
    """Write the interval of a distance, or nothing if it adds nothing to the distance itself."""
    low, high = row["distance_low_km"], row["distance_high_km"]
    return (
        "" if not row["distance_km"] or low == high else f"{kilometres(low)} to {kilometres(high)}"
    )


def distance_text(row: Mapping[str, Any]) -> str:
    distance_km, high, interval = (
        row["distance_km"],
        row["distance_high_km"],
        distance_interval(row),
    )
    if distance_km is None:
        return f"< {kilometres(high)}" if high else "-"
    if row["outcome"] == "none-needed":
        return f"< {kilometres(high)}" if high else "0" if high == 0 else "?"
    return kilometres(distance_km) + (f" ({interval})" if interval else "")


def row_scenario_labels(rows: Sequence[Mapping[str, Any]]) -> list[str]:
    # Power and frequency follow from the interferer and the victim, unless a scenario varies them.
    keys = [
        repr((row["scenario"], row["victim"], row["interferer"], row["snr_db"], row["centre_mhz"]))
        for row in rows
    ]
    items = [
        {
            **row,
            "noise_dbm": round(row["wanted_dbm"] - row["snr_db"] - row.get("stronger_db", 0), 6),
        }
        for row in rows
    ]
    labels = _scenario_labels(keys, items)
    return [
        row["scenario"] + label.removeprefix(key)
        for row, key, label in zip(rows, keys, labels, strict=True)
    ]
