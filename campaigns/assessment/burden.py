"""For how long an affected place is affected over the whole period, and by how many dropouts.

Each net gets a level that it must stay under, such that all of them together are just borne. The
time in which any net is above its level is then an upper bound on the time that is affected.
A radio in an area is taken to spend its time evenly over it.
"""

from typing import NamedTuple

import numpy as np

from campaigns.assessment.judge import Judge
from campaigns.assessment.restrictions import Conditions
from protection.coverage.coverage import median_allowance_db
from protection.roaming.listeners import bracket_borne

_SPAN_DB = (-150.0, 50.0)  # of the levels that are tried, over those that the median location bears


class Burden(NamedTuple):
    """The minutes and dropouts at each place of the panel: the most that any audience there has."""

    minutes: np.ndarray
    dropouts: np.ndarray  # that the radios add for the worst placed listener who should be served


def burden(judge: Judge, conditions: Conditions, affected: list[np.ndarray]) -> Burden:
    found = Burden(*np.zeros((2, len(judge.panel.weights))))
    for number, (own, mask) in enumerate(zip(judge.panel.covered, affected, strict=True)):
        if mask.any():
            figures = _of_audience(judge, conditions, number, np.flatnonzero(mask))
            for whole, part in zip(found, figures, strict=True):
                np.maximum.at(whole, own.places[mask], part)
    return found


def _of_audience(judge: Judge, conditions: Conditions, audience: int, chosen: np.ndarray) -> Burden:
    case, own, demands = judge.panel.case, judge.panel.covered[audience], judge.demands
    borne_dbm, totals = _borne_dbm(judge, conditions, audience, chosen), np.zeros((2, len(chosen)))
    allowance_db = median_allowance_db(own.scene.reception)
    for number, fleet in enumerate(case.fleets):
        asked, members = demands.asked(conditions, number, audience), []
        for radio in fleet.radios:
            levels_dbm = judge.position_levels_dbm(conditions, radio, audience)[:, chosen]
            over_db = levels_dbm - borne_dbm[:, number]
            per_hour = demands.ratios.added_per_hour(
                asked, own.snr_db[chosen] - allowance_db, over_db
            )
            weights = case.radios[radio].stations.weights.copy()
            weights[list(conditions.barred.get(radio, ()))] = 0
            for member in case.radios[radio].members:
                stay = weights[member.positions] / weights[member.positions].sum()
                hourly = [stay @ each[member.positions] for each in (over_db > 0, per_hour)]
                members.append((member, np.array(hourly)))
        # Who speaks when is not known. The worst radios may have all of the nets' time, but one
        # on a track has no more than its track takes.
        copies = [rates for member, rates in members for _ in range(min(member.radios, fleet.nets))]
        by_nets = fleet.hours * np.sort(copies, axis=0)[-fleet.nets :].sum(axis=0)
        by_radios = sum(m.radios * (m.hours or fleet.hours) * rates for m, rates in members)
        totals += np.minimum(by_nets, by_radios)
    hours, dropouts = totals
    return Burden(60 * np.minimum(hours, case.period_hours), dropouts)


def _borne_dbm(
    judge: Judge, conditions: Conditions, audience: int, chosen: np.ndarray
) -> np.ndarray:
    """Return the level that each net must stay under, as [place, fleet].

    A net that never comes up to its level leaves its room to the others.
    """
    own, scenes = judge.panel.covered[audience], judge.scenes(conditions, audience)
    ratios = judge.demands.of_fleets(conditions, audience)
    alone_dbm = np.transpose([own.wanted_dbm - r.alone_db(own.snr_db) for r in ratios])[chosen]
    worst_dbm, heard = (
        judge.net_levels_dbm(conditions, audience)[chosen],
        own.heard.of_places(chosen),
    )

    def is_kept(shift_db: np.ndarray) -> np.ndarray:
        capped_dbm = alone_dbm[:, judge.fleet_of_net] + shift_db[:, np.newaxis]
        levels_dbm = np.minimum(worst_dbm, capped_dbm)
        return judge.still_served(scenes, heard, levels_dbm) >= own.audience.least_share

    return alone_dbm + bracket_borne(is_kept, len(chosen), _SPAN_DB)[0][:, np.newaxis]
