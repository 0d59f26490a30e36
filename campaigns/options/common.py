"""Options that commands of every family have."""

from collections.abc import Callable, Mapping, Sequence
from typing import Annotated, Any

from campaigns.options.base import Options
from campaigns.options.shapes import File
from propagation.settings import Setting

MAX_WORKERS = 1024

Progress = Annotated[Callable[[int, int], None] | None, Setting(incidental=True)]
Workers = Annotated[
    int | None, Setting("The cores to use.", 1, MAX_WORKERS, usual="all", incidental=True)
]
Folder = Annotated[
    File, Setting("The folder to write to.", metavar="FOLDER", flag="--output", incidental=True)
]
OutputFile = Annotated[File, Setting(metavar="FILE", incidental=True)]
Columns = Annotated[
    Mapping[str, str | Sequence[str]] | None,
    Setting(
        "Say what a column holds, as in 'height_m=Ae Ht', or ignore=HEADING.",
        metavar="QUANTITY=HEADING",
        flag="--column",
    ),
]
StoredResults = Annotated[
    File, Setting("A results file, its folder, or a table of measured ratios.", metavar="RESULTS")
]
Title = Annotated[str, Setting("The title of the answer and of its plots.", metavar="TEXT")]
KeysFile = Annotated[File, Setting("A TOML file, or an example's name. Options replace its keys.")]
Campaign = Annotated[File | Mapping[str, Any], Setting(metavar="FILE")]
Seed = Annotated[int, Setting("The seed of the random numbers.", 0, 2**63 - 1)]
Nets = Annotated[int, Setting("The number of hopping nets.", 1, 100)]
DutyCycle = Annotated[
    float, Setting("The share of the time that each hopping net is on.", 0, 1, above_low=True)
]
EFFORT_NAMES = ("quick", "standard", "thorough")
Effort = Annotated[str, Setting("How hard each search tries.", choices=EFFORT_NAMES)]


class Computing(Options, title="Computing"):
    workers: Workers = None
    scheduler: Annotated[
        str | None,
        Setting("Run on this dask.distributed cluster.", metavar="ADDRESS", incidental=True),
    ] = None
    progress: Progress = None


def unheard(done: int, total: int) -> None:
    """Do nothing, in place of a `progress` that was not given."""
