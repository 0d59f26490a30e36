"""The rows of the result tables. A value that does not exist is None."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import protection
from campaigns.definition.scenarios import Scenario
from campaigns.results.answers import Answer, stored_mixture
from campaigns.results.cautions import code_columns, reception_warnings
from campaigns.statistics.case import Case
from campaigns.statistics.counts import per_hour, summary
from campaigns.statistics.inference import method_of
from campaigns.statistics.ledger import Ledger
from campaigns.statistics.measures import State, blocks_per_burst, faded, placement_of

Row = dict[str, Any]
DISTANCE_COLUMNS = (
    *("victim", "interferer", "snr_db", "scenario", "measure"),
    *("required_sir_db", "distance_km", "outcome"),
)
_CHANNEL = ("channel", "doppler_hz", "echo_guard_pct")
_RATES = {
    "output": "bep",
    "blocks": "failed_block_rate",
    "access-units": "access_unit_error_rate",
    "seconds": "errored_second_ratio",
    "events": "events_per_hour",
    "lock": "lock_losses_per_hour",
    "acquisition": "acquisition_failure_rate",
    "added": "added_events_per_hour",
}


def _labels(case: Case) -> Row:
    names = ("victim", "interferer", "snr_db", "mask", "waveform", "receiver", "injection")
    return {name: getattr(case, name) for name in (*names, *_CHANNEL)} | {
        "centre_mhz": case.freq_mhz
    }


def _question(case: Case) -> Row:
    return {
        name: getattr(case, name)
        for name in ("measure", "criterion", "nets", "duty_cycle", "reception")
    }


def case_row(case: Case) -> Row:
    return _labels(case) | _question(case) | {"offset_khz": case.offset_khz}


def _stages(case: Case) -> dict[str, str]:
    """Return the case's stages, each with the prefix of its columns."""
    ordered = sorted(case.burst_bits, key=lambda stage: (stage != "output", stage))
    return {stage: "" if stage == "output" else f"{stage.replace('-', '_')}_" for stage in ordered}


def _point(case: Case, ledger: Ledger, keys: Sequence[str], sir_db: float, role: str = "") -> Row:
    row: Row = {}
    simulated = {
        stage for key in keys for b in ledger.point(key, sir_db).values() for stage in b.counts
    }
    for stage, prefix in _stages(case).items():
        if stage not in simulated:  # a scan counts no events
            continue
        counts = [batch for key in keys for batch in ledger.counts(key, sir_db, stage)]
        burst_bits = case.burst_bits[stage] * blocks_per_burst(case, role, stage)
        values = summary(counts, burst_bits, case.least_batches.get(role, 1))
        row |= {prefix + name: value for name, value in values.items()}
    return row | {"batches": len(counts), "curve": keys[0]}


def _placement_points(case: Case, ledger: Ledger, role: str) -> Iterator[tuple[float, Row]]:
    """Yield the SIR and the row of counts of each point of one placement.

    Under slow fading, counts are summed over the strata of depth, and rates are weighted.
    """
    strata = faded(case, [State(role, 1.0)])
    keys = [case.curves.get(state.role, "") for state in strata]
    if not case.fade_strata:
        for sir_db in ledger.sirs_db(keys[0]):
            yield sir_db, _point(case, ledger, keys, sir_db, role)
        return
    whole = replace(case, batches=None)
    mixtures = {stage: stored_mixture(whole, ledger, strata, stage) for stage in _stages(case)}
    sirs_db = (
        ledger.sirs_db(keys[0])
        if role == "noise"
        else mixtures["output"].leading_sirs_db(-math.inf)
    )
    for sir_db in sirs_db:
        row = _point(case, ledger, keys, sir_db)
        for stage, prefix in _stages(case).items():
            names = (f"{prefix}bep{end}" for end in ("", "_low", "_high"))
            row |= zip(names, mixtures[stage].at(sir_db), strict=True)
        yield sir_db, row


def _listed(offsets_khz: Iterable[float] | None) -> str | None:
    return " ".join(f"{khz:.7g}" for khz in offsets_khz or ()) or None


def _net_offsets(answer: Answer) -> str | None:
    """Return as text the offsets of the most nets that the answer has parked apart."""
    placed = answer.case.net_offsets_khz
    used = (placed.get(placement_of(state.role), ()) for state in answer.mixture.states)
    return _listed(max(used, key=len, default=()))


def _rates(answer: Answer, sir_db: float) -> Row:
    """The measure's time averages at an SIR, each with its interval."""
    row: Row = {}
    mixtures = answer.rates | ({"added": answer.mixture} if answer.case.baseline else {})
    for stage, name in _RATES.items():
        mixture = mixtures.get(stage)
        estimate = mixture.at(sir_db) if mixture and math.isfinite(sir_db) else (None,) * 3
        for end, value in zip(("", "_low", "_high"), estimate, strict=True):
            hourly = name.endswith("per_hour") and value is not None
            row[name + end] = per_hour(value or 0.0, answer.case.slot_seconds) if hourly else value
    if answer.case.baseline and row["added_events_per_hour"] is not None:
        # The baseline is rough, so the total is given as the sum that the verdict rests on.
        for end, calm in zip(("", "_low", "_high"), answer.case.baseline, strict=True):
            calm = per_hour(calm, answer.case.slot_seconds)
            row[f"events_per_hour{end}"] = calm + row[f"added_events_per_hour{end}"]
    return row


def required(answer: Answer) -> Row:
    found = answer.threshold
    return {
        "required_sir_db": _finite(found.sir_db),
        "required_sir_low_db": _finite(found.low_db),
        "required_sir_high_db": _finite(found.high_db),
    }


def _source(answer: Answer) -> str:
    return "measured" if answer.measured else "simulated"


def _method(answer: Answer) -> str | None:
    return None if answer.measured else method_of(answer.case)


def _unique(rows: Iterable[Row]) -> list[Row]:
    return list({tuple(row.items()): row for row in rows}.values())


def curve_rows(cases: Iterable[Case], ledger: Ledger) -> list[Row]:
    return _unique(
        _labels(case)
        | {
            "extra_noise_db": case.rule.extra_noise_db,
            "placement": role,
            "offset_khz": case.offset_khz if role == "parked" else None,
            "net_offsets_khz": _listed(case.net_offsets_khz.get(role)),
            "sir_db": sir_db,
        }
        | counts
        for case in cases
        for role in dict.fromkeys(map(placement_of, case.curves))
        if role != "noise"
        for sir_db, counts in _placement_points(case, ledger, role)
    )


def noise_rows(cases: Iterable[Case], ledger: Ledger) -> list[Row]:
    return _unique(
        {"victim": case.victim, "receiver": case.receiver, "snr_db": case.snr_db}
        | {name: getattr(case, name) for name in _CHANNEL}
        | {"extra_noise_db": case.rule.extra_noise_db}
        | counts
        for case in cases
        for _, counts in _placement_points(case, ledger, "noise")
    )


def scan_rows(cases: Iterable[Case], ledger: Ledger) -> list[Row]:
    rows = []
    for case in cases:
        chosen = {(case.offset_khz,), *case.net_offsets_khz.values()}
        for key in case.scan_curves:
            spec = ledger.specs[key]
            placement = spec["placement"]
            others_hz = placement.get("others_hz", ())
            offsets_khz = tuple(round(hz / 1e3, 6) for hz in (placement["offset_hz"], *others_hz))
            labels = _labels(case) | {
                "offset_khz": offsets_khz[0],
                "net_offsets_khz": _listed(offsets_khz if others_hz else None),
                "chosen": offsets_khz in chosen,
                "scan_channel": spec["channel"]["name"],
                "fade_stratum": (spec.get("fade") or {}).get("stratum"),
            }
            rows += [
                labels | {"sir_db": sir_db} | _point(case, ledger, [key], sir_db)
                for sir_db in ledger.sirs_db(key)
            ]
    return _unique(rows)


def measure_rows(answers: Iterable[Answer]) -> list[Row]:
    return [
        case_row(answer.case) | {"sir_db": sir_db} | _rates(answer, sir_db)
        for answer in answers
        if not answer.measured
        for sir_db in answer.case.fixed_sir_db
        or answer.mixture.leading_sirs_db(answer.case.lowest_sir_db)
        if answer.case.finished
    ]


def ratio_rows(answers: Iterable[Answer]) -> list[Row]:
    return [
        case_row(answer.case)
        | {"net_offsets_khz": _net_offsets(answer), "outcome": answer.threshold.status}
        | required(answer)
        | {"warnings": list(answer.warnings), "source": _source(answer)}
        | {"noise_dbm": answer.case.noise_dbm, "power_w": answer.case.power_w}
        | code_columns(answer.warnings)
        | {"method": _method(answer)}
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
        "baseline_events_per_hour": per_hour(case.baseline[0], case.slot_seconds)
        if case.baseline
        else None,
        "relock_s": answer.relock_s,
        "offset_khz": case.offset_khz,
        "net_offsets_khz": _net_offsets(answer),
        "offset_choice": case.offset_choice or None,
        "hit_probability": case.hit_probability if case.measure != "worst" else None,
        **scenario.columns(case),
        "source": _source(answer),
        "method": _method(answer),
        "model_revision": None if answer.measured else case.revision,
        "warnings": [*warnings, *reception_warnings(case, budget["rx_height_m"])],
    }


def _finite(value: float | None) -> float | None:
    return value if value is not None and math.isfinite(value) else None
