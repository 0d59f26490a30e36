"""DVB-T2 as a victim: its parameters, with what the link needs to know of them."""

import math
from dataclasses import dataclass
from typing import ClassVar

from phy.dvbt2.parameters import Dvbt2Parameters
from phy.modem import Modem
from phy.outages import slots_per_second


@dataclass(frozen=True, kw_only=True)
class Dvbt2Mode(Dvbt2Parameters):
    standard: ClassVar[str] = "dvbt2"
    scan_offsets: ClassVar[int] = 5

    def modem(self, *, timed: bool = False) -> Modem:
        from phy.dvbt2.modem import Dvbt2Modem  # describing a mode needs no decoder

        return Dvbt2Modem(self, passes=self.timed_frames if timed else 1)

    @property
    def channel_hz(self) -> float:
        return self.bandwidth_mhz * 1e6

    @property
    def burst_bits(self) -> dict[str, float]:
        return dict.fromkeys(("output", "inner"), 0.05 * self.code_table["K_ldpc"])

    @property
    def services(self) -> int:
        return 1  # the whole multiplex

    @property
    def slot_seconds(self) -> float:
        return self.grid.frame_seconds / max(self.ti_blocks, 1)

    @property
    def timed_frames(self) -> int:
        return math.ceil((slots_per_second(self.slot_seconds) + 1) / max(self.ti_blocks, 1))
