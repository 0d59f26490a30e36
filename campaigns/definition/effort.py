"""How hard a search tries."""

import math
from typing import NamedTuple

VARIED_BATCHES = 8  # where batches differ in kind, fewer say little about the rest
_LARGE_BATCH_BITS = 6e6
_SMALL_BATCH_BITS = 1e6


def has_small_batches(batch_bits: float) -> bool:
    return batch_bits < _SMALL_BATCH_BITS


class Effort(NamedTuple):
    step_db: float  # the finest spacing of points
    close_db: float  # an end of the interval this near the estimate is left alone
    centring_rounds: int  # the most; on a flat curve each one moves the estimate
    batches: int  # the most that one point may use, unless the criterion needs more to be seen
    cheap_times: int  # as many, where batches are small
    runs: int  # of splitting, the most for one curve
    forecasts: int  # batches of them, the most for one point under a steady interferer
    checked_failures: int  # foreseen ones, that the decoder is to confirm

    def budget(self, batch_bits: float) -> int:
        if has_small_batches(batch_bits):
            return self.batches * self.cheap_times
        return max(VARIED_BATCHES, round(self.batches * min(1, _LARGE_BATCH_BITS / batch_bits)))

    def between(self, one_db: float, other_db: float) -> float | None:
        """The roundest SIR near the middle, so that cases and efforts meet on the same points.

        >>> EFFORTS["quick"].between(-60, 100), EFFORTS["quick"].between(3, 3.5)
        (0.0, None)
        """
        left_db, right_db = sorted((one_db, other_db))
        if left_db == right_db:
            return None
        spacing = max(self.step_db, 2 ** math.floor(math.log2((right_db - left_db) / 2)))
        middle = round((left_db + right_db) / 2 / spacing) * spacing + 0.0
        return middle if left_db < middle < right_db else None

    @staticmethod
    def first_look(least_batches: int, batch_bits: float) -> int:
        """Return how many batches a new point gets at first.

        Small batches are cheap enough to give every point a believable number at once.
        """
        if has_small_batches(batch_bits):
            return min(least_batches, VARIED_BATCHES)
        return 2 if least_batches >= VARIED_BATCHES else 1


EFFORTS = {
    "quick": Effort(
        step_db=0.5,
        close_db=1.5,
        centring_rounds=4,
        batches=16,
        cheap_times=1,
        runs=4,
        forecasts=20,
        checked_failures=60,
    ),
    "standard": Effort(
        step_db=0.25,
        close_db=0.5,
        centring_rounds=6,
        batches=96,
        cheap_times=3,
        runs=16,
        forecasts=40,
        checked_failures=100,
    ),
    "thorough": Effort(
        step_db=0.125,
        close_db=0.25,
        centring_rounds=6,
        batches=512,
        cheap_times=3,
        runs=64,
        forecasts=160,
        checked_failures=400,
    ),
}
