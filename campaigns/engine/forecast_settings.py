"""Which batches the soft-bit estimator runs for a curve, and how many a point needs."""

import math
from dataclasses import dataclass, replace

from campaigns.definition.curve_spec import CurveSpec, EstimatorSettings
from campaigns.statistics.case import PAIRED_COUNTS, SOFT_BITS, Estimation, Points
from interferers.hop_sets import NO_HOPS, HopSet
from interferers.hopping import Hopping, hops_in, stratum_probabilities
from interferers.placements import Parked
from interferers.thickening import CYCLE, is_short

_LEAST_VARIED = 4 * CYCLE
# It takes so many hits, spread evenly over the channel, to meet a standard's weak spots.
_WEAK_SPOTS = {"dab": 192, "dabplus": 64, "dvbt2": 48}
_FADES_SHARING = 4  # about so many strata of fades matter at once, and share the least batches
_LOCK_TRIALS = {"dab": 400, "dabplus": 400, "dvbt2": 60}  # in a batch


@dataclass(frozen=True, kw_only=True)
class Forecasts(EstimatorSettings):
    estimator = SOFT_BITS
    described_as = "forecasts"

    least_batches: int
    paired: bool = False  # each batch is also received without the interferer
    fades: bool = False
    revision: int = 4  # raise it with any change that alters the forecasts

    def noted(self, so_far: Estimation, curve: str, batches: Points) -> Estimation:
        own = replace(so_far, estimator=self.estimator, least_batches=self.least_batches)
        return replace(own, curve=curve, batches=batches, fades=self.fades, paired=self.paired)


@dataclass(frozen=True, kw_only=True)
class PairedCounts(Forecasts):
    """Plain batches with and without the interferer, of which nothing is foreseen."""

    estimator = PAIRED_COUNTS
    described_as = "paired_counts"


@dataclass(frozen=True, kw_only=True)
class AimedHops(EstimatorSettings):
    estimator = SOFT_BITS
    described_as = "aimed_hops"

    trials: int  # in a batch

    def noted(self, so_far: Estimation, curve: str, batches: Points) -> Estimation:
        return replace(so_far, estimator=SOFT_BITS, lock_curve=curve, lock_batches=batches)


def forecasts_for(spec: CurveSpec, *, paired: bool = False) -> Forecasts:
    paired = paired and spec.placement is not None
    return Forecasts(least_batches=_least_batches(spec), paired=paired, fades=spec.channel.fades)


def aimed_hops_for(spec: CurveSpec) -> AimedHops:
    return AimedHops(trials=_LOCK_TRIALS[spec.mode.standard])


def _least_batches(spec: CurveSpec) -> int:
    hops, least = spec.placement, float(_LEAST_VARIED)
    if not is_varied(spec):
        # A few batches may hold nearly all of DAB+'s chance, unless there is only noise.
        return _LEAST_VARIED if spec.mode.standard == "dabplus" and hops else 2
    if isinstance(hops, Hopping) and not (is_thickened(spec) or can_move_hits(spec)):
        # A long hop does most harm in a few weak spots, and must have met them.
        hits = mean_hits(hops, spec.batch_seconds)
        least = max(least, _WEAK_SPOTS[spec.mode.standard] / hits if hits else 0)
    if spec.fade:
        least = max(least / _FADES_SHARING, 2 * CYCLE)
    return CYCLE * math.ceil(least / CYCLE)


def is_varied(spec: CurveSpec) -> bool:
    """Return whether the curve's batches differ by more than noise."""
    placed = spec.placement
    if spec.channel.fades:
        return True
    if isinstance(placed, Hopping):
        return placed.stratum != "none" or bool(placed.weaker.spans or placed.far.spans)
    return isinstance(placed, Parked) and bool(
        placed.emission.loop and not placed.emission.loop.steady
    )


def needs_lock_trials(spec: CurveSpec) -> bool:
    hops = spec.placement
    hit = isinstance(hops, Hopping) and hops.stratum != "none" and bool(hops.near.spans)
    return hit and spec.receiver.synchronises


def may_drift_off(spec: CurveSpec) -> bool:
    """Return whether the receiver may drift off frequency and lose its lock.

    An interferer that stays pulls a simple receiver's frequency, and can so cost it the lock.
    """
    stays = isinstance(spec.placement, Parked) or (
        needs_lock_trials(spec) and not is_thickened(spec)
    )
    return stays and spec.receiver.synchronisation == "simple"


def is_thickened(spec: CurveSpec) -> bool:
    hops = spec.placement
    return isinstance(hops, Hopping) and hops.stratum is None and is_short(hops.dwell_s)


def hops_slowly(spec: CurveSpec) -> bool:
    return isinstance(spec.placement, Hopping) and not is_short(spec.placement.dwell_s)


def can_move_hits(spec: CurveSpec) -> bool:
    """Return whether a forecast may move a hit to other frequencies in the channel.

    In a flat channel, a hop does the same to the carriers around it wherever it lies.
    """
    hops = spec.placement
    narrow = (
        isinstance(hops, Hopping) and inner_hops(spec, hops).probability > hops.near.probability / 2
    )
    return narrow and spec.channel.name == "awgn" and spec.mode.standard == "dab"


def inner_hops(spec: CurveSpec, hops: Hopping) -> HopSet:
    """Return the hops whose power lies well inside the channel."""
    low_hz, _, high_hz = hops.emission.quantiles_hz
    reach_hz = spec.mode.grid.occupied_hz / 2 - 2 * max(-low_hz, high_hz)
    return hops.near.between(-reach_hz, reach_hz) if reach_hz > 0 else NO_HOPS


def mean_hits(hops: Hopping, seconds: float) -> float:
    """Return the mean number of hits in a batch of this length, in the hops' stratum."""
    count, probability = hops.nets * hops_in(seconds, hops.dwell_s), hops.near.probability
    if hops.stratum is None:
        return count * probability
    if hops.stratum == "several":
        odds = stratum_probabilities(count, probability)
        return (count * probability - odds["one"]) / odds["several"]
    return 1.0 if hops.stratum == "one" else 0.0
