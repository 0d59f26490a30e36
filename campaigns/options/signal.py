"""One signal as a receiver gets it: the broadcast, its fading and noise, and an interferer."""

from dataclasses import field
from typing import Annotated

from campaigns.options.base import Options
from campaigns.options.common import Campaign, DutyCycle, Nets, Seed
from campaigns.statistics.sir_limits import SIR_LIMIT_DB
from phy.receiver.receivers import CHOICES, LIMITS, Receiver
from propagation.settings import Setting, settings_of

MAX_HOPPING_NETS = 16

SnrDb = Annotated[float, Setting("The C/N in the occupied bandwidth.", -50, 100)]
SirDb = Annotated[
    float,
    Setting("The wanted power over the interferer's total power.", -SIR_LIMIT_DB, SIR_LIMIT_DB),
]
OffsetKhz = Annotated[
    float, Setting("Park the interferer this far from the channel's centre.", -1e6, 1e6)
]
Victim = Annotated[str, Setting("The broadcast system. See `coexsim list victims`.")]
Interferer = Annotated[str, Setting("The radio. See `coexsim list interferers`.")]
Fading = Annotated[str, Setting("The wanted signal's fading. See `coexsim list channels`.")]
Mask = Annotated[
    str,
    Setting("The interferer's emission mask.", usual="its own", metavar="NAME|FILE|none"),
]
Waveform = Annotated[
    str,
    Setting("noise, cw, gmsk, dab, dvbt2, or a recording.", usual="its own", metavar="NAME|FILE"),
]
LendingCampaign = Annotated[Campaign, Setting("Use the names that this campaign defines.")]


class SignalOptions(Options, title="Signal"):
    """The options of a signal, apart from the interferer's level."""

    victim: Victim
    centre_mhz: Annotated[
        float | None, Setting("The channel's centre frequency.", usual="the victim's")
    ] = None
    rf_channel: Annotated[str | int | None, Setting("A Band III channel, such as 12B.")] = None
    snr_db: SnrDb | None = None
    channel: Fading = "awgn"
    doppler_hz: Annotated[
        float | None, Setting("The Doppler shift of a fading channel.", 0, usual="10")
    ] = None
    echo_guard_pct: Annotated[
        float | None,
        Setting("The echo's delay in channel sfn, as a share of the guard interval.", usual="90"),
    ] = None
    interferer: Interferer | None = None
    offset_khz: OffsetKhz | None = None
    mask: Mask | None = None
    waveform: Waveform | None = None
    waveform_rate_hz: Annotated[
        float | None, Setting("The sample rate of a recording that does not state it.")
    ] = None
    waveform_format: Annotated[
        str | None, Setting("The format of a recording's bare samples.", metavar="cf32|cs16|cs8|u8")
    ] = None
    waveform_centre_khz: Annotated[
        float | None, Setting("Where in the recording the emitter is.")
    ] = None
    nets: Annotated[Nets | None, Setting(high=MAX_HOPPING_NETS, usual="1")] = None
    duty_cycle: Annotated[DutyCycle | None, Setting(usual="1")] = None
    seed: Seed = 1
    campaign: LendingCampaign | None = None


class SignalAtSir(SignalOptions, title="Signal"):
    sir_db: SirDb | None = None


def _adjusting(name: str) -> Setting:
    """Return the setting of an option that replaces one of the receiver's own."""
    text = settings_of(Receiver)[name].help
    if name in CHOICES:
        return Setting(text, choices=CHOICES[name], usual="the receiver's")
    low, high = LIMITS[name]
    return Setting(text, low, high, infinite=high is None, usual="the receiver's")


class ReceiverOptions(Options, title="Receiver"):
    injection: Annotated[
        str, Setting("How the interference is added.", choices=("waveform", "carrier"))
    ] = "waveform"
    receiver: Annotated[
        str, Setting("See `coexsim list receivers`. The options below adjust it.")
    ] = "clipped"
    synchronisation: Annotated[str | None, _adjusting("synchronisation")] = None
    weighting: Annotated[str | None, _adjusting("weighting")] = None
    clip_level: Annotated[float | None, _adjusting("clip_level")] = None
    channel_knowledge: Annotated[str | None, _adjusting("channel_knowledge")] = None
    margin_db: Annotated[float | None, _adjusting("margin_db")] = None
    selectivity_db: Annotated[float | None, _adjusting("selectivity_db")] = None
    adc_bits: Annotated[int | None, _adjusting("adc_bits")] = None


class ReceivedOptions(SignalAtSir, ReceiverOptions):
    snr_db: SnrDb = field()
