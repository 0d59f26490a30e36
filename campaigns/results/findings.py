"""One distance to plan with for each victim, interferer and scenario, and what surrounds it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import protection
from campaigns.definition.scenarios import Scenario
from campaigns.results.answers import Answer
from campaigns.results.cautions import OPEN_ENDED, row_notes
from campaigns.results.path_choices import with_other_models
from campaigns.results.rounding import kilometres, rounded_up
from campaigns.results.rows import Row, distance_row
from campaigns.results.sensitivity import neighbours
from propagation.cautions import Caution
from propagation.model import SETTINGS_IGNORED

_SAME_BUT_MEASURE = (
    *("snr_db", "receiver", "mask", "waveform", "injection", "channel", "doppler_hz"),
    *("echo_guard_pct", "criterion", "nets", "duty_cycle", "freq_mhz", "reception"),
)
_NEAR_SHARE = 0.7


@dataclass(frozen=True, kw_only=True)
class Finding:
    """The distance to plan with for one victim, interferer and scenario.

    `row` is that of the case that needs most. With `unknown` cases, more may be needed.
    """

    answer: Answer
    scenario: Scenario
    row: Row
    plan_km: float | None  # the upper end of its interval, rounded up
    counted: list[Answer]  # the cases that it was chosen among
    parked: list[Answer]  # left out, since they stand in for hops that were also simulated in time
    unknown: int  # cases for which no distance is known to suffice
    understated: bool  # some case is, by an extrapolated criterion or by rare losses of lock
    others_warn: list[Caution]  # of cases that come so near that their warnings may decide
    never_met: int  # cases that fail without the interferer

    @cached_property
    def warnings(self) -> tuple[Caution, ...]:
        """The warnings about the choice among the cases, the chosen one, and those near it."""
        others = map(in_another_case, self.others_warn)
        return (*_choice_warnings(self), *row_notes(self.row), *others)


def in_another_case(warning: Caution) -> Caution:
    return warning.reworded(f"in another case, {warning}")


def _choice_warnings(found: Finding) -> list[Caution]:
    warnings = []
    if found.unknown and len(found.counted) > 1:
        text = f"for {found.unknown} of the cases no distance is known to be enough"
        warnings.append(Caution(text, code="cases-unknown", understates=True))
    if found.never_met and found.row["outcome"] != "never-met":
        text = f"{found.never_met} case(s) fail on noise alone, and are left out"
        warnings.append(Caution(text, code="cases-never-met"))
    parked_km = [longest_km(distance_row(a, found.scenario)) or 0 for a in found.parked]
    if max(parked_km, default=0) > (found.plan_km or 0):
        most = kilometres(rounded_up(max(parked_km)))
        text = f"this is for real hopping; with longer stays it needs up to {most} km"
        warnings.append(Caution(text, code="longer-stays", understates=True))
    if not found.answer.measured and not any("lock" in a.case.burst_bits for a in found.counted):
        text = "no receiver here can lose lock; a real one may need several times the distance"
        warnings.append(Caution(text, code="lock-not-simulated", understates=True))
    return warnings


def findings(answers: Sequence[Answer], scenarios: Sequence[Scenario]) -> list[list[Finding]]:
    """Return for each victim and interferer one finding for each name among the scenarios."""
    pairs: dict[tuple[str, str], list[Answer]] = {}
    for answer in answers:
        pairs.setdefault((answer.case.victim, answer.case.interferer), []).append(answer)
    names = list(dict.fromkeys(scenario.name for scenario in scenarios))
    return [
        [_finding(group, [s for s in scenarios if s.name == name]) for name in names]
        for group in pairs.values()
    ]


def _finding(answers: Sequence[Answer], scenarios: Sequence[Scenario]) -> Finding:
    def labels(answer: Answer) -> tuple:
        return tuple(getattr(answer.case, name) for name in _SAME_BUT_MEASURE)

    hopping = {labels(answer) for answer in answers if answer.case.odds}

    def stands_in(answer: Answer) -> bool:
        case = answer.case
        return not case.odds and case.offset_choice != "given" and labels(answer) in hopping

    counted = [answer for answer in answers if not stands_in(answer)]
    rows = [(distance_row(a, s), a, s) for a in counted for s in scenarios]
    served = [each for each in rows if each[0]["outcome"] != "never-met"]
    row, answer, scenario = max(served or rows, key=lambda each: _rank(each[0]))
    most_km = longest_km(row)
    return Finding(
        answer=answer,
        scenario=scenario.for_case(answer.case),
        row=row,
        plan_km=None if most_km is None else rounded_up(most_km),
        counted=counted,
        parked=[answer for answer in answers if stands_in(answer)],
        unknown=len({id(a) for each, a, _ in served if upper_km(each) is None}),
        understated=any(text.code in OPEN_ENDED for _, a, _ in served for text in a.warnings),
        others_warn=list(
            dict.fromkeys(
                text
                for each, a, _ in served
                for text in a.warnings
                if text not in row["warnings"]
                and (
                    text.code in OPEN_ENDED
                    or (longest_km(each) or 0) > _NEAR_SHARE * (most_km or 0)
                )
            )
        ),
        never_met=len({id(a) for each, a, _ in rows if each["outcome"] == "never-met"}),
    )


def upper_km(row: Row) -> float | None:
    """The distance that is known to suffice. A measured ratio may come without a range."""
    if row["source"] == "measured" and row["required_sir_high_db"] is None:
        return row["distance_km"] if row["outcome"] != "none-needed" else None
    return row["distance_high_km"]


def longest_km(row: Row) -> float | None:
    known = (upper_km(row), row["distance_km"] or None, row["distance_low_km"] or None)
    return next((km for km in known if km is not None), None)


def _rank(row: Row) -> tuple[float, float]:
    most_km = longest_km(row)
    return -1 if most_km is None else most_km, row["uncapped_km"] or 0


def by_receiver(found: Finding) -> list[tuple[str, float | None]]:
    """Return the estimated distance of the finding's case with each receiver."""
    alike = neighbours(found.answer, found.counted, "receiver")
    return [(a.case.receiver, distance_row(a, found.scenario)["distance_km"]) for a in alike]


def by_path_model(found: Finding) -> list[tuple[Scenario, float]]:
    """Return the finding's estimated distance by its own path model and by the others.

    Another model is listed only if it is valid at its distance.
    """
    threshold, distances = found.answer.threshold, []
    for scenario in with_other_models(found.scenario) if threshold.status == "found" else ():
        try:
            each = protection.distance(
                sir_db=threshold.sir_db, **scenario.budget(found.answer.case)
            )
        except ValueError:  # the model cannot take this path
            continue
        valid = all(warning.code == SETTINGS_IGNORED for warning in each.warnings)
        if each.distance_km and (valid or scenario is found.scenario):
            distances.append((scenario, each.distance_km))
    return distances
