"""About how long one plain batch takes, without running any."""

from campaigns.definition.curve_spec import CurveSpec

# CPU seconds for a second of signal on a fast core, in a campaign. Only ratios must be near.
_USUAL_COST = {"dvbt2": 0.35}
_OTHER_COST, _LOCK_COST_PER_SAMPLE = 0.012, 2e-8


def usual_cpu_seconds(spec: CurveSpec) -> float:
    cost = _USUAL_COST.get(spec.mode.standard, _OTHER_COST) * (1 + 2 * spec.channel.fades)
    cost += spec.receiver.synchronises * _LOCK_COST_PER_SAMPLE * spec.mode.grid.sample_rate_hz
    return cost * spec.batch_seconds
