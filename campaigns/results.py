"""A campaign's counts, and the tables derived from them."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from campaigns import rows
from campaigns.answers import Answer, answer
from campaigns.case import NOISE_ALONE, Case
from campaigns.ledger import Ledger
from campaigns.scenarios import Scenario, check_noise_levels, expand_scenarios
from campaigns.schema import Weighting
from campaigns.validation import located


@dataclass(frozen=True, kw_only=True)
class Results:
    """Supported: `campaign`, `software`, `complete`, `curves`, `distances` and `write_report`."""

    campaign: dict[str, Any]
    software: dict[str, str]
    cases: list[Case] = field(repr=False)
    ledger: Ledger = field(repr=False)

    @property
    def complete(self) -> bool:
        return all(case.finished for case in self.cases)

    def curves(self) -> list[dict[str, Any]]:
        """The rows of curves.csv: one for each simulated point."""
        return rows.curve_rows(self.cases, self.ledger)

    def distances(
        self,
        scenarios: Iterable[Mapping[str, Any]] | None = None,
        *,
        nets: int | None = None,
        duty_cycle: float | None = None,
    ) -> list[dict[str, Any]]:
        """The rows of distances.csv, without a new simulation.

        `scenarios`, written as in a campaign file, replace the stored ones. `nets` and
        `duty_cycle` replace those of every case.
        """
        chosen = self.scenarios if scenarios is None else expand_scenarios(scenarios)
        check_noise_levels(self.campaign["study"], chosen)
        return rows.distance_rows(self.answers(nets=nets, duty_cycle=duty_cycle), chosen)

    def write_report(self, folder: str | os.PathLike) -> Path:
        """Write report.html, with the tables and plots beside it; return its path."""
        from campaigns.outputs import write_outputs

        Path(folder).mkdir(parents=True, exist_ok=True)
        write_outputs(self, Path(folder))
        return Path(folder, "report.html")

    @property
    def scenarios(self) -> list[Scenario]:
        return [Scenario(**scenario) for scenario in self.campaign["scenario"]]

    def answers(self, *, nets: int | None = None, duty_cycle: float | None = None) -> list[Answer]:
        with located("distances"):
            Weighting(nets=nets, duty_cycle=duty_cycle)
        cases = {
            repr(changed): changed
            for case in self.cases
            if case.measure != NOISE_ALONE
            for changed in _reweighted(case, nets, duty_cycle)
        }
        return [answer(case, self.ledger) for case in cases.values()]


def _reweighted(case: Case, nets: int | None, duty_cycle: float | None) -> list[Case]:
    case = replace(case, nets=nets or case.nets)
    if duty_cycle is None:
        return [case]
    if case.measure != "worst":
        return [replace(case, duty_cycle=duty_cycle)]
    # "worst" holds while the transmitter is on. For a fixed one its curve gives the mean too.
    if case.hit_probability is None and duty_cycle < 1:
        return [case, replace(case, measure="mean", duty_cycle=duty_cycle)]
    return [case]
