"""Where a geostationary satellite stands in the sky, and what its beam covers."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from propagation.settings import require_within
from protection import limits

ORBIT_RADIUS_KM = 42_164.2
MEAN_RADIUS_KM = 6371.0
_EQUATOR_KM, _FLATTENING = 6378.137, 1 / 298.257223563  # WGS 84


@dataclass(frozen=True, kw_only=True)
class LookAngles:
    """The direction and range to a satellite. The angles are geometric, without refraction."""

    elevation_deg: float
    azimuth_deg: float  # clockwise from true north
    range_km: float


@dataclass(frozen=True, kw_only=True)
class Footprint:
    """The stretch of ground that a satellite's beam covers.

    It is measured along the great circle from the point under the satellite through the aim point.
    The edges are angles at the earth's centre, so on the satellite's own meridian they are
    latitudes.
    """

    length_km: float
    near_edge_deg: float
    far_edge_deg: float
    reaches_horizon: bool


def satellite_offset_km(
    lat_deg: ArrayLike, lon_deg: ArrayLike, altitude_m: ArrayLike, sat_lon_deg: ArrayLike
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return how far the satellite lies east, north and up from each place."""
    lat, ahead = np.radians(lat_deg), np.radians(np.subtract(sat_lon_deg, lon_deg))
    eccentricity_2 = _FLATTENING * (2 - _FLATTENING)
    normal_km = _EQUATOR_KM / np.sqrt(1 - eccentricity_2 * np.sin(lat) ** 2)
    altitude_km = np.divide(altitude_m, 1e3)
    outward = ORBIT_RADIUS_KM * np.cos(ahead) - (normal_km + altitude_km) * np.cos(lat)
    polar = -(normal_km * (1 - eccentricity_2) + altitude_km) * np.sin(lat)
    return (
        ORBIT_RADIUS_KM * np.sin(ahead),
        polar * np.cos(lat) - outward * np.sin(lat),
        polar * np.sin(lat) + outward * np.cos(lat),
    )


def look_angles(
    *, lat_deg: float, lon_deg: float, sat_lon_deg: float, altitude_m: float = 0.0
) -> LookAngles:
    """Return the elevation, azimuth and range of a geostationary satellite from a place.

    East is positive. A satellite below the horizon is an error.

    >>> round(look_angles(lat_deg=60.5, lon_deg=10, sat_lon_deg=-1).elevation_deg, 1)
    20.8
    """
    limits.LAT_DEG.check("lat_deg", lat_deg)
    limits.LON_DEG.check("lon_deg", lon_deg)
    limits.LON_DEG.check("sat_lon_deg", sat_lon_deg)
    limits.ALTITUDE_M.check("altitude_m", altitude_m)
    east, north, up = satellite_offset_km(lat_deg, lon_deg, altitude_m, sat_lon_deg)
    elevation_deg = math.degrees(math.atan2(up, math.hypot(east, north)))
    if elevation_deg < 0:
        fix = _visible_arc(lat_deg, lon_deg, altitude_m)
        raise ValueError(
            f"the satellite is below the horizon (elevation {elevation_deg:.3g} degrees) at "
            f"lat_deg {lat_deg:g}, lon_deg {lon_deg:g}; {fix}"
        )
    return LookAngles(
        elevation_deg=elevation_deg,
        azimuth_deg=math.degrees(math.atan2(east, north)) % 360,
        range_km=math.hypot(east, north, up),
    )


def _visible_arc(lat_deg: float, lon_deg: float, altitude_m: float) -> str:
    aheads_deg = np.arange(900) / 10
    visible = aheads_deg[satellite_offset_km(lat_deg, 0, altitude_m, aheads_deg)[2] >= 0]
    if not visible.size:
        return "no geostationary satellite can be seen from this latitude"
    west, east = (lon_deg + np.array([-1, 1]) * visible[-1] + 180) % 360 - 180
    return f"choose sat_lon_deg from {west:.1f} eastwards to {east:.1f}"


def central_angle_deg(*, lat_deg: float, lon_deg: float, sat_lon_deg: float) -> float:
    """Return the angle at the earth's centre from the point under the satellite to a place."""
    lat, ahead = math.radians(lat_deg), math.radians(sat_lon_deg - lon_deg)
    return math.degrees(math.acos(math.cos(lat) * math.cos(ahead)))


def footprint(
    *,
    beamwidth_deg: float,
    aim_deg: float = 0.0,
    orbit_altitude_km: float = ORBIT_RADIUS_KM - MEAN_RADIUS_KM,
) -> Footprint:
    """The cover of a beam aimed `aim_deg` from the point under the satellite, on a sphere.

    >>> round(footprint(beamwidth_deg=1).length_km)
    625
    """
    limits.BEAMWIDTH_DEG.check("beamwidth_deg", beamwidth_deg)
    require_within("orbit_altitude_km", orbit_altitude_km, 100, 1e6)
    require_within("aim_deg", aim_deg, 0, 90)
    ratio, aim = 1 + orbit_altitude_km / MEAN_RADIUS_KM, math.radians(aim_deg)
    # The ellipsoid's horizon lies a few hundredths of a degree beyond the sphere's.
    if aim_deg > math.degrees(math.acos(1 / ratio)) + 0.1:
        raise ValueError(f"aim_deg {aim_deg:g} is beyond the satellite's horizon; aim nearer")
    axis, limb = math.atan2(math.sin(aim), ratio - math.cos(aim)), math.asin(1 / ratio)
    half = math.radians(beamwidth_deg) / 2
    off_nadir = np.clip([axis - half, axis + half], -limb, limb)
    near, far = np.arcsin(np.clip(ratio * np.sin(off_nadir), -1, 1)) - off_nadir
    return Footprint(
        length_km=float(far - near) * MEAN_RADIUS_KM,
        near_edge_deg=math.degrees(near),
        far_edge_deg=math.degrees(far),
        reaches_horizon=axis + half >= limb,
    )
