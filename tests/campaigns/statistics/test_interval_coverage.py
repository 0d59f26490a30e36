"""The 95 % intervals of real simulations, against the mean of all seeds together."""

import numpy as np
import pytest

import campaigns
from tests.support import SMALL_T2

pytestmark = pytest.mark.slow
NAMES = {"victims": {"small": {"base": "dvbt2-v21", **SMALL_T2}}}
CASES = {
    "dab bursts, few": {"victim": "dab", "snr_db": 6.6, "bits": 4e5},
    "dab under a narrow interferer": {
        "victim": "dab",
        "snr_db": 12.5,
        "interferer": "marlin-25",
        "receiver": "blind",
        "sir_db": 13,
        "bits": 8e5,
    },
    "ldpc cliff, foot": {"victim": "small", "snr_db": 6.6, "bits": 5e5},
    "ldpc cliff, under an interferer": {
        "victim": "small",
        "snr_db": 10,
        "interferer": "marlin-500",
        "sir_db": 8,
        "bits": 3e5,
    },
}


@pytest.mark.validation
@pytest.mark.parametrize("name", CASES)
def test_intervals_cover_the_long_run_rate(name):
    runs = [
        campaigns.ber(campaign=NAMES, seed=seed, workers=1, **CASES[name]) for seed in range(120)
    ]
    long_run = np.mean([run.bep for run in runs])
    assert 1e-5 < long_run < 3e-2
    assert np.mean([run.bep_low <= long_run <= run.bep_high for run in runs]) >= 0.9
    # An interval that is merely huge would cover too.
    assert np.median([run.bep_high for run in runs]) < 15 * long_run
