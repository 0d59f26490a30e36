"""The names a campaign can use: the built-in ones, and those it defines."""

import dataclasses
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import TypeAdapter

from campaigns.inputs.masks import read_mask
from campaigns.plain import plain
from campaigns.schema import CampaignFile, MaskTable
from campaigns.studies import bundled_names
from campaigns.validation import located, look_up, require_known, unknown
from interferers.catalogue import EMITTERS, Emitter
from interferers.masks import MASKS, Mask
from phy.receivers import RECEIVERS, Receiver
from phy.victims import VICTIMS, Victim
from propagation.registry import MODELS
from protection.criteria import CRITERIA, Criterion


class Definitions:
    """`folder` is where relative paths start."""

    def __init__(self, file: CampaignFile | None = None, folder: Path = Path()) -> None:
        file = file or CampaignFile()
        self.folder = folder
        self.victims = _extend("victims", VICTIMS, file.victims, _victim)
        self.emitters = _extend("emitters", EMITTERS, file.emitters, _deriver(Emitter, EMITTERS))
        self.masks = _extend("masks", MASKS, file.masks, self._own_mask)
        self.receivers = _extend(
            "receivers", RECEIVERS, file.receivers, _deriver(Receiver, RECEIVERS)
        )
        self.criteria = _extend("criteria", CRITERIA, file.criteria, _deriver(Criterion, CRITERIA))

    def mask(self, name: str, emitter: Emitter) -> Mask:
        """A named mask at the emitter's bandwidth, or the mask in a file."""
        if name in self.masks:
            return self.masks[name](emitter.bandwidth_khz * 1e3)
        if Path(name).suffix or (self.folder / name).is_file():
            return read_mask(self.folder / name)
        raise unknown("mask", name, self.masks)

    def criterion(self, name: str | float) -> tuple[str, Criterion]:
        """A named criterion, or a number that is a BEP; with the name to report."""
        if isinstance(name, str):
            return name, look_up("criterion", name, self.criteria)
        return np.format_float_scientific(name, trim="-", exp_digits=1), Criterion(bep=name)

    def _own_mask(self, table: dict[str, Any]) -> Callable[[float], Mask]:
        match MaskTable.model_validate(table):
            case MaskTable(file=str(file), offset_khz=None, level_dbsd=None):
                mask = read_mask(self.folder / file)
            case MaskTable(file=None, offset_khz=list(offsets), level_dbsd=list(levels)):
                mask = Mask.from_points(np.multiply(offsets, 1e3), levels)
            case _:
                raise ValueError("give either file, or both offset_khz and level_dbsd")
        return lambda _: mask


def _extend(
    section: str, built_in: dict[str, Any], tables: dict[str, dict], build: Callable[[dict], Any]
) -> dict[str, Any]:
    known = dict(built_in)
    for name, table in tables.items():
        with located(f"[{section}.{name}]"):
            if name in built_in:
                raise ValueError("this name is built in; choose another")
            known[name] = build(dict(table))
    return known


def _typed(kind: Any, table: dict[str, Any]) -> dict[str, Any]:
    """Check a table against the fields of a dataclass."""
    types: dict[str, Any] = {field.name: field.type for field in dataclasses.fields(kind)}
    values = {}
    for key, value in table.items():
        adapter: TypeAdapter = TypeAdapter(look_up("key", key, types))
        with located(key):
            values[key] = adapter.validate_python(
                tuple(value) if isinstance(value, list) else value, strict=True
            )
    return values


def _deriver(kind: Any, built_in: dict[str, Any]) -> Callable[[dict], Any]:
    """Build a dataclass from a table, starting from its `base` if it names one."""

    def derive(table: dict[str, Any]) -> Any:
        if "base" in table:
            base = look_up("base", str(table.pop("base")), built_in)
            return dataclasses.replace(base, **{"description": "", **_typed(kind, table)})
        values = _typed(kind, table)
        for field in dataclasses.fields(kind):
            if field.default is dataclasses.MISSING and field.name not in values:
                raise ValueError(f"{field.name} is required, or a base to take it from")
        return kind(**values)

    return derive


def _victim(table: dict[str, Any]) -> Victim:
    if "base" not in table:
        raise ValueError(f"base is required; choose from {', '.join(VICTIMS)}")
    base = look_up("base", str(table.pop("base")), VICTIMS)
    mode: Any = base.mode
    own = [field.name for field in dataclasses.fields(Victim) if field.name != "mode"]
    for key in table:
        require_known("key", key, own + [field.name for field in dataclasses.fields(mode)])
    settings = _typed(Victim, {key: table.pop(key) for key in own if key in table})
    mode = dataclasses.replace(mode, **_typed(mode, table))
    return dataclasses.replace(base, **{"description": "", **settings}, mode=mode)


def catalogue() -> dict[str, dict[str, dict[str, Any]]]:
    """Everything built in, by kind and name. Masks are shown for a 25 kHz channel."""
    return plain(
        {
            "victims": VICTIMS,
            "interferers": EMITTERS,
            "masks": {name: build(25e3) for name, build in MASKS.items()},
            "receivers": RECEIVERS,
            "criteria": CRITERIA,
            "models": {name: {"description": model.description} for name, model in MODELS.items()},
            "campaigns": {name: {"description": text} for name, text in bundled_names().items()},
        }
    )
