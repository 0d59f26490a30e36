"""What a receiver does with its input. This choice can move a required SIR by 35 dB.

The DVB-T2 channel is interpolated linearly in time, and then by a Wiener filter for each frame's
delay spread. The noise level is the pilots' median error. `aware` measures DAB's distance from the
likeliest phase turn over 15 carriers, and the error of 5 DVB-T2 pilots, a symbol at a time. `genie`
is told the interference that fell on each 9 carriers.
"""

import itertools
import math
from dataclasses import dataclass
from typing import Annotated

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
    """The settings of a receiver, which apply to every victim."""

    weighting: Annotated[str, "How it discounts carriers that are interfered with."] = "uniform"
    clip_level: Annotated[
        float, "The limit of a soft bit, where 1 is the usual one and inf is none."
    ] = 1.0
    channel_knowledge: Annotated[
        str, "How a DVB-T2 receiver learns the fading. DAB needs none."
    ] = "pilots"
    margin_db: Annotated[
        float, "An implementation margin. It raises the noise, but not the interference."
    ] = 0.0
    selectivity_db: Annotated[
        float, "The rejection of power outside the channel. The default is an assumption."
    ] = 70.0
    far_selectivity_db: Annotated[
        float | None, "The rejection from the third channel away, if it is better there."
    ] = None
    channel_filter: Annotated[
        bool, "Whether it filters the band between its carriers and half its sample rate."
    ] = True
    adc_bits: Annotated[int | None, "The converter's resolution, which is otherwise unlimited."] = (
        None
    )
    synchronisation: Annotated[str, "How it finds and holds the signal's timing."] = "ideal"

    # The rest describe the tuner, which only a receiver that synchronises has.
    attack_ms: Annotated[
        float, "How fast the gain control turns down. The default is an assumption."
    ] = 1.0
    release_ms: Annotated[
        float, "How fast the gain control recovers. The default is an assumption."
    ] = 100.0
    dynamic_range_db: Annotated[
        float, "How far the gain control's own noise lies below its level."
    ] = 70.0
    undoes_gain: Annotated[
        bool, "Whether the demodulator is told the gain, so that the wanted level stays put."
    ] = True
    blocking_mhz_db: Annotated[
        tuple[tuple[float, float], ...],
        "Pairs of an offset and the rejection there, before the gain control.",
    ] = ()
    tuning_error_hz: Annotated[float, "The tuner's error in frequency."] = 0.0
    clock_error_ppm: Annotated[float, "The error of the sampling clock, in parts per million."] = (
        0.0
    )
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
