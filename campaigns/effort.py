"""How hard a search tries."""

from typing import NamedTuple

VARIED_BATCHES = 8  # where batches differ in kind, fewer say little about the rest
_LARGE_BATCH_BITS = 6e6
_SMALL_BATCH_BITS = 2e6


class Effort(NamedTuple):
    step_db: float  # the finest spacing of points
    batches: int  # the most that one point may use, unless the criterion needs more to be seen

    def budget(self, batch_bits: float) -> int:
        return max(VARIED_BATCHES, round(self.batches * min(1, _LARGE_BATCH_BITS / batch_bits)))

    @staticmethod
    def first_look(least_batches: int, batch_bits: float) -> int:
        """Small batches are cheap enough to give every point a believable number at once."""
        return least_batches if batch_bits < _SMALL_BATCH_BITS else min(least_batches, 2)


EFFORTS = {
    "quick": Effort(step_db=0.5, batches=24),
    "standard": Effort(step_db=0.25, batches=96),
    "thorough": Effort(step_db=0.125, batches=512),
}
