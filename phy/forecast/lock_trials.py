"""Losses of lock that are too rare to wait for: hops are aimed at the head of a frame.

A receiver in lock takes its timing from DAB's reference symbol, or from DVB-T2's P1 and P2 symbols.
So a trial needs only those, and only the part of the receiver that reads them.
"""

import copy
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from phy.batch.link import BroadcastLink, Realisation
from phy.batch.synchronised import locked_synchroniser, mistuned
from phy.channel.air import Interference
from phy.dvbt2.mode import Dvbt2Mode
from phy.modem import Mode
from phy.numerics.randomness import Sources, Stream
from phy.receiver.gain_control import GainControl
from phy.sync.lock import Synchroniser
from phy.sync.samples import Samples

_SETTLING_SAMPLES = 16_384
# A frame counts as lost beyond these. At them, DAB's carriers disturb each other 15 to 18 dB down.
_MOST_SAMPLES_OUTSIDE, _MOST_CARRIERS_OFF = 16, 0.1


class LockTrials(NamedTuple):
    lost: int  # in which the receiver gave up, or would have read the frame at the wrong place
    relock_s: float  # from a cold start under the same interferer, if any was lost


def head_s(mode: Mode) -> tuple[float, float]:
    """When the symbols that a receiver synchronises on begin and end, in each frame."""
    grid = mode.grid
    lead_s = grid.lead_samples / grid.sample_rate_hz
    if isinstance(mode, Dvbt2Mode):
        return 0.0, lead_s + mode.p2_symbols * grid.symbol_seconds
    return lead_s, lead_s + grid.symbol_seconds


def lock_trials(
    link: BroadcastLink, aimed: Interference, trials: int, sources: Sources
) -> LockTrials:
    """Count the losses of lock in so many trials, and time the return to lock.

    `aimed` gives hops that lie in the time of one frame's head.
    """
    receiver, noise, rate_hz = link.receiver, sources[Stream.NOISE], link.mode.grid.sample_rate_hz
    on_head = replace(link, conditions=replace(link.conditions, interference=aimed))
    (start_s, end_s), wanted = head_s(link.mode), link.wanted(sources)
    frames = wanted.signal.reshape(-1, wanted.signal.shape[-1])[1:]  # no echo runs into the first
    frames = frames if link.conditions.channel.fades else frames[:1]

    def glance(
        frame: np.ndarray, settled: GainControl, before: Synchroniser, *, hit: bool
    ) -> tuple[bool, Synchroniser]:
        samples = frame[: round(end_s * rate_hz)].copy()
        air = on_head.air(sources, None, seconds=end_s - start_s)
        air.time_s = end_s - start_s
        if hit:
            air.add_interferer(samples[round(start_s * rate_hz) :])
        noise.add_normal(samples, air.noise_power + air.white_power * hit)
        copy.copy(settled).run(samples)
        after = copy.copy(before)
        return after.realign(Samples([mistuned(samples, receiver, rate_hz)])), after

    lost = 0
    for frame, own in zip(frames, np.array_split(range(trials), len(frames)), strict=True):
        settled = GainControl(receiver, rate_hz, noise)
        settled.run(frame[-_SETTLING_SAMPLES:].copy())
        holds, calm = glance(frame, settled, locked_synchroniser(link.modem, receiver), hit=False)
        if holds:  # or else the fade alone costs the lock, which the other batches count
            lost += sum(_is_lost(calm, *glance(frame, settled, calm, hit=True)) for _ in own)
    if not lost:
        return LockTrials(0, 0.0)
    usual: Realisation = link.realisation(wanted, link.unwanted(sources, None), sources)
    _, reception = link.received(usual)
    assert reception
    relock_s = reception.seconds_to_lock(link.passes * link.modem.frames)
    return LockTrials(lost, relock_s or link.batch_seconds)


def _is_lost(calm: Synchroniser, holds: bool, after: Synchroniser) -> bool:
    """Return whether the receiver gave up, or would read the frame mistimed or mistuned.

    A window may open as late as the guard interval ends, and as early as the echoes allow.
    """
    room = 2 * calm.early_samples or calm.grid.guard_samples
    early = calm.position - after.position + after.early_samples
    inside = -_MOST_SAMPLES_OUTSIDE <= early <= room + _MOST_SAMPLES_OUTSIDE
    tuned = abs(after.frequency - calm.frequency) * calm.grid.fft_size <= _MOST_CARRIERS_OFF
    return not (holds and inside and tuned)
