"""What a campaign would do, and about how long it would take."""

from typing import Any

from campaigns.definition.campaign_file import CampaignSource, load_campaign
from campaigns.definition.curve_spec import CurveSpec
from campaigns.definition.effort import EFFORTS
from campaigns.engine.batch_job import Job, simulate
from campaigns.engine.expected import expected_batches
from campaigns.engine.pools import local_pool
from campaigns.results.rows import case_row

# A campaign shares signals among its points, but an iterative decoder works harder near failure.
_IN_A_CAMPAIGN, _IN_A_CAMPAIGN_OTHERWISE = {"dvbt2": 1.8}, 0.7


def dry_run(
    campaign: CampaignSource, *, effort: str | None = None, workers: int | None = None
) -> dict[str, Any]:
    """Time one batch of each kind, and scale. Stored batches are not taken into account."""
    loaded = load_campaign(campaign, effort)
    batches: dict[tuple, tuple[CurveSpec, float]] = {}
    for plan in loaded.plans:
        batches |= expected_batches(plan, EFFORTS[loaded.effort])
    with local_pool(workers) as pool:
        seconds: dict[str, float] = {}
        for spec, _ in batches.values():
            if spec.kind not in seconds:
                timings = [simulate(Job(spec, 60.0, n, once=True)).cpu_seconds for n in range(2)]
                factor = _IN_A_CAMPAIGN.get(spec.mode.standard, _IN_A_CAMPAIGN_OTHERWISE)
                seconds[spec.kind] = min(timings) * factor
        cpu_seconds = sum(count * seconds[spec.kind] for spec, count in batches.values())
        return {
            "name": loaded.name,
            "effort": loaded.effort,
            "cases": [case_row(plan.case) for plan in loaded.plans],
            "scenarios": len(loaded.resolved["scenario"]),
            "workers": pool.workers,
            "estimated_cpu_seconds": cpu_seconds,
            "estimated_seconds": cpu_seconds / pool.workers,
        }
