"""A curve's physics, and the job of simulating one batch of it. Workers run only this."""

import functools
import hashlib
import math
import time
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from campaigns.counts import Counts
from campaigns.ledger import Batch
from campaigns.plain import canonical_json, plain
from interferers.placements import Placement
from phy.air import Conditions
from phy.channels import Channel
from phy.link import Link
from phy.receivers import Receiver

if TYPE_CHECKING:
    from phy.modem import Mode

# Raise this with any change that alters simulated counts: stored ones are then not reused.
MODEL_REVISION = 1


@dataclass(frozen=True, kw_only=True)
class CurveSpec:
    """All that decides the counts, apart from the SIR. Equal specs share their batches."""

    mode: "Mode"
    receiver: Receiver
    channel: Channel
    snr_db: float
    seed: int
    placement: Placement | None = None
    injection: str | None = None
    timed: bool = False
    scan: bool = False  # keeps the draws that chose an offset out of the curve measured there

    @functools.cached_property
    def description(self) -> dict[str, Any]:
        described = plain(self) | {"standard": self.mode.standard, "revision": MODEL_REVISION}
        del described["receiver"]["description"]
        if self.placement:
            described["placement"]["kind"] = type(self.placement).__name__
            # A measured mask or a hop list may have thousands of points.
            for key in described["placement"].keys() & {"emission", "hops", "near"}:
                described["placement"][key] = _digest(described["placement"][key])
        return described

    @functools.cached_property
    def key(self) -> str:
        return _digest(self.description)


def _digest(value: Any) -> str:
    return hashlib.sha256(canonical_json(value).encode()).hexdigest()[:16]


class Job(NamedTuple):
    spec: CurveSpec
    sir_db: float
    number: int


def simulate(job: Job) -> Batch:
    """The SIR is no part of the random key, so the points of a curve share their draws."""
    spec, key = job.spec, int(job.spec.key, 16)
    if spec.description["revision"] != MODEL_REVISION:  # it was cached before it was sent here
        raise ValueError("a worker runs another model revision: install the same coexsim on all")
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
    errors = link.run_batch(
        seed=spec.seed, key=(key, job.number), draw=_evenly_spread(key, job.number)
    )
    counts = {stage: Counts.of_blocks(*blocks) for stage, blocks in errors.items()}
    return Batch(counts, signal_seconds, time.thread_time() - start)


def _evenly_spread(key: int, number: int) -> float:
    """A golden-ratio sequence from a random start: any run of it covers 0 to 1 evenly."""
    return (key / 2**64 + number * (math.sqrt(5) - 1) / 2) % 1
