"""The error events to expect in a batch of DAB or DAB+, beside those that its decoder made."""

import functools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from phy.batch.link import BroadcastLink, Realisation
from phy.batch.outages import slots_per_second
from phy.dab.modem import DabModem
from phy.dab.tables import CIFS_PER_FRAME, GRID, INTERLEAVER_STEPS
from phy.forecast import superframes
from phy.forecast.soft_laws import Laws
from phy.forecast.union_bound import CIF_SYMBOLS, Layout, UnionBound
from phy.numerics.randomness import Stream

_MOST_FATAL_WORDS = 0.3  # in a superframe; beyond this their number overstates its chance
# Only small chances are checked, since a large one counts some failures more than once.
_SMALL_CHANCE = 0.05

# Gives the weight of each slot, from the spans of time [service, slot, span, (start, end)] in which
# the interferer can affect it.
Weigh = Callable[[np.ndarray], np.ndarray]


class LongHits(NamedTuple):
    """Hops that each lie on many symbols, with a frequency of their own."""

    spans_s: np.ndarray  # [hit, (start, end)]
    offsets_hz: np.ndarray
    # Those that could as well have fallen elsewhere, and there by quantile. Each codeword then
    # meets them somewhere else, so that a few batches find the interleaver's weak spots.
    movable: np.ndarray
    elsewhere_hz: Callable[[np.ndarray], np.ndarray] | None


class Forecast(NamedTuple):
    # Weighted: those foreseen, and those that the decoder made in slots too near failure for that.
    foreseen_events: float
    decoded_events: float
    unknown_weight: float  # the mean weight of the latter slots, or 0 if there are none
    slots: int
    # Among the slots with a small chance: how many were to fail, and how many did.
    foreseen_failures: float
    failures: int
    # DAB+ only: the events if all frames were alike and independent, which is the least to expect.
    steady_events: float | None
    lock_losses: int


def forecast(
    link: BroadcastLink,
    drawn: Realisation,
    *,
    steady: bool,
    weigh: Weigh | None = None,
    long_hits: LongHits | None = None,
) -> Forecast:
    """Of a timed link. It is `steady` if the interferer is the same all the time."""
    modem, receiver, (sent,) = link.modem, link.receiver, drawn.wanted.sent
    assert isinstance(modem, DabModem)
    ((carriers, truth),), reception = link.received(drawn)
    soft = modem.soft_bits(carriers, receiver, truth)
    decoded = modem.decode(soft, truth)
    failed = modem.timeline((decoded["output"] != sent["output"]).any(axis=1))
    weights = weigh(_spans_s(modem, failed.shape[1])) if weigh else np.ones(failed.shape)
    missed = np.zeros(failed.shape, bool)
    if truth.missed is not None:
        missed[:] = modem.spoilt_steps(truth.missed).reshape(failed.shape[1], -1).any(axis=1)
    window, least = np.s_[:, : slots_per_second(link.mode.slot_seconds) + 1], None
    if "inner" in sent:
        wrong = decoded["inner"] != sent["inner"]
        counts = superframes.by_word(wrong.reshape(len(failed), -1, wrong.shape[1]))
        alike = superframes.regrouped(counts)[:, np.newaxis] + np.zeros(failed.shape)
        chances = small = alike if steady else superframes.turned(counts)
        loose = unknown = chances > _MOST_FATAL_WORDS
        if not (steady or missed.any()):
            least = float(_events(-np.expm1(-alike[window])).sum())
    else:
        payload, rng = drawn.sources.anew(Stream.PAYLOAD), drawn.sources[Stream.FORECAST].generator
        stretches, first_hits = _stretches(modem, long_hits)
        laws = Laws.of(soft, modem.line_bits(payload), stretches, 1 / receiver.clip_level)
        bound = UnionBound(_layout(modem), laws, failed.shape, rng)
        chances, loose = bound.chances(weights)
        unknown = loose
        small = bound.rescaled(1.0 * (chances < _SMALL_CHANCE)) if weigh else chances
        if long_hits and long_hits.movable.any():
            shifts = _shifts(long_hits, first_hits[laws.stretches], failed.shape, rng)
            moved = UnionBound(_layout(modem), laws, failed.shape, rng, shifts)
            chances, unknown = moved.chances(weights)[0], np.zeros_like(loose)
    checks, unknown = ~loose & (small < _SMALL_CHANCE) & ~missed, unknown | missed
    events = weights[window][:, 1:] * _events(np.where(unknown, failed, chances)[window])
    return Forecast(
        foreseen_events=float(events[~unknown[window][:, 1:]].sum()),
        decoded_events=float(events[unknown[window][:, 1:]].sum()),
        unknown_weight=float(weights[unknown].mean()) if unknown.any() else 0.0,
        slots=events.size,
        foreseen_failures=float(small[checks].sum()),
        failures=int(failed[checks].sum()),
        steady_events=least,
        lock_losses=reception.lock_losses if reception else 0,
    )


def _events(chances: np.ndarray) -> np.ndarray:
    """What `count_outages` would give on average, in each slot [service, slot] but the first."""
    found = chances[:, 1:] * (1 - chances[:, :-1])
    found[:, 0] += chances.prod(axis=1)
    return found


@functools.lru_cache(maxsize=6)
def _layout(modem: DabModem) -> Layout:
    return Layout.of(modem.first_places.T)


@functools.lru_cache(maxsize=6)
def _spans_s(modem: DabModem, slots: int) -> np.ndarray:
    """An event rests on a slot and the one before, and a soft bit also on the symbol before."""
    layout, steps = _layout(modem), CIFS_PER_FRAME * modem.frames - INTERLEAVER_STEPS + 1
    used = np.ma.masked_less(layout.symbols, 0)
    opens_s = GRID.window_starts_s(modem.frames, 0.0)[:, -CIFS_PER_FRAME * CIF_SYMBOLS :]
    opens_s = opens_s.reshape(-1, CIF_SYMBOLS)
    starts_s = opens_s[:, used.min(axis=1).data] - GRID.symbol_seconds
    ends_s = opens_s[:, used.max(axis=1).data] + 1 / GRID.spacing_hz
    each = steps // slots
    touched = each * np.arange(slots)[:, np.newaxis] + np.arange(
        -each, each + INTERLEAVER_STEPS - 1
    )
    return np.moveaxis(np.stack([starts_s, ends_s], axis=-1)[np.maximum(touched, 0)], 2, 0)


def _stretches(modem: DabModem, hits: LongHits | None) -> tuple[np.ndarray, np.ndarray]:
    """A number [frame, symbol] for each set of hits on a differential product, and its first."""
    opens_s = GRID.window_starts_s(modem.frames, 0.0)[:, 1:, np.newaxis]
    if hits is None or not len(hits.spans_s):
        return np.zeros(opens_s.shape[:2], int), np.array([-1])
    starts_s, ends_s = hits.spans_s.T
    under = (starts_s < opens_s + 1 / GRID.spacing_hz) & (ends_s > opens_s - GRID.symbol_seconds)
    sets, numbers = np.unique(under.reshape(-1, len(starts_s)), axis=0, return_inverse=True)
    return numbers.reshape(opens_s.shape[:2]), np.where(sets.any(axis=1), sets.argmax(axis=1), -1)


def _shifts(
    hits: LongHits, hit_of_kind: np.ndarray, shape: tuple[int, ...], rng: np.random.Generator
) -> np.ndarray:
    """[service, step, kind of symbol]: by how many carriers the law is moved up."""
    assert hits.elsewhere_hz
    places_hz = hits.elsewhere_hz(rng.random((*shape, len(hits.offsets_hz))))
    by_hit = np.rint((places_hz - hits.offsets_hz) / GRID.spacing_hz) * hits.movable
    return np.where(hit_of_kind < 0, 0, by_hit[..., hit_of_kind])
