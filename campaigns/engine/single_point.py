"""The error rate at one point."""

import math
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass, replace
from typing import Any

from campaigns.definition.effort import VARIED_BATCHES
from campaigns.definition.signal_settings import Signal
from campaigns.engine.batch_job import Job
from campaigns.engine.compiling import compiling_ahead
from campaigns.engine.pools import Pool, local_pool
from campaigns.options.signal import ReceivedOptions
from campaigns.results.basis import Explained, basis_of
from campaigns.statistics.case import BLOCK_STAGES
from campaigns.statistics.counts import Counts, bit_error_probability, per_hour, summary
from campaigns.statistics.ledger import NO_INTERFERENCE_DB, Batch
from interferers.hopping import Hopping
from phy.channel.fades import Fade, fade_weights, strata_down_to
from propagation.cautions import Caution

_RAREST_FADE = 2e-5
_DEEP_BATCHES = 3
_KEPT_BATCHES = 4096  # beyond this, neighbours are pooled, so that memory does not grow


@dataclass(frozen=True, kw_only=True)
class BerResult(Explained):
    """The errors in the receiver's output. `bep_low` and `bep_high` are a 95 % interval."""

    bits: int
    bit_errors: int
    blocks: int
    block_errors: int
    bep: float
    bep_low: float
    bep_high: float
    stages: dict[str, dict[str, float]]  # the same at the receiver's other stages
    outages: dict[str, float] | None  # errored seconds and error events, while hopping
    lock_losses: int  # always 0 for a receiver that is told the timing
    lock: dict[str, float] | None  # how often it is lost, and how often a cold start fails
    signal_seconds: float
    cpu_seconds: float
    settings: dict[str, Any]
    warnings: list[Caution]


def count_errors(
    given: ReceivedOptions,
    bits: float,
    workers: int | None,
    progress: Callable[[int, int], None] | None,
) -> BerResult:
    signal = Signal.resolve(given)
    setup, placement, warnings = signal.setup, signal.placement, signal.warnings
    timed = rare = False
    if isinstance(placement, Hopping) and setup.interferer:
        timed, rare = (
            True,
            placement.duty_cycle < 1 or setup.interferer.hits_are_rare(placement.nets),
        )
    if rare:
        warnings.append(
            Caution(
                "most batches have no hit; a campaign's hopping measure does not wait for them",
                code="rare-hits",
                understates=True,
            )
        )
    first = Job(
        setup.spec(placement, timed=timed),
        NO_INTERFERENCE_DB if given.sir_db is None else given.sir_db,
        0,
        once=True,
    )
    least = setup.least_batches(first.spec)
    if timed:  # rare hits are not waited for, but allowed for in the interval
        least = min(least, VARIED_BATCHES)
    with local_pool(workers) as pool, compiling_ahead([setup.noise], pool.workers):
        batches = _simulate(first, bits, least, pool, progress)
        deep = _deep_fades(first, len(batches), pool) if setup.fades_slowly else []

    bursts = setup.burst_bits(timed=timed, unseen_hit=rare)
    if timed and not rare:
        for stage in bursts.keys() & BLOCK_STAGES:
            bursts[stage] *= setup.hit_blocks
    stages = {
        stage: summary([b.counts[stage] for b in batches], burst) for stage, burst in bursts.items()
    }
    warnings += _allow_for_deep_fades(stages, bursts, deep)
    outages = None
    if timed:
        seconds, events = stages.pop("seconds"), stages.pop("events")
        outages = {}
        for end in ("", "_low", "_high"):
            outages[f"errored_second_ratio{end}"] = seconds[f"bep{end}"]
            outages[f"events_per_hour{end}"] = per_hour(
                events[f"bep{end}"], setup.victim.mode.slot_seconds
            )
    losses, lock = _lock(stages, setup.victim.mode.slot_seconds)
    if lock and lock["acquisition_failure_rate"] > 0.5:
        warnings.append(
            Caution(
                "most cold starts fail, so a loss of lock may last. Each batch starts in lock, "
                "which makes the error rates lower bounds",
                code="cannot-acquire",
                understates=True,
            )
        )
    return BerResult(
        **stages.pop("output"),
        stages=stages,
        outages=outages,
        lock_losses=losses,
        lock=lock,
        signal_seconds=sum(batch.signal_seconds for batch in batches),
        cpu_seconds=sum(batch.cpu_seconds for batch in batches),
        settings=signal.settings,
        warnings=warnings,
        basis=basis_of(**signal.facts),
    )


def _lock(
    stages: dict[str, dict[str, Any]], slot_seconds: float
) -> tuple[int, dict[str, float] | None]:
    """Take the stages of holding and of acquiring out of the rest."""
    if "lock" not in stages:
        return 0, None
    held, cold = stages.pop("lock"), stages.pop("acquisition")
    found = {"cold_starts": cold["bits"]}
    for end in ("", "_low", "_high"):
        found[f"lock_losses_per_hour{end}"] = per_hour(held[f"bep{end}"], slot_seconds)
        found[f"acquisition_failure_rate{end}"] = cold[f"bep{end}"]
    return held["bit_errors"], found


def _simulate(
    first: Job, bits: float, least: int, pool: Pool, progress: Callable[[int, int], None] | None
) -> list[Batch]:
    # An untimed batch loads the kernels, and tells how many bits a batch holds.
    (warm_up,) = pool.submit([first]).result()
    total = max(math.ceil(bits / warm_up.counts["output"].bits), least)
    running: deque[Future[list[Batch]]] = deque()
    kept: list[Batch] = []
    for done in range(total):
        for number in range(done + len(running), min(total, done + 4 * pool.workers)):
            running.append(pool.submit([first._replace(number=number)]))
        (batch,) = running.popleft().result()
        if done < _KEPT_BATCHES:
            kept.append(batch)
        else:
            kept[done % _KEPT_BATCHES] = _pooled(kept[done % _KEPT_BATCHES], batch)
        if progress:
            progress(done + 1, total)
    return kept


def _deep_fades(first: Job, seen: int, pool: Pool) -> list[tuple[float, list[Batch]]]:
    """Simulate a few batches from each stratum of fades that `seen` plain batches may miss.

    Return each stratum's share of the time with its batches.
    """
    weights = fade_weights(strata_down_to(_RAREST_FADE))
    futures = [
        (share, pool.submit([first._replace(spec=spec, number=n) for n in range(_DEEP_BATCHES)]))
        for stratum, share in enumerate(weights)
        for spec in [replace(first.spec, fade=Fade(stratum, stratum == len(weights) - 1))]
        if share * seen < 2
    ]
    return [(share, future.result()) for share, future in futures]


def _allow_for_deep_fades(
    stages: dict[str, dict[str, Any]],
    bursts: dict[str, float],
    deep: list[tuple[float, list[Batch]]],
) -> list[Caution]:
    """Raise each stage's upper limit, and return a warning if that matters."""
    seen = stages["output"]["bep_high"]
    for stage, found in stages.items():
        for share, batches in deep:
            counts = [batch.counts[stage] for batch in batches]
            unseen = share * bit_error_probability(counts, burst_bits=bursts[stage]).high
            found["bep_high"] = min(1.0, found["bep_high"] + unseen)
    warning = Caution(
        "fades too rare for so few batches may dominate the errors: bep_high allows for them, "
        "and a campaign weights them",
        code="rare-fades",
        understates=True,
    )
    return [warning] if stages["output"]["bep_high"] > 2 * seen else []


def _pooled(a: Batch, b: Batch) -> Batch:
    counts = {stage: Counts.total([a.counts[stage], b.counts[stage]]) for stage in a.counts}
    return Batch(counts, a.signal_seconds + b.signal_seconds, a.cpu_seconds + b.cpu_seconds)
