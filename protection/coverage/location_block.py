"""The shares that are served and kept, at a block of one place's points.

At each point only the strongest broadcasts' common part is left open. It is measured in standard
deviations, and each test holds over a range of it. Every step is a loop over the block, which the
compiler turns into vectors.
"""

import math
from typing import NamedTuple

import numpy as np

from propagation.jit import borrowing
from protection.coverage.elementary import exp, log
from protection.coverage.location_draws import (
    DIMENSIONS,
    NEPERS_PER_DB,
    SIGMAS,
    Draws,
    below,
    within_table,
)
from protection.coverage.ratios import Tables, load

BLOCK = 32
# These are the rows of the work array. The first two hold the wanted power that moves with the
# common part and the rest of it. The next two hold the same for the echoes.
_MOVING, _REST, _MOVING_ECHO, _REST_ECHO = range(4)
# The signal is enough where the common part's gain times the slope makes up the lack.
_SLOPE, _LACK, _FIRST, _LAST, _TOP = range(4, 9)
SERVED, KEPT, KEPT_BY_SUM, DENSITY, _ASKED_MW, _WIDE_GROUP = range(9, 15)
# These rows serve the search for the common part that is just enough.
_TRIAL, _OPEN, _EXCESS, _WANTED_DBM, _SNR_DB, _LOW, _HIGH, _BEFORE, _WAS, _FALLS = range(15, 25)
ROWS = 25
_SCAN_STEPS, _MOST_TURNS = 40, 24
_NEAR_ONE = 0.02  # of a load's logarithm


class Needs(NamedTuple):
    noise_mw: float
    least_mw: float  # of the wanted signal, without echoes
    echo_ratio: float  # of the wanted power, that each unit of echo needs besides
    sigma_db: float
    building_sigma_db: float
    adds_noise: bool = False  # whether the interferers' power is also added to the noise


class Sent(NamedTuple):
    """The broadcasts that count at a place."""

    useful_mw: np.ndarray
    echo_mw: np.ndarray
    dimensions: np.ndarray
    strong: int  # the positions whose common part is left open
    scale: float  # the logarithm of that part's gain, for each standard deviation


class Heard(NamedTuple):
    """The interferers that count at a place."""

    medians_dbm: np.ndarray
    kinds: np.ndarray
    groups: np.ndarray  # numbered from the strongest down
    needed_mw: np.ndarray  # [group]: the wanted power that it asks for at its median
    chances: np.ndarray  # [group]: of being drawn wide; all 0 if none is
    faint_mw: float  # what the other interferers ask for on average


@borrowing
def serve(sent: Sent, needs: Needs, drawn: Draws, start: int, size: int, work: np.ndarray) -> None:
    """Fill in SERVED, the share that has enough signal at each point."""
    work[_MOVING : _REST_ECHO + 1] = 0.0
    indoors = drawn.gains[1][start:]
    uncommon = drawn.uncommon[min(sent.strong, len(drawn.uncommon)) - 1][start:]
    for i in range(len(sent.useful_mw)):
        gains = drawn.gains[sent.dimensions[i]][start:]
        useful_mw, echo_mw = sent.useful_mw[i], sent.echo_mw[i]
        moves = sent.dimensions[i] < 3 + 2 * sent.strong
        useful, echo = (
            work[_MOVING if moves else _REST],
            work[_MOVING_ECHO if moves else _REST_ECHO],
        )
        for k in range(size):
            gain = indoors[k] * gains[k] * (uncommon[k] if moves else 1.0)
            useful[k] += gain * useful_mw
            echo[k] += gain * echo_mw
    per_scale = 1 / sent.scale
    for k in range(size):
        slope = work[_MOVING, k] - needs.echo_ratio * work[_MOVING_ECHO, k]
        lack = needs.least_mw + needs.echo_ratio * work[_REST_ECHO, k] - work[_REST, k]
        work[_SLOPE, k], work[_LACK, k] = slope, lack
        work[_FIRST, k], work[_LAST, k] = _range(slope, lack, per_scale)
    for k in range(size):
        work[_TOP, k] = 1.0 if work[_LAST, k] == SIGMAS else below(drawn.normal, work[_LAST, k])
        work[SERVED, k] = work[_TOP, k] - below(drawn.normal, work[_FIRST, k])


@borrowing
def _range(slope: float, lack: float, per_scale: float) -> tuple[float, float]:
    """Return the range of the common part in which its gain times `slope` makes up `lack`."""
    edge = within_table(log(abs(lack / slope)) * per_scale)
    lowest, highest = -float(SIGMAS), float(SIGMAS)
    first = (edge if slope > 0 else highest) if lack > 0 else lowest
    return first, edge if (slope < 0) & (lack <= 0) else highest


@borrowing
def interfere(heard: Heard, drawn: Draws, start: int, size: int, work: np.ndarray) -> None:
    """Draw the interferers, and fill in the DENSITY of these draws over that of plain ones."""
    asked_mw, density, wide_group = work[_ASKED_MW], work[DENSITY], work[_WIDE_GROUP]
    picks, widened = drawn.picks[start:], len(heard.chances) > 0 and heard.chances[0] > 0
    asked_mw[:], density[:], wide_group[:] = heard.faint_mw, 0.0 if widened else 1.0, -1.0
    low = 0.0
    for group in range(len(heard.needed_mw)):
        row, needed_mw, chance = (
            2 * group % DIMENSIONS,
            heard.needed_mw[group],
            heard.chances[group],
        )
        gains, odds = drawn.gains[row][start:], drawn.odds[row][start:]
        for k in range(size):
            asked_mw[k] += needed_mw * gains[k]
            density[k] += chance * odds[k]
        if chance:
            for k in range(size):
                wide_group[k] = group if picks[k] >= low else wide_group[k]
            low += chance
    indoors = drawn.gains[1][start:]
    for k in range(size):
        if widened:
            group, at = int(wide_group[k]), start + k
            row = 2 * group % DIMENSIONS
            density[k] += heard.chances[group] * (drawn.wide_odds[row, at] - drawn.odds[row, at])
            more = drawn.wide_gains[row, at] - drawn.gains[row, at]
            asked_mw[k] += heard.needed_mw[group] * more
        asked_mw[k] *= indoors[k]


@borrowing
def keep_by_power(sent: Sent, needs: Needs, drawn: Draws, size: int, work: np.ndarray) -> None:
    """Fill in KEPT and KEPT_BY_SUM, where each ratio is one figure."""
    per_scale = 1 / sent.scale
    for k in range(size):
        lack = max(work[_ASKED_MW, k] - work[_REST, k], 0.0)
        work[_TRIAL, k] = log(lack / work[_MOVING, k]) * per_scale
        work[_LOW, k], work[_HIGH, k] = _range(
            work[_SLOPE, k], work[_LACK, k] + work[_ASKED_MW, k], per_scale
        )
    for k in range(size):
        kept = min(work[_TOP, k] - below(drawn.normal, work[_TRIAL, k]), work[SERVED, k])
        work[KEPT, k] = work[KEPT_BY_SUM, k] = kept
        if needs.adds_noise:
            top = 1.0 if work[_HIGH, k] == SIGMAS else below(drawn.normal, work[_HIGH, k])
            work[KEPT_BY_SUM, k] = min(top - below(drawn.normal, work[_LOW, k]), kept)


@borrowing
def keep_by_load(
    sent: Sent, heard: Heard, tables: Tables, needs: Needs, drawn: Draws,
    start: int, size: int, work: np.ndarray, drawn_dbm: np.ndarray,
) -> None:  # fmt: skip
    """Fill in KEPT and KEPT_BY_SUM, for any ratios. `drawn_dbm` is room for [point, interferer]."""
    for j in range(len(heard.kinds)):
        row = 2 * heard.groups[j] % DIMENSIONS
        usual_db, wide_db, indoors_db = drawn.db[row], drawn.wide_db[row], drawn.db[1]
        for k in range(size):
            at = np.uintp(start + k)
            own_db = wide_db[at] if work[_WIDE_GROUP, k] == heard.groups[j] else usual_db[at]
            drawn_dbm[k, j] = heard.medians_dbm[j] + indoors_db[at] + own_db
    any_falls = False
    for k in range(size):
        # With echoes among the strongest broadcasts, the C/N can fall as the common part rises.
        din_mw = needs.noise_mw + work[_REST_ECHO, k]
        falls = work[_MOVING_ECHO, k] * work[_REST, k] > work[_MOVING, k] * din_mw
        work[_FALLS, k] = falls and work[SERVED, k] > 0
        work[_OPEN, k] = not falls and work[SERVED, k] > 0
        any_falls |= work[_FALLS, k] > 0
        work[_TRIAL, k] = max(work[_FIRST, k], -1.0)
        work[_LOW, k], work[_HIGH, k] = -math.inf, math.inf
    for turn in range(_MOST_TURNS):
        _excesses(sent, heard, tables, needs, size, work, drawn_dbm)
        if not _secant_step(turn, sent.scale, size, work):
            break
    for k in range(size):
        kept = work[_TOP, k] - below(drawn.normal, work[_TRIAL, k])
        work[KEPT, k] = 0.0 if work[_FALLS, k] else min(kept, work[SERVED, k])
    for n in range(_SCAN_STEPS if any_falls else 0):
        for k in range(size):
            work[_OPEN, k] = work[_FALLS, k]
            step = (work[_LAST, k] - work[_FIRST, k]) / _SCAN_STEPS
            work[_LOW, k] = work[_FIRST, k] + n * step
            work[_TRIAL, k], work[_HIGH, k] = work[_LOW, k] + step / 2, work[_LOW, k] + step
        _excesses(sent, heard, tables, needs, size, work, drawn_dbm)
        for k in range(size):
            if work[_FALLS, k] and work[_EXCESS, k] <= 0:
                top, bottom = (
                    below(drawn.normal, work[_HIGH, k]),
                    below(drawn.normal, work[_LOW, k]),
                )
                work[KEPT, k] += top - bottom
    for k in range(size):
        work[KEPT_BY_SUM, k] = work[KEPT, k]


@borrowing
def _excesses(
    sent: Sent, heard: Heard, tables: Tables, needs: Needs,
    size: int, work: np.ndarray, drawn_dbm: np.ndarray,
) -> None:  # fmt: skip
    """Fill in the logarithm of the load, at the trial value of each point that is still open."""
    for k in range(size):
        gain = exp(sent.scale * work[_TRIAL, k])
        wanted_dbm = log(gain * work[_MOVING, k] + work[_REST, k]) * (1 / NEPERS_PER_DB)
        din_mw = gain * work[_MOVING_ECHO, k] + work[_REST_ECHO, k] + needs.noise_mw
        work[_WANTED_DBM, k] = wanted_dbm
        work[_SNR_DB, k] = wanted_dbm - log(din_mw) * (1 / NEPERS_PER_DB)
    for k in range(size):
        work[_EXCESS, k] = 0.0
        if work[_OPEN, k]:
            work[_EXCESS, k] = load(
                tables, work[_SNR_DB, k], work[_WANTED_DBM, k],
                drawn_dbm[k], heard.kinds, len(heard.kinds),
            )  # fmt: skip
    for k in range(size):
        work[_EXCESS, k] = log(work[_EXCESS, k] + 1e-9)


@borrowing
def _secant_step(turn: int, scale: float, size: int, work: np.ndarray) -> bool:
    """Move each open trial towards a load of one, within a bracket.

    Return whether any trial stays open.
    """
    still_open = 0
    for k in range(size):
        x, excess, floor = work[_TRIAL, k], work[_EXCESS, k], work[_FIRST, k]
        low, high = x if excess > 0 else work[_LOW, k], work[_HIGH, k] if excess > 0 else x
        moves = (work[_OPEN, k] > 0) & (high > floor) & (low < SIGMAS)
        slope = min((excess - work[_WAS, k]) / (x - work[_BEFORE, k]), -1e-6) if turn else -scale
        after = min(max(x - excess / slope, floor), float(SIGMAS))
        middle = (max(low, floor) + min(high, float(SIGMAS))) / 2
        # A real ratio has a cliff below a load of one, and a gentle slope above it. A secant across
        # that bend only creeps, so a small step proves nothing, and every other turn halves.
        halves = (turn > 2) & (turn % 2 == 1) & (abs(excess) >= _NEAR_ONE)
        after = after if (low < after) & (after < high) & (not halves) else middle
        is_near = (turn > 0) & (abs(after - x) < 0.08) & (abs(excess) < _NEAR_ONE)
        close = (high - low < 0.01) | is_near
        work[_LOW, k], work[_HIGH, k], work[_BEFORE, k], work[_WAS, k] = low, high, x, excess
        work[_TRIAL, k], work[_OPEN, k] = after if moves else x, moves & (not close)
        still_open += moves & (not close)
    return still_open > 0
