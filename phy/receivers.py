"""What a receiver does with its input. This choice can move a required SIR by 35 dB."""

import math
from dataclasses import dataclass

NOMINAL_CLIP_LLR = 16.0
WEIGHTINGS = ("uniform", "estimated", "known")
CHANNEL_KNOWLEDGE = ("pilots", "ideal")


@dataclass(frozen=True, kw_only=True)
class Receiver:
    """Settings that apply to every victim; docs/receivers.md describes each."""

    weighting: str = "uniform"  # of soft bits, by the noise on each carrier and symbol
    clip_level: float = 1.0  # 1 is a clean product's magnitude in DAB, an LLR of 16 in DVB-T2
    channel_knowledge: str = "pilots"  # DAB detects differentially, and needs none
    margin_db: float = 0.0  # raises the noise, but not the interference
    selectivity_db: float = 70.0  # an assumption: the rejection of power outside the channel
    adc_bits: int | None = None
    description: str = ""

    def __post_init__(self) -> None:
        for field, allowed in ("weighting", WEIGHTINGS), ("channel_knowledge", CHANNEL_KNOWLEDGE):
            if getattr(self, field) not in allowed:
                raise ValueError(
                    f"{field} must be one of {', '.join(allowed)}, got {getattr(self, field)!r}"
                )
        if not self.clip_level >= 0.1:
            raise ValueError(f"clip_level must be 0.1 or more, or inf, got {self.clip_level}")
        if not 0 <= self.margin_db <= 30:
            raise ValueError(f"margin_db must be from 0 to 30, got {self.margin_db}")
        if not self.selectivity_db >= 10:
            raise ValueError(
                f"selectivity_db must be 10 or more, or inf, got {self.selectivity_db}"
            )
        if self.adc_bits is not None and not 2 <= self.adc_bits <= 20:
            raise ValueError(f"adc_bits must be from 2 to 20, got {self.adc_bits}")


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
}
