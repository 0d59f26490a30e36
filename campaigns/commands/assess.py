"""The `assess` command as a Python function."""

import os
from collections.abc import Callable, Sequence
from dataclasses import field
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from campaigns.commands.run import Estimate
from campaigns.commands.typed import command
from campaigns.inputs.readings import Reading, reading_log
from campaigns.options.case import QuestionOptions, Simulation
from campaigns.options.common import Computing, Folder
from campaigns.options.shapes import File
from campaigns.refusals import named
from campaigns.results.assessment import FIGURES_FILE, Assessment
from campaigns.results.basis import basis_of
from propagation.cautions import Caution, WarningDetail, warning_details
from propagation.settings import Setting

if TYPE_CHECKING:
    from campaigns.assessment.question import Question
    from campaigns.assessment.whole_case import CaseStudy
    from campaigns.definition.campaign_file import Campaign

_USUAL_FOLDER = "assessment"


class AssessEstimate(Estimate):
    warnings: list[Caution]  # about the input files, which are best mended before a long run
    warning_details: list[WarningDetail]


class AssessEstimateRequest(QuestionOptions, Simulation, Computing):
    case: Annotated[File | None, Setting("A case file, or `example`.", metavar="CASE")] = field(
        default=None, kw_only=False
    )
    conditions: Annotated[
        File | None,
        Setting(
            "Judge the conditions of this earlier assessment, and search for none.",
            metavar="FOLDER",
        ),
    ] = None


class AssessRequest(AssessEstimateRequest):
    output: Annotated[
        Folder | None, Setting(usual=f"{_USUAL_FOLDER} for a case, and none for a question")
    ] = None
    on_estimate: Annotated[Callable[[AssessEstimate], None] | None, Setting(incidental=True)] = None


@command("assess", AssessRequest)
def assess(request: AssessRequest) -> Assessment:
    """Answer one question with a distance, or a case with conditions and a memo.

    Ratios that neither the library nor the user's store has are simulated and kept.
    `on_estimate` is first called with how long that will take.

    >>> found = assess(interferer="saturn", victim="dabplus", reception="mobile", tx_height_m=15)
    >>> found.basis.model, found.distance_km > found.inside[-1]["distance_km"]
    ('p1546', True)
    """
    from campaigns.storage.output_folder import require_free

    output = request.output or (None if request.case is None else _USUAL_FOLDER)
    with reading_log() as readings:
        study = _study(request)
    if output is not None:
        require_free(output, "assess", also=[FIGURES_FILE])

    def announce(campaign: "Campaign") -> None:
        if request.on_estimate:
            request.on_estimate(
                _with_warnings(estimate_of(campaign, request.workers), study, readings)
            )

    study.shelf.fill(study.needs, request, announce)
    result, sketch = study.answer()
    result["inputs"] = readings
    if output is not None:
        from campaigns.assessment.evidence import record_of
        from campaigns.report.memo.files import write_memo  # matplotlib is slow to import
        from campaigns.storage.output_folder import writing

        record = record_of(study.shelf, result.basis)
        answers = [held.entry.answer for held in study.shelf.held]
        with writing(output, "assess") as draft:
            files = write_memo(draft.folder, result, sketch, record, answers)
        result["files"] = [str(draft.final(file)) for file in files]
    return result


@command("assess", AssessEstimateRequest)
def simulate(request: AssessEstimateRequest) -> None:
    """Simulate and keep the ratios that `assess` would need, and do no more."""
    study = _study(request)
    study.shelf.fill(study.needs, request)


@command("assess", AssessEstimateRequest)
def estimate(request: AssessEstimateRequest) -> AssessEstimate:
    """The ratios that `assess` would have to simulate, and about how long that would take."""
    with reading_log() as readings:
        study = _study(request)
    now, later = study.shelf.lacking(study.needs)
    if now:
        campaign = study.shelf.vocabulary.campaign("ratios", now + later)
        return _with_warnings(estimate_of(campaign, request.workers), study, readings)
    from campaigns.storage.helpers import cores

    nothing = Estimate(
        name="ratios",
        effort=study.shelf.vocabulary.effort,
        cases=[],
        scenarios=0,
        workers=request.workers or cores(),
        estimated_cpu_seconds=0.0,
        estimated_seconds=0.0,
        basis=basis_of(),
    )
    return _with_warnings(nothing, study, readings)


def _with_warnings(
    found: Estimate, study: "CaseStudy | Question", readings: Sequence[Reading]
) -> AssessEstimate:
    of_files = (warning for reading in readings for warning in reading.named_warnings())
    warnings = list(dict.fromkeys([*of_files, *study.warnings]))
    return AssessEstimate(**found, warnings=warnings, warning_details=warning_details(warnings))


def estimate_of(campaign: "Campaign", workers: int | None) -> Estimate:
    from campaigns.engine.dry_run import DryRun

    found = DryRun(workers).described([campaign])
    found["scenarios"] = 0
    return Estimate(**found, basis=basis_of())


def _study(request: AssessEstimateRequest) -> "Question | CaseStudy":
    if request.case is None:
        from campaigns.assessment.question import Question

        if request.conditions is not None:
            raise ValueError(f"{named('conditions')} needs a case")
        return Question(request, request)
    if stray := list(request.given(QuestionOptions)):
        raise ValueError(f"{named(stray[0])} is for one question; a case has it in its file")
    from campaigns.assessment.case_file import read_case
    from campaigns.assessment.whole_case import CaseStudy

    case = read_case(request.case, request.given(Simulation))
    earlier = None if request.conditions is None else Path(request.conditions)
    return CaseStudy(case, os.fspath(request.case), request, earlier)
