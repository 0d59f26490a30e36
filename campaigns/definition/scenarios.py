"""Where the transmitter and the receiver stand. A new scenario needs no new simulation."""

import itertools
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields, make_dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pydantic import Field, create_model

import propagation
from campaigns.definition.schema import Columns, Each, Name, Table
from campaigns.inputs.files.toml_files import resolve_path
from campaigns.inputs.profiles.reader import read_profile
from campaigns.options.models import checked_type
from campaigns.options.scenario import ScenarioOptions
from campaigns.refusals import located, require_known
from campaigns.statistics.case import NOISE_ALONE, Case
from propagation import auto
from propagation.path import SETTINGS, PathSettings
from propagation.registry import MODELS

MAX_SCENARIOS = 1000
_USUAL_RX_HEIGHT_M = 3.0


class ProfileTable(Table):
    """A profile written out, as it is in stored results."""

    name: Name = "profile"
    distance_km: Each[float]
    height_m: Each[float]
    clutter_m: list[float] = Field(default=[])
    zone: list[int] = Field(default=[])
    delta_n: float | None = None
    n0: float | None = None
    lat_deg: float | None = None
    end_clutter: str | None = None
    warnings: list[str] = Field(default=[])


class ProfileFile(Table):
    file: str
    columns: Columns | None = None


def _scenario_table() -> Any:
    """Build the model of a `[[scenario]]` table, in which each key but the name may be a list."""
    fixed = {"model": ..., "tx_height_m": ...}
    defaults: dict[str, Any] = fixed | {"tx_gain_dbi": [0.0], "rx_gain_dbi": [0.0]}
    keys: dict[str, Any] = {"name": (Name, ...)}
    for name, option in ScenarioOptions.declared().items():
        if name not in ("profile", "columns"):
            each: Any = Each[checked_type(option, option.shape.kinds[0])]  # type: ignore[misc]
            keys[name] = (each, defaults[name]) if name in defaults else (each | None, None)
    keys["profile"] = (Each[str | dict[str, Any]] | None, None)
    return create_model("ScenarioTable", __base__=Table, **keys)


ScenarioTable = _scenario_table()

if TYPE_CHECKING:
    _PathChoices = PathSettings
else:  # The settings of a path, where None is the default.
    _PathChoices = make_dataclass(
        "PathChoices",
        [(f.name, Any, None) for f in fields(PathSettings)],
        frozen=True,
        kw_only=True,
    )


@dataclass(frozen=True, kw_only=True)
class Scenario(_PathChoices):
    """One transmitter, one receiver and the path between them.

    What is None comes from the case: the victim's frequency and noise, the emitter's power, and the
    reception's height.
    """

    name: str
    model: str
    tx_height_m: float
    rx_height_m: float | None
    freq_mhz: float | None
    power_w: float | None
    tx_gain_dbi: float
    rx_gain_dbi: float
    noise_dbm: float | None
    stronger_db: float | None = None  # the wanted signal, at the simulated protection ratio
    profile: propagation.Profile | None = None

    def __post_init__(self) -> None:
        if isinstance(self.profile, Mapping):  # as it was stored
            object.__setattr__(self, "profile", propagation.Profile(**self.profile))

    @property
    def listener_m(self) -> float:
        return _USUAL_RX_HEIGHT_M if self.rx_height_m is None else self.rx_height_m

    def for_case(self, case: Case) -> "Scenario":
        if self.rx_height_m is not None:
            return self
        own_m = case.reception_height_m
        return replace(self, rx_height_m=self.listener_m if own_m is None else own_m)

    def budget(self, case: Case) -> dict[str, Any]:
        """The arguments of `protection.distance`, all but the SIR."""
        noise_dbm = case.noise_dbm if self.noise_dbm is None else self.noise_dbm
        return {
            "model": self.model,
            **self.for_case(case).path(case.freq_mhz),
            "power_w": case.power_w if self.power_w is None else self.power_w,
            "tx_gain_dbi": self.tx_gain_dbi,
            "rx_gain_dbi": self.rx_gain_dbi,
            "wanted_dbm": noise_dbm + case.snr_db + (self.stronger_db or 0),
        }

    def columns(self, case: Case) -> dict[str, Any]:
        """Return the budget as cells of a table.

        A time percentage is always stated where it applies.
        """
        columns = self.budget(case)
        if self.stronger_db:
            columns["stronger_db"] = self.stronger_db
        if self.profile:
            columns["profile"] = self.profile.name
        if "time_pct" in MODELS[self.model].settings:
            columns.setdefault("time_pct", SETTINGS["time_pct"])
        return columns

    def check(self) -> None:
        """Refuse now what would otherwise fail after the simulation."""
        require_known("model", self.model, MODELS)
        path, model = propagation.Path(**self.path(225)), MODELS[self.model]
        model.evaluate(path, min(1, model.reach_km(path)))

    def path(self, freq_mhz: float) -> dict[str, Any]:
        """The arguments of `propagation.Path`."""
        return {
            "freq_mhz": freq_mhz if self.freq_mhz is None else self.freq_mhz,
            "tx_height_m": self.tx_height_m,
            "rx_height_m": self.listener_m,
        } | {name: value for name in SETTINGS if (value := getattr(self, name)) is not None}


def expand_scenarios(tables: Iterable[Mapping[str, Any]], folder: Path = Path()) -> list[Scenario]:
    """One scenario for each combination of the lists in `[[scenario]]` tables.

    The names of profile files are relative to `folder`.
    """
    scenarios: list[Scenario] = []
    for number, table in enumerate(tables, start=1):
        with located(f"scenario {number}"):
            given = ScenarioTable.model_validate(dict(table)).model_dump()
            if given["profile"]:
                given["profile"] = [_profile(source, folder) for source in given["profile"]]
            lists = {
                key: value if isinstance(value, list) else [value] for key, value in given.items()
            }
            for values in itertools.product(*lists.values()):
                if len(scenarios) == MAX_SCENARIOS:
                    raise ValueError(f"a campaign may have at most {MAX_SCENARIOS} scenarios")
                keys = dict(zip(lists, values, strict=True))
                keys["model"] = auto.resolved(
                    keys["model"],
                    max(keys["tx_height_m"], keys["rx_height_m"] or 0),
                    over_terrain=bool(keys["profile"]),
                )
                scenarios.append(Scenario(**keys))
                scenarios[-1].check()
    return scenarios


def with_heights(
    scenarios: Iterable[Scenario], cases: Iterable[Case], *, required: bool
) -> list[Scenario]:
    """Fill in each missing receiver's height, if all cases have the same.

    If the height is `required`, only a reception may stand in for it.
    """
    by_height = {case.reception_height_m: case for case in cases if case.measure != NOISE_ALONE}
    found = []
    for scenario in scenarios:
        if required and scenario.rx_height_m is None and None in by_height:
            raise ValueError(
                f"scenario {scenario.name!r}: rx_height_m is required, unless every study has a "
                "reception"
            )
        found.append(scenario.for_case(*by_height.values()) if len(by_height) == 1 else scenario)
    return found


def check_noise_levels(studies: Iterable[Mapping[str, Any]], scenarios: Iterable[Scenario]) -> None:
    """Refuse a scenario's own noise level where a study gives an absolute wanted level.

    The wanted level is the noise plus C/N, so another noise would move one given in dBm.
    """
    if any("snr_db" not in study or "reception" in study for study in studies) and any(
        s.noise_dbm is not None for s in scenarios
    ):
        raise ValueError(
            "a scenario's noise_dbm would move an absolute wanted level: set it on the victim"
        )


def _profile(source: str | dict[str, Any], folder: Path) -> propagation.Profile:
    with located("profile"):
        if isinstance(source, str):
            return read_profile(resolve_path(folder, source))
        if "file" in source:
            given = ProfileFile.model_validate(source)
            return read_profile(resolve_path(folder, given.file), given.columns)
        fields = ProfileTable.model_validate(source).model_dump()
        # Validation makes plain strings of the warnings, which would lose their codes.
        return propagation.Profile(**fields | {"warnings": source.get("warnings", ())})
