"""The built-in victims."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated

from phy.dab.mode import DabMode
from phy.dab.plus import DabPlusMode
from phy.dvbt2.mode import Dvbt2Mode
from phy.receiver.receivers import Receiver

if TYPE_CHECKING:
    from phy.modem import Mode


@dataclass(frozen=True, kw_only=True)
class Victim:
    """A broadcast mode on a frequency, with its receiver's noise power and usual criterion."""

    mode: "Mode"
    centre_mhz: Annotated[float, "The centre of its channel."]
    noise_dbm: Annotated[float, "Its receiver's noise, where no reception gives it."]
    criterion: Annotated[str, "The name of its usual criterion."]
    study_receiver: Receiver  # stands for the receiver of FOI-R--4043--SE
    description: str = ""

    def __post_init__(self) -> None:
        if not 1 <= self.centre_mhz <= 1e5:
            raise ValueError(f"centre_mhz must be from 1 to 100000, got {self.centre_mhz}")
        if not -200 <= self.noise_dbm <= 0:
            raise ValueError(f"noise_dbm must be from -200 to 0, got {self.noise_dbm}")


# Fitted to the study's noise-only figures and table 4 by benchmarks/calibrate_study.py.
_STUDY_DAB = Receiver(clip_level=0.6, margin_db=1.1, selectivity_db=math.inf)


def _study_dvbt2(*, published_margin_db: float, pilot_boost_db: float) -> Receiver:
    """Return the study's DVB-T2 receiver, in which nothing is fitted.

    The published margin covers the pilots' boost, which our C/N has already paid for.
    """
    return Receiver(
        clip_level=math.inf,
        channel_knowledge="ideal",
        margin_db=round(published_margin_db - pilot_boost_db, 2),
        selectivity_db=math.inf,
    )


# The noise powers are those that FOI-R--4043--SE assumes.
VICTIMS = {
    "dab": Victim(
        mode=DabMode(),
        centre_mhz=227.36,
        noise_dbm=-106.1,
        criterion="5e-5",
        study_receiver=_STUDY_DAB,
        description="DAB mode I, 12 x 96 kbit/s at EEP 3-A (rate 1/2), block 12C",
    ),
    "dabplus": Victim(
        mode=DabPlusMode(),
        centre_mhz=227.36,
        noise_dbm=-106.1,
        criterion="au-1e-3",
        study_receiver=_STUDY_DAB,
        description="DAB+ on the same ensemble: Reed-Solomon, 3 access units to a superframe",
    ),
    "dvbt2-v21": Victim(
        mode=Dvbt2Mode(),
        centre_mhz=226.5,
        noise_dbm=-99.7,
        criterion="qef",
        study_receiver=_study_dvbt2(published_margin_db=2.3, pilot_boost_db=0.41),
        description="DVB-T2 32K, rotated 256-QAM, rate 2/3, GI 19/256, PP4, channel 12",
    ),
    "dvbt2-v22": Victim(
        mode=Dvbt2Mode(
            guard_interval="1/8", pilot_pattern="PP2", frame_symbols=22, code_rate="3/4"
        ),
        centre_mhz=226.5,
        noise_dbm=-99.7,
        criterion="qef",
        study_receiver=_study_dvbt2(published_margin_db=2.9, pilot_boost_db=0.32),
        description="DVB-T2 32K, rotated 256-QAM, rate 3/4, GI 1/8, PP2, channel 12",
    ),
}
