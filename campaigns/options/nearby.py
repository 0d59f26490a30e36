"""A transmitter near the radios of `range` and `network`."""

from typing import Annotated

from campaigns.options.base import Options
from campaigns.options.shapes import File
from campaigns.options.signal import Interferer, LendingCampaign, Mask
from propagation.path import FreqMhz
from propagation.settings import Setting

NEARBY = "A nearby transmitter"
FREQUENCIES = ("interferer_mhz", "rf_channel")


class NearbyOptions(Options, title=NEARBY):
    """The signal of a nearby transmitter. Each command places the transmitter in its own way."""

    interferer: Annotated[
        Interferer | None, Setting("Its kind, such as dab. See `coexsim list interferers`.")
    ] = None
    interferer_mhz: Annotated[FreqMhz | None, Setting("Its centre frequency.")] = None
    rf_channel: Annotated[
        str | int | None, Setting("Its Band III channel, such as 12B, in place of a frequency.")
    ] = None
    mask: Mask | File | None = None
    campaign: LendingCampaign | None = None
