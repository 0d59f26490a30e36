"""What a campaign would do, and about how long it would take."""

import math
from dataclasses import replace
from typing import Any

from campaigns.definition.campaign_file import CampaignSource, load_campaign
from campaigns.definition.curve_spec import CurveSpec
from campaigns.definition.effort import EFFORTS, Effort, has_small_batches
from campaigns.definition.planning import Plan
from campaigns.engine.batch_job import Job, simulate
from campaigns.engine.pools import local_pool
from campaigns.engine.search.offset_candidates import Candidates
from campaigns.results.rows import case_row
from campaigns.statistics.measures import needed_roles, placement_of
from phy.channels import Channel

# Typical of the bundled campaigns.
_FIRST_LOOK_POINTS = 20
_BUDGETS_SPENT = 2.0
_SCAN_BATCHES_PER_OFFSET = 4
_NEAR_THRESHOLD = {"dvbt2": 2.5}  # an iterative decoder works harder there than on a clean signal


def dry_run(
    campaign: CampaignSource, *, effort: str | None = None, workers: int | None = None
) -> dict[str, Any]:
    """Time one batch of each kind, and scale. Stored batches are not taken into account."""
    loaded = load_campaign(campaign, effort)
    batches: dict[tuple, tuple[CurveSpec, float]] = {}
    for plan in loaded.plans:
        batches |= _expected_batches(plan, EFFORTS[loaded.effort])
    with local_pool(workers) as pool:
        seconds: dict[str, float] = {}
        for spec, _ in batches.values():
            if spec.kind not in seconds:
                timings = [simulate(Job(spec, 60.0, number)).cpu_seconds for number in range(2)]
                seconds[spec.kind] = min(timings) * _NEAR_THRESHOLD.get(spec.mode.standard, 1)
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


def _expected_batches(plan: Plan, effort: Effort) -> dict[tuple, tuple[CurveSpec, float]]:
    """By what cases can share: the curve, and where on it they look."""
    case, expected = plan.case, {}
    for role in sorted(needed_roles(case)):
        spec = plan.spec(role, (case.offset_khz or 0.0,))
        mode, name = spec.mode, placement_of(role)
        bits = (
            mode.net_rate_bps * mode.grid.frame_seconds * (mode.timed_frames if spec.timed else 1)
        )
        budget, least = effort.budget(bits), plan.setup.least_batches(spec)
        count: float = _FIRST_LOOK_POINTS * effort.first_look(least, bits)
        if case.fixed_sir_db:
            count = len(case.fixed_sir_db) * budget * (2 if spec.timed or spec.fade else 0.5)
        elif name == "noise":
            count = 2 * least
        elif not name.startswith(("outside", "beside")) and not name.endswith("none"):
            count += int(_BUDGETS_SPENT * budget / (3 if case.fade_strata else 1))
        expected[spec.key, role, case.rule.bep, case.fixed_sir_db] = spec, float(count)
        if name.startswith("parked") and case.offset_khz is None:
            flat = replace(spec, channel=Channel(), fade=None)
            places = len(Candidates(plan, cheap=has_small_batches(bits)).singles())
            count = _SCAN_BATCHES_PER_OFFSET * places * (1 if name == "parked" else 2)
            expected[flat.key, name, case.rule.bep, (math.inf,)] = flat, float(count)
    return expected
