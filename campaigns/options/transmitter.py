"""The interfering transmitter."""

from typing import Annotated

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
