"""DVB-T2 as a victim: its parameters, with what the link needs to know of them."""

import math
from dataclasses import dataclass
from typing import ClassVar

from phy.batch.outages import slots_per_second
from phy.dvbt2.parameters import Dvbt2Parameters
from phy.dvbt2.tables import table
from phy.modem import Modem


@dataclass(frozen=True, kw_only=True)
class Dvbt2Mode(Dvbt2Parameters):
    standard: ClassVar[str] = "dvbt2"
    scan_offsets: ClassVar[int] = 15
    lock_frames: ClassVar[int] = 3
    frames_stand_alone: ClassVar[bool] = True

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
    def blocks_per_slot(self) -> int:
        return math.ceil(self.blocks / max(self.ti_blocks, 1))

    @property
    def interleaving_seconds(self) -> float:
        return self.slot_seconds

    @property
    def weak_carriers_hz(self) -> list[float]:
        """The offsets of a scattered pilot, two continual pilots and an edge pilot."""
        pilots = table("pilots")
        spacing = pilots["scattered"][self.pilot_pattern]["Dx"]
        continual = pilots["continual_positions"][self.fft][self.carrier_mode][self.pilot_pattern]
        middle = self.carriers // 2
        scattered = (middle // spacing + 1) * spacing
        both = [k for k in continual if k % spacing == 0] or continual
        nearest = sorted(both, key=lambda k: abs(k - middle))[:2]
        return [(k - middle) * self.grid.spacing_hz for k in (scattered, *nearest, 0)]

    @property
    def timed_frames(self) -> int:
        return math.ceil((slots_per_second(self.slot_seconds) + 1) / max(self.ti_blocks, 1))
