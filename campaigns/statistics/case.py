"""One question that a campaign answers, as plain data that is stored with the results."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Self

from propagation.cautions import Caution
from protection.criteria import Criterion

MEASURES = ("worst", "mean", "hopping")
BLOCK_STAGES = ("output", "inner", "blocks")
NOISE_ALONE = "noise"  # the measure of a case without an interferer
# Stored results name the estimators by these words.
COUNTING, SPLITTING, SOFT_BITS = "counting", "splitting", "soft-bits"
PAIRED_COUNTS = "paired-counts"
Points = tuple[tuple[float, int], ...]  # batches, as (SIR, how many)


@dataclass(frozen=True, kw_only=True)
class Estimation:
    """Which estimator gives one of a case's curves, and the batches of its own that it took."""

    estimator: str = COUNTING
    curve: str = ""  # their key
    batches: Points = ()
    least_batches: int = 1  # that a point needs for an upper limit
    fades: bool = False
    paired: bool = False  # with batches without the interferer
    # These are the key and the batches of the curve's trials of lock, if it has any.
    lock_curve: str = ""
    lock_batches: Points = ()

    @classmethod
    def from_stored(cls, stored: Mapping[str, Any]) -> Self:
        points = {
            name: tuple((float(sir_db), count) for sir_db, count in stored.get(name, ()))
            for name in ("batches", "lock_batches")
        }
        return cls(**{**stored, **points})

    @classmethod
    def from_ladder(cls, curve: str, start_db: float | None, runs: int) -> Self:
        """Build an estimation of splitting from what format version 2 stored.

        Runs on noise alone have no SIR to start from.
        """
        start_db = math.inf if start_db is None else start_db
        return cls(estimator=SPLITTING, curve=curve, batches=((start_db, runs),))


@dataclass(frozen=True, kw_only=True)
class HopOdds:
    """What the weights of the hopping measure depend on."""

    near_probability: float  # that a hop is one of those that are conditioned on
    hops_per_batch: int  # of one net
    stratified: bool
    # So many hops of one net overlap a block's interleaving. Results of model revision 1 lack it.
    hops_per_block: float | None = None


@dataclass(frozen=True, kw_only=True)
class Case:
    victim: str
    interferer: str
    mask: str = ""
    waveform: str = ""
    receiver: str
    injection: str
    channel: str
    doppler_hz: float | None
    echo_guard_pct: float | None = None
    snr_db: float
    reception: str | None = None  # with one, levels are those of an isotropic antenna outdoors
    reception_height_m: float | None = None  # the reception's own, whatever the case was given
    reception_channel: str | None = None
    criterion: str
    measure: str
    nets: int
    duty_cycle: float

    rule: Criterion
    hit_probability: float | None = None  # that a hop lands in the channel, if it hops
    # These are the probabilities that a hop is among those that put most power into the channel,
    # and that it is in each weaker tier.
    strong_probability: float | None = None
    weak_probabilities: tuple[float, ...] = ()
    # The numbers of nets that are simulated together. Without any, one net's curve stands for all.
    net_counts: tuple[int, ...] = ()
    fade_strata: int = 0
    heard_outside: bool = True  # whether a floor, or finite selectivity, lets distant hops in
    odds: HopOdds | None = None
    burst_bits: dict[str, float]  # by stage
    hit_blocks: int = 1  # that an unlucky run of hops spoils together
    slot_seconds: float
    power_w: float = 0.0
    noise_dbm: float
    freq_mhz: float
    lowest_sir_db: float
    fixed_sir_db: tuple[float, ...] = ()
    notes: tuple[Caution, ...] = ()
    revision: int = 1  # of the model that simulated it
    method: str = ""  # the estimator that it is planned for, if it is for one
    # A criterion of added events keeps the events in a slot without the interferer, with limits.
    baseline: tuple[float, ...] = ()
    baseline_by_stratum: tuple[float, ...] = ()  # of fades, or one value without any

    # The keys of its curves are held by role. `campaigns.statistics.measures` defines the roles.
    curves: dict[str, str] = field(default_factory=dict)
    least_batches: dict[str, int] = field(default_factory=dict)
    # What its own search asked for, as (SIR, batches) by role. Other cases may have added more.
    batches: dict[str, tuple[tuple[float, int], ...]] | None = None
    # Only the curves that rest on more than plain batches have an estimation, by role.
    estimations: dict[str, Estimation] = field(default_factory=dict)
    offset_khz: float | None = None
    net_offsets_khz: dict[str, tuple[float, ...]] = field(default_factory=dict)  # by role
    offset_choice: str = ""  # "given" or "scanned"
    scan_curves: tuple[str, ...] = ()
    finished: bool = False

    @property
    def allows_share(self) -> bool:
        """Whether a share of the baseline allows more than the criterion's fixed rate."""
        return self.rule.bep > self.rule.for_slots(self.slot_seconds).bep

    @property
    def strata_apart(self) -> bool:
        """Whether the errors of the strata of fades are taken as independent.

        Otherwise their limits add up, as they do in released results and must go on doing.
        """
        return bool(self.fade_strata) and self.method in (SOFT_BITS, PAIRED_COUNTS)
