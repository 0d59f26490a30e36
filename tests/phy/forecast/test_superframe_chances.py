"""The fatal Reed-Solomon words to expect in a superframe, against a list of all arrangements."""

import itertools

import numpy as np
import pytest

from phy.dab import superframes as coding
from phy.forecast import superframes


def test_regrouping_tries_every_five_frames(rng):
    counts = rng.poisson(0.9, (2, 10, 3))
    sums = [counts[:, list(five)].sum(axis=1) for five in itertools.combinations(range(10), 5)]
    assert superframes.regrouped(counts) == pytest.approx(
        (np.array(sums) > 5).sum(axis=2).mean(axis=0)
    )


def test_turning_tries_every_word_for_each_frame(rng):
    counts = rng.poisson(1.1, (1, 5, 3))
    fatal = [
        np.sum(sum(np.roll(frame, by) for frame, by in zip(counts[0], turns, strict=True)) > 5)
        for turns in itertools.product(range(3), repeat=5)
    ]
    assert superframes.turned(counts)[0, 0] == pytest.approx(np.mean(fatal))


def test_a_superframe_with_several_fatal_words_fails_once(rng):
    """A small chance is the number of fatal words, and a large one comes from a sample."""
    counts = rng.poisson(0.7, (40, 5, 3))
    every = itertools.product(range(3), repeat=5)
    fatal = np.array(
        [
            sum(np.roll(counts[:, n], by, axis=1) for n, by in enumerate(turns)) > 5
            for turns in every
        ]
    )
    words, failing = fatal.sum(axis=2).mean(axis=0), fatal.any(axis=2).mean(axis=0)
    found, small = superframes.failing(counts)[:, 0], words <= 0.1
    assert words[small].any()
    assert found[small] == pytest.approx(words[small])
    assert found[~small] == pytest.approx(failing[~small], abs=0.12)


def test_the_words_are_those_that_the_real_decoder_fails_on(rng):
    sent = rng.integers(0, 256, (60, 110 * 12), np.uint8)
    wrong = rng.random((60, 120 * 12)) < 0.02
    failed = (coding.correct(coding.protect(sent) ^ wrong) != sent).any(axis=1)
    counts = superframes.by_word(wrong.reshape(60, 5, -1))
    assert 5 < failed.sum() < 55
    assert (failed == (counts.sum(axis=1) > 5).any(axis=1)).all()
