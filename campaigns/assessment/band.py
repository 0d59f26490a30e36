"""The frequencies of a case's services and radios, as they are drawn."""

from collections.abc import Sequence

import numpy as np

from campaigns.assessment.case import Fleet, WholeCase
from campaigns.options.case import FREQUENCIES
from campaigns.results.assessment import Band, BandRow, Condition


def band_of(case: WholeCase, conditions: Sequence[Condition]) -> Band:
    channels = []
    for service in case.services:
        victim = service.audiences[0].victim
        half_mhz = victim.mode.grid.occupied_hz / 2e6
        channels.append(
            (service.channel, victim.centre_mhz - half_mhz, victim.centre_mhz + half_mhz)
        )
    tuned = {each.radio: each for each in conditions if each.measure == FREQUENCIES}
    return Band(channels, [_row(fleet, tuned.get(fleet.name)) for fleet in case.fleets])


def _row(fleet: Fleet, condition: Condition | None) -> BandRow:
    asked_mhz, half_mhz = (
        np.sort(fleet.transmitter.freqs_mhz),
        fleet.transmitter.emitter.bandwidth_khz / 2e3,
    )
    gaps_mhz = np.diff(asked_mhz)
    runs = np.split(asked_mhz, 1 + np.flatnonzero(gaps_mhz > 1.5 * gaps_mhz.min(initial=np.inf)))
    used, left_out = [(run[0], run[-1]) for run in runs], []
    if condition and condition.freq_mhz is not None:
        used, left_out = [(condition.freq_mhz, condition.freq_mhz)], used
    elif condition:
        left_out = list(condition.left_out_mhz or ())
    used, left_out = (
        [(float(low) - half_mhz, float(high) + half_mhz) for low, high in each]
        for each in (used, left_out)
    )
    return BandRow(fleet.name, used, left_out)
