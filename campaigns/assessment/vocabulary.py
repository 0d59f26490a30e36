"""The names that an assessment may use, and the campaigns that it makes from them."""

import itertools
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from campaigns.definition.campaign_file import Campaign, resolve_campaign
from campaigns.definition.names import Definitions
from campaigns.definition.planning import Plan, plan_study
from campaigns.definition.schema import CampaignFile, Study
from campaigns.options.case import Simulation
from interferers.catalogue import EMITTERS

SECTIONS = ("victims", "emitters", "masks", "waveforms", "receivers", "receptions", "criteria")
SEED, EFFORT = 1, "quick"  # those of the library
_NAME_LETTERS = 60  # of a name that another is made from


class Vocabulary:
    """The user's tables as in a campaign file, and the emitters that the assessment adds."""

    def __init__(
        self, tables: Mapping[str, Any], folder: Path = Path(), *, seed: int, effort: str
    ) -> None:
        file = CampaignFile.model_validate(dict(tables))
        self.definitions, self.seed, self.effort = Definitions(file, folder), seed, effort
        self._tables = {section: dict(getattr(file, section)) for section in SECTIONS}

    def varied_emitter(self, base: str | None, changes: Mapping[str, Any]) -> str:
        """The name of an emitter that differs from `base`. Equal ones share their name."""
        table = dict(changes)
        if base is not None:
            table = ({"base": base} if base in EMITTERS else self._tables["emitters"][base]) | table
        for name, known in self._tables["emitters"].items():
            if known == table:
                return name
        stem = f"{base[:_NAME_LETTERS]} variant" if base else "your radio"
        names = itertools.chain([stem], (f"{stem} {number}" for number in itertools.count(2)))
        name = next(each for each in names if each not in self.definitions.emitters)
        self._define("emitters", name, table)
        return name

    def white_noise(self, victim: str) -> str:
        """The name of an emitter whose power is spread evenly over the victim's carriers."""
        name = f"white noise in {victim[:_NAME_LETTERS]}"
        width_khz = self.definitions.victims[victim].mode.grid.occupied_hz / 1e3
        tables = {
            "masks": {"offset_khz": [0, width_khz / 2], "level_dbsd": [0, 0]},
            "emitters": {"bandwidth_khz": width_khz, "power_w": 1, "mask": name},
        }
        for section, table in tables.items():
            if name not in self._tables[section]:
                self._define(section, name, table)
            elif self._tables[section][name] != table:
                raise ValueError(f"[{section}.{name}]: this name is built in; choose another")
        self.definitions.mask_warnings[name] = ()  # so high a floor is what is meant here
        return name

    def _define(self, section: str, name: str, table: dict[str, Any]) -> None:
        self.definitions.add(section, name, table)
        self._tables[section][name] = table

    def plan(self, study: Mapping[str, Any]) -> Plan:
        (only,) = plan_study(Study.model_validate(dict(study)), self.definitions, self.seed)
        return only

    def campaign(self, name: str, studies: Sequence[Mapping[str, Any]]) -> Campaign:
        table: dict[str, Any] = {section: own for section, own in self._tables.items() if own}
        table |= {"name": name, "seed": self.seed, "effort": self.effort}
        table["study"] = [dict(study) for study in studies]
        return resolve_campaign(table, CampaignFile.model_validate(table), self.definitions, name)


def vocabulary_for(
    simulation: Simulation, tables: Mapping[str, Any], folder: Path = Path()
) -> Vocabulary:
    seed = SEED if simulation.seed is None else simulation.seed
    return Vocabulary(tables, folder, seed=seed, effort=simulation.effort or EFFORT)
