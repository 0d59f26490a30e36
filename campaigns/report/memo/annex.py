"""All that an engineer needs to redo the memo's figures."""

import shlex
from collections.abc import Mapping, Sequence
from pathlib import PurePath
from typing import Any

from campaigns.inputs.readings import Reading
from campaigns.report.basis_text import basis_rows
from campaigns.report.memo import words
from campaigns.report.memo.blocks import Block, Heading, Items, Picture, Table, Verbatim
from campaigns.report.names import plain_name
from campaigns.results.assessment import Assessment
from propagation.cautions import Caution

_ROLES = {
    "farthest": "The farthest place that is affected, as asked",
    "nearest-the-limit": "The protected place with least to spare",
}
_LISTENER = {
    "victim": "System",
    "freq_mhz": "Frequency, MHz",
    "rx_height_m": "Antenna height, m",
    "rx_gain_dbi": "Antenna gain, dBi",
    "feeder_loss_db": "Cable loss, dB",
    "building_loss_db": "Wall loss, dB",
    "building_sigma_db": "Its standard deviation, dB",
    "front_to_back_db": "Rejection from behind, dB",
    "noise_dbm": "Noise at the input, dBm",
    "min_snr_db": "C/N that the plan asks, dB",
    "min_median_dbuv_m": "Least median field, dBµV/m",
    "location_sigma_db": "Scatter over locations, dB",
    "location_pct": "Locations that the plan serves, %",
    "least_served_pct": "Locations that must stay served, %",
    "channel": "Fading channel",
    "receivers": "Receivers",
    "criterion": "Criterion",
}
_PATH = {
    "distance_km": "Distance, km",
    "height_m": "Height above the ground, m",
    "model": "Path model",
    "eirp_dbm": "Radiated power, dBm",
    "loss_db": "Less the path loss, with the antenna's pattern, dB",
    "allowance_db": "For standing nearer than the judged position, dB",
    "rx_gain_db": "Receiving antenna, cable and walls, dB",
    "level_dbm": "Median level at the input, dBm",
    "ratio_db": "Protection ratio for one net, dB",
    "margin_db": "Margin at the median location, dB",
}
_MOST_COLUMNS = 5
_METHOD = (
    "Each net is taken at the position where it harms a place most, and all nets on the air "
    "together. Each signal scatters over a place's locations by itself. A location is served if it "
    "has the plan's C/N, and the nets' shares of the allowed dropouts add up to at most one.",
    "Each receiver is judged by itself, and the one that fares worst decides. Its ratio is the "
    "upper end of the 95 % interval, interpolated to the location's own C/N. Where cold starts "
    "fail there, the ratio for finding the station holds. A ratio is raised wherever a weaker "
    "broadcast would otherwise bear more interference than a stronger one.",
    "A radio that stays beside a channel arrives as noise, by its mask and through the receiver's "
    "selectivity. It takes the ratio against white noise, less the share that leaks in.",
    "The allowed fall of one point in the share of locations is an assumption, recalled from "
    "planning practice.",
)


def annex(result: Assessment, curves: Sequence[Picture], case_text: str | None) -> list[Block]:
    blocks: list[Block] = [Heading("Annex", new_page=True)]
    if result.warnings:
        blocks += [Heading("Cautions", 3), cautions(result.warnings)]
    blocks += [Heading("Method", 3), Items(_METHOD), Heading("Listeners", 3), *_listeners(result)]
    if case_text is not None:
        blocks += [Heading("Radios", 3), _radios(result)]
    blocks += [Heading("Link budget", 3), *_budgets(result)]
    blocks += [Heading("Protection ratios", 3), ratios_table(result), *curves]
    facts = [row for row in basis_rows(result.basis) if row[0] != "Options"]
    blocks += [Heading("Basis and inputs", 3), Table(("Fact", "Value"), facts)]
    if result.inputs:
        blocks += [Heading("How the files were read", 3), readings_table(result.inputs)]
    blocks += [Heading("Command", 3), Verbatim(command_line(result.basis.options or {}))]
    if case_text is not None:
        blocks += [Heading("Case file", 3), Verbatim(case_text)]
    return blocks


def cautions(warnings: Sequence[Caution]) -> Items:
    ordered = sorted(warnings, key=lambda each: not each.understates)
    return Items(
        [f"{each}{' (the harm may be greater)' if each.understates else ''}." for each in ordered]
    )


def readings_table(readings: Sequence[Reading]) -> Table:
    def used(reading: Reading) -> str:
        taken = (
            f"{each.quantity} from {each.source!r}" + (f", in {each.unit}" if each.unit else "")
            for each in reading.taken
            if not each.quantity[-1].isdigit()  # A pattern has a column for each of its angles.
        )
        return "; ".join([*taken, *reading.notes])

    rows = [
        (PurePath(each.file).name, each.layout, used(each), ", ".join(each.ignored) or "nothing")
        for each in readings
    ]
    return Table(("File", "Read as", "Used", "Left unused"), rows)


def command_line(options: Mapping[str, Any]) -> str:
    """Return the `coexsim assess` command that has these options.

    >>> command_line({"case": "my case.toml", "no_library": True, "receivers": ["sdr", "aware"]})
    "coexsim assess 'my case.toml' --no-library --receiver sdr --receiver aware"
    """
    parts = ["coexsim", "assess"]
    for name, value in sorted(options.items(), key=lambda each: each[0] != "case"):
        flag = "--receiver" if name == "receivers" else f"--{name.replace('_', '-')}"
        if name == "case":
            parts.append(f"./{value}" if value.startswith("-") else value)
        elif isinstance(value, bool):
            parts += [flag] if value else []
        else:
            for each in value if isinstance(value, list) else [value]:
                parts += [flag, f"{each:.12g}" if isinstance(each, float) else str(each)]
    return shlex.join(parts)


def _cell(value: Any) -> str:
    if isinstance(value, list):
        return ", ".join(value)
    if isinstance(value, float):
        return f"{value + 0.0:.3f}".rstrip("0").rstrip(".") if abs(value) >= 5e-4 else "0"
    return "" if value is None else str(value)


def _side_by_side(
    labels: Mapping[str, str], columns: Sequence[tuple[str, Mapping[str, Any]]], digits: int = 2
) -> list[Block]:
    def cell(key: str, value: Any) -> str:
        exact = key in ("freq_mhz", "distance_km")
        return _cell(round(value, digits) if isinstance(value, float) and not exact else value)

    return [
        Table(
            ["", *(name for name, _ in some)],
            [[label, *(cell(key, own[key]) for _, own in some)] for key, label in labels.items()],
        )
        for start in range(0, len(columns), _MOST_COLUMNS)
        for some in [columns[start : start + _MOST_COLUMNS]]
    ]


def _listeners(result: Assessment) -> list[Block]:
    labels, unit = dict(_LISTENER), "People" if result.unit == "people" else "km²"
    if result.unit:
        labels |= {"covered": f"{unit} covered", "lost": f"{unit} affected as asked"}
        labels["lost_with_conditions"] = f"{unit} affected with the conditions"
    columns = [(f"{each['service']}, {each['reception']}", each) for each in result.audiences]
    return _side_by_side(labels, columns)


def _radios(result: Assessment) -> Table:
    def nets(radio: Mapping[str, Any]) -> str:
        others = words.joined(radio["shares_net_with"])
        return f"1, with {others}" if others else str(radio["nets"])

    headings = (
        "Name",
        "Emitter",
        "Radios",
        "Nets",
        "Hours",
        "W",
        "dBi",
        "Top m",
        "Judged at",
        "Model",
    )
    rows = [
        [
            each["name"],
            f"{words.emitter(each)}, {words.frequencies(each)}, mask {each['mask']}, on for "
            f"{words.percent(each['duty_cycle'])}",
            str(each["count"]),
            nets(each),
            *(
                _cell(round(float(each[k]), 2))
                for k in ("hours", "power_w", "gain_dbi", "height_m")
            ),
            f"{each['positions']} ({each['placing']}{words.moved(each['moved_km'])})",
            each["model"],
        ]
        for each in result.radios
    ]
    return Table(headings, rows)


def _budgets(result: Assessment) -> list[Block]:
    if lines := result.budget:
        rows = [(line.item, f"{line.value:.2f}", line.unit) for line in lines]
        totals = [number for number, line in enumerate(lines) if line.total]
        return [Table(("Item", "Value", "Unit"), rows, totals)]
    blocks: list[Block] = []
    for place in result.place_budgets or ():
        name = f"{place['name']}, at " if place["name"] else ""
        at = f"{name}{place['lat_deg']:.4f}, {place['lon_deg']:.4f}"
        blocks += place_budget(f"{_ROLES[place['role']]}: {at}", place)
    return blocks


def place_budget(subject: str, place: Mapping[str, Any]) -> list[Block]:
    text = (
        f"{subject}, for {place['service']}, {place['reception']}. The median wanted level is "
        f"{place['wanted_dbm']:.2f} dBm, at a C/N of {place['snr_db']:.2f} dB. The share of "
        f"its locations that is served falls from {place['served_pct']:.2f} to "
        f"{place['still_served_pct']:.2f} %, and must stay at {place['least_served_pct']:g} %. "
        "Each radio is at its worst position."
    )
    columns = [
        (each["radio"], each | {"at": f"{each['lat_deg']:.4f}, {each['lon_deg']:.4f}"})
        for each in place["radios"]
    ]
    return [text, *_side_by_side({"at": "Position"} | _PATH, columns)]


def ratios_table(result: Assessment) -> Table:
    def db(value: float | None) -> str:
        return "" if value is None else f"{value:.1f}"

    def interval(row: Mapping[str, Any]) -> str:
        if row["outcome"] != "found":
            return plain_name("outcome", row["outcome"])
        low = db(row["required_sir_low_db"]) or "under"
        return f"{low} to {db(row['required_sir_high_db']) or 'more'}"

    headings = ("System", "Channel", "Interferer", "Nets", "Receiver", "C/N dB", "Criterion")
    rows = [
        [
            *(str(row[key]) for key in ("victim", "channel", "interferer", "nets", "receiver")),
            db(row["snr_db"]),
            row["criterion"],
            "" if row["allowed_per_hour"] is None else words.rough(row["allowed_per_hour"]),
            db(row["required_sir_db"]),
            interval(row),
            row["source"],
        ]
        for row in result.ratios
    ]
    return Table((*headings, "Allowed an hour", "SIR dB", "95 %", "From"), rows)
