"""Fading conditioned on its depth, so that a rare deep fade need not be waited for.

Of all batches, stratum 0 holds the three quarters that fade least, stratum 1 three quarters of the
rest, and so on. They are drawn by subset simulation (Au and Beck, 2001): keep the deepest quarter
of a population, breed it back to full size by moves that leave its distribution as it is, and
repeat. The shares are those of ranks, so they hold however well the depth predicts errors.
"""

import functools
import math
from dataclasses import dataclass

import numpy as np

from phy.channel.channels import Channel, Echoes, Tones, fading_tones
from phy.channel.fade_depths import Depth
from phy.numerics.randomness import RandomSource, Stream
from phy.ofdm.grid import OfdmGrid

FADE_RATIO = 4
_POPULATION = 256
_MOVES = 6
_FEW_LEVELS, _USUAL_LEVELS = 4, 8
_FAST_CYCLES = 20  # within the interleaver: from here on, all batches fade about alike


@dataclass(frozen=True)
class Fade:
    stratum: int
    last: bool  # it holds all deeper strata too


def is_slow(channel: Channel, interleaving_s: float) -> bool:
    return channel.fades and (channel.doppler_hz or 0) * interleaving_s < _FAST_CYCLES


def strata_down_to(share: float) -> int:
    """How many strata it takes for the last to hold at most this share of the time.

    >>> strata_down_to(1 / 16), strata_down_to(2.5e-5)
    (3, 9)
    """
    return math.ceil(-math.log(share, FADE_RATIO)) + 1


def fade_weights(strata: int) -> list[float]:
    """Return each stratum's share of the time.

    >>> fade_weights(3)
    [0.75, 0.1875, 0.0625]
    """
    deeper = [float(FADE_RATIO) ** -stratum for stratum in range(strata)] + [0.0]
    return [deeper[stratum] - deeper[stratum + 1] for stratum in range(strata)]


def conditioned_echoes(
    channel: Channel,
    fade: Fade,
    *,
    grid: OfdmGrid,
    seconds: float,
    interleaving_s: float,
    seed: int,
    number: int,
) -> Echoes:
    """Return the echoes of one batch, with a fade from the given stratum.

    Any run of batch numbers covers the stratum's depths evenly.
    """
    # The common strata take many batches, and need few levels. One ladder serves all the rest.
    levels = _FEW_LEVELS if fade.stratum <= _FEW_LEVELS else max(fade.stratum, _USUAL_LEVELS)
    tones, picks = _ladder(channel, grid, seconds, interleaving_s, seed, number, levels)
    return tones.echoes(grid, picks[fade])


@functools.lru_cache(maxsize=1024)
def _ladder(
    channel: Channel,
    grid: OfdmGrid,
    seconds: float,
    interleaving_s: float,
    seed: int,
    number: int,
    levels: int,
) -> tuple[Tones, dict[Fade, np.ndarray]]:
    source = RandomSource(seed=seed, key=(Stream.FADING, number))
    # The step is not the golden ratio, since that already spreads the batches' offsets.
    draw = (np.random.default_rng(seed).random() + number * math.sqrt(2)) % 1
    tones = fading_tones(channel, source.generator)
    depth = Depth(tones, grid, seconds, interleaving_s)

    def fresh() -> np.ndarray:
        """Draw a new population, as [live tone, (real, imaginary), realisation]."""
        normals = np.zeros((int(depth.live.sum()), _POPULATION), np.complex64)
        source.add_normal(normals, 1.0)
        return normals.view(np.float32).reshape(-1, 2, _POPULATION)

    parts, step, picks = fresh(), 0.6, {}
    depths, kept = depth.of_parts(parts), _POPULATION // FADE_RATIO
    for level in range(levels + 1):
        order = np.argsort(-depths, kind="stable")
        for last, ranks in ((True, order), (False, order[kept:])):
            real, imag = parts[..., ranks[int(draw * len(ranks))]].T
            normals = picks[Fade(level, last)] = np.zeros(depth.live.shape, np.complex64)
            normals[depth.live] = real + 1j * imag
        if level == levels:
            break
        least, parents = depths[order[kept]], np.repeat(order[:kept], FADE_RATIO)
        parts, depths = parts.take(parents, axis=2), depths[parents]
        for _ in range(_MOVES):
            moved = math.sqrt(1 - step**2) * parts + step * fresh()
            moved_depths = depth.of_parts(moved)
            taken = moved_depths >= least
            parts, depths = np.where(taken, moved, parts), np.where(taken, moved_depths, depths)
            step = min(1.0, step * math.exp(taken.mean() - 0.4))
    return tones, picks
