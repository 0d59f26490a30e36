"""The rows of the result tables. A value that does not exist is None."""

import math
from collections.abc import Iterable, Iterator
from typing import Any

import protection
from campaigns.answers import Answer
from campaigns.case import Case
from campaigns.counts import Counts, bit_error_probability
from campaigns.ledger import Ledger
from campaigns.scenarios import Scenario

Row = dict[str, Any]
DISTANCE_COLUMNS = (
    *("victim", "interferer", "snr_db", "scenario", "measure"),
    *("required_sir_db", "distance_km", "outcome"),
)


def _labels(case: Case) -> Row:
    names = ("victim", "interferer", "snr_db", "mask", "receiver", "injection")
    return {name: getattr(case, name) for name in names}


def _points(case: Case, ledger: Ledger, key: str) -> Iterator[tuple[float, Row]]:
    for sir_db in ledger.sirs_db(key):
        row: Row = {}
        batches = ledger.point(key, sir_db).values()
        for stage in sorted(next(iter(batches)).counts, key=lambda stage: stage != "output"):
            counts = ledger.counts(key, sir_db, stage)
            bep, low, high = bit_error_probability(counts, burst_bits=case.burst_bits)
            values = Counts.total(counts)._asdict() | {"bep": bep, "bep_low": low, "bep_high": high}
            del values["squared_errors"]
            prefix = "" if stage == "output" else f"{stage}_"
            row |= {prefix + name: value for name, value in values.items()}
        yield sir_db, row | {"batches": len(batches), "curve": key}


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
        for sir_db, counts in _points(case, ledger, key)
    )


def noise_rows(cases: Iterable[Case], ledger: Ledger) -> list[Row]:
    return _unique(
        {"victim": case.victim, "receiver": case.receiver, "snr_db": case.snr_db}
        | {"extra_noise_db": case.rule.extra_noise_db}
        | counts
        for case in cases
        for _, counts in _points(case, ledger, case.curves.get("noise", ""))
    )


def scan_rows(cases: Iterable[Case], ledger: Ledger) -> list[Row]:
    return _unique(
        _labels(case)
        | {"offset_khz": offset_khz, "chosen": offset_khz == case.offset_khz, "sir_db": sir_db}
        | counts
        for case in cases
        for key in case.scan_curves
        for sir_db, counts in _points(case, ledger, key)
        for offset_khz in [ledger.specs[key]["placement"]["offset_hz"] / 1e3]
    )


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
    failed = answer.failed_blocks
    return _labels(case) | {
        "scenario": scenario.name,
        "measure": case.measure,
        "criterion": case.criterion,
        "nets": case.nets,
        "duty_cycle": case.duty_cycle,
        "required_sir_db": _finite(found.sir_db),
        "required_sir_low_db": _finite(found.low_db),
        "required_sir_high_db": _finite(found.high_db),
        "distance_km": distance_km,
        "distance_low_km": nearest.distance_km if nearest else 0.0 if best else None,
        "distance_high_km": farthest.distance_km if farthest else None,
        "uncapped_km": uncapped_km,
        "outcome": outcome,
        "extrapolated": case.rule.extrapolated,
        "failed_block_rate": failed.value if failed else None,
        "failed_block_rate_high": failed.high if failed else None,
        "offset_khz": case.offset_khz,
        "offset_choice": case.offset_choice or None,
        "hit_probability": case.hit_probability if case.measure != "worst" else None,
        **budget,
        "warnings": list(warnings),
    }


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None
