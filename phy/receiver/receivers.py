"""What a receiver does with its input. This choice can move a required SIR by 35 dB.

The DVB-T2 channel is interpolated linearly in time, and then by a Wiener filter for each frame's
delay spread. The noise level is the pilots' median error. `aware` measures DAB's distance from the
likeliest phase turn over 15 carriers, and the error of 5 DVB-T2 pilots, a symbol at a time. `genie`
is told the interference that fell on each 9 carriers.
"""

import itertools
import math
from dataclasses import dataclass

NOMINAL_CLIP_LLR = 16.0
INT8_CLIP_LEVEL = 4.0  # beyond this, DAB's soft bits would be too coarse in a byte
CHOICES = {
    "weighting": ("uniform", "phase", "averaged", "estimated", "known"),
    "channel_knowledge": ("pilots", "ideal"),
    "synchronisation": ("ideal", "simple", "robust"),
}
# Where there is no upper limit, infinity stands for a perfect receiver.
LIMITS: dict[str, tuple[float, float | None]] = {
    "clip_level": (0.1, None),
    "margin_db": (0, 30),
    "selectivity_db": (10, None),
    "far_selectivity_db": (10, 200),
    "adc_bits": (2, 20),
}
_TUNER_LIMITS = {
    "attack_ms": (0.01, 1e4),
    "release_ms": (0.01, 1e4),
    "dynamic_range_db": (10, 200),
    "tuning_error_hz": (-5e4, 5e4),
    "clock_error_ppm": (-100, 100),
}
TUNER_SETTINGS = (*_TUNER_LIMITS, "undoes_gain", "blocking_mhz_db")


@dataclass(frozen=True, kw_only=True)
class Receiver:
    """Settings that apply to every victim; docs/receivers.md describes each."""

    weighting: str = "uniform"  # of soft bits, by the noise on each carrier and symbol
    clip_level: float = 1.0  # 1 is a clean product's magnitude in DAB, an LLR of 16 in DVB-T2
    channel_knowledge: str = "pilots"  # DAB detects differentially, and needs none
    margin_db: float = 0.0  # raises the noise, but not the interference
    selectivity_db: float = 70.0  # an assumption: the rejection of power outside the channel
    far_selectivity_db: float | None = None  # from the third channel away, if it is better there
    channel_filter: bool = True  # between the carriers and half the sample rate
    adc_bits: int | None = None
    synchronisation: str = "ideal"

    # The tuner of a receiver that synchronises. The times and the range are assumptions.
    attack_ms: float = 1.0
    release_ms: float = 100.0
    dynamic_range_db: float = 70.0  # from the gain control's set point to the noise that follows
    undoes_gain: bool = True  # after the converter, so that the wanted level stays put
    blocking_mhz_db: tuple[tuple[float, float], ...] = ()  # rejection before the gain control
    tuning_error_hz: float = 0.0
    clock_error_ppm: float = 0.0
    description: str = ""

    def __post_init__(self) -> None:
        for field, allowed in CHOICES.items():
            if getattr(self, field) not in allowed:
                raise ValueError(
                    f"{field} must be one of {', '.join(allowed)}, got {getattr(self, field)!r}"
                )
        for field, (low, high) in (LIMITS | _TUNER_LIMITS).items():
            value = getattr(self, field)
            if value is not None and not low <= value <= (math.inf if high is None else high):
                span = f"{low:g} or more, or inf" if high is None else f"from {low:g} to {high:g}"
                raise ValueError(f"{field} must be {span}, got {value}")
        self._check_tuner()

    def _check_tuner(self) -> None:
        offsets_mhz = [mhz for mhz, _ in self.blocking_mhz_db]
        if any(low >= high for low, high in itertools.pairwise(offsets_mhz)) or not all(
            0 <= value < math.inf for point in self.blocking_mhz_db for value in point
        ):
            raise ValueError(
                "blocking_mhz_db needs [offset in MHz, rejection in dB] pairs, "
                "none negative, with rising offsets"
            )
        if self.synchronises and (self.weighting == "known" or self.channel_knowledge == "ideal"):
            raise ValueError(
                "a receiver that synchronises sees only samples: it cannot have weighting "
                "'known' or channel_knowledge 'ideal'"
            )
        for field in () if self.synchronises else TUNER_SETTINGS:
            if getattr(self, field) != getattr(Receiver, field):
                raise ValueError(f"{field} needs synchronisation 'simple' or 'robust'")

    @property
    def synchronises(self) -> bool:
        return self.synchronisation != "ideal"

    @property
    def adapts(self) -> bool:
        """Whether it reacts to the interferer, and so may cope better with a stronger one."""
        return self.weighting != "uniform" or self.synchronises or bool(self.adc_bits)

    @property
    def minds_far_offsets(self) -> bool:
        """Whether it matters where an emitter is, once it is beyond the sampled band."""
        return bool(self.blocking_mhz_db) or self.far_selectivity_db is not None


RECEIVERS = {
    "blind": Receiver(
        clip_level=math.inf, description="Trusts every carrier alike, with unlimited soft bits"
    ),
    "clipped": Receiver(description="Trusts every carrier alike, with limited soft bits"),
    "aware": Receiver(
        weighting="estimated", description="Estimates the noise on each carrier and symbol"
    ),
    "genie": Receiver(
        weighting="known",
        clip_level=2.5,  # beyond any doubt when the noise is known, and quick to decode
        channel_knowledge="ideal",
        description="Is told the channel and the noise: a bound, not a real receiver",
    ),
    "sdr": Receiver(
        synchronisation="simple",
        weighting="phase",
        channel_filter=False,
        attack_ms=10,
        release_ms=200,
        undoes_gain=False,
        description="Synchronises anew in every frame, as open software receivers do",
    ),
    "robust": Receiver(
        synchronisation="robust",
        weighting="estimated",
        description="Synchronises on what is undisturbed, and estimates the noise as aware does",
    ),
    "planning": Receiver(
        synchronisation="robust",
        margin_db=0.7,  # fitted by benchmarks/planning.py
        # Assumed: DAB must work beside a block that is 35 dB stronger, or 45 dB from the third on,
        # and this receiver needs a C/N of about 7 dB.
        selectivity_db=42,
        far_selectivity_db=52,
        description="The planners' reference: robust lock, a margin and modest selectivity",
    ),
}
