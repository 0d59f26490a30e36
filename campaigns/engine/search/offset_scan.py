"""Finding the offset at which a parked interferer does most harm."""

from dataclasses import replace

from campaigns.definition.planning import Plan
from campaigns.engine.search.sampler import Request, Sampler, Steps
from campaigns.statistics.ledger import NO_INTERFERENCE_DB

SCAN_BEP = 5e-4  # near the usual criteria, yet quick to count
_SIR_RANGE_DB = (-64, 64)


def worst_offset_khz(plan: Plan, sampler: Sampler) -> Steps[tuple[float, tuple[str, ...]]]:
    """Return the offset and the keys of the curves compared.

    All offsets are tried at the SIR where the centre just exceeds SCAN_BEP. The worst quarter go
    on to a round with three times the batches, until one is left. The scan has its own seed, so
    the same physics always gets the same offset.
    """
    specs = {
        khz: replace(plan.spec("parked", khz), scan=True, seed=0) for khz in plan.scan_offsets_khz()
    }
    offsets = list(specs)
    # Where noise alone comes near the usual level, offsets could not be told apart at it.
    noisy = sampler.point(plan.spec("noise"), NO_INTERFERENCE_DB).estimate.value > SCAN_BEP / 4
    level = max(SCAN_BEP, 2 * plan.case.rule.bep) if noisy else SCAN_BEP
    failing, passing = _SIR_RANGE_DB
    while len(offsets) > 1 and passing - failing > 1:
        middle = (failing + passing) // 2
        yield from sampler.sample([Request(specs[offsets[0]], middle, 1)])
        if sampler.point(specs[offsets[0]], middle).estimate.value > level:
            failing = middle
        else:
            passing = middle
    batches = 2 if 8 < len(offsets) < 64 else 1
    while len(offsets) > 1:
        yield from sampler.sample(Request(specs[khz], failing, batches) for khz in offsets)
        offsets.sort(key=lambda khz: -sampler.point(specs[khz], failing).estimate.value)
        offsets, batches = offsets[: -(-len(offsets) // 4)], 3 * batches
    return offsets[0], tuple(spec.key for spec in specs.values())
