"""The `ber` command as a Python function."""

from typing import TYPE_CHECKING, Annotated

from campaigns.commands.typed import command
from campaigns.options.common import Progress, Workers
from campaigns.options.signal import ReceivedOptions
from propagation.settings import Setting

if TYPE_CHECKING:
    from campaigns.engine.single_point import BerResult


class BerRequest(ReceivedOptions):
    bits: Annotated[
        float, Setting("The bits to simulate. They are rounded up to whole batches.", 1, 1e15)
    ] = 1e7
    workers: Workers = None
    progress: Progress = None


@command("ber", BerRequest, late=("victim", "snr_db"))
def ber(request: BerRequest) -> "BerResult":
    """Count the errors at one C/N and SIR. A hopper hops, unless `offset_khz` parks it.

    `progress` is called with the batches done and their total.

    >>> ber(victim="dab", snr_db=12, bits=1e5).bit_errors
    0
    """
    from campaigns.engine.single_point import count_errors

    return count_errors(request, request.bits, request.workers, request.progress)
