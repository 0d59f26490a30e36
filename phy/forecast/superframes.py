"""The chance that a DAB+ superframe fails, from the bytes that the Viterbi decoder got wrong.

Those are common long before a superframe fails, which takes six of them in one Reed-Solomon word.
While that is rare, the chance is the number of such words to expect in a superframe.
"""

import math

import numpy as np

from phy.dab.superframes import STEPS
from phy.fec.reed_solomon import PARITY_BYTES

_FATAL_BYTES = PARITY_BYTES // 2 + 1
_ROWS = 120 // STEPS  # of each word, in one logical frame
_RARE_WORDS, _TRIED_TURNS = 0.1, 128


def by_word(wrong: np.ndarray) -> np.ndarray:
    """Count wrong bytes [service, frame, byte] by Reed-Solomon word, as [service, frame, word]."""
    return wrong.reshape(*wrong.shape[:2], _ROWS, -1).sum(axis=2)


def regrouped(counts: np.ndarray) -> np.ndarray:
    """Return the fatal words to expect in a superframe of each service, as [service].

    The mean is over all ways to make a superframe of five of the service's frames. This holds where
    the frames are alike and independent, as under a steady interferer.
    """
    services, frames, words = counts.shape
    ways = np.zeros((STEPS + 1, services, words, _FATAL_BYTES + 1))  # by frames, and by bytes
    ways[0, ..., 0] = 1
    for frame in _one_hot(counts).swapaxes(0, 1):
        ways[1:] += _added(ways[:-1], frame)
    return ways[STEPS, ..., _FATAL_BYTES].sum(axis=1) / math.comb(frames, STEPS)


def turned(counts: np.ndarray) -> np.ndarray:
    """Return the fatal words to expect in each superframe, as [service, superframe].

    Each frame's errors could as well have begun in another word. This keeps the frames of a
    superframe together, as a hopper that hit them all requires.
    """
    services, _, words = counts.shape
    laws = _one_hot(counts).mean(axis=2).reshape(services, -1, STEPS, _FATAL_BYTES + 1)
    total = laws[:, :, 0]
    for frame in range(1, STEPS):
        total = _added(total, laws[:, :, frame])
    return words * total[..., _FATAL_BYTES]


def failing(counts: np.ndarray) -> np.ndarray:
    """Return the chance of any fatal word. Where they are common, `turned` would overstate it."""
    (services, _, words), chances = counts.shape, turned(counts)
    common = chances > _RARE_WORDS
    chances[common] = _failing_turns(counts.reshape(services, -1, STEPS, words)[common])
    return chances


def _failing_turns(counts: np.ndarray) -> np.ndarray:
    """Return the share of random turns with which each superframe has a fatal word.

    `counts` is [superframe, frame, word]. Every superframe is tried with the same turns.
    """
    words = counts.shape[2]
    turns = np.random.default_rng(0).integers(words, size=(STEPS, _TRIED_TURNS, 1))
    places = (turns + np.arange(words)) % words
    totals = np.sum([counts[:, frame, places[frame]] for frame in range(STEPS)], axis=0)
    return (totals.max(axis=2) >= _FATAL_BYTES).mean(axis=1)


def _one_hot(counts: np.ndarray) -> np.ndarray:
    return np.eye(_FATAL_BYTES + 1)[np.minimum(counts, _FATAL_BYTES)]


def _added(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    """The distribution of a sum along the last axis, where the last place also holds all above."""
    total = np.zeros(np.broadcast_shapes(one.shape, other.shape))
    for count in range(_FATAL_BYTES + 1):
        share, room = other[..., count, np.newaxis], _FATAL_BYTES - count
        if share.any():
            total[..., count:_FATAL_BYTES] += share * one[..., :room]
            total[..., _FATAL_BYTES:] += share * one[..., room:].sum(axis=-1, keepdims=True)
    return total
