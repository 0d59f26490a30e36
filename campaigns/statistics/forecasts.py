"""From forecasts of error events, and trials of lock, to a curve of their rate with intervals."""

import itertools
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple, Self

import numpy as np
from scipy import special

from campaigns.statistics.case import Estimation
from campaigns.statistics.counts import TAIL, Counts, Estimate, gamma_limits
from campaigns.statistics.curves import Curve, Point
from campaigns.statistics.ledger import Ledger

FIRM_BATCHES, _FIRM_RATIO = 8, 12.0  # a point with fewer, or with wider limits, is a mere look
_OUTWEIGHING = 3  # times as many batches
_UNIT = 2**36  # an expected number is stored as a whole number of these parts
# Before any decoding, a forecast is trusted as if this many foreseen failures had all come true.
# The decoder can confirm it no further than the second number does, since it fails at lower SIRs.
_TRUST, _MOST_EVIDENCE = 12, 90
_UNLIKELY = 0.002  # so many more failures than were foreseen show that the forecast is wrong
# Of events in a slot. Above it error paths overlap more than at any threshold that is forecast.
_MOST_TELLING_RATE = 0.006
# Between two points that are this near, a curve is a straight line of its logarithm.
_SMOOTH_DB, _SMOOTH_RATIO, _FILLED_STEP_DB = 8.0, 30.0, 0.125
# Assumed: how fast losses of lock fall under an interferer that stays, once a point shows none.
_LIKELY_DB_PER_DECADE, _MOST_DB_PER_DECADE = 1.0, 2.0
_RARE_LOSSES = 0.02  # of the aimed hops: below this, they fall at least as fast as the power

Stages = Mapping[str, Counts]


def expected(number: float, slots: int) -> Counts:
    """So many events in so many slots, as a stage is stored."""
    return Counts(slots * _UNIT, round(number * _UNIT), 0, 0, 0)


def checked(foreseen: float, failures: int) -> Counts:
    """How many slots were to fail, beside how many the decoder failed in."""
    return Counts(_UNIT, round(foreseen * _UNIT), 0, failures, 0)


def aimed(trials: int, lost: int, events_per_loss: float) -> Counts:
    """`events_per_loss` is the rate in a slot if every trial were lost."""
    return Counts(_UNIT, round(events_per_loss * _UNIT), trials, lost, 0)


def _rates(batches: Iterable[Stages], stage: str) -> np.ndarray:
    return np.array([b[stage].bit_errors / b[stage].bits for b in batches if stage in b])


class Calibration(NamedTuple):
    """Real failures over foreseen ones."""

    factor: float
    log_variance: float
    foreseen: float

    @classmethod
    def of(cls, batches: Sequence[Stages]) -> Self:
        foreseen = float(_rates(batches, "checked").sum())
        failures = sum(batch["checked"].block_errors for batch in batches)
        likely = _TRUST / (_TRUST + foreseen)
        wrong = failures > 1 and special.betainc(failures, _TRUST, 1 - likely) < _UNLIKELY
        trust = 0 if wrong else _TRUST
        evidence = min(trust + failures, _MOST_EVIDENCE)
        return cls((trust + failures) / max(trust + foreseen, 1 / _UNIT), 1 / evidence, foreseen)


def calibration(ledger: Ledger, estimation: Estimation) -> Calibration:
    points = (ledger.runs(estimation.curve, db, count) for db, count in estimation.batches)
    return Calibration.of(
        [batch for batches in points if _are_telling(batches) for batch in batches]
    )


def checks_per_batch(batches: Sequence[Stages]) -> float:
    """The failures that each batch of a point can be expected to add to the calibration."""
    return float(_rates(batches, "checked").mean()) if _are_telling(batches) else 0.0


def _are_telling(batches: Sequence[Stages]) -> bool:
    return raw_rate(batches) < _MOST_TELLING_RATE


def raw_rate(batches: Sequence[Stages]) -> float:
    """Of events in a slot, before any calibration."""
    return float((_rates(batches, "foreseen") + _rates(batches, "decoded")).mean())


def decoding_curve(ledger: Ledger, estimation: Estimation, tail: float) -> Curve:
    """Of the events that the decoder makes."""
    whole, points = calibration(ledger, estimation), []
    drifts = _unseen_drifts(ledger, estimation, tail)
    for sir_db, count in estimation.batches:
        batches = ledger.runs(estimation.curve, sir_db, count)
        own = Calibration.of(batches)
        # A point whose own failures belie the forecast goes by those.
        used = own if own.factor > 2 * whole.factor else whole
        value, low, high = _forecast(batches, used, tail)
        likely, most = drifts.get(sir_db, (0.0, 0.0))
        value, high = value + likely, min(high + max(likely, most), 1.0)
        enough = count >= estimation.least_batches
        low *= min(count / estimation.least_batches, 1)
        points.append(Point(sir_db, Estimate(value, low, high if enough else 1.0), count))
    return Curve(_filled(points))


def _unseen_drifts(
    ledger: Ledger, estimation: Estimation, tail: float
) -> dict[float, tuple[float, float]]:
    """By SIR: the likely and the highest rate of losses of lock beyond those in its batches.

    No forecast foresees these, so they are carried up from the SIRs where they could be counted.
    """
    found, likely, most, before_db = {}, 0.0, math.inf, -math.inf
    for sir_db, count in estimation.batches:
        batches = ledger.runs(estimation.curve, sir_db, count)
        if "lock" not in batches[0]:
            return {}
        slots, losses, *_ = Counts.total([batch["lock"] for batch in batches])
        bound, rise_db = -math.log(tail) / slots, sir_db - before_db
        if losses:
            found[sir_db], likely, most = (0.0, bound), losses / slots, math.inf
        else:
            likely = min(likely * 10 ** (-rise_db / _LIKELY_DB_PER_DECADE), 1 / slots)
            carried = most * 10 ** (-rise_db / _MOST_DB_PER_DECADE) if most < math.inf else most
            found[sir_db] = likely, (most := min(carried, bound))
        before_db = sir_db
    return found


def _forecast(batches: Sequence[Stages], by: Calibration, tail: float) -> Estimate:
    rates = by.factor * _rates(batches, "foreseen") + _rates(batches, "decoded")
    # Where only the decoder could tell, one more event might have come by chance.
    unseen = _rates(batches, "unseen")
    burst = float(unseen[unseen > 0].mean()) / len(batches) if unseen.any() else 0.0
    found = _mean(rates, burst, tail)
    if (steady := by.factor * _rates(batches, "steady")).size and steady.mean() > found.value:
        found = _mean(steady, burst, tail)
    value, low, high = found
    if not value:
        return Estimate(0.0, 0.0, min(max(high, 1 / _UNIT), 1.0))
    doubt = -special.ndtri(TAIL) * math.sqrt(by.log_variance)
    below, above = (math.hypot(math.log(end / value + 1e-300), doubt) for end in (low, high))
    return Estimate(value, value * math.exp(-below), min(value * math.exp(above), 1.0))


def _mean(rates: np.ndarray, burst: float, tail: float) -> Estimate:
    count, mean = len(rates), float(rates.mean())
    if not mean:
        return Estimate(0.0, 0.0, -math.log(tail) * burst)
    widening = special.stdtrit(max(count - 1, 2), TAIL) / special.ndtri(TAIL)
    # A few batches can agree by chance, so their scatter is taken as at least a tenth.
    scatter = max(float(rates.var(ddof=1)), (0.1 * mean) ** 2) if count > 1 else mean**2
    variance = scatter * widening**2 / count
    return Estimate(mean, *gamma_limits(mean, variance, max(variance / mean, burst), tail))


def lock_curve(ledger: Ledger, estimation: Estimation, tail: float) -> Curve:
    """Of the events that hops on the reference symbol make."""
    points, most, since_db = [], 1.0, math.inf
    for sir_db, count in estimation.lock_batches:
        batches = ledger.counts(estimation.lock_curve, sir_db, "aimed", count)
        _, _, trials, lost, _ = Counts.total(batches)
        scales = np.array([batch.bit_errors / batch.bits for batch in batches])
        scale = float(np.average(scales, weights=[b.block_errors + 1e-9 for b in batches]))
        low = special.gammaincinv(lost, tail) / trials if lost else 0.0
        high = special.gammaincinv(lost + 1, 1 - tail) / trials
        if not lost and since_db < sir_db:
            high = min(high, most * 10 ** ((since_db - sir_db) / 10))
        most, since_db = high, sir_db if high < _RARE_LOSSES else math.inf
        shares = np.minimum(scale * np.array([lost / trials, low, high]), 1)
        points.append(Point(sir_db, Estimate(*shares.tolist()), count))
    return Curve(_filled(points))


def _filled(points: Sequence[Point]) -> list[Point]:
    """With points between those that bound the curve well, in place of mere looks."""
    firm = [n for n, point in enumerate(points) if _is_firm(point)]
    firm = [n for n in firm if not _is_outweighed(points[n], [points[other] for other in firm])]
    found = {point.sir_db: point for point in points}
    for first, last in itertools.pairwise(firm):
        left, right = points[first], points[last]
        if not _is_smooth(left, right):
            continue
        if any(look.estimate.low > left.estimate.high for look in points[first + 1 : last]):
            continue
        for look in points[first + 1 : last]:
            del found[look.sir_db]
        logs, gap_db = np.log([left.estimate, right.estimate]), right.sir_db - left.sir_db
        for above_db in np.arange(_FILLED_STEP_DB, gap_db - 1e-6, _FILLED_STEP_DB).tolist():
            between = np.exp(logs[0] + (logs[1] - logs[0]) * above_db / gap_db).tolist()
            sir_db = round(left.sir_db + above_db, 3)
            found[sir_db] = Point(sir_db, Estimate(*between), min(left.batches, right.batches))
    return list(found.values())


def _is_smooth(left: Point, right: Point) -> bool:
    fall = left.estimate.value / right.estimate.value
    return right.sir_db - left.sir_db <= _SMOOTH_DB and 1 < fall < _SMOOTH_RATIO


def _is_outweighed(point: Point, firm: Sequence[Point]) -> bool:
    """Whether the curve is known better from points on both sides that have far more batches."""
    better = [each for each in firm if each.batches >= _OUTWEIGHING * point.batches]
    below = [each for each in better if each.sir_db < point.sir_db]
    above = [each for each in better if each.sir_db > point.sir_db]
    return bool(below and above) and _is_smooth(below[-1], above[0])


def _is_firm(point: Point) -> bool:
    _, low, high = point.estimate
    return point.batches >= FIRM_BATCHES and high < min(_FIRM_RATIO * low, 1)


def with_forecasts(counted: Curve, ledger: Ledger, estimation: Estimation, tail: float) -> Curve:
    """Plain batches stay the judge: a counted point that lies above the forecast replaces it."""
    parts = [decoding_curve(ledger, estimation, tail)]
    if estimation.lock_curve:
        parts.append(lock_curve(ledger, estimation, tail))
    batches = {point.sir_db: point.batches for part in parts[::-1] for point in part.points}
    sirs_db = np.array(sorted(batches))
    sums = np.minimum(np.sum([part.along(sirs_db) for part in parts], axis=0), 1).T.tolist()
    points = {
        db: Point(db, Estimate(*each), batches[db])
        for db, each in zip(sirs_db.tolist(), sums, strict=True)
    }
    foreseen = Curve(list(points.values()))
    better = (p for p in counted.points if _is_better(p.estimate, foreseen.at(p.sir_db)))
    return Curve(list((points | {point.sir_db: point for point in better}).values()))


def _is_better(counted: Estimate, foreseen: Estimate) -> bool:
    """Where events are common, a first look at thickened hops says less than a plain batch."""
    is_look = foreseen.high == 1 and counted.value > max(foreseen.value, _MOST_TELLING_RATE)
    return is_look or counted.low > foreseen.high
