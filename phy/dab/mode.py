"""A DAB mode I ensemble filled with equal sub-channels."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

from phy.dab.ensemble import Ensemble, Service
from phy.dab.protection import profile
from phy.dab.tables import CIF_CUS

if TYPE_CHECKING:
    from phy.modem import Modem

_MAX_SUBCHANNELS = 64


@dataclass(frozen=True, kw_only=True)
class DabMode:
    """Errors are counted on all sub-channels, since an interferer hits them differently."""

    standard: ClassVar[str] = "dab"
    stages: ClassVar[tuple[str, ...]] = ("output",)
    scan_offsets: ClassVar[int] = 31  # the interleaver is fixed, so some offsets hurt more

    protection: str = "EEP 3-A"
    bitrate_kbps: int = 96

    def __post_init__(self) -> None:
        if profile(self.protection, self.bitrate_kbps).size_cu > CIF_CUS:
            raise ValueError(
                f"bitrate_kbps = {self.bitrate_kbps} with {self.protection} exceeds the ensemble"
            )

    def modem(self) -> "Modem":
        from phy.dab.modem import DabModem

        return DabModem(self)

    @property
    def channel_hz(self) -> float:
        return 1.536e6

    @property
    def burst_bits(self) -> float:
        return 16.0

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
                audio_type=0,
                label=f"coexsim {n + 1:02d}",
            )
            for n in range(min(CIF_CUS // size_cu, _MAX_SUBCHANNELS))
        )
        return Ensemble(ensemble_id=0x4FFF, label="coexsim", services=services)
