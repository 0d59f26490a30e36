"""Simulating one batch of a curve. Workers run only this."""

import math
import time
from dataclasses import replace
from typing import NamedTuple

from campaigns.definition.curve_spec import CurveSpec
from campaigns.statistics.counts import Counts
from campaigns.statistics.ledger import Batch
from phy.air import Conditions
from phy.fades import conditioned_echoes
from phy.link import Link


class Job(NamedTuple):
    spec: CurveSpec
    sir_db: float
    number: int


def simulate(job: Job) -> Batch:
    """The SIR is no part of the random key, so the points of a curve share their draws."""
    spec, key = job.spec, int(job.spec.key, 16)
    conditions = Conditions(
        snr_db=spec.snr_db, channel=spec.channel, interference=spec.placement, sir_db=job.sir_db
    )
    link = Link(
        mode=spec.mode,
        receiver=spec.receiver,
        conditions=conditions,
        injection=spec.injection or "waveform",
        timed=spec.timed,
    )
    signal_seconds = link.batch_seconds
    start = time.thread_time()
    if spec.fade:
        echoes = conditioned_echoes(
            spec.channel,
            spec.fade,
            grid=spec.mode.grid,
            seconds=signal_seconds,
            interleaving_s=spec.mode.interleaving_seconds,
            seed=spec.seed,
            number=job.number,
        )
        link = replace(link, conditions=replace(conditions, echoes=echoes))
    errors = link.run_batch(
        seed=spec.seed, key=(key, job.number), draw=_evenly_spread(key, job.number)
    )
    counts = {stage: Counts.of_blocks(*blocks) for stage, blocks in errors.items()}
    return Batch(counts, signal_seconds, time.thread_time() - start)


def _evenly_spread(key: int, number: int) -> float:
    """A golden-ratio sequence from a random start: any run of it covers 0 to 1 evenly."""
    return (key / 2**64 + number * (math.sqrt(5) - 1) / 2) % 1
