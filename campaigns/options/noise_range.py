"""The keys of a range file."""

from collections.abc import Mapping
from typing import Annotated, Any

from campaigns.options.base import Options
from campaigns.options.common import Title
from campaigns.options.nearby import NEARBY, NearbyOptions
from campaigns.options.path import Model
from campaigns.options.signal import OffsetKhz
from campaigns.options.transmitter import PowerW, RxGainDbi, TxGainDbi
from propagation.path import FreqMhz, RxHeightM, TxHeightM
from propagation.settings import Setting
from protection import limits
from protection.noise_range.presets import EMISSIONS, ENVIRONMENTS


class NoiseOptions(Options, title="The receiver and its noise"):
    """The receiver and the noise around it.

    `receiver_db` and `exponent` are required, from the caller or from the file.
    """

    receiver_db: Annotated[float | None, limits.RECEIVER_DB] = None
    exponent: Annotated[float | None, limits.EXPONENT] = None
    freq_mhz: Annotated[
        FreqMhz | None, Setting("The receiver's frequency, for presets and a nearby transmitter.")
    ] = None
    environment_db: Annotated[float | None, limits.ENVIRONMENT_DB, Setting(usual="0")] = None
    environment: Annotated[
        str | None,
        Setting("The surroundings, in place of their noise factor.", choices=tuple(ENVIRONMENTS)),
    ] = None
    emi_db: Annotated[
        float | None, Setting("The noise factor of the platform's emissions.", -100, 200)
    ] = None
    emi: Annotated[
        str | None,
        Setting("Its equipment, in place of that noise factor.", choices=tuple(EMISSIONS)),
    ] = None
    snr_change_db: Annotated[float, limits.SNR_CHANGE_DB] = 0.0
    max_loss_pct: Annotated[float | None, limits.MAX_RANGE_LOSS_PCT] = None


class CouplingOptions(NearbyOptions, title=NEARBY):
    """A transmitter near the receiver, and the path between them.

    With any of these options, `interferer` and `distance_km` are required.
    """

    distance_km: Annotated[float | None, Setting("The distance to it.", 1e-4, 1e4)] = None
    offset_khz: Annotated[
        OffsetKhz | None, Setting("The receiver's frequency less the transmitter's.")
    ] = None
    radio: Annotated[
        str | None, Setting("The receiver follows this emitter's hop channels, such as saturn's.")
    ] = None
    rx_bandwidth_khz: Annotated[
        float | None, Setting("The receiver's bandwidth.", 0.01, 1e5, usual="the radio's")
    ] = None
    power_w: Annotated[PowerW | None, Setting(usual="its own")] = None
    model: Model = "free-space"
    tx_height_m: TxHeightM = 3.0
    rx_height_m: RxHeightM = 3.0
    tx_gain_dbi: TxGainDbi = 0.0
    rx_gain_dbi: RxGainDbi = 0.0
    path: Annotated[
        Mapping[str, Any] | None, Setting("Further settings of the model, as `loss` names them.")
    ] = None


class RangeOptions(NoiseOptions, CouplingOptions):
    name: Title = "Range left"
