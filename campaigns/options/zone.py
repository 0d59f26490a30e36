"""A risk zone's transmitters and victim."""

from collections.abc import Sequence
from dataclasses import field
from typing import Annotated

from campaigns.options.common import Columns, Computing
from campaigns.options.maps import MapOptions
from campaigns.options.path import Model, PathOptions
from campaigns.options.ratios import RatioSource
from campaigns.options.shapes import File
from campaigns.options.transmitter import PowerW, RxGainDbi
from propagation.path import FreqMhz, RxHeightM, TxHeightM
from propagation.settings import Setting
from protection import limits

# These figures of the victim hold where no stored result gives them.
USUAL_VICTIM = {"freq_mhz": 225.0, "rx_height_m": 3.0, "rx_gain_dbi": 0.0}


class ZoneOptions(RatioSource, MapOptions, PathOptions, Computing):
    deferred = {
        "lat_deg": "each site's",
        "time_pct": "the result's, or 50",
    } | {name: f"the result's, or {value:g}" for name, value in USUAL_VICTIM.items()}

    sites: Annotated[
        File | None, Setting("A list of transmitters.", metavar="SITES", flag="site_list")
    ] = field(default=None, kw_only=False)
    site: Annotated[
        Sequence[str | Sequence[float]],
        Setting("One more transmitter.", metavar="LAT,LON,HEIGHT_M,POWER_W", repeated=True),
    ] = ()
    columns: Columns = None
    tx_height_m: Annotated[
        TxHeightM | None, Setting("The height above the ground of sites that have none.")
    ] = None
    power_w: Annotated[PowerW | None, Setting("The power of sites that have none.")] = None
    wanted_dbm: Annotated[float | None, limits.WANTED_DBM, Setting(usual="the result's")] = None
    snr_db: Annotated[
        float | str | None, Setting("Choose among the results by their C/N.", metavar="NUMBER")
    ] = None
    scenario: Annotated[str | None, Setting("Choose among the results' scenarios.")] = None
    model: Annotated[Model, Setting(usual="p1812, or p528 above 3000 m")] = "p1812"
    freq_mhz: FreqMhz | None = None
    rx_height_m: RxHeightM | None = None
    rx_gain_dbi: RxGainDbi | None = None
