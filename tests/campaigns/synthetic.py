"""A stand-in for the simulator, with a known error probability, for tests of the search."""

import numpy as np

from campaigns import scheduling
from campaigns.campaign import load_campaign
from campaigns.counts import Counts
from campaigns.effort import EFFORTS
from campaigns.ledger import Batch, Ledger
from campaigns.results import Results
from campaigns.search import Search

BLOCKS, BLOCK_BITS, BURST = 192, 2304, 5


def search_with(monkeypatch, true_bep, *, seed=1, effort="standard", **study):
    """`true_bep(placement, sir_db)` replaces the link."""

    def simulate(job):
        rng = np.random.default_rng([int(job.spec.key, 16), job.number, hash(job.sir_db) % 2**32])
        bursts = rng.poisson(true_bep(job.spec.placement, job.sir_db) * BLOCK_BITS / BURST, BLOCKS)
        counts = Counts.of_blocks(BURST * bursts, BLOCK_BITS)
        return Batch({"output": counts, "inner": counts}, 1.0, 0.0)

    monkeypatch.setattr(scheduling, "simulate", simulate)
    study = {"victim": "dab", "snr_db": 10, "interferer": "marlin-25"} | study
    campaign, ledger = load_campaign({"seed": seed, "study": study}), Ledger()
    searches = [Search(plan, ledger, EFFORTS[effort]) for plan in campaign.plans]
    with scheduling.local_pool(1) as pool:
        scheduling.drive((search.steps() for search in searches), ledger, pool, lambda: None)
    return Results(
        campaign=campaign.resolved, software={}, cases=[s.case for s in searches], ledger=ledger
    )


def falling(through_db, decades_per_db):
    """A curve through 5e-5 at an SIR."""
    return lambda sir_db: min(0.3, 5e-5 * 10 ** min(9, (through_db - sir_db) * decades_per_db))
