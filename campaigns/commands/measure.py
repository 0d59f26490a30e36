"""The `measure` command as a Python function."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any

from campaigns.commands.typed import command
from campaigns.options.bench import MeasureOptions
from campaigns.options.common import Folder
from campaigns.options.shapes import File
from campaigns.results.basis import Explained, basis_of
from propagation.cautions import Caution
from propagation.settings import Setting

if TYPE_CHECKING:
    from campaigns.bench.measuring import Measurement


class MeasureRequest(MeasureOptions):
    output: Folder | None = None
    progress: Annotated[Callable[[str], None] | None, Setting(incidental=True)] = None


@dataclass(frozen=True, kw_only=True)
class MeasureResult(Explained):
    """The protection ratio that `measure` found.

    SIRs are whole dB. Every run failed at the low one, and passed at the high one.
    """

    outcome: str  # found, none-needed or unresolved
    required_sir_db: float | None
    required_sir_low_db: float | None
    required_sir_high_db: float | None
    nearest: str | None  # of the presets
    presets: dict[str, float | None]  # the SIR that each needs for the same loss
    control_lost_pct: float
    points: list[dict[str, Any]]  # `receiver`, `sir_db` and `lost_pct` of each run
    files: list[str]
    settings: dict[str, Any]
    warnings: list[Caution]


@command("measure", MeasureRequest, late=("victim", "snr_db", "interferer"))
def measure(request: MeasureRequest) -> MeasureResult:
    """Find the SIR at which a program loses at most `lost_pct` of the payload.

    In `command`, {iq} stands for the samples, and {out} for the file that the program must fill as
    `receive` would. The table and the plot go to the folder `output`, if one is given. `progress`
    is called with a line for each run.

    >>> import sys
    >>> deaf = [sys.executable, "-c", "import sys; open(sys.argv[2], 'w')", "{iq}", "{out}"]
    >>> measure(deaf, victim="dab", snr_db=20, interferer="saturn")  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    ValueError: the control failed: without the interferer, 100 % was lost...
    """
    from campaigns.bench.measuring import measure_program
    from campaigns.storage.output_folder import require_free

    if request.output is not None:
        require_free(request.output, "measure")
    found = measure_program(request, request.progress)
    facts = {"sir_db": None, "receivers": [found.name], "criterion": found.labels["criterion"]}
    return MeasureResult(
        outcome=found.ratio.outcome,
        **found.required,
        nearest=found.nearest,
        presets={
            k: None if r.sir_db is None else float(r.sir_db) for k, r in found.presets.items()
        },
        control_lost_pct=100 * found.control_lost,
        points=found.points,
        basis=basis_of(**found.signal.facts | facts),
        files=[] if request.output is None else _write(request.output, found),
        settings=found.settings,
        warnings=found.warnings,
    )


def _write(folder: File, found: "Measurement") -> list[str]:
    from campaigns.report.plots.measured import plot_measured
    from campaigns.storage.output_folder import writing
    from campaigns.storage.safe_writing import write_csv

    row = found.labels | {"outcome": found.ratio.outcome} | found.required
    with writing(folder, "measure") as draft:
        files = [
            draft.folder / name for name in ("measured-ratios.csv", "runs.csv", "measured.png")
        ]
        write_csv(files[0], [row | {"warnings": found.warnings}])
        write_csv(files[1], found.points)
        plot_measured(
            files[2], found.labels, found.ratio, found.presets, found.settings["lost_pct"]
        )
        return [str(draft.final(file)) for file in files]
