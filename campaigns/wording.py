"""Results in words, the same in the terminal, in plots and in the report."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

_CASE_PHRASES = {
    "snr_db": "C/N {:g} dB",
    "freq_mhz": "{:g} MHz",
    "doppler_hz": "Doppler {:g} Hz",
    "measure": "{}",
    "criterion": "criterion {}",
    "nets": "{} net(s)",
    "duty_cycle": "duty {:g}",
    "given_offset_khz": "{:+g} kHz",
}
_SCENARIO_PHRASES = {
    "model": "{}",
    "tx_height_m": "tx {:g} m",
    "rx_height_m": "rx {:g} m",
    "freq_mhz": "{:g} MHz",
    "power_w": "{:g} W",
    "tx_gain_dbi": "tx {:g} dBi",
    "rx_gain_dbi": "rx {:g} dBi",
    "noise_dbm": "noise {:g} dBm",
    "time_pct": "{:g} % of time",
    "pol": "{} pol.",
    "ground": "{} ground",
    "eps_r": "permittivity {:g}",
    "sigma_s_m": "{:g} S/m",
    "roughness_m": "roughness {:g} m",
    "delta_n": "delta N {:g}",
    "n0": "N0 {:g}",
    "lat_deg": "latitude {:g}",
    "environment": "{}",
    "loss_1km_db": "{:g} dB at 1 km",
    "exponent": "exponent {:g}",
    "obstacle_radius_m": "radius {:g} m",
    "profile": "{}",
}


def _differences(
    items: Sequence[Mapping[str, Any]], phrases: Mapping[str, str], always: Collection[str] = ()
) -> list[list[str]]:
    """For each item, the phrases that tell it from the others."""
    keys = [key for key in phrases if key in always or len({item.get(key) for item in items}) > 1]
    return [
        [phrases[key].format(item[key]) for key in keys if item.get(key) is not None]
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


def setup_title(case: Any) -> str:
    parts = [f"{case.receiver} receiver", f"{case.injection} injection", f"mask {case.mask}"]
    parts += [case.waveform] * (case.waveform != "noise") + [case.channel] * (
        case.channel != "awgn"
    )
    return f"{case.victim} under {case.interferer} ({', '.join(parts)})"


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
    """Names, with the settings that differ among scenarios of one name."""
    return _scenario_labels([scenario.name for scenario in scenarios], [vars(s) for s in scenarios])


def kilometres(value: float | None) -> str:
    """Three significant digits, never an exponent.

    >>> [kilometres(km) for km in (0.01234, 12.34, 1234.5, None)]
    ['0.0123', '12.3', '1230', 'unbounded']
    """
    if value is None:
        return "unbounded"
    return f"{float(f'{value:.3g}'):f}".rstrip("0").rstrip(".")


def sir_text(row: Mapping[str, Any]) -> str:
    sir_db, low, high = (row[f"required_sir{part}_db"] for part in ("", "_low", "_high"))
    if sir_db is None:
        return "-" if low is None else f"> {low:g}"
    if low is None and row["outcome"] == "none-needed":
        return f"<= {sir_db:g}"
    ends = ("?" if end is None else f"{round(end, 2):g}" for end in (low, high))
    return f"{sir_db:.1f} ({' to '.join(ends)})"


def distance_text(row: Mapping[str, Any]) -> str:
    distance_km, low, high = (row[f"distance{part}_km"] for part in ("", "_low", "_high"))
    if distance_km is None:
        return "-"
    if row["outcome"] == "none-needed":
        return f"< {kilometres(high)}" if high else "0" if high == 0 else "?"
    if low == high:
        return kilometres(distance_km)
    return f"{kilometres(distance_km)} ({kilometres(low)} to {kilometres(high)})"


def distance_table(
    rows: Sequence[Mapping[str, Any]],
) -> tuple[list[str], list[list[str]], list[str], list[str]]:
    """Return the headings, the cells, the settings that all rows share, and the numbered notes."""
    notes: dict[str, int] = {}
    columns = {
        "Victim": [row["victim"] for row in rows],
        "Interferer": [row["interferer"] for row in rows],
        "C/N dB": [f"{row['snr_db']:g}" for row in rows],
        "Measure": [row["measure"] for row in rows],
    }
    shared = []
    optional = {
        "Receiver": [row["receiver"] for row in rows],
        "Injection": [row["injection"] for row in rows],
        "Mask": [row["mask"] for row in rows],
        "Waveform": [row["waveform"] for row in rows],
        "Channel": [
            row["channel"] + (f" {row['doppler_hz']:g} Hz" if row["doppler_hz"] is not None else "")
            for row in rows
        ],
        "Criterion": [row["criterion"] for row in rows],
        "Nets": [str(row["nets"]) for row in rows],
        "Duty": [f"{row['duty_cycle']:g}" for row in rows],
    }
    for heading, cells in optional.items():
        if len(set(cells)) > 1:
            columns[heading] = cells
        elif cells:
            shared.append(f"{heading.lower()} {cells[0]}")
    columns["Offset kHz"] = [
        "" if row["offset_khz"] is None else f"{row['offset_khz']:g}" for row in rows
    ]
    columns["Scenario"] = _row_scenarios(rows)
    columns["SIR dB (95 %)"] = [sir_text(row) for row in rows]
    columns["Distance km (95 %)"] = [distance_text(row) for row in rows]
    columns["Outcome"] = [row["outcome"] for row in rows]
    columns["Notes"] = [
        ",".join(str(notes.setdefault(note, len(notes) + 1)) for note in _notes(row))
        for row in rows
    ]
    table = [list(cells) for cells in zip(*columns.values(), strict=True)]
    return list(columns), table, shared, [f"{number}. {note}" for note, number in notes.items()]


def _row_scenarios(rows: Sequence[Mapping[str, Any]]) -> list[str]:
    # Power and frequency follow from the interferer and the victim, unless a scenario varies them.
    keys = [
        repr((row["scenario"], row["victim"], row["interferer"], row["snr_db"])) for row in rows
    ]
    items = [{**row, "noise_dbm": round(row["wanted_dbm"] - row["snr_db"], 6)} for row in rows]
    labels = _scenario_labels(keys, items)
    return [
        row["scenario"] + label.removeprefix(key)
        for row, key, label in zip(rows, keys, labels, strict=True)
    ]


def _notes(row: Mapping[str, Any]) -> list[str]:
    extrapolated = f"criterion {row['criterion']} is extrapolated, not counted"
    return [extrapolated] * row["extrapolated"] + list(row["warnings"])
