"""What a receiver does with its soft bits. This choice can move a required SIR by 35 dB."""

import math
from dataclasses import dataclass

NOMINAL_CLIP_LLR = 16.0


@dataclass(frozen=True, kw_only=True)
class Receiver:
    """Settings that apply to every victim.

    `clip_level` limits the soft bits: 1 is the clean soft bit in DAB and an LLR of 16 in DVB-T2,
    and infinity is no limit. `margin_db` raises the noise, but not the interference.
    """

    clip_level: float = 1.0
    margin_db: float = 0.0
    description: str = ""

    def __post_init__(self) -> None:
        if not self.clip_level >= 0.1:
            raise ValueError(f"clip_level must be 0.1 or more, or inf, got {self.clip_level}")
        if not 0 <= self.margin_db <= 30:
            raise ValueError(f"margin_db must be from 0 to 30, got {self.margin_db}")


RECEIVERS = {
    "blind": Receiver(
        clip_level=math.inf, description="Trusts every carrier alike, with unlimited soft bits"
    ),
    "clipped": Receiver(description="Trusts every carrier alike, with limited soft bits"),
}
