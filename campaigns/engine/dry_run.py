"""What campaigns would do, and about how long that would take."""

from collections.abc import Iterable, Sequence
from typing import Any

from campaigns.definition.campaign_file import Campaign
from campaigns.definition.curve_spec import CurveSpec
from campaigns.definition.effort import EFFORTS
from campaigns.engine.batch_job import Job, simulate
from campaigns.engine.expected import Expected, expected_batches
from campaigns.engine.pools import local_pool
from campaigns.results.rows import case_row

# These factors scale a batch's time, by standard and by whether the batch is timed. A campaign
# shares the signals of short batches among its points, but an iterative decoder works harder near
# failure.
_IN_A_CAMPAIGN = {("dvbt2", False): 1.8, ("dvbt2", True): 1.3}
_SHARED, _UNSHARED = 0.7, 1.1


class DryRun:
    """An estimate of how long campaigns take, scaled from timing one batch of each kind.

    Stored batches are not taken into account.
    """

    def __init__(self, workers: int | None) -> None:
        with local_pool(workers) as pool:
            self._workers = pool.workers
        self._timings: dict[str, float] = {}

    def seconds(self, campaigns: Iterable[Campaign]) -> float:
        """Return the seconds on the clock that campaigns take, if they share their batches."""
        batches = Expected()
        for campaign in campaigns:
            for plan in campaign.plans:
                batches |= expected_batches(plan, EFFORTS[campaign.effort])
        return sum(count * self._timed(spec) for spec, count in batches.values()) / self._workers

    def described(
        self, campaigns: Sequence[Campaign], unlisted: Sequence[Campaign] = ()
    ) -> dict[str, Any]:
        """Describe the campaigns' cases, and the time that they would take.

        The `unlisted` campaigns take time too, but their cases are not among the answers.
        """
        seconds, last = self.seconds([*campaigns, *unlisted]), campaigns[-1]
        return {
            "name": last.name,
            "effort": last.effort,
            "cases": [case_row(plan.case) for campaign in campaigns for plan in campaign.plans],
            "scenarios": len(last.resolved["scenario"]),
            "workers": self._workers,
            "estimated_cpu_seconds": seconds * self._workers,
            "estimated_seconds": seconds,
        }

    def _timed(self, spec: CurveSpec) -> float:
        if spec.kind not in self._timings:
            # The first may compile, and the repeat finds its fades drawn, as most batches do.
            timings = [simulate(Job(spec, 60.0, n, once=True)).cpu_seconds for n in (0, 1, 1)]
            usual = _UNSHARED if spec.timed else _SHARED
            factor = _IN_A_CAMPAIGN.get((spec.mode.standard, spec.timed), usual)
            self._timings[spec.kind] = min(timings) * factor
        return self._timings[spec.kind]
