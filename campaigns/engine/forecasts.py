"""The batches of the soft-bit estimator: forecasts of error events, and trials of lock."""

import functools
import math
from dataclasses import dataclass, replace

import numpy as np

from campaigns.definition.curve_spec import CurveSpec, EstimatorSettings
from campaigns.engine.plain_batches import plain_batch
from campaigns.statistics.case import SOFT_BITS, Estimation, Points
from campaigns.statistics.counts import Counts
from campaigns.statistics.forecasts import aimed, checked, expected
from interferers.hop_sets import NO_HOPS, HopSet
from interferers.hopping import Hopping, HopStream, hops_in, stratum_probabilities
from interferers.placements import Parked
from interferers.thickening import CYCLE, Thickened, is_short, thicker_probability
from phy.batch.link import BroadcastLink
from phy.batch.signal_cache import SignalCache
from phy.dab.tables import INTERLEAVER_STEPS
from phy.forecast.dab_batch import LongHits, forecast
from phy.forecast.lock_trials import REFERENCE_S, lock_trials
from phy.numerics.randomness import Sources

_LEAST_VARIED = 4 * CYCLE
_WEAK_SPOTS = {"dab": 192, "dabplus": 64}  # hits, evenly over the channel, that meet them
_LOCK_KEY = 3  # after those of plain batches, of the offset scan and of splitting
_LONGEST_AIMED_SYMBOLS = 4  # a longer dwell looks the same to one symbol, and is dear to make


@dataclass(frozen=True, kw_only=True)
class Forecasts(EstimatorSettings):
    estimator = SOFT_BITS
    described_as = "forecasts"

    least_batches: int
    revision: int = 1  # raise it with any change that alters the forecasts

    def noted(self, so_far: Estimation, curve: str, batches: Points) -> Estimation:
        own = replace(so_far, estimator=SOFT_BITS, least_batches=self.least_batches)
        return replace(own, curve=curve, batches=batches)


@dataclass(frozen=True, kw_only=True)
class AimedHops(EstimatorSettings):
    estimator = SOFT_BITS
    described_as = "aimed_hops"

    trials: int = 400  # in a batch

    def noted(self, so_far: Estimation, curve: str, batches: Points) -> Estimation:
        return replace(so_far, estimator=SOFT_BITS, lock_curve=curve, lock_batches=batches)


def forecasts_for(spec: CurveSpec) -> Forecasts:
    hops = spec.placement
    if not is_varied(spec):
        # A few batches may hold nearly all of DAB+'s chance, unless there is only noise.
        even = spec.mode.standard == "dab" or hops is None
        return Forecasts(least_batches=2 if even else _LEAST_VARIED)
    if not isinstance(hops, Hopping) or is_thickened(spec) or _can_move_hits(spec):
        return Forecasts(least_batches=_LEAST_VARIED)
    # A long hop does most harm in a few weak spots of the interleaver, and must have met them.
    hits = _hits(hops, _batch_seconds(spec))
    least = _WEAK_SPOTS[spec.mode.standard] / hits if hits else 0
    return Forecasts(least_batches=CYCLE * math.ceil(max(least, _LEAST_VARIED) / CYCLE))


def is_varied(spec: CurveSpec) -> bool:
    """Whether its batches differ by more than noise."""
    placed = spec.placement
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
    """An interferer that stays pulls a simple receiver's frequency, and can so cost it the lock."""
    stays = isinstance(spec.placement, Parked) or (
        needs_lock_trials(spec) and not is_thickened(spec)
    )
    return stays and spec.receiver.synchronisation == "simple"


def is_thickened(spec: CurveSpec) -> bool:
    hops = spec.placement
    return isinstance(hops, Hopping) and hops.stratum is None and is_short(hops.dwell_s)


def _can_move_hits(spec: CurveSpec) -> bool:
    """In a flat channel, a hop does the same to the carriers around it wherever it lies."""
    hops = spec.placement
    narrow = (
        isinstance(hops, Hopping)
        and _inner_hops(spec, hops).probability > hops.near.probability / 2
    )
    return narrow and spec.channel.name == "awgn" and spec.mode.standard == "dab"


def _inner_hops(spec: CurveSpec, hops: Hopping) -> HopSet:
    """Those whose power lies well inside the channel."""
    low_hz, _, high_hz = hops.emission.quantiles_hz
    reach_hz = spec.mode.grid.occupied_hz / 2 - 2 * max(-low_hz, high_hz)
    return hops.near.between(-reach_hz, reach_hz) if reach_hz > 0 else NO_HOPS


def _batch_seconds(spec: CurveSpec) -> float:
    return spec.mode.timed_frames * spec.mode.grid.frame_seconds


def forecast_batch(
    link: BroadcastLink, spec: CurveSpec, number: int, cache: SignalCache | None
) -> dict[str, Counts]:
    hops, thick, long_hits = spec.placement, None, None
    if isinstance(hops, Hopping) and is_thickened(spec):
        thick = _thickened(link, hops, number)
        link = replace(link, conditions=replace(link.conditions, interference=thick))
    drawn = plain_batch(link, spec, number, cache)
    stream = drawn.unwanted.stream
    if isinstance(hops, Hopping) and isinstance(stream, HopStream) and not thick:
        long_hits = _long_hits(spec, hops, stream)
    weigh = (
        functools.partial(thick.weights, stream)
        if thick and isinstance(stream, HopStream)
        else None
    )
    found = forecast(link, drawn, steady=not is_varied(spec), weigh=weigh, long_hits=long_hits)
    counts = {
        "foreseen": expected(found.foreseen_events, found.slots),
        "decoded": expected(found.decoded_events, found.slots),
        "unseen": expected(found.unknown_weight, found.slots),
        "checked": checked(found.foreseen_failures, found.failures),
    }
    if found.steady_events is not None and (thick is None or thick.is_plain):
        counts["steady"] = expected(found.steady_events, found.slots)
    if may_drift_off(spec):
        slots = round(link.batch_seconds / link.mode.slot_seconds)
        counts["lock"] = Counts(slots, found.lock_losses, 0, 0, 0)
    return counts


def _long_hits(spec: CurveSpec, hops: Hopping, stream: HopStream) -> LongHits:
    spans_s, offsets_hz = stream.hits_s[:, np.newaxis] + [0, hops.dwell_s], stream.hits_hz
    if not _can_move_hits(spec):
        return LongHits(spans_s, offsets_hz, np.zeros(len(offsets_hz), bool), None)
    inner = _inner_hops(spec, hops)
    movable = np.isclose(inner.nearest_hz(offsets_hz), offsets_hz)
    return LongHits(spans_s, offsets_hz, movable, inner.offsets_hz)


def _thickened(link: BroadcastLink, hops: Hopping, number: int) -> Thickened:
    """Hits on the reference symbol are left to the trials of lock, if they touch no data."""
    grid, mode = link.mode.grid, link.mode
    own_s = mode.interleaving_seconds / mode.services
    exposed_s = min(
        own_s + INTERLEAVER_STEPS * (grid.symbol_seconds + hops.dwell_s), mode.interleaving_seconds
    )
    spares = link.receiver.synchronises and hops.dwell_s < REFERENCE_S[0]
    return Thickened(
        **vars(hops),
        thick_probability=thicker_probability(hops, exposed_s),
        is_plain=number % CYCLE == CYCLE - 1,
        period_s=grid.frame_seconds,
        spared_s=(REFERENCE_S[0], REFERENCE_S[1]) if spares else None,
    )


def lock_batch(link: BroadcastLink, spec: CurveSpec, number: int) -> dict[str, Counts]:
    hops, grid, settings = spec.placement, link.mode.grid, spec.settings
    assert isinstance(hops, Hopping)
    assert isinstance(settings, AimedHops)
    dwell_s = min(hops.dwell_s, _LONGEST_AIMED_SYMBOLS * grid.symbol_seconds)
    on_reference = replace(hops, stratum="some", dwell_s=dwell_s)
    sources = Sources(seed=spec.seed, key=(_LOCK_KEY, number))
    found = lock_trials(link, on_reference, settings.trials, sources)
    hit_share = (
        _hits(hops, link.batch_seconds) / hops_in(link.batch_seconds, hops.dwell_s) / hops.nets
    )
    hit_frames = 1 - (1 - hit_share) ** (hops.nets * hops_in(grid.symbol_seconds, dwell_s))
    hits_per_slot = hit_frames * link.mode.slot_seconds / grid.frame_seconds
    # The output comes back when the interleaver has filled again. An outage counts once a second.
    events = 1 + math.floor(found.relock_s + link.mode.interleaving_seconds)
    return {
        "aimed": aimed(settings.trials, found.lost, events * hits_per_slot),
        "relock_s": expected(found.relock_s, 1),
    }


def _hits(hops: Hopping, seconds: float) -> float:
    """On average, in a batch of its stratum."""
    count, probability = hops.nets * hops_in(seconds, hops.dwell_s), hops.near.probability
    if hops.stratum is None:
        return count * probability
    if hops.stratum == "several":
        odds = stratum_probabilities(count, probability)
        return (count * probability - odds["one"]) / odds["several"]
    return 1.0 if hops.stratum == "one" else 0.0
