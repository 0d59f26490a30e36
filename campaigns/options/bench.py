"""The options of the bench's commands, apart from where their outputs go."""

from collections.abc import Sequence
from dataclasses import field
from typing import Annotated

from campaigns.options.base import Options
from campaigns.options.common import Workers
from campaigns.options.shapes import File
from campaigns.options.signal import Interferer, LendingCampaign, SignalAtSir, SignalOptions, SnrDb
from campaigns.statistics.sir_limits import SIR_LIMIT_DB
from propagation.settings import Setting

FORMATS = ("sigmf", "cf32", "u8")
PRESETS = ("blind", "clipped", "aware", "sdr", "robust", "planning")

SampleFormat = Annotated[str, Setting("The format of the samples.", choices=FORMATS)]
LeadInFrames = Annotated[int, Setting("The frames before the interferer starts.", 0, 10**5)]


class IqOptions(SignalAtSir):
    frames: Annotated[int, Setting("The frames to write at each SIR.", 1, 10**7)]
    format: Annotated[SampleFormat | None, Setting(usual="by the name, or else sigmf")] = None
    payload: Annotated[
        File | None, Setting("A transport stream, or DAB's first sub-channel.", usual="random")
    ] = None
    ensemble: Annotated[File | None, Setting("A TOML file that lays out a DAB ensemble.")] = None
    lead_in_frames: Annotated[LeadInFrames | None, Setting(usual="0, or 5 s in a series")] = None
    down_to_sir_db: Annotated[
        float | None,
        Setting("Write a series of steps from the SIR down to this.", -SIR_LIMIT_DB, SIR_LIMIT_DB),
    ] = None
    step_db: Annotated[float | None, Setting("The step of a series.", 0.1, 50, usual="1")] = None


class ReceiveOptions(Options):
    victim: Annotated[str, Setting("It gives the standard, and the signal says the rest.")] = "dab"
    subchannel: Annotated[
        int | None, Setting("The sub-channel of DAB.", 0, 63, usual="the lowest", metavar="ID")
    ] = None
    receiver: Annotated[str, Setting("One that synchronises.")] = "robust"
    sample_rate_hz: Annotated[
        float | None,
        Setting("The recording's sample rate.", 1e3, 1e8, usual="the file's, or else the victim's"),
    ] = None
    offset_khz: Annotated[
        float, Setting("How far the signal lies above the recording's centre.", -5e4, 5e4)
    ] = 0.0
    format: Annotated[
        str | None,
        Setting("The format of bare samples.", usual="by the name", metavar="cf32|cs16|cs8|u8"),
    ] = None
    bandwidth_mhz: Annotated[
        float | None, Setting("The bandwidth of DVB-T2.", usual="the victim's")
    ] = None
    campaign: LendingCampaign | None = None


class MeasuredSignal(SignalOptions, title="Signal"):
    """The signal that `measure` sends. It has no SIR, since that is what is searched for."""

    snr_db: SnrDb = field()
    interferer: Interferer = field()


class MeasureOptions(MeasuredSignal):
    command: Annotated[
        str | Sequence[File],
        Setting("The receiver. It runs without a shell.", metavar="'PROGRAM {iq} {out}'"),
    ] = field(kw_only=False)
    lost_pct: Annotated[
        float,
        Setting(
            "The share of logical frames or packets that may be lost.",
            0,
            100,
            above_low=True,
            below_high=True,
        ),
    ] = 5.0
    format: SampleFormat = "cf32"
    frames: Annotated[
        int | None, Setting("The frames that count in each run.", 1, usual="20 million samples")
    ] = None
    lead_in_frames: Annotated[LeadInFrames | None, Setting(high=10_000, usual="10 of DAB")] = None
    repeats: Annotated[int, Setting("The runs at each of the SIRs that decide.", 1, 100)] = 2
    time_limit_s: Annotated[float, Setting("The limit for each run.", 0, 1e5, above_low=True)] = (
        120.0
    )
    name: Annotated[
        str | None, Setting("The receiver's name in the table and the plot.", usual="PROGRAM")
    ] = None
    presets: Annotated[
        str | Sequence[str],
        Setting("The receivers to compare with.", usual="all but genie", metavar="NAME,...|none"),
    ] = PRESETS
    workers: Workers = None
