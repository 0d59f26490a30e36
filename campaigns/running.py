"""Running a campaign into a folder."""

import contextlib
import os
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import filelock

from campaigns.definition.campaign_file import Campaign, CampaignSource, load_campaign
from campaigns.definition.effort import EFFORTS
from campaigns.engine.compiling import compiling_ahead
from campaigns.engine.dask_pool import cluster_pool
from campaigns.engine.outlook import Outlook, Work
from campaigns.engine.pools import Pool, local_pool
from campaigns.engine.searches import Searches
from campaigns.report.results import Results
from campaigns.results.basis import basis_of
from campaigns.results.checkpoints import Checkpoints
from campaigns.results.hdf5_file import software_versions
from campaigns.results.tables import optional_tables
from campaigns.storage.input_files import noting_inputs
from campaigns.storage.output_folder import require_free, require_replaceable

CHECKPOINT_SECONDS = 10.0
_OUTLOOK_SECONDS = 0.25


def run_into_folder(
    campaign: CampaignSource,
    output_dir: str | os.PathLike,
    *,
    effort: str | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[int, int], None] | None = None,
    outlook: Callable[[Work], None] | None = None,
) -> Results:
    with noting_inputs():
        loaded, folder = load_campaign(campaign, effort), Path(output_dir)
        require_free(folder, "run", also=optional_tables(loaded.resolved))
        with simulating(folder, workers, scheduler, progress, outlook) as simulate:
            results = simulate(loaded)
            results.write_report(folder, workers=workers)
    return results


@contextlib.contextmanager
def simulating(
    folder: Path,
    workers: int | None,
    scheduler: str | None,
    progress: Callable[[int, int], None] | None,
    outlook: Callable[[Work], None] | None = None,
    *,
    owner: str = "run",
) -> Iterator[Callable[[Campaign], Results]]:
    """Lock a folder and open a pool, and yield a function that simulates a campaign there.

    Campaigns that run in turn share their batches. The folder's results are the last one's.
    """
    if scheduler and workers:
        raise ValueError("give workers or scheduler, not both: a cluster has its own workers")
    require_free(folder, owner)
    with (
        cluster_pool(scheduler) if scheduler else local_pool(workers) as pool,
        _sole_writer(folder),
    ):
        yield lambda campaign: _simulate(campaign, folder, owner, pool, progress, outlook)


@contextlib.contextmanager
def _sole_writer(folder: Path) -> Iterator[None]:
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / ".lock"
    require_replaceable(path)
    if path.exists() and path.stat().st_size:  # locking it would empty it
        raise ValueError(f"{path} is not coexsim's: move it away, or choose another folder")
    lock = filelock.FileLock(path)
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


def _simulate(
    campaign: Campaign,
    folder: Path,
    owner: str,
    pool: Pool,
    progress: Callable[[int, int], None] | None,
    outlook: Callable[[Work], None] | None,
) -> Results:
    resolved = campaign.resolved | {"origin": dict(basis_of())}
    checkpoints, software = Checkpoints(folder, owner), software_versions()
    ledger = checkpoints.stored_ledger()
    searches = Searches(campaign.plans, EFFORTS[campaign.effort], ledger)
    ahead = Outlook(campaign.plans, EFFORTS[campaign.effort], searches) if outlook else None
    saved_at, told_at = time.monotonic(), 0.0

    def so_far() -> Results:
        cases = searches.cases
        return Results(
            campaign=resolved, software=software, cases=cases, ledger=ledger, owner=owner
        )

    def on_tick(*, last: bool = False) -> None:
        nonlocal saved_at, told_at
        if outlook and ahead and (last or time.monotonic() - told_at > _OUTLOOK_SECONDS):
            outlook(ahead.now(pool.workers, compiling.seconds, compiling.now))
            told_at = time.monotonic()
        if progress:
            progress(len(searches.finished), len(campaign.plans))
        if time.monotonic() - saved_at > CHECKPOINT_SECONDS:
            checkpoints.save(so_far())
            saved_at = time.monotonic()

    try:
        noises = (plan.setup.noise for plan in campaign.plans)
        with compiling_ahead(noises, pool.workers) as compiling:
            searches.run(pool, on_tick)
            on_tick(last=True)
    except BaseException:
        checkpoints.save_last(so_far(), patient=False)
        raise
    checkpoints.save_last(results := so_far())
    return results
