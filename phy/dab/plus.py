"""DAB+: superframes with a Reed-Solomon code around the DAB link."""

from dataclasses import dataclass
from typing import Annotated, ClassVar

import numpy as np

from phy.dab import superframes
from phy.dab.mode import DabMode
from phy.dab.modem import DabModem
from phy.dab.tables import CIF_SECONDS
from phy.modem import BlockErrors, Blocks, Modem, Truth
from phy.numerics.randomness import RandomSource

_CYCLIC_STEPS = 20  # whole frames, whole superframes, and at least the interleaver's depth


@dataclass(frozen=True, kw_only=True)
class DabPlusMode(DabMode):
    standard: ClassVar[str] = "dabplus"
    audio_type: ClassVar[int] = 63

    access_units: Annotated[int, "The audio frames in a DAB+ superframe: 2, 3, 4 or 6."] = 3

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.protection.startswith("EEP") or self.bitrate_kbps > 192:
            raise ValueError("DAB+ needs an EEP protection and a bitrate_kbps of at most 192")
        if self.access_units not in superframes.LAYOUTS:
            raise ValueError(f"access_units must be 2, 3, 4 or 6, got {self.access_units}")

    def modem(self, *, timed: bool = False) -> Modem:
        return DabPlusModem(self, steps=self.timed_steps if timed else _CYCLIC_STEPS, timed=timed)

    @property
    def burst_bits(self) -> dict[str, float]:
        return {"output": 48.0, "inner": 16.0, "access-units": float(self.access_units)}

    @property
    def slot_seconds(self) -> float:
        return superframes.STEPS * CIF_SECONDS

    def random_superframes(self, source: RandomSource, count: int) -> np.ndarray:
        """Return well-formed superframes whose access units hold noise and not audio."""
        starts = superframes.unit_starts(self.bitrate_kbps, self.access_units)
        return superframes.seal(source.bytes(count * starts[-1]).reshape(count, -1), starts)


class DabPlusModem(DabModem):
    def __init__(self, mode: DabPlusMode, *, steps: int, timed: bool) -> None:
        super().__init__(mode.ensemble, steps=steps, timed=timed)
        self._mode = mode

    def transmit(self, source: RandomSource, carriers: np.ndarray) -> Blocks:
        data = self._mode.random_superframes(source, self.blocks // superframes.STEPS)
        frames = superframes.protect(data).reshape(self.blocks, -1)
        self.modulate(frames, carriers)
        return {"output": self.delivered(data), "inner": self.delivered(frames)}

    def decode(self, soft: np.ndarray, truth: Truth) -> Blocks:
        frames = super().decode(soft, truth)["output"]
        coded = frames.reshape(len(frames) // superframes.STEPS, -1)
        return {"output": superframes.correct(coded), "inner": frames}

    def errors(self, sent: Blocks, decoded: Blocks) -> dict[str, BlockErrors]:
        starts = superframes.unit_starts(self._mode.bitrate_kbps, self._mode.access_units)
        lost = superframes.lost_units(sent["output"], decoded["output"], starts)
        return super().errors(sent, decoded) | {"access-units": BlockErrors(lost, len(starts) - 1)}
