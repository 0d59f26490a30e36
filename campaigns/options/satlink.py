"""The keys of a link file."""

from collections.abc import Mapping
from typing import Annotated, Any

from campaigns.options.base import Options
from campaigns.options.common import Title
from campaigns.options.maps import DemCrs, DemUnit
from campaigns.options.shapes import File
from propagation.settings import Setting
from protection import limits

Part = Annotated[
    Mapping[str, Any] | None, Setting("A table of the fields of its class in protection.satellite.")
]


class PointingOptions(Options, title="The site and the satellite"):
    """The site and the satellite that it points at.

    The latitude and both longitudes are required, from the caller or from the file.
    """

    lat_deg: Annotated[float | None, limits.LAT_DEG] = None
    lon_deg: Annotated[float | None, limits.LON_DEG] = None
    sat_lon_deg: Annotated[
        float | None, limits.LON_DEG, Setting("The longitude of the geostationary satellite.")
    ] = None
    altitude_m: Annotated[float, limits.ALTITUDE_M] = 0.0
    beamwidth_deg: Annotated[float | None, limits.BEAMWIDTH_DEG] = None


class BudgetOptions(Options, title="The link"):
    atmosphere: Annotated[
        str, Setting("The model of the weather.", choices=("itu-r", "simple", "none"))
    ] = "itu-r"
    time_pct: Annotated[float, Setting("The share of a year with worse weather.", 0, 100)] = 1.0
    transponder: Part = None
    carrier: Part = None
    uplink: Part = None
    downlink: Part = None


class ShadowOptions(Options, title="The shadow of the terrain"):
    dem: Annotated[File | None, Setting("A tile of heights, a folder, or 'sample'.")] = None
    dem_unit: DemUnit = None
    dem_crs: DemCrs = None
    radius_km: Annotated[
        float, Setting("Read the terrain this far around the site.", 0, 500, above_low=True)
    ] = 20.0
    antenna_height_m: Annotated[float, limits.ANTENNA_HEIGHT_M] = 2.0


class SatlinkOptions(PointingOptions, BudgetOptions, ShadowOptions):
    name: Title = "satlink"
