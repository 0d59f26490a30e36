"""The rows of the result tables. A value that does not exist is None."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import protection
from campaigns.definition.scenarios import Scenario
from campaigns.results.answers import Answer
from campaigns.statistics.case import Case
from campaigns.statistics.counts import per_hour, summary
from campaigns.statistics.ledger import Ledger

Row = dict[str, Any]
DISTANCE_COLUMNS = (
    *("victim", "interferer", "snr_db", "scenario", "measure"),
    *("required_sir_db", "distance_km", "outcome"),
)
_RATES = {
    "output": "bep",
    "blocks": "failed_block_rate",
    "access-units": "access_unit_error_rate",
    "seconds": "errored_second_ratio",
    "events": "events_per_hour",
}


def _labels(case: Case) -> Row:
    names = ("victim", "interferer", "snr_db", "mask", "waveform", "receiver", "injection")
    return {name: getattr(case, name) for name in (*names, "channel", "doppler_hz")} | {
        "centre_mhz": case.freq_mhz
    }


def _question(case: Case) -> Row:
    return {name: getattr(case, name) for name in ("measure", "criterion", "nets", "duty_cycle")}


def case_row(case: Case) -> Row:
    return _labels(case) | _question(case) | {"offset_khz": case.offset_khz}


def _points(case: Case, ledger: Ledger, key: str, role: str) -> Iterator[tuple[float, Row]]:
    for sir_db in ledger.sirs_db(key):
        row: Row = {}
        for stage in sorted(case.burst_bits, key=lambda stage: (stage != "output", stage)):
            counts = ledger.counts(key, sir_db, stage)
            values = summary(counts, case.burst_bits[stage], case.least_batches.get(role, 1))
            prefix = "" if stage == "output" else f"{stage.replace('-', '_')}_"
            row |= {prefix + name: value for name, value in values.items()}
        yield sir_db, row | {"batches": len(counts), "curve": key}


def _rates(answer: Answer, sir_db: float) -> Row:
    """The measure's time averages at an SIR, each with its interval."""
    row: Row = {}
    for stage, name in _RATES.items():
        mixture = answer.rates.get(stage)
        estimate = mixture.at(sir_db) if mixture and math.isfinite(sir_db) else (None,) * 3
        for end, value in zip(("", "_low", "_high"), estimate, strict=True):
            hourly = stage == "events" and value is not None
            row[name + end] = per_hour(value or 0.0, answer.case.slot_seconds) if hourly else value
    return row


def required(answer: Answer) -> Row:
    found = answer.threshold
    return {
        "required_sir_db": _finite(found.sir_db),
        "required_sir_low_db": _finite(found.low_db),
        "required_sir_high_db": _finite(found.high_db),
    }


def _unique(rows: Iterable[Row]) -> list[Row]:
    return list({tuple(row.items()): row for row in rows}.values())


def curve_rows(cases: Iterable[Case], ledger: Ledger) -> list[Row]:
    return _unique(
        _labels(case)
        | {
            "extra_noise_db": case.rule.extra_noise_db,
            "placement": role,
            "offset_khz": case.offset_khz if role == "parked" else None,
            "sir_db": sir_db,
        }
        | counts
        for case in cases
        for role, key in case.curves.items()
        if role != "noise"
        for sir_db, counts in _points(case, ledger, key, role)
    )


def noise_rows(cases: Iterable[Case], ledger: Ledger) -> list[Row]:
    return _unique(
        {"victim": case.victim, "receiver": case.receiver, "snr_db": case.snr_db}
        | {"channel": case.channel, "doppler_hz": case.doppler_hz}
        | {"extra_noise_db": case.rule.extra_noise_db}
        | counts
        for case in cases
        for _, counts in _points(case, ledger, case.curves.get("noise", ""), "noise")
    )


def scan_rows(cases: Iterable[Case], ledger: Ledger) -> list[Row]:
    return _unique(
        _labels(case)
        | {"offset_khz": offset_khz, "chosen": offset_khz == case.offset_khz, "sir_db": sir_db}
        | counts
        for case in cases
        for key in case.scan_curves
        for sir_db, counts in _points(case, ledger, key, "parked")
        for offset_khz in [ledger.specs[key]["placement"]["offset_hz"] / 1e3]
    )


def measure_rows(answers: Iterable[Answer]) -> list[Row]:
    return [
        case_row(answer.case) | {"sir_db": sir_db} | _rates(answer, sir_db)
        for answer in answers
        for sir_db in answer.case.fixed_sir_db
        or answer.mixture.leading_sirs_db(answer.case.lowest_sir_db)
        if answer.case.finished
    ]


def ratio_rows(answers: Iterable[Answer]) -> list[Row]:
    return [
        case_row(answer.case)
        | {"outcome": answer.threshold.status}
        | required(answer)
        | {"warnings": list(answer.warnings)}
        for answer in answers
    ]


def distance_rows(answers: Iterable[Answer], scenarios: Sequence[Scenario]) -> list[Row]:
    return [distance_row(answer, scenario) for answer in answers for scenario in scenarios]


def distance_row(answer: Answer, scenario: Scenario) -> Row:
    case, found, budget = answer.case, answer.threshold, scenario.budget(answer.case)
    best, nearest, farthest = (
        protection.distance(sir_db=sir_db, **budget) if math.isfinite(sir_db) else None
        for sir_db in (found.sir_db, found.low_db, found.high_db)
    )
    outcome, distance_km, uncapped_km, warnings = found.status, None, None, answer.warnings
    if found.status == "none-needed":
        distance_km = uncapped_km = 0.0
    elif best:
        outcome, distance_km, uncapped_km = best.outcome, best.distance_km, best.uncapped_km
        warnings += best.warnings
    return _labels(case) | {
        "scenario": scenario.name,
        **_question(case),
        **required(answer),
        "distance_km": distance_km,
        "distance_low_km": nearest.distance_km if nearest else 0.0 if best else None,
        "distance_high_km": farthest.distance_km if farthest else None,
        "uncapped_km": _finite(uncapped_km),
        "outcome": outcome,
        "extrapolated": case.rule.extrapolated,
        **_rates(answer, found.sir_db),
        "offset_khz": case.offset_khz,
        "offset_choice": case.offset_choice or None,
        "hit_probability": case.hit_probability if case.measure != "worst" else None,
        **scenario.columns(case),
        "warnings": list(warnings),
    }


def _finite(value: float | None) -> float | None:
    return value if value is not None and math.isfinite(value) else None
