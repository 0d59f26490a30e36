"""The share of a place's locations that have enough signal, and also enough SIR.

Each site's level is log-normal, and independent of those from other positions. A building's loss is
common to all. The strongest broadcasts' common part is integrated exactly, and the rest is averaged
over fixed quasi-random points, so the answer is smooth and repeatable.
"""

import functools
import math
from typing import NamedTuple

import numpy as np

from propagation.jit import kernel
from protection.zones.ratios import Tables, load

_POINTS, _DIMENSIONS, _LEVELS = 4096, 200, 1024
_FEWEST_POINTS, _POINTS_FOR_EACH_TERM = 64, 128
_ENOUGH = 0.003  # as the standard error of random points, which is more than that of ours
_SURE_SIGMAS = 3.6
_NEGLIGIBLE = 2e-3  # of the wanted power, or of the allowed errors
_STRONG = 0.3  # of the strongest broadcast's power
_SCAN = 32
_DB = math.log(10) / 10

# Wanted power that moves with the common part, and that does not; then the same of the noise.
_Signal = tuple[float, float, float, float]
_Others = tuple[np.ndarray, np.ndarray, int]  # the interferers' levels, kinds and number


class Needs(NamedTuple):
    noise_mw: float
    least_mw: float  # of the wanted signal, without echoes
    echo_ratio: float  # of the wanted power, that each unit of echo needs besides
    sigma_db: float
    building_sigma_db: float


@functools.cache
def deviates() -> tuple[np.ndarray, np.ndarray]:
    """Normal ones: [point, dimension], and those that part equal shares."""
    from scipy.special import ndtri
    from scipy.stats import qmc

    points = qmc.Sobol(_DIMENSIONS, seed=0).random(_POINTS)
    return ndtri(points), ndtri((np.arange(_LEVELS) + 0.5) / _LEVELS)


@kernel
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


@kernel
def _ours(rank: int) -> int:
    """A broadcast's dimension. The building has 1, and the interferers the even ones."""
    return 3 + 2 * rank % (_DIMENSIONS - 2)


@kernel
def _fails(tables: Tables, signal: _Signal, others: _Others, gain_db: float) -> bool:
    gain = math.exp(_DB * gain_db)
    wanted_dbm = math.log(gain * signal[0] + signal[1]) / _DB
    snr_db = wanted_dbm - math.log(gain * signal[2] + signal[3]) / _DB
    return load(tables, snr_db, wanted_dbm, others[0], others[1], others[2]) > 1


@kernel
def _kept(
    tables: Tables, signal: _Signal, others: _Others,
    sigma_db: float, levels: np.ndarray, low: float, high: float,
) -> float:  # fmt: skip
    """Of the locations from `low` to `high`, which have enough signal, those with enough SIR."""
    floor = min(int(low * _LEVELS), _LEVELS - 1)
    if signal[2] * signal[1] > signal[0] * signal[3]:  # the C/N falls as the common part rises
        passed = 0
        for step in range(_SCAN):
            level = int((low + (high - low) * (step + 0.5) / _SCAN) * (_LEVELS - 1e-9))
            passed += not _fails(tables, signal, others, sigma_db * levels[level])
        return (high - low) * passed / _SCAN
    first, middle, end = floor, floor, _LEVELS  # most locations pass at once
    while first < end:
        if _fails(tables, signal, others, sigma_db * levels[middle]):
            first = middle + 1
        else:
            end = middle
        middle = (first + end) // 2
    return max(high - (first / _LEVELS if first > floor else low), 0.0)


@kernel
def probabilities(
    useful_mw: np.ndarray, echo_mw: np.ndarray, wanted_groups: np.ndarray,
    levels_dbm: np.ndarray, kinds: np.ndarray, groups: np.ndarray,
    tables: Tables, needs: Needs, points: np.ndarray, levels: np.ndarray,
) -> np.ndarray:  # fmt: skip
    """[(without, with) the interferers, place]. The powers are [place, site].

    The sites of a group stand in one position, and vary together.
    """
    found, sigma = np.zeros((2, len(useful_mw))), needs.sigma_db
    reach_db = _SURE_SIGMAS * math.hypot(sigma, needs.building_sigma_db)
    sent, heard = useful_mw.shape[1], len(kinds)
    useful, echo = np.empty(sent), np.empty(sent)
    own_groups, own_ranks = np.empty(sent, np.int64), np.empty(sent, np.int64)
    medians_dbm, drawn_dbm, weights = np.empty(heard), np.empty(heard), np.empty(heard)
    kept_kinds, kept_groups, ranks = np.empty((3, heard), np.int64)
    for n in range(len(useful_mw)):
        total_mw, strongest_mw = useful_mw[n].sum(), useful_mw[n].max()
        if total_mw * math.exp(_DB * reach_db) < needs.least_mw:
            continue
        ours = 0
        for i in range(sent):
            if useful_mw[n, i] + needs.echo_ratio * echo_mw[n, i] > _NEGLIGIBLE * total_mw:
                useful[ours], echo[ours], own_groups[ours] = (
                    useful_mw[n, i],
                    echo_mw[n, i],
                    wanted_groups[i],
                )
                ours += 1
        positions, strong = _rank(useful, ours, own_groups, own_ranks), 1
        for i in range(ours):
            if useful[i] > _STRONG * strongest_mw:
                strong = max(strong, own_ranks[i] + 1)
        # An interferer is left out if it does little even when it is up and the broadcast down.
        weak_mw = max(
            total_mw * math.exp(-_DB * 2.3 * sigma), needs.least_mw * math.exp(-_DB * reach_db)
        )
        weak_dbm, theirs = math.log(weak_mw) / _DB - 2.3 * sigma, 0
        din_mw = needs.noise_mw + echo_mw[n].sum() * math.exp(_DB * 2.3 * sigma)
        lowest_snr_db = math.log(max(weak_mw, needs.least_mw) / din_mw) / _DB
        for j in range(heard):
            share = load(
                tables,
                lowest_snr_db - needs.building_sigma_db,
                weak_dbm,
                levels_dbm[n, j:],
                kinds[j:],
                1,
            )
            if share * heard > 100 * _NEGLIGIBLE:
                medians_dbm[theirs], weights[theirs] = levels_dbm[n, j], share
                kept_kinds[theirs], kept_groups[theirs], theirs = kinds[j], groups[j], theirs + 1
        terms = (
            positions
            - 1
            + _rank(weights, theirs, kept_groups, ranks)
            + (needs.building_sigma_db > 0)
        )
        most = min(_POINTS_FOR_EACH_TERM * (terms + positions - 1) * (terms + 1) // 2, _POINTS)
        common_db, count = sigma / math.sqrt(strong), 0
        served = kept = served_squares = kept_squares = 0.0
        for k in range(_POINTS if terms else 1):
            if k >= _FEWEST_POINTS * (1 + (terms > 2)) and k & (k - 1) == 0:
                spread = max(served_squares - served**2 / k, kept_squares - kept**2 / k)
                if k >= most or spread < (_ENOUGH * k) ** 2:
                    break
            count += 1
            mean = 0.0
            for rank in range(strong):
                mean += points[k, _ours(rank)] / strong
            building_db = needs.building_sigma_db * points[k, 1]
            moving = moving_echo = rest = rest_echo = 0.0  # with the common part, and not
            for i in range(ours):
                deviate = points[k, _ours(own_ranks[i])]
                if own_ranks[i] < strong:
                    gain = math.exp(_DB * (building_db + sigma * (deviate - mean)))
                    moving, moving_echo = moving + gain * useful[i], moving_echo + gain * echo[i]
                else:
                    gain = math.exp(_DB * (building_db + sigma * deviate))
                    rest, rest_echo = rest + gain * useful[i], rest_echo + gain * echo[i]
            # Enough signal: gain * slope >= lack, for the gain of the common part.
            slope = moving - needs.echo_ratio * moving_echo
            lack = needs.least_mw + needs.echo_ratio * rest_echo - rest
            low, high = 0.0, 1.0  # as shares of the locations, from the weakest
            if slope <= 0 < lack:
                continue
            if slope * lack > 0:
                edge_db = math.log(lack / slope) / _DB
                edge = math.erfc(-edge_db / (common_db * math.sqrt(2) + 1e-12)) / 2
                low, high = (edge, 1.0) if slope > 0 else (0.0, edge)
            served, served_squares = served + high - low, served_squares + (high - low) ** 2
            for j in range(theirs):
                deviate = points[k, 2 * ranks[j] % _DIMENSIONS]
                drawn_dbm[j] = medians_dbm[j] + building_db + sigma * deviate
            signal, share = (moving, rest, moving_echo, needs.noise_mw + rest_echo), high - low
            if theirs:
                others = drawn_dbm, kept_kinds, theirs
                share = _kept(tables, signal, others, common_db, levels, low, high)
            kept, kept_squares = kept + share, kept_squares + share**2
        found[0, n], found[1, n] = served / count, kept / count
    return found
