"""The error events to expect in a batch of DAB or DAB+, beside those that its decoder made."""

import functools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from phy.batch.link import BroadcastLink, Realisation
from phy.batch.outages import OUTAGE_SHARE, slots_per_second
from phy.dab.fic import FIC_SYMBOLS
from phy.dab.modem import DabModem
from phy.dab.tables import CIFS_PER_FRAME, GRID, INTERLEAVER_STEPS
from phy.forecast import superframes
from phy.forecast.soft_laws import Laws
from phy.forecast.union_bound import CIF_SYMBOLS, Layout, UnionBound
from phy.numerics.randomness import Stream

_MOST_FATAL_WORDS = 0.3  # in a superframe; beyond this their number overstates its chance
# Only small chances are checked, since a large one counts some failures more than once.
_SMALL_CHANCE = 0.05


class LongHits(NamedTuple):
    """Hops that each lie on many symbols, with a frequency of their own."""

    spans_s: np.ndarray  # [hit, (start, end)]
    offsets_hz: np.ndarray
    # These hits could as well have fallen elsewhere, and `elsewhere_hz` says where, by quantile.
    # Each codeword then meets them somewhere else, so that a few batches find the interleaver's
    # weak spots.
    movable: np.ndarray
    elsewhere_hz: Callable[[np.ndarray], np.ndarray] | None


class Chances(NamedTuple):
    """The chances of failure for each slot [service, slot] of a batch."""

    chances: np.ndarray
    failed: np.ndarray  # in the decoder
    unknown: np.ndarray  # where it is too near failure for a forecast, or out of lock
    checked: np.ndarray  # the chance where it is small enough to be checked, or else NaN
    # DAB+ only: the chances if all frames were alike and independent, which is the least to expect.
    alike: np.ndarray | None
    lock_losses: int

    @property
    def nbytes(self) -> int:
        return 4 * self.chances.nbytes


class Forecast(NamedTuple):
    # The events are weighted. Some are foreseen, and the decoder made the others, in slots too near
    # failure for a forecast.
    foreseen_events: float
    decoded_events: float
    calm_events: tuple[float, float]  # the same two without the interferer, if that is known
    unknown_weight: float  # the mean weight of the latter slots, or 0 if there are none
    slots: int
    # Among the slots with a small chance: how many were to fail, and how many did.
    foreseen_failures: float
    failures: int
    steady_events: float | None


def slot_chances(
    link: BroadcastLink,
    drawn: Realisation,
    *,
    steady: bool,
    weights: np.ndarray | None = None,
    long_hits: LongHits | None = None,
) -> Chances:
    """Return the chance that each slot fails, in a batch of a timed link.

    The link is `steady` if the interferer and the channel stay the same.
    """
    modem, receiver, (sent,) = link.modem, link.receiver, drawn.wanted.sent
    assert isinstance(modem, DabModem)
    ((carriers, truth),), reception = link.received(drawn)
    soft = modem.soft_bits(carriers, receiver, truth)
    decoded = modem.decode(soft, truth)
    failed = modem.timeline((decoded["output"] != sent["output"]).any(axis=1))
    missed, least, fades = np.zeros(failed.shape, bool), None, link.conditions.channel.fades
    if truth.missed is not None:
        missed[:] = modem.spoilt_steps(truth.missed).reshape(failed.shape[1], -1).any(axis=1)
    if "inner" in sent:
        wrong = decoded["inner"] != sent["inner"]
        counts = superframes.by_word(wrong.reshape(len(failed), -1, wrong.shape[1]))
        if not fades:  # or else the frames are not alike
            alike = superframes.regrouped(counts)[:, np.newaxis] + np.zeros(failed.shape)
            least = None if steady or missed.any() else -np.expm1(-alike)
        chances = small = alike if steady else superframes.failing(counts)
        loose = unknown = np.logical_and(steady, chances > _MOST_FATAL_WORDS)
    else:
        payload = drawn.sources.anew(Stream.PAYLOAD)
        rng = drawn.sources.anew(Stream.FORECAST).generator
        stretches, first_hits = _stretches(modem, long_hits)
        if fades:
            stretches = stretches + (stretches.max() + 1) * _steps(modem)
        laws = Laws.of(soft, modem.line_bits(payload), stretches, 1 / receiver.clip_level)
        bound = UnionBound(_layout(modem), laws, failed.shape, rng)
        weighed = weights is not None
        weights = np.ones(failed.shape) if weights is None else weights
        chances, loose = bound.chances(weights)
        unknown = loose
        small = bound.rescaled(1.0 * (chances < _SMALL_CHANCE)) if weighed else chances
        if long_hits and long_hits.movable.any():
            shifts = _shifts(long_hits, first_hits[laws.stretches], failed.shape, rng)
            moved = UnionBound(_layout(modem), laws, failed.shape, rng, shifts)
            chances, unknown = moved.chances(weights)[0], np.zeros_like(loose)
    checked = np.where(~loose & (small < _SMALL_CHANCE) & ~missed, small, np.nan)
    losses = reception.lock_losses if reception else 0
    return Chances(chances, failed, unknown | missed, checked, least, losses)


def forecast(
    found: Chances,
    slot_seconds: float,
    weights: np.ndarray | None,
    calm: Chances | None,
    *,
    stays: bool,
) -> Forecast:
    """Sum a batch's chances into the error events to expect.

    `calm` is the same batch without the interferer. The interferer `stays` unless it hops slowly.
    """
    window = np.s_[:, : slots_per_second(slot_seconds) + 1]
    weights = np.ones(found.failed.shape) if weights is None else weights
    unknown = found.unknown | calm.unknown if calm else found.unknown

    def chances_of(each: Chances) -> np.ndarray:
        return np.where(unknown, each.failed, each.chances)[window]

    def sums(events: np.ndarray) -> tuple[float, float]:
        events, decoded = weights[window][:, 1:] * events, unknown[window][:, 1:]
        return float(events[~decoded].sum()), float(events[decoded].sum())

    events, calm_events = _events(chances_of(found)), (0.0, 0.0)
    if calm:
        lost, calm_lost = (chances_of(each)[:, 1:] for each in (found, calm))
        outage = (lost - calm_lost).mean(axis=1, keepdims=True) > OUTAGE_SHARE
        # A slow hop's outage is one dropout, however many slots it takes.
        events = np.where(outage & stays, lost, events)
        calm_events = sums(np.where(outage, calm_lost if stays else 0, _events(chances_of(calm))))
    checks = ~np.isnan(found.checked)
    return Forecast(
        *sums(events),
        calm_events=calm_events,
        unknown_weight=float(weights[unknown].mean()) if unknown.any() else 0.0,
        slots=events.size,
        foreseen_failures=float(found.checked[checks].sum()),
        failures=int(found.failed[checks].sum()),
        steady_events=None if found.alike is None else float(_events(found.alike[window]).sum()),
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
def slot_spans_s(modem: DabModem, slot_seconds: float) -> np.ndarray:
    """Return when an interferer can affect each slot, as [service, slot, span, (start, end)].

    An event rests on a slot and the one before, and a soft bit also on the symbol before.
    """
    layout, steps = _layout(modem), CIFS_PER_FRAME * modem.frames - INTERLEAVER_STEPS + 1
    slots = steps // round(slot_seconds * CIFS_PER_FRAME / GRID.frame_seconds)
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


def _steps(modem: DabModem) -> np.ndarray:
    """The step of 24 ms that each symbol [frame, symbol] belongs to."""
    within = np.maximum(np.arange(GRID.symbols - 1) - FIC_SYMBOLS, 0) // CIF_SYMBOLS
    return CIFS_PER_FRAME * np.arange(modem.frames)[:, np.newaxis] + within


def _stretches(modem: DabModem, hits: LongHits | None) -> tuple[np.ndarray, np.ndarray]:
    """Number the sets of hits that lie on the differential products.

    Return each symbol's number [frame, symbol], and the first hit of each set, or -1 if it has
    none.
    """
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
    """Return by how many carriers each law is moved up, as [service, step, kind of symbol]."""
    assert hits.elsewhere_hz
    places_hz = hits.elsewhere_hz(rng.random((*shape, len(hits.offsets_hz))))
    by_hit = np.rint((places_hz - hits.offsets_hz) / GRID.spacing_hz) * hits.movable
    return np.where(hit_of_kind < 0, 0, by_hit[..., hit_of_kind])
