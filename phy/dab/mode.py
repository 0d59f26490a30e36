"""A DAB mode I ensemble filled with equal sub-channels."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, ClassVar

from phy.dab.ensemble import Ensemble, Service
from phy.dab.protection import profile
from phy.dab.tables import CIF_CUS, CIF_SECONDS, CIFS_PER_FRAME, GRID, INTERLEAVER_STEPS
from phy.ofdm.grid import OfdmGrid

if TYPE_CHECKING:
    from phy.modem import Modem

_MAX_SUBCHANNELS = 64


@dataclass(frozen=True, kw_only=True)
class DabMode:
    """The parameters of a DAB ensemble that is filled with equal sub-channels.

    Errors are counted on all sub-channels, since an interferer hits them differently.
    """

    standard: ClassVar[str] = "dab"
    audio_type: ClassVar[int] = 0
    timed_steps: ClassVar[int] = 60  # 15 to fill the interleaver, then a slot and a second
    scan_offsets: ClassVar[int] = 385  # the interleaver is fixed, with weak spots 8 kHz wide
    lock_frames: ClassVar[int] = 5
    frames_stand_alone: ClassVar[bool] = False

    protection: Annotated[str, "From EEP 1-A to EEP 4-B, or from UEP 1 to UEP 5."] = "EEP 3-A"
    bitrate_kbps: Annotated[int, "The bit rate of each service, in kbit/s."] = 96

    def __post_init__(self) -> None:
        if profile(self.protection, self.bitrate_kbps).size_cu > CIF_CUS:
            raise ValueError(
                f"bitrate_kbps = {self.bitrate_kbps} with {self.protection} exceeds the ensemble"
            )

    def modem(self, *, timed: bool = False) -> "Modem":
        from phy.dab.modem import DabModem

        steps = self.timed_steps if timed else INTERLEAVER_STEPS
        return DabModem(self.ensemble, steps=steps, timed=timed)

    @property
    def grid(self) -> OfdmGrid:
        return GRID

    @property
    def channel_hz(self) -> float:
        return GRID.occupied_hz

    @property
    def net_rate_bps(self) -> float:
        return 1e3 * self.bitrate_kbps * self.services

    @property
    def burst_bits(self) -> dict[str, float]:
        return {"output": 16.0}

    @property
    def services(self) -> int:
        return min(CIF_CUS // profile(self.protection, self.bitrate_kbps).size_cu, _MAX_SUBCHANNELS)

    @property
    def slot_seconds(self) -> float:
        return CIF_SECONDS

    @property
    def blocks_per_slot(self) -> int:
        return 1

    @property
    def interleaving_seconds(self) -> float:
        return INTERLEAVER_STEPS * CIF_SECONDS

    @property
    def weak_carriers_hz(self) -> list[float]:
        return []  # there are no pilots

    @property
    def timed_frames(self) -> int:
        return self.timed_steps // CIFS_PER_FRAME

    @property
    def ensemble(self) -> Ensemble:
        size_cu = profile(self.protection, self.bitrate_kbps).size_cu
        services = tuple(
            Service(
                subchannel_id=n,
                start_cu=n * size_cu,
                protection=self.protection,
                bitrate_kbps=self.bitrate_kbps,
                service_id=0x4001 + n,
                audio_type=self.audio_type,
                label=f"coexsim {n + 1:02d}",
            )
            for n in range(self.services)
        )
        return Ensemble(ensemble_id=0x4FFF, label="coexsim", services=services)
