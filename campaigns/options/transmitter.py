"""The interfering transmitter."""

from typing import Annotated

from campaigns.options.base import Options
from propagation.path import TxHeightM
from propagation.settings import Setting
from protection import limits

PowerW = Annotated[float, limits.POWER_W, Setting(phrase="{:g} W")]
TxGainDbi = Annotated[
    float,
    limits.GAIN_DBI,
    Setting("The transmitting antenna's gain towards the receiver.", phrase="tx {:g} dBi"),
]
RxGainDbi = Annotated[
    float,
    limits.GAIN_DBI,
    Setting("The receiving antenna's gain towards the interferer.", phrase="rx {:g} dBi"),
]


class TransmitterOptions(Options, title="Transmitter"):
    """A transmitter's power and height.

    Where a list of sites or a stored scenario states these, they may be left out.
    """

    power_w: PowerW | None = None
    tx_height_m: TxHeightM | None = None
