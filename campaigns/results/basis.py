"""The basis of an answer: what was asked, of which release and files, and what was assumed."""

import contextlib
import hashlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypedDict

from campaigns.results.named_dict import NamedDict
from campaigns.storage.input_files import noting_inputs
from campaigns.storage.strict_json import plain
from campaigns.version import VERSION
from propagation.cautions import Caution, WarningDetail, warning_details

_PACKAGE = Path(__file__).parents[1]
_SHARED_BY_CASES = ("victim", "interferer", "channel", "criterion", "mask", "nets", "duty_cycle")
_OF_A_CASE = (*_SHARED_BY_CASES, "receiver", "waveform", "measure", "snr_db")
_OF_A_PATH = ("reception", "rx_height_m", "model", "freq_mhz", "time_pct")
_question: ContextVar[tuple[str, Mapping[str, Any], list[Path]]] = ContextVar("question")


class InputFile(TypedDict):
    file: str
    sha256: str | None  # None for a pipe, which can be read only once


class Basis(NamedDict):
    """What an answer rests on: the question, the release, the input files and the assumptions.

    A fact is left out where it does not apply, or where the `cases` differ in it.
    """

    command: str | None = None  # not known of results from a release that did not store it
    version: str | None = None
    options: dict[str, Any] | None = None  # as they were given
    inputs: list[InputFile] | None = None
    victim: str | None = None
    reception: str | None = None
    rx_height_m: float | None = None
    channel: str | None = None
    receivers: list[str] | None = None
    criterion: str | None = None
    interferer: str | None = None
    mask: str | None = None
    nets: float | None = None
    duty_cycle: float | None = None
    sir_db: float | None = None  # where the ratio was given, not looked up
    model: str | None = None
    wanted_model: str | None = None
    freq_mhz: float | None = None
    time_pct: float | None = None
    cases: list[dict[str, Any]] | None = None  # behind the protection ratios


_FACTS = list(Basis.__annotations__)


@contextlib.contextmanager
def asking(command: str, options: Mapping[str, Any]) -> Iterator[None]:
    """Let `basis_of` know the question, and the files that are read for it, within this block."""
    with noting_inputs() as files:
        token = _question.set((command, options, files))
        try:
            yield
        finally:
            _question.reset(token)


def basis_of(cases: Iterable[Any] = (), **facts: Any) -> Basis:
    """Return the basis of the command that is running. Call it once all its inputs are read."""
    command, options, files = _question.get((None, {}, []))
    origin = {"command": command, "version": VERSION, "options": plain(options)}
    return basis_from(origin | {"inputs": [digested(file) for file in files]}, cases, **facts)


def basis_from(origin: Mapping[str, Any], cases: Iterable[Any] = (), **facts: Any) -> Basis:
    """Build a basis from its origin, its cases and further facts.

    Each case is a dataclass or a dict. What they all share is stated beside `facts`.
    """
    listed = list({repr(case): plain(case) for case in cases}.values())
    shared = {name: agreed(case.get(name) for case in listed) for name in _SHARED_BY_CASES}
    receivers = list(dict.fromkeys(case["receiver"] for case in listed if case.get("receiver")))
    stated = shared | {"receivers": receivers or None} | _stated(plain(facts))
    whole = _stated({**origin, **stated, "cases": listed or None})
    return Basis(**{name: whole[name] for name in sorted(whole, key=_FACTS.index)})


def stored_basis(
    campaign: Mapping[str, Any], software: Mapping[str, str], rows: Sequence[Mapping[str, Any]]
) -> Basis:
    """Return the basis of the run that made stored results, and of these rows of distances."""
    origin = {"version": software.get("coexsim"), **campaign.get("origin", {})}
    return basis_from(origin, **of_rows(rows))


def of_rows(rows: Sequence[Mapping[str, Any]]) -> dict[str, Any]:
    """Return the arguments that `basis_of` takes, from rows of distances.csv."""
    cases = [{name: row[name] for name in _OF_A_CASE if row.get(name) is not None} for row in rows]
    return {"cases": cases} | {name: agreed(row.get(name) for row in rows) for name in _OF_A_PATH}


def agreed(values: Iterable[Any]) -> Any:
    """Return the one value that all the values have, or else None."""
    distinct = list(dict.fromkeys(values))
    return distinct[0] if len(distinct) == 1 and distinct[0] != "" else None


def _stated(facts: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in facts.items() if value is not None}


def digested(file: Path) -> InputFile:
    """Return a file's name and its SHA-256.

    A bundled file is named from the top of the package, wherever that is installed.
    """
    name = file.relative_to(_PACKAGE.parent) if file.is_relative_to(_PACKAGE) else file
    if not file.is_file():
        return {"file": str(name), "sha256": None}
    with file.open("rb") as opened:
        return {"file": str(name), "sha256": hashlib.file_digest(opened, "sha256").hexdigest()}


@dataclass(frozen=True, kw_only=True)
class Explained:
    """What a result that is a dataclass holds beside its figures and its `warnings`."""

    warning_details: list[WarningDetail] = field(default_factory=list)
    basis: Basis = field(default_factory=Basis)

    def __post_init__(self) -> None:
        object.__setattr__(self, "warning_details", warning_details(vars(self)["warnings"]))


class ExplainedDict(NamedDict):
    """What a result that is a dict holds beside its figures: its warnings and its basis."""

    warnings: list[Caution]
    basis: Basis
    warning_details: list[WarningDetail] = field(init=False)

    def __init__(self, **values: Any) -> None:
        basis = values.pop("basis")
        super().__init__(values, warning_details=warning_details(values["warnings"]), basis=basis)
