"""The rate of DVB-T2's error events, from how near its codewords came to failing.

A codeword fails when the information in its soft bits falls below a limit. Confidently wrong bits
raise that limit, so each point finds its own, from codewords that were weakened until they broke.
Information is in bits for each bit.
"""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple, Self

import numpy as np
from scipy import special

from campaigns.statistics.added import Allowance, share_of
from campaigns.statistics.counts import Counts, Estimate
from campaigns.statistics.rates import UNIT, Stages, mean_rate

_WIDTH = len(Counts._fields)
# Assumed until a point has shown its own: the spread of the limit among codewords, which counts as
# so many broken ones, and that of one codeword's information among frames.
_USUAL_SPREAD, _USUAL_WEIGHT, _USUAL_NOISE = 0.002, 6, 0.003
# Assumed: how far the limit under erasures may lie from the true one, as a standard deviation.
_ERASURE_DOUBT = 0.001
_LEAST_BROKEN = 8  # of the weakest that were broken, the limit is taken from at least so many
_COUNTABLE = 8  # failures, after weighting
# The tail is so large a share of the slots, within these numbers after weighting.
_TAIL_SHARE, _TAIL_SLOTS = 0.05, (5, 20)
_SLOTS_FOR_A_TAIL = 40  # among fewer, the weakest are no tail but the bulk
_MOST_TELLING_FOLDS = 4.0  # a longer step along the tail overstates the rate: no lower limit


def as_stages(name: str, values: np.ndarray) -> dict[str, Counts]:
    """Pack values into stages, five to each, in parts of UNIT. The last is padded with zeros."""
    whole = np.rint(np.ravel(values) * UNIT).astype(np.int64)
    rows = np.pad(whole, (0, -len(whole) % _WIDTH)).reshape(-1, _WIDTH)
    return {f"{name}/{number}": Counts(*row) for number, row in enumerate(rows.tolist())}


def _values(batch: Mapping[str, Counts], name: str) -> np.ndarray:
    rows: list[Counts] = []
    while row := batch.get(f"{name}/{len(rows)}"):
        rows.append(row)
    return np.reshape(rows, (-1, _WIDTH)) / UNIT


def are_margins(batches: Sequence[Stages]) -> bool:
    return "slots/0" in batches[0]


class Slots(NamedTuple):
    """What is stored of each slot of a batch. For a whole point, each array is [batch, slot]."""

    weights: np.ndarray
    events: np.ndarray  # that the decoder made
    least: np.ndarray  # the information of the weakest codeword
    calm: np.ndarray  # the same without the interferer, if the batch was paired
    words: np.ndarray  # in a steady batch's first frame, how many codewords it has; otherwise 0

    @classmethod
    def of(cls, batches: Sequence[Stages]) -> Self:
        return cls(*np.moveaxis(np.array([_values(batch, "slots") for batch in batches]), 2, 0))


class _Limit(NamedTuple):
    mean: float
    spread: float
    broken: int

    @classmethod
    def of(cls, batches: Sequence[Stages], *, steady: bool) -> Self | None:
        """Estimate the limit from the broken codewords, or return None if there are none.

        Unless all are alike, only the weakest half count, since many erasures flatter a codeword.
        """
        rows = sorted(row[:2] for batch in batches for row in _values(batch, "broken").tolist())
        if not rows:
            return None
        limits = np.array(rows)[: None if steady else max(len(rows) // 2, _LEAST_BROKEN), 1]
        squares = _USUAL_WEIGHT * _USUAL_SPREAD**2 + len(limits) * limits.var()
        spread = math.sqrt(squares / (_USUAL_WEIGHT + len(limits) - 1))
        return cls(float(limits.mean()), spread, len(limits))

    @property
    def doubt(self) -> float:
        return math.hypot(self.spread / math.sqrt(self.broken), _ERASURE_DOUBT)


def margin_rate(batches: Sequence[Stages], tail: float, added: Allowance | None = None) -> Estimate:
    """Return the rate of events in a slot, with its interval.

    With `added`, only those count that would not come without the interferer.
    """
    slots = Slots.of(batches)
    limit = _Limit.of(batches, steady=bool(slots.words.any()))
    failing = slots.weights[slots.events > 0]
    burst = float(failing.mean() if failing.size else 1) / slots.events.size
    counted = mean_rate((slots.weights * slots.events).mean(axis=1), burst, tail)
    if limit is None:  # every slot failed
        return counted
    width = limit.spread / 1.7  # of the logistic curve that is nearest to the Gaussian one
    if _effective_count(failing) >= _COUNTABLE:
        found = counted
    elif slots.words.any():
        found = _judged(_steady_rate(batches, slots, limit, tail), counted)
    else:
        found, width = _tail_rate(slots, limit, tail)
        found = _judged(found, counted)
    return share_of(found, _added_share(slots, limit.mean, width, tail), added) if added else found


def _effective_count(weights: np.ndarray) -> float:
    return float(weights.sum() ** 2 / np.square(weights).sum()) if weights.any() else 0.0


def _judged(foreseen: Estimate, counted: Estimate) -> Estimate:
    """Return the forecast, unless the decoder's own failures show it to be wrong."""
    if counted.low > foreseen.value or counted.high < foreseen.value:
        return counted
    if foreseen.high == 1:
        return counted._replace(value=max(foreseen.value, counted.value))
    low = max(foreseen.low, counted.low)
    return Estimate(foreseen.value, low, max(foreseen.high, counted.value))


def _steady_rate(batches: Sequence[Stages], slots: Slots, limit: _Limit, tail: float) -> Estimate:
    """Return the rate of events in steady batches, from the margin of every codeword.

    Each codeword of a frame has its own mean, about which noise moves it as a Gaussian.
    """
    sizes = slots.words[0][slots.words[0] > 0].astype(int)
    count = len(slots.words[0]) // len(sizes) * int(sizes.sum())
    words = np.reshape([_values(b, "words").ravel()[:count] for b in batches], (-1, sizes.sum()))
    words = words[words.any(axis=1)]  # the others were missed, and the counts hold them
    frames = len(words)
    noise = math.sqrt(words.var(axis=0, ddof=1).mean()) if frames > 1 else _USUAL_NOISE
    spread = math.sqrt(limit.spread**2 + noise**2 * (1 - 1 / frames))
    margins = words.mean(axis=0) - limit.mean
    spread_doubt = limit.spread**2 / spread**2 / math.sqrt(2 * (_USUAL_WEIGHT + limit.broken))
    doubt = math.hypot(limit.doubt, noise / math.sqrt(frames), margins.min() * spread_doubt)

    def rate(lower: float) -> float:
        logs = special.log_ndtr((margins - lower) / spread)
        failed = -np.expm1(np.add.reduceat(logs, np.cumsum(sizes) - sizes))
        return float(np.mean(failed * np.r_[1, 1 - failed[:-1]]))

    reach = -special.ndtri(tail) * doubt
    return Estimate(rate(0), min(rate(-reach), rate(0)), max(rate(reach), rate(0), 1 / UNIT))


def _tail_rate(slots: Slots, limit: _Limit, tail: float) -> tuple[Estimate, float]:
    """Return the rate from the weakest slots' tail, and the width of that tail.

    The tail is carried on exponentially to the limit.
    """
    least = np.where(slots.least > 0, slots.least, 1).ravel()  # a missed frame is no part of it
    order = np.argsort(least)
    least, weights = least[order], slots.weights.ravel()[order]
    counts = np.cumsum(weights) ** 2 / np.maximum(np.cumsum(weights**2), 1 / UNIT**2)
    wanted = np.clip(_TAIL_SHARE * len(least), *_TAIL_SLOTS)
    enough = (counts[:-1] >= wanted - 1e-6) & (least[1:] > limit.mean)
    if len(least) < _SLOTS_FOR_A_TAIL or not enough.any():
        chances = special.ndtr((limit.mean - least) / limit.spread)
        return Estimate(float((weights * chances).mean()), 0.0, 1.0), limit.spread / 1.7
    taken = int(enough.argmax()) + 1
    count, share = float(counts[taken - 1]), float(weights[:taken].sum()) / len(least)
    excess = np.average(least[taken] - least[:taken], weights=weights[:taken])
    width = max(float(excess), limit.spread / 2)
    folds = max((least[taken] - limit.mean) / width - (limit.spread / width) ** 2 / 2, 0)
    value, level = share * math.exp(-folds), -float(special.ndtri(tail))
    doubt = math.hypot(math.sqrt(1 / count), limit.doubt / width) * level
    # The mean of a few exponential steps is a gamma variable.
    fewest, most = (special.gammaincinv(count, p) / count * folds for p in (tail, 1 - tail))
    high = share * math.exp(min(math.hypot(doubt, folds - fewest) - folds, 50))
    low = value * math.exp(-math.hypot(doubt, most - folds)) if folds < _MOST_TELLING_FOLDS else 0.0
    return Estimate(value, low, min(max(high, 1 / UNIT), 1.0)), width


def _added_share(slots: Slots, limit: float, width: float, tail: float) -> Estimate:
    """Return the interferer's share of the events.

    It is taken as its share of the slots' chances of failing, on one smooth curve.
    """
    logs = special.log_expit((limit - np.array([slots.least, slots.calm])) / width)
    chances, calm = (slots.weights * np.exp(logs - logs.max())).sum(axis=2)
    if not chances.any():
        return Estimate(1.0, 0.0, 1.0)
    share = 1 - calm.sum() / chances.sum()
    misses = (chances - calm - share * chances) / chances.mean()
    level = -special.stdtrit(max(len(misses) - 1, 2), tail)
    doubt = float(level * misses.std() / math.sqrt(max(len(misses) - 1, 1)))
    share = max(float(share), 0.0)
    return Estimate(share, max(share - doubt, 0), min(share + doubt, 1))
