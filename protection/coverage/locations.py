"""The share of a place's locations that have enough signal, and also enough SIR.

Each site's level is log-normal, and independent of those from other positions. A building's loss is
common to all. The strongest broadcasts' common part is integrated exactly, and the rest is averaged
over fixed quasi-random points, so the answer is repeatable.

A small loss comes from the few locations where an interferer is far above its median. So at each
point one interferer is drawn from a wider and higher distribution, and the point is weighted.
"""

import math

import numpy as np

from propagation.jit import borrowing, kernel
from protection.coverage import location_block as block
from protection.coverage.location_block import BLOCK, Heard, Needs, Sent
from protection.coverage.location_draws import DIMENSIONS, POINTS, Draws
from protection.coverage.location_draws import NEPERS_PER_DB as _DB
from protection.coverage.ratios import Tables, load

_FEWEST_POINTS, _POINTS_FOR_EACH_TERM = 64, 96
_FEWEST_SHARP_POINTS, _SMOOTHING_DB = 1024, 2.5
_ENOUGH = 0.006  # as the standard error of random points, which is three times that of ours
_ENOUGH_OF_A_LOSS, _LEAST_LOSS = 0.12, 3e-5  # the same as a share of a loss that is above this
_MOST_FOR_A_LOSS = 512
_SURE_SIGMAS, _UNLUCKY_SIGMAS = 3.6, 2.3
_NEGLIGIBLE = 2e-3  # of the wanted power
# An interferer is left out if, even with this much more power, it would take no more than its part.
_SLACK_DB = 7.0
_STRONG = 0.3  # of the strongest broadcast's power


@borrowing
def _rank(values: np.ndarray, count: int, groups: np.ndarray, ranks: np.ndarray) -> int:
    """Number the groups from the strongest down, which gives those the best dimensions."""
    ranks[:count], found = -1, 0
    while True:
        best = -1
        for i in range(count):
            if ranks[i] < 0 and (best < 0 or values[i] > values[best]):
                best = i
        if best < 0:
            return found
        for i in range(count):
            if groups[i] == groups[best]:
                ranks[i] = found
        found += 1


@borrowing
def _chances(needed_mw: np.ndarray, chances: np.ndarray) -> None:
    """Fill in each group's chance of being drawn wide.

    It goes by the square of the group's power, since a small loss grows about as that does.
    """
    total = 0.0
    for each_mw in needed_mw:
        total += each_mw**2
    for group in range(len(chances)):
        chances[group] = needed_mw[group] ** 2 / total


@borrowing
def _averaged(
    sent: Sent, heard: Heard, terms: int, most: int, work: np.ndarray, drawn_dbm: np.ndarray,
    tables: Tables, needs: Needs, drawn: Draws,
) -> tuple[float, float, float]:  # fmt: skip
    """One place's shares, over at most `most` points. `terms` counts the dimensions that vary."""
    served = served_squares = weighted = lost = lost_squares = lost_by_sum = 0.0
    fewest, loss_known = _FEWEST_POINTS * (1 + (terms > 2)), False
    # Where the part that is integrated varies little, a point gives nearly 0 or 1. A few such
    # points may then all agree by chance.
    sharp = sent.scale < _DB * min(needs.building_sigma_db, _SMOOTHING_DB)
    fewest = _FEWEST_SHARP_POINTS if sharp else fewest
    size, count = BLOCK if terms else 1, 0
    while count < (POINTS if terms else 1):
        if count and count & (count - 1) == 0:
            served_known = served_squares - served**2 / count < (_ENOUGH * count) ** 2
            if not loss_known:
                scatter = lost_squares - lost**2 / count
                precise = count >= fewest and scatter < (_ENOUGH * count) ** 2
                precise &= count >= _MOST_FOR_A_LOSS or scatter < (_ENOUGH_OF_A_LOSS * lost) ** 2
                faint = lost < _LEAST_LOSS * count * min(count / fewest, 1) ** 2
                loss_known = precise or (
                    faint and (count >= fewest or not (needs.adds_noise or sharp))
                )
            if count >= fewest and (count >= most or (served_known and loss_known)):
                break
        start, count, shares = count, count + size, work[block.SERVED]
        block.serve(sent, needs, drawn, start, size, work)
        for k in range(size):
            served, served_squares = served + shares[k], served_squares + shares[k] ** 2
        if loss_known and weighted:
            continue
        block.interfere(heard, drawn, start, size, work)
        if tables.by_power:
            block.keep_by_power(sent, needs, drawn, size, work)
        elif len(heard.kinds):
            block.keep_by_load(sent, heard, tables, needs, drawn, start, size, work, drawn_dbm)
        else:
            for k in range(size):
                work[block.KEPT, k] = work[block.KEPT_BY_SUM, k] = shares[k]
        for k in range(size):
            weight = 1 / work[block.DENSITY, k]
            loss = weight * (shares[k] - max(work[block.KEPT, k], 0.0))
            weighted += weight * shares[k]
            lost, lost_squares = lost + loss, lost_squares + loss**2
            lost_by_sum += weight * (shares[k] - max(work[block.KEPT_BY_SUM, k], 0.0))
    if not weighted:
        return 0.0, 0.0, 0.0
    served /= count
    return served, served * max(1 - lost / weighted, 0), served * max(1 - lost_by_sum / weighted, 0)


@kernel
def probabilities(
    useful_mw: np.ndarray, echo_mw: np.ndarray, wanted_groups: np.ndarray,
    levels_dbm: np.ndarray, kinds: np.ndarray, groups: np.ndarray,
    tables: Tables, needs: Needs, drawn: Draws,
) -> np.ndarray:  # fmt: skip
    """Return the share of each place's locations that is served, as [case, place].

    The three cases are without the interferers, with them, and with them added to the noise. The
    powers are [place, site]. The sites of a group stand in one position, and vary together.
    """
    found, sigma = np.zeros((3, len(useful_mw))), needs.sigma_db
    mean_gain = math.exp((_DB * sigma) ** 2 / 2)
    reach = math.exp(_DB * _SURE_SIGMAS * math.hypot(sigma, needs.building_sigma_db))
    unlucky = math.exp(_DB * _UNLUCKY_SIGMAS * sigma)
    sent, heard = useful_mw.shape[1], len(kinds)
    work, drawn_dbm = np.zeros((block.ROWS, BLOCK)), np.empty((BLOCK, heard))
    useful, echo = np.empty((2, sent))
    own_groups, own_ranks = np.empty((2, sent), np.int64)
    medians_dbm, weights, needed_mw, group_mw, chances = np.empty((5, heard))
    kept_kinds, kept_groups, ranks = np.empty((3, heard), np.int64)
    for n in range(len(useful_mw)):
        total_mw, strongest_mw = useful_mw[n].sum(), useful_mw[n].max()
        if total_mw * reach < needs.least_mw:
            continue
        ours = theirs = 0
        for i in range(sent):
            if useful_mw[n, i] + needs.echo_ratio * echo_mw[n, i] > _NEGLIGIBLE * total_mw:
                useful[ours], echo[ours] = useful_mw[n, i], echo_mw[n, i]
                own_groups[ours], ours = wanted_groups[i], ours + 1
        positions, strong = _rank(useful, ours, own_groups, own_ranks), 1
        for i in range(ours):
            if useful[i] > _STRONG * strongest_mw:
                strong = max(strong, own_ranks[i] + 1)
            own_ranks[i] = 3 + 2 * own_ranks[i] % (DIMENSIONS - 2)
        # An interferer is left out if it does little even when it is up and the broadcast down.
        weak_mw = max(total_mw / unlucky, needs.least_mw / reach)
        din_mw = needs.noise_mw + echo_mw[n].sum() * unlucky
        snr_db = math.log(max(weak_mw, needs.least_mw) / din_mw) / _DB - needs.building_sigma_db
        weak_dbm = math.log(weak_mw / unlucky) / _DB - _SLACK_DB
        faint_mw = 0.0  # what those ask of the wanted power on average
        for j in range(heard):
            share = load(tables, snr_db - _SLACK_DB / 2, weak_dbm, levels_dbm[n, j:], kinds[j:], 1)
            asked_mw = math.exp(_DB * (levels_dbm[n, j] + tables.alone_db[kinds[j], 0]))
            if share * heard > 1:
                medians_dbm[theirs], weights[theirs] = levels_dbm[n, j], share
                needed_mw[theirs] = asked_mw
                kept_kinds[theirs], kept_groups[theirs], theirs = kinds[j], groups[j], theirs + 1
            else:
                faint_mw += mean_gain * asked_mw
        apart = _rank(weights, theirs, kept_groups, ranks)
        terms = positions - 1 + apart + (needs.building_sigma_db > 0)
        group_mw[:] = 0
        for j in range(theirs):
            group_mw[ranks[j]] += needed_mw[j]
        _chances(group_mw[:apart], chances[:apart])
        unlucky_dbm, median_snr_db = (
            math.log(total_mw / unlucky) / _DB,
            snr_db + _UNLUCKY_SIGMAS * sigma,
        )
        if load(tables, median_snr_db, unlucky_dbm, medians_dbm, kept_kinds, theirs) > 1:
            chances[:] = 0  # The loss is not small, and the usual draws find it best.
        most = _POINTS_FOR_EACH_TERM * (terms + positions - 1) * (terms + 1) // 2
        scale = _DB * sigma / math.sqrt(strong) + 1e-12
        found[0, n], found[1, n], found[2, n] = _averaged(
            Sent(useful[:ours], echo[:ours], own_ranks, strong, scale),
            Heard(medians_dbm, kept_kinds[:theirs], ranks, group_mw[:apart], chances[:apart],
                  faint_mw),
            terms, most, work, drawn_dbm, tables, needs, drawn,
        )  # fmt: skip
    return found
