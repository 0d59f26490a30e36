"""Losses of lock that are too rare to wait for: hops are aimed at DAB's reference symbol.

A receiver in lock takes its timing and frequency from that symbol alone, so a trial needs only one
symbol in a frame of 76, and only the part of the receiver that reads it.
"""

import copy
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from phy.batch.link import BroadcastLink, Realisation
from phy.batch.synchronised import locked_synchroniser, mistuned
from phy.channel.air import Interference
from phy.dab.robust_sync import RobustSynchroniser
from phy.dab.simple_sync import SimpleSynchroniser
from phy.dab.tables import GRID
from phy.numerics.randomness import Sources, Stream
from phy.receiver.gain_control import GainControl
from phy.sync.lock import Synchroniser
from phy.sync.samples import Samples

# When the reference symbol begins and ends, in each frame.
REFERENCE_S = GRID.lead_samples / GRID.sample_rate_hz + np.array([0, GRID.symbol_seconds])
_HEAD_SAMPLES = GRID.lead_samples + GRID.fft_size + GRID.guard_samples
_SETTLING_SAMPLES = 16_384
# A frame is taken as lost beyond these. At them, its carriers disturb each other 15 to 18 dB down.
_MOST_SAMPLES_OUTSIDE, _MOST_CARRIERS_OFF = 16, 0.1


class LockTrials(NamedTuple):
    lost: int  # in which the receiver gave up, or would have read the frame at the wrong place
    relock_s: float  # from a cold start under the same interferer, if any was lost


def lock_trials(
    link: BroadcastLink, aimed: Interference, trials: int, sources: Sources
) -> LockTrials:
    """`aimed` gives hops that lie in the time of one reference symbol."""
    receiver, noise = link.receiver, sources[Stream.NOISE]
    on_reference = replace(link, conditions=replace(link.conditions, interference=aimed))
    wanted = link.wanted(sources)
    frame = wanted.signal[0, 1]  # not the first, into which no echo runs
    settled = GainControl(receiver, GRID.sample_rate_hz, noise)
    settled.run(frame[-_SETTLING_SAMPLES:].copy())

    def glance(before: Synchroniser, hit: bool) -> tuple[bool, Synchroniser]:
        samples = frame[:_HEAD_SAMPLES].copy()
        air = on_reference.air(sources, None, seconds=GRID.symbol_seconds)
        air.time_s = GRID.symbol_seconds
        if hit:
            air.add_interferer(samples[GRID.lead_samples :])
        noise.add_normal(samples, air.noise_power + air.white_power * hit)
        copy.copy(settled).run(samples)
        after = copy.copy(before)
        assert isinstance(after, SimpleSynchroniser | RobustSynchroniser)
        return after.realign(Samples([mistuned(samples, receiver, GRID.sample_rate_hz)])), after

    _, calm = glance(locked_synchroniser(link.modem, receiver), hit=False)
    lost = sum(_is_lost(calm, *glance(calm, hit=True)) for _ in range(trials))
    if not lost:
        return LockTrials(0, 0.0)
    usual: Realisation = link.realisation(wanted, link.unwanted(sources, None), sources)
    _, reception = link.received(usual)
    assert reception
    return LockTrials(lost, reception.seconds_to_lock(link.modem.frames) or link.batch_seconds)


def _is_lost(calm: Synchroniser, holds: bool, after: Synchroniser) -> bool:
    """A window may open as late as the guard interval ends, and as early as the echoes allow."""
    room = 2 * calm.early_samples or GRID.guard_samples
    early = calm.position - after.position + after.early_samples
    inside = -_MOST_SAMPLES_OUTSIDE <= early <= room + _MOST_SAMPLES_OUTSIDE
    tuned = abs(after.frequency - calm.frequency) * GRID.fft_size <= _MOST_CARRIERS_OFF
    return not (holds and inside and tuned)
