"""Sites, areas and tracks, moved as a whole by some kilometres east and north."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely
from numpy.typing import ArrayLike

from protection.coverage.grid import WGS84
from protection.coverage.sites import Site
from protection.roaming.regions import Region
from protection.roaming.tracks import Track


def shift_km(start_deg: Sequence[float], end_deg: Sequence[float]) -> tuple[float, float]:
    """Return the shift east and north by which `moved_deg` takes the start to the end.

    >>> [round(km, 1) for km in shift_km([60, 15], [60.1, 15])]
    [0.0, 11.1]
    """
    azimuth_deg, _, length_m = WGS84.inv(start_deg[1], start_deg[0], end_deg[1], end_deg[0])
    azimuth = math.radians(azimuth_deg)
    return length_m / 1e3 * math.sin(azimuth), length_m / 1e3 * math.cos(azimuth)


def moved_deg(lat_deg: ArrayLike, lon_deg: ArrayLike, by_km: Sequence[float]) -> np.ndarray:
    """Return the points moved by `by_km` east and north, as [(lat_deg, lon_deg), point].

    All points set out on the same bearing.
    """
    lat, lon = np.atleast_1d(lat_deg).tolist(), np.atleast_1d(lon_deg).tolist()
    azimuth_deg, length_m = math.degrees(math.atan2(*by_km)), 1e3 * math.hypot(*by_km)
    return np.array(WGS84.fwd(lon, lat, [azimuth_deg] * len(lat), [length_m] * len(lat))[1::-1])


def moved_site(site: Site, by_km: Sequence[float]) -> Site:
    lat_deg, lon_deg = moved_deg(site.lat_deg, site.lon_deg, by_km).ravel().tolist()
    return replace(site, lat_deg=lat_deg, lon_deg=lon_deg)


def moved_track(track: Track, by_km: Sequence[float]) -> Track:
    lat_deg, lon_deg = moved_deg(track.lat_deg, track.lon_deg, by_km)
    as_logged = track.as_logged and moved_track(track.as_logged, by_km)
    return replace(track, lat_deg=lat_deg, lon_deg=lon_deg, as_logged=as_logged)


def moved_region(region: Region, by_km: Sequence[float]) -> Region:
    def moved(ring: shapely.LinearRing) -> np.ndarray:
        lon_deg, lat_deg = shapely.get_coordinates(ring).T
        return moved_deg(lat_deg, lon_deg, by_km).T

    parts = shapely.get_parts(region.polygons())
    return Region.of([[moved(ring) for ring in shapely.get_rings(part)] for part in parts])
