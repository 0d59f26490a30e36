"""How many cores one client keeps busy, and how long a checkpoint takes. Needs the extra `cluster`.

python -m benchmarks.cluster [--cores 500] [--cases 4000]

The scheduler, the client and the workers are real. In place of searching, a worker's thread sleeps
for as long as a recorded search took, and returns that search's batches under new keys.
"""

import argparse
import logging
import tempfile
import time
from pathlib import Path

import distributed
import numpy as np

from benchmarks import replaying
from campaigns import running
from campaigns.definition.campaign_file import load_campaign
from campaigns.definition.effort import EFFORTS
from campaigns.engine import searches
from campaigns.engine.dask_pool import cluster_pool
from campaigns.results.checkpoints import Checkpoints
from campaigns.results.record import Record
from campaigns.statistics.ledger import ROW, Ledger

STUDY = {"victim": "dab", "interferer": "marlin-300"}


def recorded():
    """A DAB case at standard effort, whose batches are the shortest that there are."""
    (plan,) = load_campaign({"study": STUDY | {"snr_db": 12}}).plans
    searches.run_errand(searches.Errand({0: plan}, EFFORTS["quick"], np.empty(0, ROW), 0))
    start = time.thread_time()
    report = searches.run_errand(
        searches.Errand({0: plan}, EFFORTS["standard"], np.empty(0, ROW), 1e9)
    )
    return report, time.thread_time() - start


def busy_cores(cores, cases):
    report, seconds = recorded()
    print(f"A search of {len(report.rows)} batches takes {seconds:.1f} s", flush=True)
    campaign = load_campaign({"study": STUDY | {"snr_db": np.linspace(10, 20, cases).tolist()}})
    local = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": logging.ERROR}
    searches.run_errand, searches._delegates = replaying.replay, lambda *_: True
    with (
        distributed.LocalCluster(
            n_workers=1, threads_per_worker=cores, memory_limit=0, **local
        ) as cluster,
        distributed.Client(cluster) as client,
        cluster_pool(cluster.scheduler_address) as pool,
        tempfile.TemporaryDirectory() as folder,
    ):
        client.run(replaying.load, report, seconds)
        running._simulate(campaign, Path(folder), pool, None, None)
        starts, ends = np.transpose(*client.run(replaying.spans).values())
    # From when the first searches end until the last ones begin.
    first, last = ends.min(), starts.max()
    busy = np.sum(np.clip(ends, first, last) - np.clip(starts, first, last)) / (last - first)
    print(
        f"{busy:.0f} of {cores} cores busy over {last - first:.0f} s, {busy * len(report.rows) / seconds:.0f} batches a second"
    )
    return report


def checkpoint(report):
    rows = np.resize(report.rows, 1_000_000)
    rows["batch"] = np.arange(len(rows))
    record = Record(campaign={"name": "", "seed": 1}, software={}, cases=[], ledger=Ledger())
    with tempfile.TemporaryDirectory() as folder:
        checkpoints = Checkpoints(Path(folder))
        checkpoints.save(record)
        for name, part, save in (
            ("a million new batches", rows, checkpoints.save),
            ("a thousand more", rows[:1000], checkpoints.save),
            ("folding all into results.h5 at the end", rows[:0], checkpoints.save_last),
        ):
            record.ledger.extend(part)
            start = time.perf_counter()
            save(record)
            print(f"Checkpoint, {name}: {time.perf_counter() - start:.2f} s")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cores", type=int, default=500)
    parser.add_argument("--cases", type=int, default=4000)
    arguments = parser.parse_args()
    checkpoint(busy_cores(arguments.cores, arguments.cases))
