"""The findings in plain words, for the report's first page and for the terminal."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from campaigns.report.memo import words
from campaigns.report.names import criterion_words, plain_name
from campaigns.results.finding_rows import finding_row
from campaigns.results.findings import Finding, by_path_model, by_receiver, in_another_case
from campaigns.results.path_choices import path_label
from campaigns.results.rounding import kilometres
from propagation.cautions import Caution
from propagation.registry import MODELS

_OTHER_SCENARIOS = 3


class Spread(NamedTuple):
    name: str
    distances_km: list[float]
    text: str
    is_open: bool = False  # It has no upper end.


def title(found: Finding) -> str:
    victim, interferer = (plain_name(k, found.row[k]) for k in ("victim", "interferer"))
    return f"{victim} under {interferer}"


def figure(found: Finding) -> str:
    row = finding_row(found)
    if row["plan_km"] is None:
        return "no reception" if row["outcome"] == "never-met" else "not known"
    return f"{'over ' if row['lower_limit'] else ''}{kilometres(row['plan_km'])} km"


def terms(found: Finding) -> list[str]:
    """Return the terms of the figure that a reader would not take for granted."""
    case, scenario = found.answer.case, found.scenario
    place = f"{case.offset_khz:+g} kHz from" if case.offset_khz else "at"
    parts = [
        (case.offset_choice == "given", f"{place} the channel's centre"),
        (case.nets != 1, f"{case.nets} nets"),
        (case.duty_cycle != 1, f"sending {100 * case.duty_cycle:g} % of the time"),
        (case.measure == "mean", "on a time average"),
        (scenario.tx_gain_dbi, f"{scenario.tx_gain_dbi:+g} dBi at the radio"),
        (scenario.rx_gain_dbi, f"{scenario.rx_gain_dbi:+g} dBi at the receiver"),
        (scenario.stronger_db, f"with the broadcast {scenario.stronger_db or 0:g} dB stronger"),
    ]
    return [text for applies, text in parts if applies]


def sentence(found: Finding) -> str:
    row = finding_row(found)
    victim = plain_name("victim", row["victim"])
    interferer = plain_name("interferer", row["interferer"])
    if row["outcome"] == "never-met":
        return f"{victim} is too weak here to be received, even without {interferer}."
    radio = ", ".join(
        [f"{interferer} at {row['power_w']:g} W", f"{row['tx_height_m']:g} m up", *terms(found), ""]
    ).rstrip()
    if row["outcome"] == "unresolved":
        return f"These results do not show how far {radio} must stay from {victim} receivers."
    if row["lower_limit"]:
        return (
            f"{radio} must stay {figure(found)} from {victim} receivers; how much more is "
            "not known."
        )
    if row["outcome"] == "los-limited":
        return f"Keep {radio} below the horizon of {victim} receivers: {figure(found)} away."
    if row["outcome"] == "none-needed":
        return (
            f"{radio} keeps {victim} within the criterion from {figure(found)} outwards; nearer "
            "was not tested."
        )
    return f"Keep {radio} at least {figure(found)} from {victim} receivers."


def listener(found: Finding) -> str:
    """Who the figure protects, and how many dropouts they still have."""
    row, case = found.row, found.answer.case
    how = f" {words.reception(case.reception)}" if case.reception else ""
    text = (
        f"The radio is {row['tx_height_m']:g} m above the ground, and the listener's antenna "
        f"{row['rx_height_m']:g} m. The listener has a {plain_name('victim', case.victim)} "
        f"receiver{how}, and no stronger a broadcast than is stated below."
    )
    if found.plan_km is None:
        return text
    if (hourly := row.get("events_per_hour")) is None or not math.isfinite(hourly):
        return f"{text} These results do not count the dropouts that the criterion allows."
    if not hourly:
        return f"{text} No dropout was counted at the criterion's limit."
    return f"{text} At the criterion's limit, the dropouts are about {words.rough(hourly)} an hour."


def choice(found: Finding) -> str:
    """How the figure was chosen."""
    row, count = found.row, len(found.counted)
    if found.plan_km is None:
        return ""
    end = "measured range" if found.answer.measured else "95 % interval"
    flat = bool(MODELS[row["model"]].terrain_loss_db) and not found.scenario.profile
    channel = row["channel"] or ""
    among = f"the most demanding of {count} cases" if count > 1 else "the only case"
    text = f"It is {among}: the {plain_name('receiver', row['receiver'])} receiver, with a signal "
    text += (
        f"{row['snr_db'] + (found.scenario.stronger_db or 0):g} dB above its noise"
        f"{'' if channel in ('', 'awgn') else f' in channel {channel}'}, for "
        f"{criterion_words(row['criterion'], row['victim'])}"
    )
    text += f". The path is by {path_label(found.scenario)}{', without hills' if flat else ''}. "
    bounded = row["distance_high_km"] is not None
    return text + (f"The figure is the upper end of the {end}, rounded up." if bounded else "")


def cautions(found: Finding, said: Sequence[Caution] = ()) -> list[Caution]:
    """Return a finding's cautions, less those that are `said` already of any case."""
    original = {in_another_case(each): each for each in found.others_warn}
    return [each for each in finding_row(found)["warnings"] if original.get(each, each) not in said]


def spreads(found: Finding, names: Sequence[str] | None = None) -> list[Spread]:
    row, found_spreads = found.row, []
    ends = [km for km in (row["distance_low_km"], row["distance_high_km"]) if km]
    if row["distance_km"] and (ends or not found.answer.measured):
        name = "Measured range" if found.answer.measured else "Chance (95 %)"
        low, high = (kilometres(row[f"distance_{e}_km"] or 0) or 0 for e in ("low", "high"))
        is_open = row["distance_high_km"] is None
        text = f"from {low} km, with no upper end" if is_open else f"{low} to {high} km"
        found_spreads.append(Spread(name, [row["distance_km"], *ends], text, is_open))
    receivers = [(plain_name("receiver", name), km) for name, km in by_receiver(found)]
    models = [(path_label(scenario), km) for scenario, km in by_path_model(found)]
    for name, labelled in ("Receivers", receivers), ("Path models", models):
        known = sorted((km, label) for label, km in labelled if km is not None)
        parts = [f"{kilometres(km) or 0} km ({label})" for km, label in known]
        text = f"{parts[0]} to {parts[-1]}" if len(parts) > 1 else "only one was tried in this case"
        if row["distance_km"] and known:
            found_spreads.append(Spread(name, [km for km, _ in known], text))
    return [each for each in found_spreads if names is None or each.name in names]


def leading(by_scenario: Sequence[Finding]) -> list[Finding]:
    """Return the first scenario, and of the others those that need most, in their own order."""

    def needed_km(found: Finding) -> float:
        return math.inf if found.plan_km is None else found.plan_km

    longest = sorted(by_scenario[1:], key=needed_km, reverse=True)[:_OTHER_SCENARIOS]
    return [each for n, each in enumerate(by_scenario) if not n or any(each is x for x in longest)]


def other_terms(found: Finding, first: Finding) -> list[str]:
    """Return all of a finding's terms, or none if they are those of the first scenario."""
    return [] if terms(found) == terms(first) else terms(found)


def card(by_scenario: Sequence[Finding], said: Sequence[Caution]) -> dict[str, Any]:
    """Return the contents of the report's card for one victim and interferer.

    The places on its bars are in per cent of a logarithmic axis.
    """
    found, bars = by_scenario[0], spreads(by_scenario[0])
    every_km = [km for bar in bars for km in (*bar.distances_km, found.plan_km) if km] or [1]
    left, right = math.log(min(every_km) / 1.25), math.log(max(every_km) * 1.25)
    left = min(left, right - math.log(10))

    def place(km: float) -> float:
        return round(100 * (math.log(km) - left) / (right - left), 1) if km else 0.0

    ticks = [m * 10.0**n for n in range(-6, 13) for m in (1, 2, 5)]
    ticks = [km for km in ticks if 3 < place(km) < 97]
    return {
        "title": title(found),
        "figure": figure(found),
        "scenario": found.scenario.name,
        "sentence": sentence(found),
        "listener": listener(found),
        "choice": choice(found),
        "cautions": cautions(found, said),
        "bars": [
            (bar.name, sorted(map(place, bar.distances_km)), bar.text, bar.is_open) for bar in bars
        ],
        "mark": place(found.plan_km) if found.plan_km else None,
        "ticks": [(place(km), kilometres(km)) for km in ticks[:: -(-len(ticks) // 7) or 1]],
        "others": [
            (
                each.scenario.name,
                figure(each),
                ", ".join([path_label(each.scenario), *other_terms(each, found)]),
                cautions(each, [*said, *cautions(found)]),
            )
            for each in leading(by_scenario)[1:]
        ],
        "more": len(by_scenario) - len(leading(by_scenario)),
    }


def shared_cautions(found: Sequence[Sequence[Finding]]) -> list[Caution]:
    """Return the cautions that every figure has, which are said only once."""
    each = [cautions(one) for by_scenario in found for one in leading(by_scenario)]
    return [text for first in each[:1] for text in first if all(text in other for other in each)]
