"""Simulating one batch of a curve. Workers run only this."""

import functools
import time
from dataclasses import replace
from typing import NamedTuple

from campaigns.definition.curve_spec import CurveSpec
from campaigns.engine.estimators import ESTIMATORS
from campaigns.statistics.ledger import Batch
from interferers.emission import Emission
from interferers.placements import Parked
from phy.batch.link import BroadcastLink
from phy.batch.signal_cache import SignalCache
from phy.channel.air import Conditions

CACHE_BYTES_PER_WORKER = 200e6
SIGNAL_CACHE = SignalCache(CACHE_BYTES_PER_WORKER)  # one for all threads of the process
_SMOOTH_SHARE = 0.1  # of the power, at most, on one carrier: then half a spacing matters little
_densest = functools.lru_cache(maxsize=32)(Emission.densest)


class Job(NamedTuple):
    spec: CurveSpec
    sir_db: float
    number: int
    once: bool = False  # no other point will want its signals


def link_of(spec: CurveSpec, sir_db: float) -> BroadcastLink:
    placement, slide = spec.placement, _slide(spec)
    if slide and isinstance(placement, Parked):
        placement = replace(placement, offset_hz=0.0)
    conditions = Conditions(
        snr_db=spec.snr_db, channel=spec.channel, interference=placement, sir_db=sir_db
    )
    return BroadcastLink(
        mode=spec.mode,
        receiver=spec.receiver,
        conditions=conditions,
        injection=spec.injection or "waveform",
        timed=spec.timed,
        fade=spec.fade,
        slide=slide,
    )


def _slide(spec: CurveSpec) -> int:
    """Return by how many carriers to slide a centred interferer, or 0 to make it at its offset.

    A scan tries hundreds of offsets. One signal serves all those at which no filter meets it.
    """
    parked, grid, receiver = spec.placement, spec.mode.grid, spec.receiver
    if not (spec.scan and isinstance(parked, Parked)) or parked.others_hz or parked.emission.loop:
        return 0
    if spec.settings or spec.injection != "waveform" or receiver.synchronises or receiver.adc_bits:
        return 0
    low_hz, _, high_hz = parked.emission.quantiles_hz
    inside = max(-low_hz - parked.offset_hz, high_hz + parked.offset_hz) < grid.occupied_hz / 2
    whole = abs(parked.offset_hz) + parked.emission.extent_hz < grid.sample_rate_hz / 2
    smooth = _densest(parked.emission, grid.spacing_hz)[1] < _SMOOTH_SHARE
    plain = inside and whole and smooth and receiver.far_selectivity_db is None
    return round(parked.offset_hz / grid.spacing_hz) * plain


def simulate(job: Job) -> Batch:
    spec, link = job.spec, link_of(job.spec, job.sir_db)
    signal_seconds, start = link.batch_seconds, time.thread_time()
    cache = None if job.once else SIGNAL_CACHE
    counts, batches = ESTIMATORS[spec.estimator].simulate(link, spec, job.number, cache)
    return Batch(counts, batches * signal_seconds, time.thread_time() - start)
