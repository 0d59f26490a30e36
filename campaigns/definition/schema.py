"""The tables of a campaign file, with their defaults."""

# ruff: noqa: RUF012
# Pydantic copies a default for each table, so a list or a dict is safe as one.

import math
from typing import Annotated, Any, Literal, TypeVar

from pydantic import AfterValidator, BeforeValidator, Field

from campaigns.options.common import DutyCycle, Nets, Seed
from campaigns.options.models import Table as Table
from campaigns.options.signal import OffsetKhz, SirDb, SnrDb
from campaigns.statistics.sir_limits import LOWEST_SIR_DB, SIR_LIMIT_DB
from propagation.settings import Setting

MAX_SWEEP = 1000


def check_name(name: str) -> str:
    if not (0 < len(name) <= 80 and name.isprintable()):
        raise ValueError(f"must be 1 to 80 printable characters, got {name!r:.90}")
    return name


def _expand_range(value: Any) -> Any:
    """Turn {start, stop, step} into a list that includes the stop."""
    if not isinstance(value, dict):
        return value
    numbers = [value.get(key) for key in ("start", "stop", "step")]
    if len(value) != 3 or not all(type(number) in (int, float) for number in numbers):
        raise ValueError("as a range needs the numbers start, stop and step, and nothing else")
    start, stop, step = map(float, numbers)  # type: ignore[arg-type]
    if not (0 < step < math.inf and 0 <= (stop - start) / step < MAX_SWEEP):
        raise ValueError(
            f"needs a positive step, and 1 to {MAX_SWEEP} values from start up to stop"
        )
    return [round(start + n * step, 9) for n in range(int((stop - start) / step + 1e-9) + 1)]


Item = TypeVar("Item")
Each = Annotated[
    list[Item],
    BeforeValidator(lambda value: list(value) if isinstance(value, list | tuple) else [value]),
    Field(min_length=1),
]
Sweep = Annotated[Each[Item], BeforeValidator(_expand_range)]
Name = Annotated[str, AfterValidator(check_name)]
Columns = dict[str, str | list[str]]  # a quantity, and the heading that holds it


class Study(Table):
    victim: Annotated[Each[str], "The broadcast system."]
    rf_channel: Annotated[
        Each[str | int] | None,
        Setting(
            "A DAB block such as 12B, or a television channel from 5 to 12.", usual="the victim's"
        ),
    ] = None
    centre_mhz: Annotated[Sweep[float] | None, "The centre frequency, in place of rf_channel."] = (
        None
    )
    snr_db: Annotated[
        Sweep[SnrDb] | None, "The C/N. Give it, or one of the next two levels, or a reception."
    ] = None
    wanted_dbm: Annotated[Sweep[float] | None, "The wanted level."] = None
    wanted_dbuv_m: Annotated[Sweep[float] | None, "The wanted level, as a field strength."] = None
    reception: Annotated[
        Each[str] | None,
        "It sets the noise, the fading and the height. Alone, it means the edge of the coverage.",
    ] = None
    antenna_gain_dbi: Annotated[
        Each[Annotated[float, Field(ge=-100, le=100)]] | None,
        Setting("The gain of the antenna that receives that field strength.", usual="0"),
    ] = None
    channel: Annotated[
        Each[str], Setting("The fading of the wanted signal.", usual="the reception's, or awgn")
    ] = ["awgn"]
    doppler_hz: Annotated[
        Sweep[float] | None,
        Setting("The Doppler shift of a channel that fades in time.", usual="10"),
    ] = None
    echo_guard_pct: Annotated[
        Sweep[float] | None,
        Setting("The echo's delay in the channel sfn, over the guard interval.", usual="90"),
    ] = None
    interferer: Annotated[Each[str], "The radio. With none, the curve is against C/N."]
    mask: Annotated[
        Each[str] | None, Setting("A mask's name or file.", usual="the interferer's")
    ] = None
    waveform: Annotated[
        Each[str] | None,
        Setting("A waveform's name, or the file of a recording.", usual="the interferer's"),
    ] = None
    receiver: Annotated[Each[str], "The receiver."] = ["clipped"]
    injection: Annotated[Each[str], "How the interference is added: waveform or carrier."] = [
        "waveform"
    ]
    criterion: Annotated[
        Each[str | float] | None,
        Setting("A criterion's name, or a BEP from 1e-8 to 0.2.", usual="the victim's"),
    ] = None
    measure: Annotated[
        Each[str] | None,
        Setting("worst, mean or hopping.", usual="worst, and for a hopper also mean or hopping"),
    ] = None
    nets: Annotated[Each[Nets], "How many nets there are. The measure hopping allows 16."] = [1]
    duty_cycle: Annotated[Each[DutyCycle], "The share of the time that each net is on."] = [1.0]
    offset_khz: Annotated[
        Sweep[OffsetKhz] | None,
        Setting("Where the interferer is parked, from the channel's centre.", usual="the worst"),
    ] = None
    sir_db: Annotated[
        Sweep[SirDb] | None,
        Setting("Simulate only these SIRs.", usual="the threshold is searched for"),
    ] = None
    lowest_sir_db: Annotated[
        float, Field(ge=-SIR_LIMIT_DB, le=40), "The lowest SIR that the search tries."
    ] = LOWEST_SIR_DB
    stratified: Annotated[
        bool, "Whether a slow hopper's hits are simulated apart and weighted, and not waited for."
    ] = True
    method: Annotated[
        Literal["auto", "counting"],
        "With counting, dropouts are not forecast, however long counting takes.",
    ] = "auto"

    @property
    def channel_by_reception(self) -> bool:
        return bool(self.reception) and "channel" not in self.model_fields_set


class MaskTable(Table):
    file: Annotated[
        str | None, "A table or an analyser's trace, in place of the next three keys."
    ] = None
    offset_khz: Annotated[list[float] | None, "The offsets of its points."] = None
    level_dbsd: Annotated[
        list[float] | None, "The level at each offset, below the peak density."
    ] = None
    level_dbc: Annotated[list[float] | None, "The level at each offset, below the whole power."] = (
        None
    )
    reference_bandwidth_khz: Annotated[
        Each[float] | None, "The bandwidth that levels in dBc are measured in."
    ] = None
    offset_unit: Annotated[str | None, "The unit of a file's offsets, if it does not say."] = None
    level_unit: Annotated[str | None, "The unit of a file's levels, if it does not say."] = None
    centre_mhz: Annotated[
        float | None, "The transmitter's frequency, if a file lists frequencies."
    ] = None
    trace: Annotated[str | int | None, "The trace to use, if a file has several."] = None
    columns: Annotated[Columns | None, "Which of a file's headings holds which quantity."] = None


class WaveformTable(Table):
    file: Annotated[str, "The recording."]
    sample_rate_hz: Annotated[float | None, "Its sample rate, if it does not say."] = None
    format: Annotated[str | None, "The format of bare samples: cf32, cs16, cs8 or u8."] = None
    centre_khz: Annotated[float | None, "Where in the recording the emitter is."] = None


class Weighting(Table):
    """What can change in stored results without a new simulation."""

    nets: Nets | None = None
    duty_cycle: DutyCycle | None = None


class CampaignFile(Table):
    name: Annotated[Name, "The title of its report."] = "campaign"
    seed: Seed = 1
    effort: Annotated[str, "How hard each search tries: quick, standard or thorough."] = "standard"
    study: Each[dict[str, Any]] | None = None
    scenario: Each[dict[str, Any]] = [
        {"name": "ground", "model": "plane-earth", "tx_height_m": 15},
        {"name": "air", "model": "free-space", "tx_height_m": 10_000},
    ]
    compare_with: Annotated[
        str | None, "With foi-4043, the report has that study's distances beside ours."
    ] = None
    victims: dict[Name, dict[str, Any]] = {}
    emitters: dict[Name, dict[str, Any]] = {}
    masks: dict[Name, dict[str, Any]] = {}
    waveforms: dict[Name, dict[str, Any]] = {}
    receivers: dict[Name, dict[str, Any]] = {}
    receptions: dict[Name, dict[str, Any]] = {}
    criteria: dict[Name, dict[str, Any]] = {}
