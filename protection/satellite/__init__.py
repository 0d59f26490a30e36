"""Links through a geostationary satellite."""

from protection.satellite.budget import Budget, link_budget
from protection.satellite.geometry import Footprint, LookAngles, footprint, look_angles
from protection.satellite.link import Carrier, Downlink, Link, Transponder, Uplink

__all__ = [
    "Budget",
    "Carrier",
    "Downlink",
    "Footprint",
    "Link",
    "LookAngles",
    "Transponder",
    "Uplink",
    "footprint",
    "link_budget",
    "look_angles",
]
