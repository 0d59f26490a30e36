"""The names a campaign can use: the built-in ones, and those it defines."""

import dataclasses
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import TypeAdapter

from campaigns.definition.broadcasts import BROADCASTS, broadcast_loop
from campaigns.definition.schema import CampaignFile, Columns, MaskTable, WaveformTable
from campaigns.inputs.files.toml_files import resolve_path
from campaigns.inputs.hop_lists import read_hop_list
from campaigns.inputs.masks.reader import MaskReading, inspect_levels, inspect_mask
from campaigns.inputs.recordings import Recorded, read_recording
from campaigns.refusals import located, look_up, require_known, spelled, unknown
from interferers.catalogue import EMITTERS, Emitter
from interferers.loops import WAVEFORMS, Loop
from interferers.masks import MASKS, Mask
from phy.receiver.receivers import RECEIVERS, Receiver
from phy.victims import VICTIMS, Victim
from propagation.cautions import Caution
from propagation.settings import setting_of
from protection.coverage.reception import RECEPTIONS, Reception
from protection.criteria import CRITERIA, Criterion

STUDY_RECEIVER, NO_INTERFERER = "study", "none"
_RESERVED = {"receivers": STUDY_RECEIVER, "emitters": NO_INTERFERER}


class Definitions:
    """The built-in definitions and those of a campaign file, by name.

    `folder` is where relative paths start.
    """

    def __init__(self, file: CampaignFile | None = None, folder: Path = Path()) -> None:
        file = file or CampaignFile()
        self.folder = folder
        self.files: list[Path] = []  # all that were named, so that no output replaces one
        self.mask_warnings: dict[str, tuple[Caution, ...]] = {}
        self.hop_list_warnings: dict[tuple[float, ...], tuple[Caution, ...]] = {}  # by its channels
        named = dict.fromkeys([*WAVEFORMS, *BROADCASTS])
        self.recordings: dict[str, Recorded] = {
            name: recorded
            for name, recorded in _extend("waveforms", named, file.waveforms, self.recorded).items()
            if recorded
        }
        self.victims = _extend("victims", VICTIMS, file.victims, _victim)
        self.emitters = _extend("emitters", EMITTERS, file.emitters, self._own_emitter)
        self.masks = dict(MASKS)
        for name, reading in _extend("masks", MASKS, file.masks, self._own_mask).items():
            if name not in MASKS:
                self._add_mask(name, reading)
        self.receivers = _extend(
            "receivers", RECEIVERS, file.receivers, _deriver(Receiver, RECEIVERS)
        )
        self.receptions = _extend(
            "receptions", RECEPTIONS, file.receptions, _deriver(Reception, RECEPTIONS)
        )
        self.criteria = _extend("criteria", CRITERIA, file.criteria, _deriver(Criterion, CRITERIA))

    def add(self, section: str, name: str, table: dict[str, Any]) -> None:
        """Add one more mask or emitter, as if the file had defined it."""
        if section == "masks":
            self._add_mask(name, self._own_mask(dict(table)))
        else:
            self.emitters[name] = self._own_emitter(dict(table))

    def _path(self, text: str) -> Path:
        self.files.append(resolve_path(self.folder, text))
        return self.files[-1]

    def receiver(self, name: str, victim: Victim) -> Receiver:
        if name == STUDY_RECEIVER:
            return victim.study_receiver
        require_known("receiver", name, [*self.receivers, STUDY_RECEIVER])
        return self.receivers[name]

    def mask(self, name: str, emitter: Emitter) -> Mask:
        """A named mask at the emitter's bandwidth, or the mask in a file."""
        if name not in self.masks:
            path = self._path(name)
            if not (path.suffix or path.is_file()):
                raise unknown("mask", name, self.masks)
            self._add_mask(name, _mask_in_file(path))
        return self.masks[name](emitter.bandwidth_khz * 1e3)

    def _add_mask(self, name: str, reading: MaskReading) -> None:
        self.masks[name], self.mask_warnings[name] = lambda _: reading.mask, reading.warnings

    def loop(self, name: str, emitter: Emitter, mask: Mask) -> Loop | None:
        """Return a named waveform at the emitter's bandwidth, or a recording. Noise gives None."""
        if name in BROADCASTS:
            return broadcast_loop(name, emitter.bandwidth_khz * 1e3, mask)
        if name in WAVEFORMS:
            return WAVEFORMS[name][1](emitter.bandwidth_khz * 1e3)
        if name not in self.recordings:
            if not (Path(name).suffix or (self.folder / name).is_file()):
                known = [*WAVEFORMS, *BROADCASTS, *self.recordings, "the file of a recording"]
                raise unknown("waveform", name, known)
            self.recordings[name] = self.recorded({"file": name})
        return self.recordings[name].loop

    def recorded(self, table: dict[str, Any]) -> Recorded:
        given = WaveformTable.model_validate(table).model_dump()
        recorded = read_recording(self._path(given.pop("file")), **given)
        self.files += recorded.files
        return recorded

    def criterion(self, name: str | float) -> tuple[str, Criterion]:
        """Return the name to report and the criterion, given its name or a number that is a BEP."""
        if isinstance(name, str):
            return name, look_up("criterion", name, self.criteria)
        if not name:
            raise ValueError("bep must be from 1e-8 to 0.2, got 0")
        return np.format_float_scientific(name, trim="-", exp_digits=1), Criterion(bep=name)

    def _own_mask(self, table: dict[str, Any]) -> MaskReading:
        given = MaskTable.model_validate(table).model_dump(exclude_none=True)
        bandwidths_khz = given.pop("reference_bandwidth_khz", [None])
        if "file" in given and not given.keys() & {"offset_khz", "level_dbsd", "level_dbc"}:
            if len(bandwidths_khz) > 1:
                raise ValueError("reference_bandwidth_khz must be one number for a file")
            path = self._path(given.pop("file"))
            return _mask_in_file(path, reference_bandwidth_khz=bandwidths_khz[0], **given)
        for key, unit in ("level_dbsd", "dBsd"), ("level_dbc", "dBc"):
            if given.keys() == {"offset_khz", key}:
                bandwidths_hz = (
                    None if bandwidths_khz == [None] else np.squeeze(bandwidths_khz) * 1e3
                )
                return inspect_levels(
                    np.multiply(given["offset_khz"], 1e3), given[key], unit, bandwidths_hz
                )
        raise ValueError("give either file, or offset_khz with level_dbsd or level_dbc")

    def _own_emitter(self, table: dict[str, Any]) -> Emitter:
        unit, columns = table.pop("hop_list_unit", None), table.pop("hop_list_columns", None)
        if "hop_list_file" in table:
            if "hop_list_mhz" in table:
                raise ValueError("give hop_list_file or hop_list_mhz, not both")
            path = self._path(str(table.pop("hop_list_file")))
            with located("hop_list_columns"):
                columns = TypeAdapter(Columns).validate_python(columns or {}, strict=True)
            hops = read_hop_list(path, unit and str(unit), columns)
            table["hop_list_mhz"] = hops.centres_mhz
            self.hop_list_warnings[hops.centres_mhz] = hops.warnings
        elif unit is not None or columns is not None:
            raise ValueError("hop_list_unit and hop_list_columns need hop_list_file")
        if "band_mhz" in table:
            table.setdefault("channels", None)  # the base's count was for the base's band
        return _deriver(Emitter, EMITTERS)(table)


def _mask_in_file(path: Path, **options: Any) -> MaskReading:
    """Read the mask in a file.

    A command's flags do not reach this reader, so its messages name the keys of a campaign.
    """
    with spelled({key: f"{key} (in [masks.NAME] of a campaign)" for key in MaskTable.model_fields}):
        return inspect_mask(path, **options)


def _extend(
    section: str, built_in: dict[str, Any], tables: dict[str, dict], build: Callable[[dict], Any]
) -> dict[str, Any]:
    known = dict(built_in)
    for name, table in tables.items():
        with located(f"[{section}.{name}]"):
            if name in built_in or name == _RESERVED.get(section):
                raise ValueError("this name is built in; choose another")
            known[name] = build(dict(table))
    return known


def _tuples(value: Any) -> Any:
    return tuple(map(_tuples, value)) if isinstance(value, list) else value


def _typed(kind: Any, table: dict[str, Any]) -> dict[str, Any]:
    """Check a table against the fields of a dataclass."""
    types: dict[str, Any] = {field.name: field.type for field in dataclasses.fields(kind)}
    values = {}
    for key, value in table.items():
        kind = look_up("key", key, types)
        if (setting := setting_of(kind)).span:  # Otherwise the class checks its own limits.
            setting.check(key, value)
        with located(key):
            values[key] = TypeAdapter(kind).validate_python(_tuples(value), strict=True)
    return values


def _deriver(kind: Any, built_in: dict[str, Any]) -> Callable[[dict], Any]:
    """Build a dataclass from a table, starting from its `base` if it names one."""

    def derive(table: dict[str, Any]) -> Any:
        if "base" in table:
            base = look_up("base", str(table.pop("base")), built_in)
            if kind is Criterion and base.events_per_hour and "bep" in table:
                raise ValueError(
                    "bep cannot change a base that counts events: give events_per_hour"
                )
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
    own = [
        field.name
        for field in dataclasses.fields(Victim)
        if field.name not in ("mode", "study_receiver")
    ]
    for key in table:
        require_known("key", key, own + [field.name for field in dataclasses.fields(mode)])
    settings = _typed(Victim, {key: table.pop(key) for key in own if key in table})
    mode = dataclasses.replace(mode, **_typed(mode, table))
    return dataclasses.replace(base, **{"description": "", **settings}, mode=mode)
