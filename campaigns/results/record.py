"""A campaign's counts, and the tables derived from them."""

import json
import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from campaigns.definition.scenarios import (
    Scenario,
    check_noise_levels,
    expand_scenarios,
    with_heights,
)
from campaigns.definition.schema import Weighting
from campaigns.refusals import located, named
from campaigns.results import rows
from campaigns.results.answers import Answer, answer
from campaigns.results.finding_rows import FindingRow, finding_rows
from campaigns.results.findings import findings
from campaigns.statistics.case import NOISE_ALONE, Case
from campaigns.statistics.ledger import Ledger


@dataclass(frozen=True, kw_only=True)
class Record:
    """All that results.h5 holds; or, without cases, the answers of a measured table."""

    campaign: dict[str, Any]
    software: dict[str, str]
    cases: list[Case] = field(repr=False)
    ledger: Ledger = field(repr=False)
    measured: list[Answer] = field(default_factory=list, repr=False)
    owner: str = field(default="run", repr=False)  # the command that may go on with the file

    @property
    def complete(self) -> bool:
        return all(case.finished for case in self.cases)

    def curves(self) -> list[dict[str, Any]]:
        """The rows of curves.csv: one for each simulated point, with `sir_db` and its counts.

        >>> import campaigns
        >>> row = campaigns.read_results("example").curves()[0]
        >>> row["sir_db"], row["bep"] == row["bit_errors"] / row["bits"]
        (-60.0, True)
        """
        return rows.curve_rows(self.cases, self.ledger)

    def distances(
        self,
        scenarios: Iterable[Mapping[str, Any]] | None = None,
        *,
        nets: int | None = None,
        duty_cycle: float | None = None,
        events_per_hour: float | None = None,
    ) -> list[dict[str, Any]]:
        """The rows of distances.csv, without a new simulation.

        `scenarios`, written as in a campaign file, replace the stored ones. `nets` and
        `duty_cycle` replace those of every case, and `events_per_hour` the rate of every criterion
        of dropouts. Ratios are in dB, and distances in km.

        >>> import campaigns
        >>> mast = {"name": "m", "model": "plane-earth", "tx_height_m": [15, 60], "rx_height_m": 3}
        >>> low, high = campaigns.read_results("example").distances([mast])[-2:]
        >>> round(high["distance_km"] / low["distance_km"], 2)
        2.0
        """
        chosen = self._chosen(scenarios)
        answers = self.answers(nets=nets, duty_cycle=duty_cycle, events_per_hour=events_per_hour)
        return rows.distance_rows(answers, chosen)

    def findings(
        self,
        scenarios: Iterable[Mapping[str, Any]] | None = None,
        *,
        nets: int | None = None,
        duty_cycle: float | None = None,
        events_per_hour: float | None = None,
    ) -> list[FindingRow]:
        """The figures to plan with, as in findings.csv and at the head of the report.

        There is one for each victim, interferer and name of a scenario. With `lower_limit`,
        `plan_km` is not enough. The arguments are those of `distances`.

        >>> import campaigns
        >>> row = campaigns.read_results("example").findings()[0]
        >>> row["scenario"], row["plan_km"] > 0, row["lower_limit"]
        ('ground', True, False)
        """
        chosen = self._chosen(scenarios)
        answers = self.answers(nets=nets, duty_cycle=duty_cycle, events_per_hour=events_per_hour)
        return finding_rows(findings(answers, chosen))

    def _chosen(self, scenarios: Iterable[Mapping[str, Any]] | None) -> list[Scenario]:
        chosen = self.scenarios
        if scenarios is not None:
            tables, cases = list(scenarios), [each.case for each in self.measured] or self.cases
            # A stored scenario says by None that the cases differ in their heights.
            required = any("rx_height_m" not in table for table in tables)
            chosen = with_heights(expand_scenarios(tables), cases, required=required)
        check_noise_levels(self.campaign["study"], chosen)
        return chosen

    @property
    def as_written(self) -> dict[str, Any]:
        """The campaign's file, parsed. A measured table has none."""
        source = self.campaign["source"]
        parse = {"toml": tomllib.loads, "json": json.loads}.get(source["format"])
        return parse(source["text"]) if parse else {}

    @property
    def own_victims(self) -> dict[str, dict[str, Any]]:
        """The tables by which the campaign defined victims."""
        return self.as_written.get("victims", {})

    @property
    def scenarios(self) -> list[Scenario]:
        return [Scenario(**scenario) for scenario in self.campaign["scenario"]]

    def answers(
        self,
        *,
        nets: int | None = None,
        duty_cycle: float | None = None,
        events_per_hour: float | None = None,
    ) -> list[Answer]:
        with located("distances"):
            Weighting(nets=nets, duty_cycle=duty_cycle)
        if events_per_hour is not None and not any(c.rule.events_per_hour for c in self.cases):
            raise ValueError(
                f"{named('events_per_hour')} needs results with a criterion of dropouts, "
                "such as added-1 or events-1"
            )
        if self.measured:
            if nets is not None or duty_cycle is not None:
                raise ValueError("a measured ratio holds only for its own nets and duty cycle")
            return self.measured
        cases = {
            repr(changed): changed
            for case in _rerated(self.cases, events_per_hour)
            if case.measure != NOISE_ALONE
            for changed in _reweighted(case, nets, duty_cycle)
        }
        return [answer(case, self.ledger) for case in cases.values()]


def at_rate(case: Case, events_per_hour: float) -> Case:
    """Return a case of dropouts with another number of them allowed in an hour."""
    rule = replace(case.rule, events_per_hour=events_per_hour, description="")
    rule = rule.for_slots(case.slot_seconds, *case.baseline[:1])
    name = f"{'added' if rule.added_share else 'events'}-{events_per_hour:g}"
    return replace(case, criterion=name, rule=rule)


def _rerated(cases: list[Case], events_per_hour: float | None) -> list[Case]:
    """Return the cases with their criteria of dropouts set to another rate.

    Of cases that differ only in their rate, the one whose curve suits this rate best is kept.
    """
    if events_per_hour is None:
        return cases
    best: dict[object, tuple[tuple[bool, float], Case]] = {}
    for number, case in enumerate(cases):
        if not (stored := case.rule.events_per_hour):
            best[number] = (False, 0.0), case
            continue
        changed = at_rate(case, events_per_hour)
        rule = changed.rule
        labels = rows.case_row(changed)
        if case.offset_choice == "scanned":  # each rate may have found another offset
            labels["offset_khz"] = None
        key = *labels.values(), rule.added_share, rule.extra_noise_db, case.method
        misfit = stored > events_per_hour, abs(stored - events_per_hour)
        if key not in best or misfit < best[key][0]:
            best[key] = misfit, changed
    return [case for _, case in best.values()]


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
