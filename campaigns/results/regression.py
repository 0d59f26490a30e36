"""Did anything change between two sets of results, by more than chance would?

Each point of one is tested against the points of the other on either side of it. More errors than
both have is a change, even where the two grids differ.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from scipy import special

from campaigns.results import rows
from campaigns.results.answers import Answer
from campaigns.results.basis import Explained
from campaigns.results.record import Record
from campaigns.statistics.case import Case
from campaigns.statistics.counts import Counts, error_variance
from campaigns.statistics.curves import Threshold
from campaigns.statistics.inference import is_counted
from campaigns.statistics.measures import states
from propagation.cautions import Caution

_NAMES = ("victim", "interferer", "mask", "waveform", "receiver", "injection", "channel")
_NUMBERS = (
    "snr_db",
    "freq_mhz",
    "doppler_hz",
    "echo_guard_pct",
    "criterion",
    "measure",
    "nets",
    "duty_cycle",
    "reception",
)


@dataclass(frozen=True, kw_only=True)
class Comparison(Explained):
    """The outcome of comparing two sets of results.

    `cases` and `distances` are the rows of compare-sir.csv and compare-distance.csv.
    """

    changed: bool
    alpha: float  # the chance of `changed` when nothing has
    tests: int
    cases: list[dict[str, Any]]
    distances: list[dict[str, Any]]
    only_in_a: list[dict[str, Any]]
    only_in_b: list[dict[str, Any]]
    warnings: list[Caution] = field(default_factory=list)


def pair_answers(
    a: Record, b: Record
) -> tuple[list[tuple[Answer, Answer]], list[Case], list[Case]]:
    """Match cases by their labels. A label with one value in each set may differ between them."""
    answers = [
        [answer for answer in results.answers() if answer.case.finished] for results in (a, b)
    ]
    labels = [
        label
        for label in (*_NAMES, *_NUMBERS)
        if label in ("victim", "measure", "criterion")
        or any(len({getattr(answer.case, label) for answer in side}) > 1 for side in answers)
    ]

    def key(case: Case) -> tuple:
        given_khz = case.offset_khz if case.offset_choice == "given" else None
        return *(getattr(case, label) for label in labels), given_khz

    first, second = ({key(answer.case): answer for answer in side} for side in answers)
    pairs = [(answer, second[name]) for name, answer in first.items() if name in second]
    return pairs, *(
        [x.case for name, x in one.items() if name not in other]
        for one, other in ((first, second), (second, first))
    )  # type: ignore[return-value]


def compare_records(a: Record, b: Record, alpha: float) -> Comparison:
    """Test every matching curve, with Bonferroni's allowance for the number of tests."""
    if a.measured or b.measured:
        raise ValueError("a measured table has no error counts to test; list both with distances")
    pairs, only_a, only_b = pair_answers(a, b)
    if not pairs:
        raise ValueError("the two results have no finished case in common")
    p_values = [dict(_tests(a, first, b, second)) for first, second in pairs]
    tests = len({test for found in p_values for test in found})  # cases share curves
    if not tests:
        raise ValueError("the two results have too few batches in common curves to compare")
    cases: list[dict[str, Any]] = []
    distances: list[dict[str, Any]] = []
    for (first, second), found in zip(pairs, p_values, strict=True):
        adjusted = min(1.0, tests * min(found.values(), default=1.0))
        # Other nets, duty cycles or hop probabilities change the answer, but not the curves.
        reweighted = _weights(first) != _weights(second)
        shift_db = second.threshold.sir_db - first.threshold.sir_db
        cases.append(
            rows.case_row(first.case)
            | {
                f"{name}_{side}": value
                for side, x in (("a", first), ("b", second))
                for name, value in rows.required(x).items()
            }
            | {"status_a": first.threshold.status, "status_b": second.threshold.status}
            | {"model_revision_a": first.case.revision, "model_revision_b": second.case.revision}
            | {"shift_db": shift_db if math.isfinite(shift_db) else None}
            | {
                "tests": len(found),
                "adjusted_p": adjusted,
                "reweighted": reweighted,
                "changed": adjusted < alpha or reweighted,
            }
        )
        distances += _distance_shifts(first, second, a, b)
    return Comparison(
        changed=any(case["changed"] for case in cases),
        alpha=alpha,
        tests=tests,
        cases=cases,
        distances=distances,
        only_in_a=[rows.case_row(case) for case in only_a],
        only_in_b=[rows.case_row(case) for case in only_b],
    )


def _weights(answer: Answer) -> set[tuple[str, str, float]]:
    in_time = states(replace(answer.case, fade_strata=0))
    return {(state.role, f"{state.weight:.6g}", state.shift_db) for state in in_time}


def _distance_shifts(
    first: Answer, second: Answer, a: Record, b: Record
) -> Iterator[dict[str, Any]]:
    """Scenarios are matched by name, and in order where several share one."""
    unused = b.scenarios
    for scenario in a.scenarios:
        if other := next((s for s in unused if s.name == scenario.name), None):
            unused.remove(other)
            one, two = rows.distance_row(first, scenario), rows.distance_row(second, other)
            both = one["uncapped_km"] and two["uncapped_km"]
            yield rows.case_row(first.case) | {
                "scenario": scenario.name,
                **{
                    f"{key}_{side}": row[key]
                    for key in ("distance_km", "outcome")
                    for side, row in (("a", one), ("b", two))
                },
                "uncapped_ratio": two["uncapped_km"] / one["uncapped_km"] if both else None,
            }


def _tests(a: Record, one: Answer, b: Record, other: Answer) -> Iterator[tuple[tuple, float]]:
    first, second = one.case, other.case
    unlike = first.fade_strata != second.fade_strata  # their batches are of different kinds
    if unlike or not (is_counted(first) and is_counted(second)):
        yield (repr(first), repr(second)), _shift_p(one.threshold, other.threshold)
        return
    for role in first.curves.keys() & second.curves.keys():
        sides = [
            (case.curves[role], _points(results, case, role))
            for results, case in ((a, first), (b, second))
        ]
        for direction, ((key, points), (_, others)) in enumerate((sides, sides[::-1])):
            for sir_db, counts in points.items():
                below_db = max((other for other in others if other <= sir_db), default=None)
                if below_db is not None:
                    above_db = min((other for other in others if other >= sir_db), default=below_db)
                    burst_bits = first.burst_bits[first.rule.stage]
                    p = max(
                        _excess_p(counts, others[db], burst_bits) for db in {below_db, above_db}
                    )
                    yield (direction, key, sir_db), p


def _shift_p(one: Threshold, other: Threshold) -> float:
    """The chance of so large a shift, from the ends of the intervals that face each other."""
    if (one.status == "never-met") != (other.status == "never-met"):
        return 0.0
    if math.isnan(one.sir_db - other.sir_db):
        return 1.0
    lower, upper = sorted((one, other), key=lambda found: found.sir_db)
    spread_db = math.hypot(lower.high_db - lower.sir_db, upper.sir_db - upper.low_db) / 1.96
    return float(2 * special.ndtr((lower.sir_db - upper.sir_db) / max(spread_db, 1e-3)))


def _points(results: Record, case: Case, role: str) -> dict[float, list[Counts]]:
    key = case.curves[role]
    points = {
        db: results.ledger.counts(key, db, case.rule.stage) for db in results.ledger.sirs_db(key)
    }
    return {db: counts for db, counts in points.items() if len(counts) >= case.least_batches[role]}


def _excess_p(these: Sequence[Counts], those: Sequence[Counts], burst_bits: float) -> float:
    """Return the chance of so large a share of all errors in `these`, if both had one rate.

    Errors are counted in bursts, of the size that explains their scatter, so that they are
    about Poisson and their split about binomial.
    """
    one, other = Counts.total(these), Counts.total(those)
    if not one.bit_errors:
        return 1.0
    burst = max(
        burst_bits / (one.block_errors + other.block_errors),
        *(
            error_variance(batches) / total.bit_errors
            for batches, total in ((these, one), (those, other))
            if total.bit_errors
        ),
    )
    share = one.bits / (one.bits + other.bits)
    return float(special.betainc(one.bit_errors / burst, other.bit_errors / burst + 1, share))
