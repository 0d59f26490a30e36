"""The table of protection ratios that every lookup starts from."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

from campaigns.definition.names import Definitions
from campaigns.definition.scenarios import Scenario
from campaigns.definition.schema import CampaignFile
from campaigns.ratios.basis import Source
from campaigns.ratios.entry import RatioEntry
from campaigns.ratios.measured import open_results
from campaigns.ratios.selection import Selection
from campaigns.results.record import Record
from phy.victims import Victim
from propagation.cautions import Caution


@dataclass(frozen=True, kw_only=True)
class RatioTable:
    """Ratios, and what their campaign says of the victims and of where they stand.

    >>> table = RatioTable.read("example")
    >>> {str(entry.source) for entry in table.select(Selection(victim="dab"))}
    {'simulated'}
    """

    entries: tuple[RatioEntry, ...]
    scenarios: tuple[Scenario, ...] = ()
    own_victims: Mapping[str, dict[str, Any]] = field(default_factory=dict)
    complete: bool = True

    def __post_init__(self) -> None:
        if not self.entries:
            raise ValueError("the results hold no required SIR; finish the campaign first")

    @classmethod
    def of(cls, record: Record) -> Self:
        return cls(
            entries=tuple(RatioEntry(answer, record.ledger) for answer in record.answers()),
            scenarios=tuple(record.scenarios),
            own_victims=record.own_victims,
            complete=record.complete,
        )

    @classmethod
    def read(cls, path: str | os.PathLike) -> Self:
        """Read a results file, the folder that holds one, or a table of measured ratios."""
        return cls.of(open_results(path))

    @property
    def warnings(self) -> list[Caution]:
        """The warnings that hold for whatever is looked up in the table."""
        text = "the campaign is not finished, so the required SIR may still change"
        return [] if self.complete else [Caution(text, code="unfinished", understates=True)]

    def select(self, selection: Selection) -> list[RatioEntry]:
        """Return the entries that match. If none does, the error lists what there is."""
        return selection.among(self.entries)

    def victim_of(self, entry: RatioEntry) -> Victim | None:
        """Return an entry's victim, or None if it is neither built in nor the campaign's own."""
        victim = Definitions(CampaignFile(victims=dict(self.own_victims))).victims.get(
            entry.case.victim
        )
        if victim and entry.source is Source.MEASURED:
            return replace(victim, noise_dbm=entry.case.noise_dbm)
        return victim
