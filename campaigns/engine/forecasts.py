"""The batches of the soft-bit estimator: forecasts of error events, and trials of lock."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from campaigns.definition.curve_spec import CurveSpec
from campaigns.engine.forecast_settings import (
    AimedHops,
    Forecasts,
    can_move_hits,
    hops_slowly,
    inner_hops,
    is_thickened,
    is_varied,
    may_drift_off,
    mean_hits,
)
from campaigns.engine.plain_batches import plain_batch, without_interferer
from campaigns.statistics.counts import Counts
from campaigns.statistics.forecasts import aimed, checked, expected
from campaigns.statistics.margins import Slots, as_stages
from interferers.hopping import Hopping, HopStream, hops_in
from interferers.thickening import CYCLE, Thickened, thicker_probability
from phy.batch.link import BroadcastLink, Realisation
from phy.batch.outages import OUTAGE_SHARE
from phy.batch.signal_cache import Item, SignalCache
from phy.dab.tables import INTERLEAVER_STEPS
from phy.forecast import dab_batch, dvbt2_batch
from phy.forecast.lock_trials import head_s, lock_trials
from phy.numerics.randomness import Sources

_LOCK_KEY = 3  # after those of plain batches, of the offset scan and of splitting
_LONGEST_AIMED_SYMBOLS = 4  # a longer dwell looks the same to one symbol, and is dear to make
_ALWAYS_STRAINED = 8  # batches of a point; from there on, one in each cycle
_STEADY_STRAINED = 3  # codewords in a batch
# Every codeword's information is stored. Noise moves it by three such steps, so finer digits would
# say nothing, and would fill most of the file.
_WORD_STEP_BITS = 2**-10
_CALM = SignalCache(30e6)  # what batches give without the interferer, which serves every SIR


def forecast_batch(
    link: BroadcastLink, spec: CurveSpec, number: int, cache: SignalCache | None
) -> dict[str, Counts]:
    hops, weights, is_plain = spec.placement, None, True
    if isinstance(hops, Hopping) and is_thickened(spec):
        thick = _thickened(link, hops, number)
        link = replace(link, conditions=replace(link.conditions, interference=thick))
        drawn, is_plain = plain_batch(link, spec, number, cache), thick.is_plain
        assert isinstance(drawn.unwanted.stream, HopStream)
        weights = thick.weights(drawn.unwanted.stream, _slot_spans_s(link))
    else:
        drawn = plain_batch(link, spec, number, cache)
    stages = _dvbt2_stages if spec.mode.standard == "dvbt2" else _dab_stages
    counts, lock_losses = stages(link, drawn, spec, number, weights)
    if not is_plain:
        counts.pop("steady", None)
    if may_drift_off(spec):
        slots = round(link.batch_seconds / link.mode.slot_seconds)
        counts["lock"] = Counts(slots, lock_losses, 0, 0, 0)
    return counts


def _slot_spans_s(link: BroadcastLink) -> np.ndarray:
    if link.mode.standard == "dvbt2":
        return dvbt2_batch.slot_spans_s(link.modem, link.passes)
    return dab_batch.slot_spans_s(link.modem, link.mode.slot_seconds)


def _calm(
    link: BroadcastLink,
    drawn: Realisation,
    spec: CurveSpec,
    number: int,
    receive: Callable[[BroadcastLink, Realisation], Item],
) -> Item | None:
    """Return what `receive` makes of the batch without the interferer, if the curve is paired."""
    if not (isinstance(spec.settings, Forecasts) and spec.settings.paired):
        return None
    key = replace(spec, placement=None, injection=None, settings=None), is_varied(spec), number
    return _CALM.get(key, lambda: receive(*without_interferer(link, drawn)))


def _dab_stages(
    link: BroadcastLink,
    drawn: Realisation,
    spec: CurveSpec,
    number: int,
    weights: np.ndarray | None,
) -> tuple[dict[str, Counts], int]:
    hops, stream, steady = spec.placement, drawn.unwanted.stream, not is_varied(spec)
    long_hits = None
    if isinstance(hops, Hopping) and isinstance(stream, HopStream) and weights is None:
        long_hits = _long_hits(spec, hops, stream)
    own = dab_batch.slot_chances(link, drawn, steady=steady, weights=weights, long_hits=long_hits)
    calm = _calm(link, drawn, spec, number, lambda *b: dab_batch.slot_chances(*b, steady=steady))
    found = dab_batch.forecast(
        own, link.mode.slot_seconds, weights, calm, stays=not hops_slowly(spec)
    )
    counts = {
        "foreseen": expected(found.foreseen_events, found.slots),
        "decoded": expected(found.decoded_events, found.slots),
        "unseen": expected(found.unknown_weight, found.slots),
        "checked": checked(found.foreseen_failures, found.failures),
    }
    if calm:
        counts["calm-foreseen"] = expected(found.calm_events[0], found.slots)
        counts["calm-decoded"] = expected(found.calm_events[1], found.slots)
    if found.steady_events is not None:
        counts["steady"] = expected(found.steady_events, found.slots)
    return counts, own.lock_losses


def _dvbt2_stages(
    link: BroadcastLink,
    drawn: Realisation,
    spec: CurveSpec,
    number: int,
    weights: np.ndarray | None,
) -> tuple[dict[str, Counts], int]:
    strained = int(number < _ALWAYS_STRAINED or number % CYCLE == 0)
    if number and not is_varied(spec):  # here the limit's doubt is most of the interval
        strained = _STEADY_STRAINED
    own = dvbt2_batch.margins(link, drawn, decode=True, strained=strained)
    calm = _calm(
        link, drawn, spec, number, lambda *b: dvbt2_batch.margins(*b, decode=False, strained=0)
    )
    if weights is None:
        weights, events = np.ones(len(own.failed)), own.failed & ~np.r_[False, own.failed[:-1]]
        if calm and own.failed.mean() > OUTAGE_SHARE and not hops_slowly(spec):
            events = own.failed
    else:  # at the true odds, the slot before would seldom have failed too
        events = own.failed
        if link.receiver.synchronisation == "simple":  # the trials of lock stand for these
            weights = np.where(own.missed, 0, weights)
    sizes, counts = np.zeros(len(events)), {}
    if not is_varied(spec):
        words = np.round(own.words / _WORD_STEP_BITS) * _WORD_STEP_BITS
        sizes[: len(own.sizes)], counts = own.sizes, as_stages("words", words)
    slots = Slots(weights, events, own.least, (calm or own).least, sizes)
    counts |= as_stages("slots", np.column_stack(slots))
    counts |= as_stages("broken", np.array([[*each, 0, 0, 0] for each in own.broken]))
    return counts, own.lock_losses


def _long_hits(spec: CurveSpec, hops: Hopping, stream: HopStream) -> dab_batch.LongHits:
    spans_s, offsets_hz = stream.hits_s[:, np.newaxis] + [0, hops.dwell_s], stream.hits_hz
    if not can_move_hits(spec):
        return dab_batch.LongHits(spans_s, offsets_hz, np.zeros(len(offsets_hz), bool), None)
    inner = inner_hops(spec, hops)
    movable = np.isclose(inner.nearest_hz(offsets_hz), offsets_hz)
    return dab_batch.LongHits(spans_s, offsets_hz, movable, inner.offsets_hz)


def _thickened(link: BroadcastLink, hops: Hopping, number: int) -> Thickened:
    """Return the hops with their hits made more common, for the batch with this number.

    Hits on DAB's reference symbol are left to the trials of lock, if they touch no data.
    """
    grid, mode, head = link.mode.grid, link.mode, head_s(link.mode)
    own_s = mode.interleaving_seconds / mode.services
    exposed_s = min(
        own_s + INTERLEAVER_STEPS * (grid.symbol_seconds + hops.dwell_s), mode.interleaving_seconds
    )
    return Thickened(
        **vars(hops),
        thick_probability=thicker_probability(hops, exposed_s),
        is_plain=number % CYCLE == CYCLE - 1,
        period_s=grid.frame_seconds,
        spared_s=head if link.receiver.synchronises and hops.dwell_s < head[0] else None,
    )


def lock_batch(link: BroadcastLink, spec: CurveSpec, number: int) -> dict[str, Counts]:
    hops, grid, settings = spec.placement, link.mode.grid, spec.settings
    assert isinstance(hops, Hopping)
    assert isinstance(settings, AimedHops)
    dwell_s = min(hops.dwell_s, _LONGEST_AIMED_SYMBOLS * grid.symbol_seconds)
    on_head = replace(hops, stratum="some", dwell_s=dwell_s)
    sources = Sources(seed=spec.seed, key=(_LOCK_KEY, number))
    found = lock_trials(link, on_head, settings.trials, sources)
    hit_share = (
        mean_hits(hops, link.batch_seconds) / hops_in(link.batch_seconds, hops.dwell_s) / hops.nets
    )
    start_s, end_s = head_s(link.mode)
    hit_frames = 1 - (1 - hit_share) ** (hops.nets * hops_in(end_s - start_s, dwell_s))
    hits_per_slot = hit_frames * link.mode.slot_seconds / grid.frame_seconds
    # The output comes back when the interleaver has filled again. An outage counts once a second.
    events = 1 + math.floor(found.relock_s + link.mode.interleaving_seconds)
    return {
        "aimed": aimed(settings.trials, found.lost, events * hits_per_slot),
        "relock_s": expected(found.relock_s, 1),
    }
