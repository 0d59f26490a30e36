"""A radio at fewer positions, for a rough map."""

from dataclasses import replace

import numpy as np

from campaigns.assessment.case import Radio
from protection.coverage.grid import WGS84
from protection.roaming.stations import Stations


def thinned(radio: Radio, most: int) -> Radio:
    """Return the radio with at most `most` positions, spread over those that it has.

    Each position that is kept stands for those nearest to it, and so has a larger radius.
    """
    stations = radio.stations
    if len(stations) <= most:
        return radio
    lon_deg, lat_deg = np.array([(own[0].lon_deg, own[0].lat_deg) for own in stations.sites]).T

    def away_km(position: int) -> np.ndarray:
        lons, lats = (np.full(len(stations), each[position]) for each in (lon_deg, lat_deg))
        return np.asarray(WGS84.inv(lons, lats, lon_deg, lat_deg)[2]) / 1e3

    kept = [len(stations) // 2]
    distances_km = [away_km(kept[0])]
    while len(kept) < most and (nearest_km := np.min(distances_km, axis=0)).any():
        kept.append(int(nearest_km.argmax()))
        distances_km.append(away_km(kept[-1]))
    owners = np.argmin(distances_km, axis=0)
    reach_km = np.min(distances_km, axis=0) + stations.radii_km
    fewer = Stations(
        sites=[stations.sites[position] for position in kept],
        radii_km=np.array([reach_km[owners == number].mean() for number in range(len(kept))]),
        weights=np.bincount(owners, stations.weights),
    )
    members = [own._replace(positions=np.unique(owners[own.positions])) for own in radio.members]
    return replace(radio, stations=fewer, members=members)
