"""The error rate at one point."""

import math
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass, replace
from typing import Annotated

from pydantic import Field

from campaigns.campaign import CampaignSource, read_campaign_file
from campaigns.counts import Counts, bit_error_probability
from campaigns.definitions import Definitions
from campaigns.ledger import NO_INTERFERENCE_DB, Batch
from campaigns.scheduling import local_pool
from campaigns.schema import OffsetKhz, Seed, SirDb, SnrDb, Table
from campaigns.simulation import CurveSpec, Job, simulate
from campaigns.validation import located, look_up, require_known
from interferers.placements import Parked
from phy.link import INJECTIONS


class _Numbers(Table):
    snr_db: SnrDb
    sir_db: SirDb | None
    offset_khz: OffsetKhz | None
    bits: Annotated[float, Field(ge=1, le=1e15)]
    seed: Seed


@dataclass(frozen=True, kw_only=True)
class BerResult:
    """`bep_low` and `bep_high` are a 95 % interval. A block is one codeword."""

    victim: str
    snr_db: float
    receiver: str
    interferer: str | None
    sir_db: float | None
    offset_khz: float | None
    mask: str | None
    injection: str | None
    seed: int
    bits: int
    bit_errors: int
    blocks: int
    block_errors: int
    bep: float
    bep_low: float
    bep_high: float
    stages: dict[str, dict[str, float]]  # the same counts at the receiver's other stages
    signal_seconds: float
    cpu_seconds: float


def ber(
    *,
    victim: str,
    snr_db: float,
    interferer: str | None = None,
    sir_db: float | None = None,
    offset_khz: float | None = None,
    mask: str | None = None,
    receiver: str = "clipped",
    injection: str = "waveform",
    bits: float = 1e7,
    seed: int = 1,
    workers: int | None = None,
    campaign: CampaignSource | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> BerResult:
    """Simulate at least `bits` bits, with the interferer parked at `offset_khz` (default 0).

    `campaign` lends its own victims, emitters, masks and receivers.
    `progress` is called with the batches done and their total.
    """
    with located("ber"):
        _Numbers(snr_db=snr_db, sir_db=sir_db, offset_khz=offset_khz, bits=bits, seed=seed)
    definitions = read_campaign_file(campaign)[1] if campaign else Definitions()
    require_known("injection", injection, INJECTIONS)
    spec = CurveSpec(
        mode=look_up("victim", victim, definitions.victims).mode,
        receiver=look_up("receiver", receiver, definitions.receivers),
        snr_db=snr_db,
        seed=seed,
    )
    if interferer is not None:
        emitter = look_up("interferer", interferer, definitions.emitters)
        if sir_db is None:
            raise ValueError("an interferer needs sir_db")
        mask, offset_khz = mask or emitter.mask, offset_khz or 0.0
        placement = Parked(mask=definitions.mask(mask, emitter), offset_hz=offset_khz * 1e3)
        spec = replace(spec, placement=placement, injection=injection)
    elif (sir_db, offset_khz, mask) != (None, None, None):
        raise ValueError("sir_db, offset_khz and mask need an interferer")

    batches = _simulate(
        spec, NO_INTERFERENCE_DB if sir_db is None else sir_db, bits, workers, progress
    )
    stages = {
        stage: _summary([batch.counts[stage] for batch in batches], spec.mode.burst_bits)
        for stage in batches[0].counts
    }
    return BerResult(
        victim=victim,
        snr_db=snr_db,
        receiver=receiver,
        interferer=interferer,
        sir_db=sir_db,
        offset_khz=offset_khz,
        mask=mask,
        injection=spec.injection,
        seed=seed,
        **stages.pop("output"),
        stages=stages,
        signal_seconds=sum(batch.signal_seconds for batch in batches),
        cpu_seconds=sum(batch.cpu_seconds for batch in batches),
    )


def _simulate(
    spec: CurveSpec,
    sir_db: float,
    bits: float,
    workers: int | None,
    progress: Callable[[int, int], None] | None,
) -> list[Batch]:
    with local_pool(workers) as pool:
        # An untimed batch loads the kernels, and tells how many bits a batch holds.
        warm_up = pool.executor.submit(simulate, Job(spec, sir_db, 0)).result()
        total = math.ceil(bits / warm_up.counts["output"].bits)
        running: deque[Future[Batch]] = deque()
        batches: list[Batch] = []
        while len(batches) < total:
            for number in range(
                len(batches) + len(running), min(total, len(batches) + 4 * pool.workers)
            ):
                running.append(pool.executor.submit(simulate, Job(spec, sir_db, number)))
            batches.append(running.popleft().result())
            if progress:
                progress(len(batches), total)
    return batches


def _summary(batches: list[Counts], burst_bits: float) -> dict:
    summary: dict = Counts.total(batches)._asdict()
    del summary["squared_errors"]
    bep, low, high = bit_error_probability(batches, burst_bits=burst_bits)
    return summary | {"bep": bep, "bep_low": low, "bep_high": high}
