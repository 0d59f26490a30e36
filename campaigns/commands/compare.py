"""The `compare` command as a Python function."""

from dataclasses import field, replace
from typing import Annotated

from campaigns.commands.typed import command
from campaigns.options.base import Options
from campaigns.options.common import Folder
from campaigns.options.shapes import File
from campaigns.report.results import read_results
from campaigns.results.basis import basis_of, of_rows
from campaigns.results.cautions import model_warnings
from campaigns.results.record import Record
from campaigns.results.regression import Comparison, compare_records, pair_answers
from campaigns.storage.output_folder import writing
from campaigns.storage.safe_writing import write_csv
from propagation.cautions import Caution
from propagation.settings import Setting


class CompareRequest(Options):
    a: Annotated[File | Record, Setting("The earlier results.", metavar="A")] = field(kw_only=False)
    b: Annotated[File | Record, Setting("The later results.", metavar="B")] = field(kw_only=False)
    alpha: Annotated[float, Setting("The chance of any false alarm.", 1e-12, 0.5)] = 0.01
    output: Folder | None = None


@command("compare", CompareRequest)
def compare(request: CompareRequest) -> Comparison:
    """Test every matching curve, with Bonferroni's allowance for the number of tests.

    Shifts are B less A, in dB.

    >>> compare("example", "example").changed
    False
    """
    a, b = (x if isinstance(x, Record) else read_results(x) for x in (request.a, request.b))
    found = compare_records(a, b, request.alpha)
    warnings = [
        text.reworded(f"{name} was {text}")
        for name, stored in (("A", a), ("B", b))
        for case in stored.cases
        for text in model_warnings(case)
    ]
    for name, cases in ("A", found.only_in_a), ("B", found.only_in_b):
        if cases:
            text = f"{len(cases)} case(s) are only in {name}, and were not compared"
            warnings.append(Caution(text, code="cases-not-compared"))
    basis = basis_of(**of_rows([*a.distances(), *b.distances()]))
    if request.output:
        from campaigns.report.plots.curves import plot_overlays

        with writing(request.output, "compare") as draft:
            write_csv(draft.folder / "compare-sir.csv", found.cases)
            write_csv(draft.folder / "compare-distance.csv", found.distances)
            plot_overlays(pair_answers(a, b)[0], draft.folder)
    return replace(found, warnings=list(dict.fromkeys(warnings)), basis=basis)
