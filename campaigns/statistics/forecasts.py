"""From forecasts of error events, and trials of lock, to a curve of their rate with intervals."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple, Self

import numpy as np
from scipy import special

from campaigns.statistics.added import Allowance, paired_rate
from campaigns.statistics.case import Estimation
from campaigns.statistics.counts import TAIL, Counts, Estimate, error_variance, gamma_limits
from campaigns.statistics.curves import Curve, Point
from campaigns.statistics.filling import filled, without_chance_rises
from campaigns.statistics.ledger import Ledger
from campaigns.statistics.margins import are_margins, margin_rate
from campaigns.statistics.rates import UNIT, Stages, doubted, mean_rate

# Before any decoding, a forecast is trusted as if this many foreseen failures had all come true.
# The decoder can confirm it no further than the second number does, since it fails at lower SIRs.
_TRUST, _MOST_EVIDENCE = 12, 90
_UNLIKELY = 0.002  # so many more failures than were foreseen show that the forecast is wrong
# Above this rate of events in a slot, error paths overlap more than at any forecast threshold.
_MOST_TELLING_RATE = 0.006
# Assumed: how fast losses of lock fall under an interferer that stays, once a point shows none.
_LIKELY_DB_PER_DECADE, _MOST_DB_PER_DECADE = 1.0, 2.0
_RARE_LOSSES = 0.02  # of the aimed hops: below this, they fall at least as fast as the power
_LIKELY_LOCK_DB_PER_DECADE = 5.0  # assumed: how fast they fall beyond the last that was seen


def expected(number: float, slots: int) -> Counts:
    """Pack an expected number of events in so many slots, as a stage is stored."""
    return Counts(slots * UNIT, round(number * UNIT), 0, 0, 0)


def checked(foreseen: float, failures: int) -> Counts:
    """Pack how many slots were foreseen to fail, and how many the decoder failed in, as a stage."""
    return Counts(UNIT, round(foreseen * UNIT), 0, failures, 0)


def aimed(trials: int, lost: int, events_per_loss: float) -> Counts:
    """Pack the outcome of trials of lock as a stage.

    `events_per_loss` is the rate in a slot if every trial were lost.
    """
    return Counts(UNIT, round(events_per_loss * UNIT), trials, lost, 0)


def _rates(batches: Iterable[Stages], stage: str) -> np.ndarray:
    return np.array([b[stage].bit_errors / b[stage].bits for b in batches if stage in b])


class Calibration(NamedTuple):
    """The ratio of real failures to foreseen ones, by which forecasts are corrected."""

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
        return cls((trust + failures) / max(trust + foreseen, 1 / UNIT), 1 / evidence, foreseen)


def calibration(ledger: Ledger, estimation: Estimation) -> Calibration:
    points = (ledger.runs(estimation.curve, db, count) for db, count in estimation.batches)
    return Calibration.of(
        [batch for batches in points if _are_telling(batches, estimation) for batch in batches]
    )


def checks_per_batch(batches: Sequence[Stages], estimation: Estimation) -> float:
    """The failures that each batch of a point can be expected to add to the calibration."""
    return float(_rates(batches, "checked").mean()) if _are_telling(batches, estimation) else 0.0


def _are_telling(batches: Sequence[Stages], estimation: Estimation) -> bool:
    """Return whether a point's batches can serve to calibrate the forecasts.

    In fading, or beside a baseline, events may be common even at the criterion.
    """
    if are_margins(batches):
        return False
    return estimation.fades or estimation.paired or raw_rate(batches) < _MOST_TELLING_RATE


def raw_rate(batches: Sequence[Stages]) -> float:
    """Return the rate of events in a slot, before any calibration."""
    if are_margins(batches):
        return margin_rate(batches, TAIL).value
    return float((_rates(batches, "foreseen") + _rates(batches, "decoded")).mean())


def decoding_curve(
    ledger: Ledger, estimation: Estimation, tail: float, added: Allowance | None
) -> Curve:
    """Return the curve of the decoder's events: all, or those that the interferer has `added`."""
    whole, points = calibration(ledger, estimation), []
    drifts = _unseen_drifts(ledger, estimation, tail)
    for sir_db, count in estimation.batches:
        batches = ledger.runs(estimation.curve, sir_db, count)
        if are_margins(batches):
            value, low, high = margin_rate(batches, tail, added)
        else:
            own = Calibration.of(batches)
            # A point whose own failures belie the forecast goes by those.
            used = own if own.factor > 2 * whole.factor else whole
            value, low, high = _forecast(batches, used, tail, added)
        likely, most = drifts.get(sir_db, (0.0, 0.0))
        value, high = value + likely, min(high + max(likely, most), 1.0)
        enough = count >= estimation.least_batches
        low *= min(count / estimation.least_batches, 1)
        points.append(Point(sir_db, Estimate(value, low, high if enough else 1.0), count))
    return Curve(filled(without_chance_rises(points), rough=estimation.fades))


def _unseen_drifts(
    ledger: Ledger, estimation: Estimation, tail: float
) -> dict[float, tuple[float, float]]:
    """Return by SIR the likely and the highest rate of lock losses that its batches do not show.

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


def _forecast(
    batches: Sequence[Stages], by: Calibration, tail: float, added: Allowance | None
) -> Estimate:
    foreseen, decoded = _rates(batches, "foreseen"), _rates(batches, "decoded")
    # Where only the decoder could tell, one more event might have come by chance.
    unseen = _rates(batches, "unseen")
    burst = float(unseen[unseen > 0].mean()) / len(batches) if unseen.any() else 0.0
    rates, steady = by.factor * foreseen + decoded, by.factor * _rates(batches, "steady")
    if added:
        calm = by.factor * _rates(batches, "calm-foreseen") + _rates(batches, "calm-decoded")
        found = paired_rate(rates, calm, added, burst, tail)
    else:
        found, calm = mean_rate(rates, burst, tail), np.zeros(1)
    # Where the interferer makes most of the events, they are at least those of steady frames.
    if steady.size and steady.mean() > max(found.value + calm.mean(), 2 * calm.mean()):
        found = mean_rate(steady - calm.mean(), burst, tail)
    if not found.value:
        return Estimate(0.0, 0.0, max(found.high, 1 / UNIT))
    # The calibration's doubt touches only what was foreseen.
    share = foreseen.sum() / (foreseen + decoded).sum() if decoded.any() else 1.0
    doubt = math.exp(-special.ndtri(TAIL) * math.sqrt(by.log_variance) * share)
    return doubted(found, Estimate(1.0, 1 / doubt, doubt))


def lock_curve(ledger: Ledger, estimation: Estimation, tail: float) -> Curve:
    """Return the curve of the events that hops on the head of a frame make."""
    points, most, since_db = [], 1.0, math.inf
    likely, before_db = 0.0, -math.inf
    for sir_db, count in estimation.lock_batches:
        batches = ledger.counts(estimation.lock_curve, sir_db, "aimed", count)
        _, _, trials, lost, _ = Counts.total(batches)
        scales = np.array([batch.bit_errors / batch.bits for batch in batches])
        scale = float(np.average(scales, weights=[b.block_errors + 1e-9 for b in batches]))
        low = special.gammaincinv(lost, tail) / trials if lost else 0.0
        high = special.gammaincinv(lost + 1, 1 - tail) / trials
        if lost and count > 1:  # fades make the batches differ by more than chance
            losses = [Counts(1, b.block_errors, 1, 0, b.block_errors) for b in batches]
            variance = error_variance(losses)
            ends = gamma_limits(lost, variance, variance / lost, tail)
            low, high = min(low, ends[0] / trials), max(high, ends[1] / trials)
        if not lost and since_db < sir_db:
            high = min(high, most * 10 ** ((since_db - sir_db) / 10))
        most, since_db = high, sir_db if high < _RARE_LOSSES else math.inf
        fallen = likely * 10 ** ((before_db - sir_db) / _LIKELY_LOCK_DB_PER_DECADE)
        likely, before_db = lost / trials or min(fallen, 0.5 / trials, high / 2), sir_db
        shares = np.minimum(scale * np.array([likely, low, high]), 1)
        points.append(Point(sir_db, Estimate(*shares.tolist()), count))
    return Curve(filled(points, rough=False))


def relock_seconds(ledger: Ledger, estimation: Estimation, sir_db: float) -> float | None:
    """Return the mean time in seconds to regain lock from a cold start, or None if unknown.

    It is taken at the highest SIR up to `sir_db` at which aimed hops cost the lock.
    """
    for at_db, count in reversed(estimation.lock_batches):
        times_s = _rates(ledger.runs(estimation.lock_curve, at_db, count), "relock_s")
        if at_db <= sir_db and times_s.any():
            return float(times_s[times_s > 0].mean())
    return None


def with_forecasts(counted: Curve, ledger: Ledger, estimation: Estimation, tail: float) -> Curve:
    """Return the forecast curve of all error events, checked against the counted one.

    Plain batches stay the judge: a counted point that lies above the forecast replaces it.
    """
    foreseen = _with_lock(ledger, estimation, tail, None)
    return _replaced(foreseen, _better_points(counted, foreseen))


def added_by_forecasts(
    counted: Curve, ledger: Ledger, estimation: Estimation, tail: float, allowed: Allowance
) -> Curve:
    """Return the forecast curve of the events that the interferer adds, checked by the counts."""
    added, better = _with_lock(ledger, estimation, tail, allowed), []
    if counted.points:
        foreseen = _with_lock(ledger, estimation, tail, None)
        for sir_db, estimate, batches in _better_points(counted, foreseen):
            calm = foreseen.at(sir_db).value - added.at(sir_db).value
            better.append(Point(sir_db, Estimate(*(max(n - calm, 0) for n in estimate)), batches))
    return _replaced(added, better)


def _with_lock(
    ledger: Ledger, estimation: Estimation, tail: float, added: Allowance | None
) -> Curve:
    parts = [decoding_curve(ledger, estimation, tail, added)]
    if estimation.lock_curve:
        lock = lock_curve(ledger, estimation, tail).points
        if added and added.share:  # these are not paired
            lock = [p._replace(estimate=doubted(p.estimate, added.doubt)) for p in lock]
        parts.append(Curve(lock))
    batches = {point.sir_db: point.batches for part in parts[::-1] for point in part.points}
    sirs_db = np.array(sorted(batches))
    sums = np.minimum(np.sum([part.along(sirs_db) for part in parts], axis=0), 1).T.tolist()
    points = zip(sirs_db.tolist(), sums, strict=True)
    return Curve([Point(db, Estimate(*each), batches[db]) for db, each in points])


def _better_points(counted: Curve, foreseen: Curve) -> list[Point]:
    return [p for p in counted.points if _is_better(p.estimate, foreseen.at(p.sir_db))]


def _replaced(curve: Curve, points: Sequence[Point]) -> Curve:
    return Curve(list({point.sir_db: point for point in (*curve.points, *points)}.values()))


def _is_better(counted: Estimate, foreseen: Estimate) -> bool:
    """Return whether a counted estimate should replace the foreseen one.

    Where events are common, a first look at thickened hops says less than a plain batch.
    """
    is_look = foreseen.high == 1 and counted.value > max(foreseen.value, _MOST_TELLING_RATE)
    return is_look or counted.low > foreseen.high
