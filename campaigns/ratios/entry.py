"""One protection ratio in a table of them."""

import enum
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from campaigns.ratios.basis import RatioBasis, Source
from campaigns.results.answers import Answer
from campaigns.results.rows import Row, case_row, required
from campaigns.statistics.case import Case
from campaigns.statistics.ledger import Ledger
from interferers.catalogue import EMITTERS
from propagation.cautions import Caution


class Outcome(enum.StrEnum):
    FOUND = "found"
    NONE_NEEDED = "none-needed"  # the ratio is then the lowest SIR that was tried
    NEVER_MET = "never-met"
    UNRESOLVED = "unresolved"


@dataclass(frozen=True, eq=False)
class RatioEntry:
    """The SIR that one case needs at one C/N. It has its own counts, so tables can be joined."""

    answer: Answer
    ledger: Ledger = field(repr=False)

    @property
    def case(self) -> Case:
        return self.answer.case

    @property
    def source(self) -> Source:
        return Source.MEASURED if self.answer.measured else Source.SIMULATED

    @property
    def outcome(self) -> Outcome:
        return Outcome(self.answer.threshold.status)

    @property
    def sir_db(self) -> float | None:
        return self.row["required_sir_db"]

    @property
    def low_db(self) -> float | None:
        return self.row["required_sir_low_db"]

    @property
    def high_db(self) -> float | None:
        return self.row["required_sir_high_db"]

    @property
    def given_offset_khz(self) -> float | None:
        """The offset that was given, or None if the emitter hops or the search chose the worst."""
        return self.case.offset_khz if self.case.offset_choice == "given" else None

    @property
    def hops(self) -> bool:
        if self.source is Source.SIMULATED:
            return self.case.hit_probability is not None
        emitter = EMITTERS.get(self.case.interferer)
        return self.case.measure in ("mean", "hopping") or bool(emitter and emitter.hops)

    @property
    def warnings(self) -> list[Caution]:
        return list(self.answer.warnings)

    @cached_property
    def row(self) -> Row:
        """Its labels and its ratio, as a map's JSON lists them."""
        choice = {"offset_choice": self.case.offset_choice}
        return case_row(self.case) | required(self.answer) | choice

    def columns(self) -> Row:
        """Return all the columns by which the entry can be chosen."""
        return self.row | {"source": self.source.value}

    def value(self, column: str) -> Any:
        return self.columns().get(column)


def basis_of(
    used: Sequence[RatioEntry], *, nets: float | None = None, duty_cycle: float | None = None
) -> RatioBasis:
    """Return the basis of some entries that differ only in C/N and nets.

    By default a site has the nets and the duty cycle of the first of them.
    """
    first, case = used[0], used[0].case
    return RatioBasis(
        victim=case.victim,
        interferer=case.interferer,
        receiver=case.receiver,
        channel=case.channel,
        criterion=case.criterion,
        extrapolated=case.rule.extrapolated,
        measure=case.measure,
        mask=case.mask,
        waveform=case.waveform,
        nets=float(nets or case.nets),
        duty_cycle=duty_cycle or case.duty_cycle,
        stored_nets=tuple(sorted({entry.case.nets for entry in used})),
        stored_duty_cycle=case.duty_cycle,
        snrs_db=tuple(sorted({entry.case.snr_db for entry in used})),
        offset_khz=first.given_offset_khz,
        source=first.source,
    )
