"""How hard a search tries."""

from typing import NamedTuple


class Effort(NamedTuple):
    step_db: float  # the finest spacing of points; the aim is an interval of two steps each way
    batches: int  # the most that one point may use, unless the criterion needs more to be seen


EFFORTS = {
    "quick": Effort(step_db=0.5, batches=24),
    "standard": Effort(step_db=0.25, batches=96),
    "thorough": Effort(step_db=0.125, batches=512),
}
