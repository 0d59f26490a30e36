"""Where the transmitter and the receiver stand. A new scenario needs no new simulation."""

import itertools
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import protection
from campaigns.case import Case
from campaigns.schema import ScenarioTable
from campaigns.validation import located, require_known
from propagation.registry import MODELS

MAX_SCENARIOS = 1000


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """What is None comes from the case: the victim's frequency and noise, the emitter's power."""

    name: str
    model: str
    tx_height_m: float
    rx_height_m: float
    freq_mhz: float | None
    power_w: float | None
    tx_gain_dbi: float
    rx_gain_dbi: float
    noise_dbm: float | None

    def budget(self, case: Case) -> dict[str, Any]:
        """The arguments of `protection.distance`, all but the SIR."""
        return self._budget(case.freq_mhz, case.power_w, case.noise_dbm, case.snr_db)

    def check(self) -> None:
        require_known("model", self.model, MODELS)
        protection.distance(sir_db=0, **self._budget(225, 1, -100, 10))

    def _budget(
        self, freq_mhz: float, power_w: float, noise_dbm: float, snr_db: float
    ) -> dict[str, Any]:
        return {
            "model": self.model,
            "freq_mhz": freq_mhz if self.freq_mhz is None else self.freq_mhz,
            "tx_height_m": self.tx_height_m,
            "rx_height_m": self.rx_height_m,
            "power_w": power_w if self.power_w is None else self.power_w,
            "tx_gain_dbi": self.tx_gain_dbi,
            "rx_gain_dbi": self.rx_gain_dbi,
            "wanted_dbm": (noise_dbm if self.noise_dbm is None else self.noise_dbm) + snr_db,
        }


def expand_scenarios(tables: Iterable[Mapping[str, Any]]) -> list[Scenario]:
    """One scenario for each combination of the lists in `[[scenario]]` tables."""
    scenarios: list[Scenario] = []
    for number, table in enumerate(tables, start=1):
        with located(f"scenario {number}"):
            lists = ScenarioTable.model_validate(dict(table)).model_dump()
            lists = {
                key: value if isinstance(value, list) else [value] for key, value in lists.items()
            }
            for values in itertools.product(*lists.values()):
                if len(scenarios) == MAX_SCENARIOS:
                    raise ValueError(f"a campaign may have at most {MAX_SCENARIOS} scenarios")
                scenarios.append(Scenario(**dict(zip(lists, values, strict=True))))
                scenarios[-1].check()
    return scenarios
