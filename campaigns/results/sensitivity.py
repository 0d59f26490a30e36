"""What moves a distance most: the path, and whatever else the campaign varied."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import protection
from campaigns.definition.scenarios import Scenario
from campaigns.results.answers import Answer
from campaigns.results.path_choices import path_label, with_other_models

_SIMULATED = {
    "receiver": "Receiver",
    "mask": "Mask",
    "injection": "Injection",
    "waveform": "Waveform",
    "channel": "Channel",
    "snr_db": "C/N",
    "measure": "Measure",
}
_FIXED = ("victim", "interferer", "criterion", "nets", "duty_cycle", "freq_mhz", "reception")
_OF_ECHOES = ("doppler_hz", "echo_guard_pct")
_ALWAYS_NAMED = ("receiver", "mask")


class Factor(NamedTuple):
    name: str
    distances_km: dict[str, float]  # by setting; 0 is "none needed"

    @property
    def spread(self) -> float:
        values = self.distances_km.values()
        return max(values) / min(values) if min(values) else math.inf


class Sensitivity(NamedTuple):
    answer: Answer
    scenario: Scenario
    distance_km: float
    factors: list[Factor]  # the widest first
    not_varied: list[str]


def sensitivities(
    cases: Sequence[tuple[Answer, Scenario]], answers: Sequence[Answer]
) -> list[Sensitivity]:
    """Return what moves the distance of each of the cases that has one.

    Distances are taken at the upper end of every ratio's interval.
    """
    usable = [(a, s) for a, s in cases if a.threshold.status == "found" and _km(a, s)]
    return [_around(answer, answers, scenario) for answer, scenario in usable]


def _km(
    answer: Answer, scenario: Scenario, sir_db: float | None = None, **changes: Any
) -> float | None:
    if answer.threshold.status == "none-needed":
        return 0.0
    if sir_db is None:
        found = answer.threshold
        is_bounded = found.status == "found" and math.isfinite(found.high_db)
        sir_db = found.high_db if is_bounded else found.sir_db
    try:
        return protection.distance(
            sir_db=sir_db, **scenario.budget(answer.case) | changes
        ).distance_km
    except ValueError:  # there is no SIR, or the change has left the model's range
        return None


def neighbours(base: Answer, answers: Sequence[Answer], label: str) -> list[Answer]:
    """Return the answers that differ from `base` in this label at most."""
    same = [*_FIXED, *(name for name in _SIMULATED if name != label)]

    def key(answer: Answer) -> list:
        given = answer.case.offset_choice == "given" and label != "measure"
        return [
            *(getattr(answer.case, name) for name in same),
            answer.case.offset_khz if given else None,
        ]

    def has_like_echoes(answer: Answer) -> bool:
        # Only some channels have these settings, so a case without one fits any value.
        pairs = ((getattr(base.case, name), getattr(answer.case, name)) for name in _OF_ECHOES)
        return all(own == other or None in (own, other) for own, other in pairs)

    wanted = key(base)
    return [answer for answer in answers if key(answer) == wanted and has_like_echoes(answer)]


def _around(base: Answer, answers: Sequence[Answer], scenario: Scenario) -> Sensitivity:
    factors = []
    for name, settings in _settings(base, answers, scenario):
        known = {label: km for label, km in settings.items() if km is not None}
        if len(known) > 1:
            factors.append(Factor(name, known))
    missing = [label for label in _ALWAYS_NAMED if len(neighbours(base, answers, label)) < 2]
    factors.sort(key=lambda factor: -factor.spread)
    return Sensitivity(base, scenario, _km(base, scenario) or 0.0, factors, missing)


def _settings(
    base: Answer, answers: Sequence[Answer], scenario: Scenario
) -> Iterator[tuple[str, dict[str, float | None]]]:
    for label, name in _SIMULATED.items():
        unit = " dB" if label == "snr_db" else ""
        yield (
            name,
            {
                f"{getattr(a.case, label)}{unit}": _km(a, scenario)
                for a in neighbours(base, answers, label)
            },
        )
    budget = scenario.budget(base.case)
    yield (
        "Path model",
        {path_label(each): _km(base, each) for each in with_other_models(scenario)},
    )
    for name, key, unit, factor in (
        ("Power", "power_w", "W", 10),
        ("Transmitter height", "tx_height_m", "m", 2),
    ):
        values = budget[key] / factor, budget[key] * factor
        yield name, {f"{value:g} {unit}": _km(base, scenario, **{key: value}) for value in values}
    ends = {"low": base.threshold.low_db, "high": base.threshold.high_db}
    name = "Measured range" if base.measured else "95 % interval"
    yield name, {label: _km(base, scenario, sir_db) for label, sir_db in ends.items()}
