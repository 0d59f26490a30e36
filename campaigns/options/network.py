"""The keys of a network file."""

from collections.abc import Sequence
from typing import Annotated

from campaigns.options.base import Options
from campaigns.options.common import Seed, Title
from campaigns.options.nearby import NEARBY, NearbyOptions
from campaigns.options.path import Model, PathOptions
from campaigns.options.transmitter import PowerW
from propagation.path import FreqMhz, RxHeightM, TxHeightM
from propagation.settings import Setting
from protection.network.settings import NOISE_DB, RUNS, SIDE_KM, Network


class RadioOptions(Options, Network, title="Radios"):
    """The settings of a network, as `protection.network` declares them."""


class LinkOptions(PathOptions, title="Path"):
    """The path between any two of the radios."""

    model: Model = "log-distance"
    freq_mhz: FreqMhz = 49.0
    tx_height_m: TxHeightM = 3.0
    rx_height_m: RxHeightM = 3.0


class NeighbourOptions(NearbyOptions, title=NEARBY):
    """A transmitter near the network.

    With any of these options, `interferer`, its place and its frequency are required.
    """

    interferer_at_km: Annotated[
        Sequence[float] | None,
        Setting(
            "Its place from the square's centre.", -500, 500, counts=(2,), metavar="EAST,NORTH"
        ),
    ] = None
    interferer_power_w: Annotated[
        PowerW | None, Setting("Its radiated power.", usual="its own")
    ] = None
    interferer_height_m: TxHeightM = 100.0
    interferer_model: Annotated[Model, Setting("The model of the paths from it.")] = "p1546"


class NetworkOptions(RadioOptions, LinkOptions, NeighbourOptions):
    name: Title = "network"
    side_km: Annotated[
        float | Sequence[float], SIDE_KM, Setting(usual="4 to 60 in steps of 4", metavar="S[,S...]")
    ] = tuple(4.0 * n for n in range(1, 16))
    noise_db: Annotated[
        float | Sequence[float], NOISE_DB, Setting(usual="10,20.4,22.5", metavar="F[,F...]")
    ] = (10.0, 20.4, 22.5)
    max_loss_pct: Annotated[
        float, Setting("The share of the deliveries that may fail.", 0.001, 50)
    ] = 2.5
    runs: Annotated[int, RUNS] = 100
    seed: Seed = 1
