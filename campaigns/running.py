"""Running a campaign into a folder."""

import contextlib
import os
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import filelock

from campaigns import store
from campaigns.campaign import Campaign, CampaignSource, load_campaign
from campaigns.cluster import cluster_pool
from campaigns.effort import EFFORTS
from campaigns.ledger import Ledger
from campaigns.results import Results
from campaigns.scheduling import Pool, drive, local_pool
from campaigns.search import Search

CHECKPOINT_SECONDS = 10.0


def run(
    campaign: CampaignSource,
    output_dir: str | os.PathLike,
    *,
    effort: str | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Results:
    """Simulate a campaign, and write its results, tables, plots and report.

    `campaign` is a TOML path, a bundled name, or a dict shaped like the file. Batches already in
    the folder's results.h5 are reused and kept. `scheduler` is the address of a Dask
    cluster to use instead of this machine's cores. `progress` is called with the cases done and
    their total.
    """
    loaded, folder = load_campaign(campaign, effort), Path(output_dir)
    if scheduler and workers:
        raise ValueError("give workers or scheduler, not both: a cluster has its own workers")
    with (
        cluster_pool(scheduler) if scheduler else local_pool(workers) as pool,
        _sole_writer(folder),
    ):
        results = _simulate(loaded, folder / store.FILE_NAME, pool, progress)
        results.write_report(folder)
    return results


@contextlib.contextmanager
def _sole_writer(folder: Path) -> Iterator[None]:
    folder.mkdir(parents=True, exist_ok=True)
    lock = filelock.FileLock(folder / ".lock")
    try:
        lock.acquire(blocking=False)
    except filelock.Timeout:
        raise ValueError(
            f"another run is writing to {folder}: wait, or choose another folder"
        ) from None
    try:
        yield
    finally:
        lock.release()


def _stored_ledger(path: Path) -> Ledger:
    try:
        return store.read_results(path).ledger if path.exists() else Ledger()
    except ValueError as error:
        raise ValueError(
            f"{error}. It is left untouched: move it, or choose another folder"
        ) from None


def _simulate(
    campaign: Campaign, path: Path, pool: Pool, progress: Callable[[int, int], None] | None
) -> Results:
    ledger, software = _stored_ledger(path), store.software_versions()
    searches = [Search(plan, ledger, EFFORTS[campaign.effort]) for plan in campaign.plans]
    saved_at = time.monotonic()

    def save() -> Results:
        nonlocal saved_at
        cases = [search.case for search in searches]
        results = Results(campaign=campaign.resolved, software=software, cases=cases, ledger=ledger)
        store.write_results(path, results)
        saved_at = time.monotonic()
        return results

    def on_tick() -> None:
        if progress:
            progress(sum(search.case.finished for search in searches), len(searches))
        if time.monotonic() - saved_at > CHECKPOINT_SECONDS:
            save()

    try:
        drive((search.steps() for search in searches), ledger, pool, on_tick)
    finally:
        results = save()
    return results
