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
    victim: Each[str]
    rf_channel: Each[str | int] | None = None
    centre_mhz: Sweep[float] | None = None
    snr_db: Sweep[SnrDb] | None = None
    wanted_dbm: Sweep[float] | None = None
    wanted_dbuv_m: Sweep[float] | None = None
    reception: Each[str] | None = None
    antenna_gain_dbi: Each[Annotated[float, Field(ge=-100, le=100)]] | None = None
    channel: Each[str] = ["awgn"]
    doppler_hz: Sweep[float] | None = None
    echo_guard_pct: Sweep[float] | None = None
    interferer: Each[str]
    mask: Each[str] | None = None
    waveform: Each[str] | None = None
    receiver: Each[str] = ["clipped"]
    injection: Each[str] = ["waveform"]
    criterion: Each[str | float] | None = None
    measure: Each[str] | None = None
    nets: Each[Nets] = [1]
    duty_cycle: Each[DutyCycle] = [1.0]
    offset_khz: Sweep[OffsetKhz] | None = None
    sir_db: Sweep[SirDb] | None = None
    lowest_sir_db: Annotated[float, Field(ge=-SIR_LIMIT_DB, le=40)] = LOWEST_SIR_DB
    stratified: bool = True
    method: Literal["auto", "counting"] = "auto"

    @property
    def channel_by_reception(self) -> bool:
        return bool(self.reception) and "channel" not in self.model_fields_set


class MaskTable(Table):
    file: str | None = None
    offset_khz: list[float] | None = None
    level_dbsd: list[float] | None = None
    level_dbc: list[float] | None = None
    reference_bandwidth_khz: Each[float] | None = None
    offset_unit: str | None = None
    level_unit: str | None = None
    centre_mhz: float | None = None
    trace: str | int | None = None
    columns: Columns | None = None


class WaveformTable(Table):
    file: str
    sample_rate_hz: float | None = None
    format: str | None = None
    centre_khz: float | None = None


class Weighting(Table):
    """What can change in stored results without a new simulation."""

    nets: Nets | None = None
    duty_cycle: DutyCycle | None = None


class CampaignFile(Table):
    name: Name = "campaign"
    seed: Seed = 1
    effort: str = "standard"
    study: Each[dict[str, Any]] | None = None
    scenario: Each[dict[str, Any]] = [
        {"name": "ground", "model": "plane-earth", "tx_height_m": 15},
        {"name": "air", "model": "free-space", "tx_height_m": 10_000},
    ]
    compare_with: str | None = None
    victims: dict[Name, dict[str, Any]] = {}
    emitters: dict[Name, dict[str, Any]] = {}
    masks: dict[Name, dict[str, Any]] = {}
    waveforms: dict[Name, dict[str, Any]] = {}
    receivers: dict[Name, dict[str, Any]] = {}
    receptions: dict[Name, dict[str, Any]] = {}
    criteria: dict[Name, dict[str, Any]] = {}
