"""About how many batches a case takes, from what is typical of the bundled campaigns."""

import math
from dataclasses import replace

from campaigns.definition.curve_spec import CurveSpec
from campaigns.definition.effort import Effort, has_small_batches
from campaigns.definition.planning import Plan
from campaigns.engine.estimators import estimator_for
from campaigns.statistics.measures import ANY_STRATUM, needed_roles, placement_of
from phy.channel.channels import Channel

Expected = dict[tuple, tuple[CurveSpec, float]]  # by what cases can share
_FIRST_LOOK_POINTS = 20
_REVISITED_POINTS = 12  # a fast hopper's curve is flat, so these need an upper limit too
_SCAN_BATCHES_PER_OFFSET, _SCAN_BATCHES = 2, 20


def expected_batches(plan: Plan, effort: Effort) -> Expected:
    case, expected = plan.case, Expected()
    for role in sorted(needed_roles(case)):
        spec = plan.spec(role, (case.offset_khz or 0.0,))
        mode, name = spec.mode, placement_of(role)
        bits = mode.net_rate_bps * spec.batch_seconds
        budget, least = effort.budget(bits), plan.setup.least_batches(spec)
        count: float = _FIRST_LOOK_POINTS * effort.first_look(least, bits)
        minor = name.startswith(("outside", "beside")) or name.endswith("none")
        if case.fixed_sir_db:
            count = len(case.fixed_sir_db) * budget * (2 if spec.timed or spec.fade else 0.5)
        elif name == "noise":
            count = 2 * least
        else:
            if name.endswith(ANY_STRATUM) and not case.rule.events_per_hour:
                count += _REVISITED_POINTS * least
            count += estimator_for(case).expected_batches(
                case, spec, effort, budget=budget, minor=minor
            )
        expected[spec.key, role, case.rule.bep, case.fixed_sir_db] = spec, float(count)
        if name.startswith("parked") and case.offset_khz is None:
            flat = replace(spec, channel=Channel(), fade=None, timed=False)
            widths = 6e-3 * mode.grid.occupied_hz / plan.interferer.emitter.bandwidth_khz
            count = _SCAN_BATCHES + _SCAN_BATCHES_PER_OFFSET * min(mode.scan_offsets, widths)
            count += 300 * has_small_batches(bits)
            expected[flat.key, name, (math.inf,)] = flat, count * (1 if name == "parked" else 2)
    return expected
