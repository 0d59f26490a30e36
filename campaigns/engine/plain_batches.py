"""What is random in a curve's batches."""

import math
from dataclasses import replace

import numpy as np

from campaigns.definition.curve_spec import CurveSpec
from phy.batch.link import BroadcastLink, Realisation
from phy.batch.signal_cache import SignalCache
from phy.batch.signals import Unwanted


def plain_batch(
    link: BroadcastLink, spec: CurveSpec, number: int, cache: SignalCache | None
) -> Realisation:
    """Draw one plain batch of a curve.

    Draws are keyed by the seed and the batch's number alone, so that all curves share them.
    """
    key, draw = (int(spec.scan), number), _evenly_spread(spec, number)
    return link.draw_batch(seed=spec.seed, key=key, draw=draw, cache=cache)


def without_interferer(
    link: BroadcastLink, drawn: Realisation
) -> tuple[BroadcastLink, Realisation]:
    """Return the link and the batch without the interferer: the same payload, fades and noise."""
    conditions = replace(link.conditions, interference=None, sir_db=math.inf)
    return replace(link, conditions=conditions), drawn._replace(unwanted=Unwanted(None, 0.0, None))


def _evenly_spread(spec: CurveSpec, number: int) -> float:
    """A golden-ratio sequence from a random start: any run of it covers 0 to 1 evenly."""
    start = np.random.SeedSequence((spec.seed, int(spec.scan), 1)).generate_state(1).item() / 2**32
    return (start + number * (math.sqrt(5) - 1) / 2) % 1
