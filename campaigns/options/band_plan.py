"""The options for studying an emitter against the channels of Band III."""

from collections.abc import Sequence
from typing import Annotated, ClassVar

from campaigns.options.base import Options
from campaigns.options.common import DutyCycle, Effort, Nets, Seed
from campaigns.options.path import Model
from campaigns.options.scenario import ScenarioOptions
from campaigns.options.signal import Fading, Interferer, LendingCampaign, Mask, SnrDb, Waveform
from propagation.path import RxHeightM, TxHeightM
from propagation.settings import Setting

_Name = Annotated[str, Setting(metavar="NAME")]


class StudyOptions(Options, title="Study"):
    """The keys of a campaign's study that all channels share. In Python each may be a list."""

    swept: ClassVar[tuple[str, ...]] = (
        "receiver",
        "mask",
        "waveform",
        "criterion",
        "measure",
        "nets",
        "duty_cycle",
        "channel",
    )

    receiver: Annotated[_Name | None, Setting("See `coexsim list receivers`.", usual="clipped")] = (
        None
    )
    reception: Annotated[
        _Name | None,
        Setting(
            "It gives the listener's antenna, noise and channel. See `coexsim list receptions`."
        ),
    ] = None
    mask: Mask | None = None
    waveform: Waveform | None = None
    criterion: Annotated[
        _Name | float | None, Setting("A name or an error rate.", usual="the victim's")
    ] = None
    measure: Annotated[_Name | None, Setting("How a hopper is judged.", usual="hopping")] = None
    nets: Annotated[Nets | None, Setting(usual="1")] = None
    duty_cycle: Annotated[DutyCycle | None, Setting(usual="1")] = None
    channel: Annotated[Fading | None, Setting(usual="the reception's, or awgn")] = None


class BandScenario(ScenarioOptions, title="Scenario"):
    name: Annotated[str, Setting("The scenario's name in the table.")] = "path"
    model: Annotated[Model | Sequence[str] | None, Setting(usual="p1812, or p528 above 3000 m")] = (
        None
    )
    tx_height_m: TxHeightM | Sequence[float] = 15
    rx_height_m: Annotated[
        RxHeightM | Sequence[float] | None, Setting(usual="the reception's, or 3")
    ] = None


class BandPlanOptions(StudyOptions, BandScenario):
    interferer: Interferer
    freq_mhz: Annotated[
        float | Sequence[float], Setting("Where it is parked.", 30, 1000, metavar="F[,F...]")
    ] = ()
    victim: Annotated[
        str | Sequence[str],
        Setting("The broadcast systems.", usual="dab,dvbt2-v21", metavar="NAME[,NAME...]"),
    ] = ("dab", "dvbt2-v21")
    snr_db: Annotated[
        SnrDb | Sequence[float],
        Setting(
            "A C/N for each victim.",
            usual="the edge of the reception's coverage, or 12.5 and 22.3",
            metavar="C[,C...]",
        ),
    ] = ()
    max_distance_km: Annotated[
        float | None, Setting("Also find what to leave out to come within it.", 0.001, 5000)
    ] = None
    protect: Annotated[
        str | Sequence[str | int],
        Setting("The channels for that.", usual="all", metavar="12B[,12...]"),
    ] = ()
    campaign: LendingCampaign | None = None
    effort: Effort = "quick"
    seed: Seed = 1
