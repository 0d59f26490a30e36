"""Drawing a forecast curve between its well-sampled points, in place of mere looks."""

import itertools
from collections.abc import Sequence

import numpy as np

from campaigns.statistics.counts import Estimate
from campaigns.statistics.curves import Point

FIRM_BATCHES, _FIRM_RATIO = 8, 12.0  # a point with fewer, or with wider limits, is a mere look
_LOOK_RATIO = 30  # assumed: the most by which a look understates a rise
_OUTWEIGHING = 3  # times as many batches
# Between two points that are this near, a curve is a straight line of its logarithm.
_SMOOTH_DB, _SMOOTH_RATIO, _FILLED_STEP_DB = 8.0, 30.0, 0.125
_ROUGH_DB = 12.0  # the same in fading, which smears out every cliff


def without_chance_rises(points: Sequence[Point]) -> list[Point]:
    """Return the points without the rises that mere looks show by chance.

    A look may lie above the point before it by chance, and so takes over that point's limit.
    """
    found, known = [], None
    for point in points:
        value, low, high = point.estimate
        if high < 1:
            known = point.estimate
        elif known and value > known.high:
            high = min(known.high + _LOOK_RATIO * value, 1.0)
            point = point._replace(estimate=Estimate(value, low, high))
        elif known and value > known.value >= low:
            point = point._replace(estimate=Estimate(known.value, low, high))
        found.append(point)
    return found


def filled(points: Sequence[Point], *, rough: bool) -> list[Point]:
    """Return the points, with the looks between firm ones replaced by a smooth line.

    A `rough` curve is one in fading, whose points have wide limits even when well sampled.
    """
    firm = [n for n, point in enumerate(points) if _is_firm(point, rough)]
    firm = [n for n in firm if not _is_outweighed(points[n], [points[m] for m in firm], rough)]
    found = {point.sir_db: point for point in points}
    for first, last in itertools.pairwise(firm):
        left, right = points[first], points[last]
        if not _is_smooth(left, right, rough):
            continue
        if any(look.estimate.low > left.estimate.high for look in points[first + 1 : last]):
            continue
        for look in points[first + 1 : last]:
            del found[look.sir_db]
        starts, ends, gap_db = (
            np.array(left.estimate),
            np.array(right.estimate),
            right.sir_db - left.sir_db,
        )
        if rough:  # the line must not plunge toward a point that merely saw nothing
            ends = np.maximum(ends, starts * [1, 0, 1] / _SMOOTH_RATIO)
        for above_db in np.arange(_FILLED_STEP_DB, gap_db - 1e-6, _FILLED_STEP_DB).tolist():
            between = starts ** (1 - above_db / gap_db) * ends ** (above_db / gap_db)
            sir_db, batches = round(left.sir_db + above_db, 3), min(left.batches, right.batches)
            found[sir_db] = Point(sir_db, Estimate(*between.tolist()), batches)
    return list(found.values())


def _is_smooth(left: Point, right: Point, rough: bool) -> bool:
    if rough:
        return right.sir_db - left.sir_db <= _ROUGH_DB
    fall = left.estimate.value / right.estimate.value
    return right.sir_db - left.sir_db <= _SMOOTH_DB and 1 < fall < _SMOOTH_RATIO


def _is_outweighed(point: Point, firm: Sequence[Point], rough: bool) -> bool:
    """Whether the curve is known better from points on both sides that have far more batches."""
    better = [each for each in firm if each.batches >= _OUTWEIGHING * point.batches]
    below = [each for each in better if each.sir_db < point.sir_db]
    above = [each for each in better if each.sir_db > point.sir_db]
    return bool(below and above) and _is_smooth(below[-1], above[0], rough)


def _is_firm(point: Point, rough: bool) -> bool:
    _, low, high = point.estimate
    return point.batches >= FIRM_BATCHES and high < 1 and (rough or high < _FIRM_RATIO * low)
