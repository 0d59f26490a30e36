"""The levels at one place, net by net, from which its verdict can be redone."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from campaigns.assessment.judge import Judge
from campaigns.assessment.panel import rejection_db, sources_of
from campaigns.assessment.restrictions import Conditions
from campaigns.options.case import HEIGHT
from protection.coverage.grid import WGS84
from protection.coverage.levels import Places
from protection.roaming.stations import Reach, reach


class Spot(NamedTuple):
    audience: int
    place: int  # among the audience's own


class Farthest(NamedTuple):
    distance_km: float
    spot: Spot


def farthest_by_radio(judge: Judge, affected: Sequence[np.ndarray]) -> dict[int, Farthest]:
    """Return the farthest place that each radio affects, without any conditions.

    An affected place is put down to the position that harms it most.
    """
    case, found = judge.panel.case, dict[int, Farthest]()
    owners = np.repeat(range(len(case.radios)), [len(radio.stations) for radio in case.radios])
    sites = [sites[0] for radio in case.radios for sites in radio.stations.sites]
    sites_deg = np.array([(site.lon_deg, site.lat_deg) for site in sites])
    for audience, (own, mask) in enumerate(zip(judge.panel.covered, affected, strict=True)):
        excess_db = (judge.excess_db(Conditions(), n, audience) for n in range(len(case.radios)))
        worst = np.concatenate([each[:, mask] for each in excess_db]).argmax(axis=0)
        lat_deg, lon_deg = judge.panel.degrees[:, own.places[mask]]
        distances_km = (
            np.asarray(WGS84.inv(sites_deg[worst, 0], sites_deg[worst, 1], lon_deg, lat_deg)[2])
            / 1e3
        )
        for radio in np.unique(owners[worst]).tolist():
            last = np.where(owners[worst] == radio, distances_km, -1).argmax()
            spot = Spot(audience, int(np.flatnonzero(mask)[last]))
            here = Farthest(float(distances_km[last]), spot)
            found[radio] = max(here, found.get(radio, here))
    return found


def nearest_the_limit(judge: Judge, shares: list[np.ndarray], weights: np.ndarray) -> Spot | None:
    """Return the spot with least to spare, among the places with people that are not affected."""
    spared = ~judge.panel.joined(judge.affected(shares)) & (weights > 0)
    spots = []
    for audience, (own, still) in enumerate(zip(judge.panel.covered, shares, strict=True)):
        if (mask := spared[own.places]).any():
            used = (own.served - still) / (own.served - own.audience.least_share)
            place = int(np.where(mask, used, -np.inf).argmax())
            spots.append((used[place], Spot(audience, place)))
    return max(spots)[1] if spots else None


def place_budget(judge: Judge, conditions: Conditions, spot: Spot) -> dict[str, Any]:
    own, (audience, place) = judge.panel.covered[spot.audience], spot
    lat_deg, lon_deg = judge.panel.degrees[:, own.places[place]].tolist()
    levels_dbm = judge.net_levels_dbm(conditions, audience)[[place]]
    heard = own.heard.of_places(np.array([place]))
    still = judge.still_served(judge.scenes(conditions, audience), heard, levels_dbm)
    return {
        "service": own.audience.service,
        "reception": own.audience.reception_name,
        "lat_deg": lat_deg,
        "lon_deg": lon_deg,
        "wanted_dbm": float(own.wanted_dbm[place]),
        "snr_db": float(own.snr_db[place]),
        "served_pct": 100 * float(own.served[place]),
        "still_served_pct": 100 * still.item(),
        "least_served_pct": 100 * own.audience.least_share,
        "radios": [
            _radio_line(judge, conditions, spot, radio)
            for radio in range(len(judge.panel.case.radios))
        ],
    }


def _radio_line(judge: Judge, conditions: Conditions, spot: Spot, number: int) -> dict[str, Any]:
    """Return one radio's link budget at a spot, from the position that is worst for it."""
    case, own, ladders = judge.panel.case, judge.panel.covered[spot.audience], judge.demands.ladders
    radio, reception = case.radios[number], own.scene.reception
    levels_dbm = judge.position_levels_dbm(conditions, number, spot.audience)[:, spot.place]
    position, level_dbm = int(levels_dbm.argmax()), float(levels_dbm.max())
    height_m = ladders.limit(conditions, HEIGHT, number)
    sources = sources_of(case, radio, position, own.audience, height_m)
    lat_deg, lon_deg = judge.panel.degrees[:, own.places[[spot.place]]]
    places = Places(lat_deg, lon_deg, own.scene.terrain)
    reached: Reach = reach(sources, float(radio.stations.radii_km[position]), places)
    source = sources[reached.site.item()]
    eirp_dbm = source.site.eirp_dbm - float(ladders.cut_db(conditions, number)[position])
    rejected_db = rejection_db(reception, reached, own.heard.aimed_deg[[spot.place]]).item()
    gain_db, allowance_db = reception.net_gain_db - rejected_db, reached.allowance_db.item()
    margin_db = -float(judge.excess_db(conditions, number, spot.audience)[position, spot.place])
    return {
        "radio": radio.name,
        "lat_deg": source.site.lat_deg,
        "lon_deg": source.site.lon_deg,
        "height_m": source.site.height_m,
        "model": source.model_name,
        "distance_km": reached.distance_km.item(),
        "eirp_dbm": eirp_dbm,
        "loss_db": eirp_dbm + allowance_db + gain_db - level_dbm,
        "allowance_db": allowance_db,
        "rx_gain_db": gain_db,
        "level_dbm": level_dbm,
        "ratio_db": float(own.wanted_dbm[spot.place]) - level_dbm - margin_db,
        "margin_db": margin_db,
    }
