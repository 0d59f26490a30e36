"""Weighted runs of thickened hits, against the binomial distribution of the real ones."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from campaigns.definition.campaign_file import load_campaign
from interferers.hop_sets import HopSet
from interferers.thickening import CYCLE, Thickened, thicker_probability
from phy.numerics.randomness import RandomSource
from phy.receiver.front_end import FrontEnd

DWELL_S, SECONDS, PROBABILITY = 1e-3, 20.0, 0.01
FRONT_END = FrontEnd(sample_rate_hz=2.048e6, occupied_hz=1.536e6, selectivity_db=70)


def thickened(nets, number, spared_s=None):
    study = {"victim": "dab", "snr_db": 20, "interferer": "saturn"}
    hops = load_campaign({"study": study}).plans[0].interferer.hopping(nets)
    hops = replace(hops, dwell_s=DWELL_S, near=HopSet(((-1e5, 1e5, PROBABILITY),)))
    thick = Thickened(
        **vars(hops),
        thick_probability=thicker_probability(hops, 0.05),
        is_plain=number % CYCLE == 0,
        period_s=0.1,
        spared_s=spared_s,
    )
    return thick, thick.start(FRONT_END, RandomSource(seed=1, key=(number,)), SECONDS, None)


@pytest.mark.parametrize(("nets", "many"), [(1, 5), (4, 9)])
def test_weights_give_back_the_chance_of_a_rare_run(nets, many):
    """Each block has ten spans, in each of which five hops of a net can start."""
    starts_s = 0.01 + 0.2 * np.arange(95)[:, None] + 0.02 * np.arange(10)
    spans_s, weights, hits = np.stack([starts_s, starts_s + 4 * DWELL_S], axis=-1), [], []
    for number in range(24):
        thick, stream = thickened(nets, number)
        weights += thick.weights(stream, spans_s).tolist()
        on = (stream.hits_s[:, None, None] < spans_s[..., 1]) & (
            stream.hits_s[:, None, None] + DWELL_S > spans_s[..., 0]
        )
        hits += on.sum(axis=(0, 2)).tolist()
    weights, hits = np.array(weights), np.array(hits)
    expected = stats.binom.sf(many - 1, 50 * nets, PROBABILITY)
    assert expected < 3e-4
    assert np.mean(weights * (hits >= many)) == pytest.approx(expected, rel=0.2)
    assert weights.mean() == pytest.approx(1, abs=0.07)


def test_no_hit_touches_the_time_that_is_spared():
    _, stream = thickened(4, 1, spared_s=(0.03, 0.05))
    phases_s = stream.hits_s % 0.1
    assert not np.any((phases_s + DWELL_S > 0.03) & (phases_s < 0.05))
    assert np.any((phases_s > 0.05) & (phases_s < 0.051))
