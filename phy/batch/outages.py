"""What a listener or viewer notices: errored seconds and error events."""

import numpy as np

from phy.modem import BlockErrors

STAGES = ("seconds", "events")
# An outage swallows the dropouts that were there, and counts only once a second. So where batches
# with and without an interferer are compared, and it spoils this share of the slots, each counts.
OUTAGE_SHARE = 0.5


def slots_per_second(slot_seconds: float) -> int:
    return round(1 / slot_seconds)


def count_outages(failed: np.ndarray, slot_seconds: float) -> dict[str, BlockErrors]:
    """Count errored seconds and events in the second after the first slot.

    `failed` is [service, slot]. An event is a failed slot after a whole one. A failure that lasts
    counts once a second.

    >>> failed = np.array([[1, 1, 0, 1, 0], [1, 1, 1, 1, 1], [1, 0, 0, 0, 0]], bool)
    >>> {stage: (int(n[0]), of) for stage, (n, of) in count_outages(failed, 0.25).items()}
    {'seconds': (2, 3), 'events': (2, 12)}
    """
    window = failed[:, : slots_per_second(slot_seconds) + 1]
    second = window[:, 1:]
    events = np.sum(second & ~window[:, :-1]) + np.sum(window.all(axis=1))
    return {
        "seconds": BlockErrors(np.array([second.any(axis=1).sum()]), len(second)),
        "events": BlockErrors(np.array([events]), second.size),
    }


def count_runs(failed: np.ndarray) -> BlockErrors:
    """Count the error events in a stretch that is too short for `count_outages`.

    An event that began before the stretch counts again.

    >>> count_runs(np.array([[1, 1, 0, 1]], bool))
    BlockErrors(errors=array([2]), block_bits=4)
    """
    begun = np.sum(failed[:, 0]) + np.sum(failed[:, 1:] & ~failed[:, :-1])
    return BlockErrors(np.array([begun]), failed.size)
